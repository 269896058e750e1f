//! One settings file, checked alone so that each complaint has its line.

use std::cell::OnceCell;
use std::fmt::Display;
use std::path::Path;

use toml::de::{DeTable, Deserializer};
use toml::{Spanned, Table};

use super::settings::{self, Settings};
use crate::report::{Error, Result};
use crate::system::Lines;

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
        let invalid = |error: toml::de::Error| {
            self.at(error.span().map_or(0, |span| span.start), error.message())
                .help("correct that line; `devros config` lists the settings")
        };
        let mut unknown = Vec::new();
        let deserializer = Deserializer::parse(self.text).map_err(invalid)?;
        let _: Settings =
            serde_ignored::deserialize(deserializer, |path| unknown.push(names(&path)))
                .map_err(invalid)?;
        warnings.extend(unknown.iter().take(MOST_WARNINGS).map(|key| self.unknown_key(key)));
        self.text.parse().map_err(invalid)
    }

    fn unknown_key(&self, key: &[String]) -> Error {
        let key: Vec<&str> = key.iter().map(String::as_str).collect();
        let problem = self.at_key(&key, format_args!("unknown key {:?}", key.join(".")));
        let Some((name, table)) = key.split_last() else { return problem };
        let valid = settings::keys_of(table).into_iter();
        match valid.min_by_key(|valid| strsim::osa_distance(name, valid)) {
            Some(nearest) => problem.help(format_args!("the nearest valid key is {nearest:?}")),
            None => problem,
        }
    }

    pub fn at_key(&self, key: &[&str], message: impl Display) -> Error {
        self.at(self.offset_of(key), message)
    }

    fn offset_of(&self, key: &[&str]) -> usize {
        let document = self.document.get_or_init(|| DeTable::parse(self.text).ok());
        let mut table = document.as_ref().map(Spanned::get_ref);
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
