//! YAML as colcon's files use it: bounded in size and depth, and every value knows its line.

use std::collections::HashMap;
use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;

use granit_parser::{Event, Parser, ScalarStyle};

use super::read::{self, Limit};
use crate::report::{Error, Result, printable};

const LIMIT: Limit = Limit(1);
const MAX_DEPTH: usize = 64;

/// Cheap to clone, so an alias costs nothing until somebody walks it.
#[derive(Debug, Clone)]
pub struct Node {
    pub file: Arc<Path>,
    pub line: usize,
    pub value: Value,
}

#[derive(Debug, Clone)]
pub enum Value {
    Null,
    /// Written without quotes, so it may stand for a boolean or a number.
    Plain(Arc<str>),
    Quoted(Arc<str>),
    List(Arc<[Node]>),
    /// In the order written, each key once.
    Map(Arc<[(Arc<str>, Node)]>),
}

impl Node {
    pub fn error(&self, message: impl Display) -> Error {
        Error::at(&self.file, self.line, message)
    }

    pub fn text(&self) -> Result<&str> {
        match &self.value {
            Value::Plain(text) | Value::Quoted(text) => Ok(text),
            _ => Err(self.error("expected a single value").help("write it as in `key: value`")),
        }
    }

    /// A boolean as YAML 1.1 spells it, which is the version that colcon reads.
    pub fn boolean(&self) -> Result<bool> {
        match &self.value {
            Value::Plain(text) => match &**text {
                "true" | "True" | "TRUE" | "yes" | "Yes" | "YES" | "on" | "On" | "ON" => Some(true),
                "false" | "False" | "FALSE" | "no" | "No" | "NO" | "off" | "Off" | "OFF" => {
                    Some(false)
                }
                _ => None,
            },
            _ => None,
        }
        .ok_or_else(|| {
            self.error("expected true or false").help("write one of the two, without quotes")
        })
    }

    pub fn list(&self) -> Result<&[Node]> {
        match &self.value {
            Value::Null => Ok(&[]),
            Value::List(items) => Ok(items),
            _ => Err(self.error("expected a list").help("write it as in `key: [first, second]`")),
        }
    }

    pub fn strings(&self) -> Result<Vec<String>> {
        self.list()?.iter().map(|item| item.text().map(str::to_owned)).collect()
    }

    /// A list of arguments, less the leading blanks with which one hides them from colcon's parser.
    pub fn words(&self) -> Result<Vec<String>> {
        self.list()?.iter().map(|item| Ok(item.text()?.trim_start().to_owned())).collect()
    }

    /// This value on top of an earlier one: lists and maps are joined, anything else is replaced.
    pub fn after(&self, earlier: Option<&Self>) -> Self {
        let value = match (earlier.map(|node| &node.value), &self.value) {
            (Some(Value::List(old)), Value::List(new)) => {
                Value::List([&**old, new].concat().into())
            }
            (Some(Value::Map(old)), Value::Map(new)) => Value::map_of([&**old, new].concat()),
            (_, new) => new.clone(),
        };
        Self { value, ..self.clone() }
    }

    pub fn map(&self) -> Result<&[(Arc<str>, Node)]> {
        match &self.value {
            Value::Null => Ok(&[]),
            Value::Map(entries) => Ok(entries),
            _ => Err(self
                .error("expected keys with values")
                .help("write lines of the form `key: value`")),
        }
    }
}

/// The file's one document, or `None` if there is no such file.
pub fn read(path: &Path) -> Result<Option<Node>> {
    read::text(path, LIMIT)?.map(|text| parse(&text, path)).transpose()
}

/// A node with the size and depth that it has once its aliases are expanded.
#[derive(Clone)]
struct Measured {
    node: Node,
    size: u64,
    depth: usize,
}

/// A list or map whose end has not been reached.
struct Open {
    line: usize,
    anchor: usize,
    children: Vec<Node>,
    size_before: u64,
    depth: usize,
}

/// `path` is what errors call the text.
pub fn parse(text: &str, path: &Path) -> Result<Node> {
    parse_with(text, path, |_| Ok(()))
}

/// The same, but a key that one map has twice is an error.
pub fn parse_strictly(text: &str, path: &Path) -> Result<Node> {
    parse_with(text, path, refuse_repeated_keys)
}

/// `check_map` is given the alternating keys and values of each map.
fn parse_with(text: &str, path: &Path, check_map: fn(&[Node]) -> Result<()>) -> Result<Node> {
    let file: Arc<Path> = path.into();
    let node = |line, value| Node { file: Arc::clone(&file), line, value };
    let mut anchors: HashMap<usize, Measured> = HashMap::new();
    let mut open: Vec<Open> = Vec::new();
    let (mut document, mut total) = (None, 0);
    for event in Parser::new_from_str(text) {
        let (event, span) = event.map_err(|error| {
            let (line, column) = (error.marker().line(), error.marker().col() + 1);
            Error::at(path, line, format_args!("invalid YAML in column {column}: {}", error.info()))
                .help("check the indentation, brackets and quotes up to there")
        })?;
        let line = span.start.line();
        let (anchor, done) = match event {
            Event::SequenceStart { anchor_id: anchor, .. }
            | Event::MappingStart { anchor_id: anchor, .. } => {
                open.push(Open {
                    line,
                    anchor,
                    children: Vec::new(),
                    size_before: total,
                    depth: 0,
                });
                within_limits(path, line, total, open.len())?;
                continue;
            }
            Event::SequenceEnd { .. } | Event::MappingEnd { .. } => {
                let Some(ended) = open.pop() else { continue };
                let value = match event {
                    Event::SequenceEnd { .. } => Value::List(ended.children.into()),
                    _ => check_map(&ended.children).and_then(|()| pair_up(&ended.children))?,
                };
                let size = total - ended.size_before + 1;
                total = ended.size_before;
                (
                    ended.anchor,
                    Measured { node: node(ended.line, value), size, depth: ended.depth + 1 },
                )
            }
            Event::Scalar { value: text, style, anchor_id: anchor, .. } => {
                let value = match (style, &*text) {
                    (ScalarStyle::Plain { .. }, "" | "~" | "null" | "Null" | "NULL") => Value::Null,
                    (ScalarStyle::Plain { .. }, text) => Value::Plain(text.into()),
                    (_, text) => Value::Quoted(text.into()),
                };
                let size = text.len().max(1) as u64;
                (anchor, Measured { node: node(line, value), size, depth: 0 })
            }
            Event::Alias { anchor_id: anchor, .. } => {
                let inside_itself = || {
                    Error::at(path, line, "an alias refers to what contains it")
                        .help("write the value out")
                };
                (0, anchors.get(&anchor).ok_or_else(inside_itself)?.clone())
            }
            _ => continue,
        };
        total += done.size;
        within_limits(path, line, total, open.len() + done.depth)?;
        if anchor != 0 {
            anchors.insert(anchor, done.clone());
        }
        if let Some(parent) = open.last_mut() {
            parent.depth = parent.depth.max(done.depth);
            parent.children.push(done.node);
        } else if document.replace(done.node).is_some() {
            return Err(Error::at(path, line, "a second YAML document").help("remove the `---`"));
        }
    }
    Ok(document.unwrap_or_else(|| node(1, Value::Null)))
}

fn within_limits(path: &Path, line: usize, size: u64, depth: usize) -> Result<()> {
    let Limit(mebibytes) = LIMIT;
    let excess = if size > mebibytes << 20 {
        format!("larger than the limit of {mebibytes} MiB once its aliases are expanded")
    } else if depth > MAX_DEPTH {
        format!("nested deeper than the limit of {MAX_DEPTH}")
    } else {
        return Ok(());
    };
    Err(Error::at(path, line, excess).help("check that this is the right file, or simplify it"))
}

fn refuse_repeated_keys(children: &[Node]) -> Result<()> {
    let mut lines = HashMap::new();
    for [key, _] in children.as_chunks().0 {
        let name = key.text()?;
        if let Some(first) = lines.insert(name, key.line).filter(|_| name != "<<") {
            let message = format!("{} is given twice, first in line {first}", printable(name));
            return Err(key.error(message).help("remove or rename one of the two"));
        }
    }
    Ok(())
}

/// Makes a map of alternating keys and values. Own keys beat those that `<<` merges in.
fn pair_up(children: &[Node]) -> Result<Value> {
    let (mut merged, mut own) = (Vec::new(), Vec::new());
    for [key, value] in children.as_chunks().0 {
        match (key.text()?, &value.value) {
            ("<<", Value::List(maps)) => {
                for map in maps.iter().rev() {
                    merged.extend_from_slice(map.map()?);
                }
            }
            ("<<", _) => merged.extend_from_slice(value.map()?),
            // Messages about a value point at its key, where a block's first line would mislead.
            (name, _) => own.push((name.into(), Node { line: key.line, ..value.clone() })),
        }
    }
    Ok(Value::map_of(merged.into_iter().chain(own)))
}

impl Value {
    /// A repeated key keeps its first place and takes its last value.
    fn map_of(pairs: impl IntoIterator<Item = (Arc<str>, Node)>) -> Self {
        let mut places = HashMap::new();
        let mut entries: Vec<(Arc<str>, Node)> = Vec::new();
        for (key, node) in pairs {
            let place = *places.entry(Arc::clone(&key)).or_insert(entries.len());
            match entries.get_mut(place) {
                Some(entry) => entry.1 = node,
                None => entries.push((key, node)),
            }
        }
        Self::Map(entries.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parsed(text: &str) -> Result<Node> {
        parse(text, Path::new("f.yaml"))
    }

    fn refusal(text: &str) -> String {
        parsed(text).unwrap_err().to_string()
    }

    #[test]
    fn own_keys_beat_merged_ones() {
        let node = parsed("a: &a {x: 1, y: 2}\nb:\n  y: 3\n  <<: *a\n").unwrap();
        let b = node.map().unwrap()[1].1.map().unwrap();
        let pairs: Vec<_> = b.iter().map(|(key, node)| (&**key, node.text().unwrap())).collect();
        assert_eq!(pairs, [("x", "1"), ("y", "3")]);
    }

    #[test]
    fn brackets_may_be_laid_out_as_people_do_for_colcon() {
        for text in [
            "build:\n  args: [\n    '-DA',\n    -DB=c:d,\n  ]\n",
            "build:\n  args: [\n  '-DA',\n  -DB=c:d\n]\n",
            "{\n# note\n\"build\": {\"args\": [\"-DA\", \"-DB=c:d\",],},\n}",
        ] {
            let node = parsed(text).unwrap();
            let arguments = &node.map().unwrap()[0].1.map().unwrap()[0].1;
            assert_eq!(arguments.strings().unwrap(), ["-DA", "-DB=c:d"], "{text}");
        }
    }

    #[test]
    fn broken_text_is_refused_with_its_place() {
        assert!(refusal("a: 1\nb: [1, 2\nc: }").starts_with("f.yaml:3: invalid YAML in column"));
        assert!(refusal("a: &a [*a]").contains("what contains it"));
        assert!(refusal("a: 1\n---\nb: 2").contains("second YAML document"));
    }

    #[test]
    fn aliases_cannot_outgrow_the_limits() {
        let doubling = (0..40).map(|n| format!("k{}: &a{} [*a{n}, *a{n}]\n", n + 1, n + 1));
        let text = format!("k0: &a0 x\n{}", doubling.collect::<String>());
        assert!(refusal(&text).contains("limit of 1 MiB once its aliases are expanded"));
        let nesting = (0..99).map(|n| format!("k{}: &a{} [*a{n}]\n", n + 1, n + 1));
        let text = format!("k0: &a0 x\n{}", nesting.collect::<String>());
        assert!(refusal(&text).contains("nested deeper than the limit of 64"));
        assert!(refusal(&"- ".repeat(100_000)).contains("nested deeper"));
    }
}
