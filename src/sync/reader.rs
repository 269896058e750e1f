//! One `.repos` file, in either of the two forms that vcstool reads.

use std::slice;

use super::Entry;
use crate::report::{Error, Result, printable};
use crate::system::yaml::{Node, Value};

/// An entry that lacks a value is passed over with a warning, as in vcstool.
pub fn entries(document: &Node, warnings: &mut Vec<Error>) -> Result<Vec<Entry>> {
    let mut entries = Vec::new();
    let mut add = |node: &Node, needed: [(&str, Option<&str>); 3]| -> Result<()> {
        if let Some((key, _)) = needed.iter().find(|(_, value)| value.is_none()) {
            let name = printable(needed[0].1.unwrap_or("a repository"));
            let warning = node.error(format_args!("{name} has no `{key}`, so it is left out"));
            warnings.push(warning.help("fill it in, or remove the entry"));
        } else {
            let values = needed.map(|(_, value)| value.unwrap_or_default());
            entries.push(Entry::new(node, values, text(node, "version")?)?);
        }
        Ok(())
    };
    if let Value::List(items) = &document.value {
        // rosinstall's form: each item has one key, which is the type.
        for item in items.iter() {
            let [(kind, node)] = item.map()? else { return Err(unlike_a_list(item)) };
            let (path, url) = (text(node, "local-name")?, text(node, "uri")?);
            add(node, [("local-name", path), ("type", Some(kind)), ("uri", url)])?;
        }
    } else {
        let repositories = field(document, "repositories").ok().flatten();
        let repositories = match repositories {
            Some(repositories) => repositories.map()?,
            None if !bases(document).is_empty() => &[],
            None => return Err(unlike_a_list(document)),
        };
        for (path, node) in repositories {
            let (kind, url) = (text(node, "type")?, text(node, "url")?);
            add(node, [("path", Some(path)), ("type", kind), ("url", url)])?;
        }
    }
    Ok(entries)
}

/// The files that vcs2l's `extends` names, the weakest first.
pub fn bases(document: &Node) -> &[Node] {
    match field(document, "extends") {
        Ok(Some(node)) => node.list().unwrap_or(slice::from_ref(node)),
        _ => &[],
    }
}

pub fn field<'a>(node: &'a Node, key: &str) -> Result<Option<&'a Node>> {
    Ok(node.map()?.iter().find(|(name, _)| &**name == key).map(|(_, value)| value))
}

/// As it is written, so that the tag `1.10` does not become the number 1.1.
pub fn text<'a>(node: &'a Node, key: &str) -> Result<Option<&'a str>> {
    field(node, key)?.filter(|it| !matches!(it.value, Value::Null)).map(Node::text).transpose()
}

fn unlike_a_list(node: &Node) -> Error {
    node.error("this is no list of repositories")
        .help("start with `repositories:`, and give each path under it a `type` and a `url`")
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use proptest::prelude::*;

    use super::*;
    use crate::sync::lock;
    use crate::system::{paths, seeded, yaml};

    fn read(text: &str) -> Result<Vec<Entry>> {
        entries(&yaml::parse(text, Path::new("a.repos"))?, &mut Vec::new())
    }

    fn one(path: &str, url: &str, version: &str) -> Result<Entry> {
        let entry = serde_json::json!({ "type": "git", "url": url, "version": version });
        let text = serde_json::json!({ "repositories": { path: entry } }).to_string();
        read(&text).map(|mut entries| entries.remove(0))
    }

    fn values(entry: &Entry) -> (&str, &str, &str, Option<&str>) {
        (entry.path.to_str().unwrap(), &entry.kind, &entry.url, entry.version.as_deref())
    }

    #[test]
    fn both_forms_say_the_same() {
        for text in [
            "repositories:\n  ./a/b/: {type: git, url: u, version: 1.10, other: []}\n  c: {type: hg}",
            "- git: {local-name: a/b, uri: u, version: '1.10'}\n- other: {local-name: c}",
        ] {
            let entries = read(text).unwrap();
            assert_eq!(
                Vec::from_iter(entries.iter().map(values)),
                [("a/b", "git", "u", Some("1.10"))]
            );
        }
    }

    #[test]
    fn a_list_may_be_empty_but_not_missing() {
        assert!(read("repositories:\n# a: {}\n").unwrap().is_empty());
        for text in ["", "repos: {}", "words", "- {a: {}, b: {}}"] {
            assert!(read(text).unwrap_err().to_string().starts_with("a.repos:1: this is no list"));
        }
    }

    proptest! {
        #![proptest_config(seeded(512))]

        #[test]
        fn a_path_is_taken_exactly_if_it_stays_below_src(path in r"/?((\.\.|\.|a|b c|\.git|)/){0,5}") {
            let reached = paths::normalize(&Path::new("/ws/src").join(&path));
            let below = reached.strip_prefix("/ws/src").ok();
            let below = below.filter(|it| it.iter().count() > 0 && it.iter().all(|it| it != ".git"));
            let entry = one(&path, "u", "").ok();
            prop_assert_eq!(entry.as_ref().map(|it| &*it.path), below);
        }

        #[test]
        fn nothing_that_is_taken_can_be_an_option_or_a_refspec(
            url in "[-a: ]{0,3}",
            version in "(heads/|tags/)?[-a:*+ \n]{0,3}",
        ) {
            let name = version.rsplit('/').next().unwrap();
            let is_odd = url.starts_with('-') || name.starts_with('-') || name.contains([':', '*', '\n']);
            prop_assert!(!is_odd || one("a", &url, &version).is_err());
        }

        #[test]
        fn any_entry_comes_back_from_the_lock_as_it_was(
            path in "a\\PC{0,12}",
            url in "u[\\PC\u{2028}\u{feff}]{0,12}",
            version in "[0-9e.]{0,3}|null|~|yes",
        ) {
            if let Ok(entry) = one(&path, &url, &version) {
                let again = read(&lock::text(std::slice::from_ref(&entry))).unwrap();
                prop_assert_eq!(values(&again[0]), values(&entry));
            }
        }
    }
}
