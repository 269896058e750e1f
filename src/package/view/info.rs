//! Everything known about one package. colcon prints values as Python does, and so does this.

use std::collections::BTreeMap;

use crate::package::{Category, Package, PackageName};
use crate::system::yaml::{Node, Value};

pub fn info(package: &Package) -> String {
    let (path, kind, name) = (package.shown.display(), package.colcon_type(), &package.name);
    let mut text = format!("path: {path}\n  type: {kind}\n  name: {name}\n");
    let manifest = package.manifest.file_name().and_then(|name| name.to_str()).unwrap_or_default();
    let is_python = matches!(manifest, "setup.py" | "pyproject.toml");

    // A category that the manifest could have filled is printed even when it is empty.
    let possible = match manifest {
        _ if is_python => Category::ALL,
        "package.xml" => Category::ALL,
        "CMakeLists.txt" => Category::BUILD_AND_RUN,
        _ => &[],
    };
    let dependencies = Category::ALL.iter().filter_map(|category| {
        let names = package.dependency_names(*category);
        let names: Vec<_> = names.into_iter().map(PackageName::as_str).collect();
        (possible.contains(category) || !names.is_empty()).then(|| (category, names.join(" ")))
    });
    text += &section("dependencies", dependencies);
    if !package.options.hooks.is_empty() {
        text += &format!("  hooks: {}\n", package.options.hooks.join(" "));
    }

    let mut metadata = BTreeMap::new();
    let version = package.version.clone().or_else(|| is_python.then(|| "None".into()));
    metadata.extend(version.map(|version| ("version", version)));
    if !package.maintainers.is_empty() {
        metadata
            .insert("maintainers", joined("[]", package.maintainers.iter().map(|it| string(it))));
    }
    for (key, node) in &package.options.written {
        let bare = node.text().ok().filter(|_| node.boolean().is_err());
        metadata.insert(key, bare.map_or_else(|| literal(node), str::to_owned));
    }
    text + &section("metadata", metadata.into_iter())
}

fn section(title: &str, rows: impl Iterator<Item = (impl std::fmt::Display, String)>) -> String {
    let rows: String = rows.map(|(key, value)| format!("    {key}: {value}\n")).collect();
    if rows.is_empty() { rows } else { format!("  {title}:\n{rows}") }
}

fn literal(node: &Node) -> String {
    let is_number = |text: &str| text.parse::<f64>().is_ok() && !text.contains(char::is_alphabetic);
    match (&node.value, node.boolean()) {
        (_, Ok(true)) => "True".into(),
        (_, Ok(false)) => "False".into(),
        (Value::Null, _) => "None".into(),
        (Value::Plain(text), _) if is_number(text) => text.to_string(),
        (Value::Plain(text) | Value::Quoted(text), _) => string(text),
        (Value::List(items), _) => joined("[]", items.iter().map(literal)),
        (Value::Map(entries), _) => joined(
            "{}",
            entries.iter().map(|(key, node)| format!("{}: {}", string(key), literal(node))),
        ),
    }
}

fn joined(brackets: &str, items: impl Iterator<Item = String>) -> String {
    let (open, close) = brackets.split_at(1);
    format!("{open}{}{close}", items.collect::<Vec<_>>().join(", "))
}

fn string(text: &str) -> String {
    let quote = if text.contains('\'') && !text.contains('"') { '"' } else { '\'' };
    let escaped = text.chars().map(|c| match (c, u32::from(c)) {
        ('\t' | '\n' | '\r' | '\\', _) => c.escape_default().to_string(),
        _ if c == quote => format!("\\{c}"),
        (_, code @ (..0x20 | 0x7f..=0xa0 | 0xad)) => format!("\\x{code:02x}"),
        (_, code @ 0x100..) if c.is_whitespace() => format!("\\u{code:04x}"),
        _ => c.into(),
    });
    format!("{quote}{}{quote}", escaped.collect::<String>())
}
