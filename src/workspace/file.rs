//! One settings file, checked alone so that each complaint has its line.

use std::cell::OnceCell;
use std::fmt::Display;
use std::ops::Range;
use std::path::Path;

use toml::de::{DeTable, Deserializer};
use toml::{Spanned, Table};

use super::settings::{self, Settings};
use super::{pasted, wrong_value};
use crate::report::{Error, Result};
use crate::system::Lines;
use crate::system::read::Limit;

/// The settings that a team shares.
pub const SETTINGS_FILE: &str = "devros.toml";
/// The settings of one checkout.
pub const LOCAL_SETTINGS_FILE: &str = "devros.local.toml";

/// For a settings file or an env file.
pub const LIMIT: Limit = Limit(1);

pub struct File<'a> {
    path: &'a Path,
    text: &'a str,
    /// With the place of each key. Parsed only if one is asked for.
    document: OnceCell<Option<Spanned<DeTable<'a>>>>,
}

impl<'a> File<'a> {
    pub fn new(path: &'a Path, text: &'a str) -> Self {
        Self { path, text, document: OnceCell::new() }
    }

    pub fn parse(&self, warnings: &mut Vec<Error>) -> Result<Table> {
        const MOST_WARNINGS: usize = 20;
        let invalid = |error: toml::de::Error| self.invalid(&error);
        let mut unknown = Vec::new();
        let deserializer = Deserializer::parse(self.text).map_err(invalid)?;
        let _: Settings =
            serde_ignored::deserialize(deserializer, |path| unknown.push(names(&path)))
                .map_err(invalid)?;
        warnings.extend(unknown.iter().take(MOST_WARNINGS).map(|key| self.unknown_key(key)));
        self.text.parse().map_err(invalid)
    }

    fn invalid(&self, error: &toml::de::Error) -> Error {
        let span = error.span().unwrap_or_default();
        let Some(document) = self.document() else {
            if let Some((fault, remedy)) = pasted::blame(self.text, span.start) {
                return self.at(span.start, format_args!("invalid TOML: {fault}")).help(remedy);
            }
            return self.at(span.start, format_args!("invalid TOML: {}", error.message())).help(
                "each line is `[table]` or `key = value`, with quotes around text, and each key comes once",
            );
        };
        let (key, value) = entry_at(document, span.start).unwrap_or_default();
        let written = value.and_then(|value| self.text.get(value)).unwrap_or_default();
        let (message, help) = wrong_value::describe(&key, written, error.message());
        self.at(span.start, message).help(help)
    }

    fn document(&self) -> Option<&DeTable<'a>> {
        self.document.get_or_init(|| DeTable::parse(self.text).ok()).as_ref().map(Spanned::get_ref)
    }

    fn unknown_key(&self, key: &[String]) -> Error {
        let key: Vec<&str> = key.iter().map(String::as_str).collect();
        let problem = self.at_key(&key, format_args!("unknown key {:?}", key.join(".")));
        let Some((name, table)) = key.split_last() else { return problem };
        let valid = settings::keys_of(table);
        // The keys are sorted, and `cmake` is to win over `ament_cmake` and `catkin`.
        let mut inner = valid.iter().map(|inner| [table, &[inner.as_str()]].concat());
        if let Some(home) = inner.rfind(|it| settings::keys_of(it).iter().any(|key| key == name)) {
            return problem.help(format_args!("it belongs under [{}]", home.join(".")));
        }
        match valid.iter().min_by_key(|valid| strsim::osa_distance(name, valid)) {
            Some(nearest) => problem.help(format_args!("the nearest valid key is {nearest:?}")),
            None => problem,
        }
    }

    pub fn at_key(&self, key: &[&str], message: impl Display) -> Error {
        self.at(self.offset_of(key), message)
    }

    fn offset_of(&self, key: &[&str]) -> usize {
        let mut table = self.document();
        let mut offset = 0;
        for name in key {
            let Some((key, value)) = table.and_then(|table| table.get_key_value(*name)) else {
                break;
            };
            (offset, table) = (key.span().start, value.get_ref().as_table());
        }
        offset
    }

    fn at(&self, offset: usize, message: impl Display) -> Error {
        Error::at(self.path, Lines::of(self.text).at(offset), message)
    }

    pub fn line_of(&self, key: &[&str]) -> usize {
        Lines::of(self.text).at(self.offset_of(key))
    }
}

/// The innermost key that has `offset` in its name or value, and the place of that value.
fn entry_at<'a>(table: &'a DeTable, offset: usize) -> Option<(Vec<&'a str>, Option<Range<usize>>)> {
    table.iter().find_map(|(key, value)| {
        let inner = value.get_ref().as_table().and_then(|table| entry_at(table, offset));
        let holds = key.span().contains(&offset) || value.span().contains(&offset);
        let (below, place) = inner.or_else(|| holds.then(|| (Vec::new(), Some(value.span()))))?;
        Some(([vec![&**key.get_ref()], below].concat(), place))
    })
}

fn names(path: &serde_ignored::Path<'_>) -> Vec<String> {
    use serde_ignored::Path::{Map, NewtypeStruct, NewtypeVariant, Root, Seq, Some};
    match path {
        Root => Vec::new(),
        Map { parent, key } => [names(parent), vec![key.clone()]].concat(),
        Seq { parent, .. }
        | Some { parent }
        | NewtypeStruct { parent }
        | NewtypeVariant { parent } => names(parent),
    }
}
