//! The two files in which a Python project describes itself without code.

use std::collections::HashMap;
use std::path::Path;

use toml::{Table, Value};

use super::fields::{Fields, REQUIREMENTS, TEST_EXTRAS};
use crate::report::{Error, Result};
use crate::system::Lines;

pub fn setup_cfg(text: &str) -> Fields {
    let entries = ini(text);
    let get = |section: &str, key: &str| entries.get(&format!("{section}:{key}"));
    let mut fields = Fields::new();
    let mut add = |field: &str, lines: Option<&Vec<&str>>| {
        let Some(lines) = lines else { return };
        // setuptools splits a value of one line at semicolons, which otherwise start a marker.
        let items = if let [line] = lines[..] { line.split(';').collect() } else { lines.clone() };
        let items = items.into_iter().map(str::trim).filter(|item| !item.is_empty());
        fields.entry(field.into()).or_default().extend(items.map(str::to_owned));
    };
    ["name", "version"].into_iter().for_each(|key| add(key, get("metadata", key)));
    REQUIREMENTS.into_iter().for_each(|(key, _)| add(key, get("options", key)));
    for extra in TEST_EXTRAS {
        add("tests_require", get("options.extras_require", extra));
    }
    let role = if get("metadata", "maintainer").is_some() { "maintainer" } else { "author" };
    let emails = get("metadata", &format!("{role}_email"));
    if let Some((names, emails)) = get("metadata", role).zip(emails) {
        let people = names[0].split(',').zip(emails[0].split(','));
        let people = people.map(|(name, email)| format!("{} <{}>", name.trim(), email.trim()));
        fields.insert("maintainers".into(), people.collect());
    }
    fields
}

/// The lines of each value, by `section:key`.
fn ini(text: &str) -> HashMap<String, Vec<&str>> {
    let mut entries: Vec<(String, Vec<&str>)> = Vec::new();
    let (mut section, mut key_indent) = ("", usize::MAX);
    for line in text.lines() {
        let (content, indent) = (line.trim(), line.len() - line.trim_start().len());
        if content.is_empty() || content.starts_with(['#', ';']) {
            continue;
        }
        if let Some((_, lines)) = entries.last_mut().filter(|_| indent > key_indent) {
            lines.push(content);
        } else if let Some(header) = content.strip_prefix('[') {
            (section, key_indent) = (header.trim_end_matches(']'), usize::MAX);
        } else if let Some((key, value)) = content.split_once(['=', ':']) {
            key_indent = indent;
            let key = key.trim().replace('-', "_");
            entries.push((format!("{section}:{key}"), vec![value.trim()]));
        }
    }
    entries.into_iter().collect()
}

/// Empty unless the file names a project.
pub fn pyproject(text: &str, file: &Path) -> Result<Fields> {
    let document = Value::Table(text.parse::<Table>().map_err(|error| {
        let line = Lines::of(text).at(error.span().map_or(0, |span| span.start));
        Error::at(file, line, format_args!("invalid TOML: {}", error.message()))
            .help("mend the file, or leave its folder out with a COLCON_IGNORE file")
    })?);
    let mut fields = Fields::new();
    let mut add = |field: &str, keys: &[&str]| {
        let values = match keys.iter().try_fold(&document, |table, key| table.get(key)) {
            Some(Value::String(text)) => vec![text.clone()],
            Some(Value::Array(items)) => {
                items.iter().filter_map(Value::as_str).map(Into::into).collect()
            }
            Some(Value::Table(table)) => {
                table.keys().filter(|key| *key != "python").cloned().collect()
            }
            _ => return,
        };
        fields.entry(field.into()).or_default().extend(values);
    };
    for (field, key) in
        [("name", "name"), ("version", "version"), ("install_requires", "dependencies")]
    {
        add(field, &["tool", "poetry", key]);
        add(field, &["project", key]);
    }
    add("setup_requires", &["build-system", "requires"]);
    for extra in TEST_EXTRAS {
        add("tests_require", &["project", "optional-dependencies", extra]);
    }
    Ok(if fields.contains_key("name") { fields } else { Fields::new() })
}
