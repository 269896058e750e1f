//! Entering devros's values into a JSON file that is the user's, and may have comments.
//!
//! A value is devros's to change or remove only while it is as the last export wrote it. Lists are
//! taken as sets, in which an object is known by its `label` or `name`.

use std::path::Path;

use jsonc_parser::ParseOptions;
use jsonc_parser::cst::{CstArray, CstInputValue, CstNode, CstObject, CstRootNode};
use serde_json::{Map, Value};

use crate::report::{Error, Result};

const NAMES: [&str; 2] = ["label", "name"];

/// What VS Code and pyright both take.
const SYNTAX: ParseOptions = ParseOptions {
    allow_comments: true,
    allow_trailing_commas: true,
    allow_bare_decimal_point_numbers: false,
    allow_extended_string_escapes: false,
    allow_hexadecimal_numbers: false,
    allow_loose_object_property_names: false,
    allow_missing_commas: false,
    allow_non_finite_numbers: false,
    allow_single_quoted_strings: false,
    allow_unary_plus_numbers: false,
};

pub struct Merged {
    pub text: String,
    /// What is devros's in it, for the next export's `before`.
    pub own: Value,
    /// The keys at which a value of the user's stands in the way of a new one.
    pub overruled: Vec<String>,
}

/// `before` is what the last export entered into `file`, and `now` what this one wants.
pub fn merge(file: &Path, text: &str, before: &Value, now: &Value) -> Result<Merged> {
    let help = "correct the file, or move it away";
    let body = text.trim_start_matches('\u{feff}');
    let root = CstRootNode::parse(body, &SYNTAX)
        .map_err(|error| Error::at(file, error.line_display(), error.kind()).help(help))?;
    let object = root
        .object_value_or_create()
        .ok_or_else(|| Error::in_file(file, "expected an object, in braces").help(help))?;
    let own = own_part(&object.to_serde_value().unwrap_or_default(), before, now);
    let mut overruled = Vec::new();
    merge_object(&object, before, now, &mut overruled);
    Ok(Merged { text: format!("{}{root}", &text[..text.len() - body.len()]), own, overruled })
}

/// `now`, less the values that the user had already, which a later export must not take away.
fn own_part(present: &Value, before: &Value, now: &Value) -> Value {
    let part = |present: &Value, before: &Value, now: &Value| {
        (present != now || !before.is_null()).then(|| own_part(present, before, now))
    };
    match now {
        Value::Object(all) => Value::from_iter(
            all.iter().filter_map(|(key, it)| Some((key, part(&present[key], &before[key], it)?))),
        ),
        Value::Array(all) => all
            .iter()
            .filter_map(|it| part(same_in(present, it), same_in(before, it), it))
            .collect(),
        _ => now.clone(),
    }
}

fn same_in<'a>(list: &'a Value, element: &Value) -> &'a Value {
    let mut all = list.as_array().into_iter().flatten();
    all.find(|it| identity(it) == identity(element)).unwrap_or(&Value::Null)
}

fn merge_object(object: &CstObject, before: &Value, now: &Value, overruled: &mut Vec<String>) {
    // Of two equal keys the last counts.
    let find = |key: &str| {
        object.properties().into_iter().rfind(|it| it.decoded_name().as_deref() == Some(key))
    };
    for (key, old) in fields(before).filter(|(key, _)| now.get(key).is_none()) {
        let Some(property) = find(key) else { continue };
        if property.to_serde_value().as_ref() == Some(old)
            && !is_commented(&property.clone().into())
        {
            property.remove();
        }
    }
    for (key, new) in fields(now) {
        let Some((node, property)) = find(key).and_then(|it| Some((it.value()?, it))) else {
            object.append(key, input(new)).array_value().inspect(spread);
            continue;
        };
        let (old, present) = (&before[key], node.to_serde_value());
        match (node.as_object(), node.as_array(), new) {
            _ if present.as_ref() == Some(new) => {}
            (Some(inner), _, Value::Object(_)) => merge_object(&inner, old, new, overruled),
            (_, Some(list), Value::Array(new)) => {
                merge_list(&list, old.as_array().map_or(&[], Vec::as_slice), new, overruled);
            }
            _ if present.as_ref() == before.get(key) => property.set_value(input(new)),
            _ => overruled.extend((old != new).then(|| key.clone())),
        }
    }
}

fn merge_list(list: &CstArray, before: &[Value], now: &[Value], overruled: &mut Vec<String>) {
    let is_same = |one: &Value, other: &Value| identity(one) == identity(other);
    let mut present = Vec::new();
    for node in list.elements() {
        let value = node.to_serde_value().unwrap_or_default();
        let is_obsolete = before.contains(&value) && !now.iter().any(|it| is_same(it, &value));
        if is_obsolete && !is_commented(&node) {
            node.remove();
        } else {
            present.push((value, node));
        }
    }
    for (at, new) in now.iter().enumerate() {
        let place = |wanted| present.iter().position(|(value, _)| is_same(value, wanted));
        if let Some(found) = place(new) {
            let old = before.iter().find(|it| is_same(it, new)).unwrap_or(&Value::Null);
            present[found].1.as_object().inspect(|it| merge_object(it, old, new, overruled));
        } else {
            // The order of a search path matters.
            let next = now[at..].iter().find_map(place).unwrap_or(present.len());
            present.insert(next, (new.clone(), list.insert(next, input(new))));
        }
    }
}

fn identity(element: &Value) -> &Value {
    NAMES.iter().find_map(|key| element.get(key)).unwrap_or(element)
}

/// Whether a comment is in the node, above it or beside it.
fn is_commented(node: &CstNode) -> bool {
    fn holds_comment(node: &CstNode) -> bool {
        node.is_comment() || node.children().iter().any(holds_comment)
    }
    let is_filler = |it: &CstNode| it.is_trivia() || it.is_comma();
    let above = node.previous_siblings().take_while(is_filler);
    let beside = node.next_siblings().take_while(|it| is_filler(it) && !it.is_newline());
    above.chain(beside).any(|it| it.is_comment()) || holds_comment(node)
}

fn spread(list: &CstArray) {
    if list.elements().len() > 1 {
        list.ensure_multiline();
    }
}

fn fields(value: &Value) -> impl Iterator<Item = (&String, &Value)> {
    value.as_object().into_iter().flat_map(Map::iter)
}

fn input(value: &Value) -> CstInputValue {
    match value {
        Value::Null => CstInputValue::Null,
        Value::Bool(it) => CstInputValue::Bool(*it),
        Value::Number(it) => CstInputValue::Number(it.to_string()),
        Value::String(it) => CstInputValue::String(it.clone()),
        Value::Array(it) => CstInputValue::Array(it.iter().map(input).collect()),
        Value::Object(_) => {
            let mut all = Vec::from_iter(fields(value).map(|(key, it)| (key.clone(), input(it))));
            all.sort_by_key(|(key, _)| !NAMES.contains(&key.as_str()));
            CstInputValue::Object(all)
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use serde_json::json;

    use super::*;

    fn merged(text: &str, before: &Value, now: &Value) -> String {
        merge("file".as_ref(), text, before, now).unwrap().text
    }

    fn value(text: &str) -> Value {
        CstRootNode::parse(text, &SYNTAX).unwrap().to_serde_value().unwrap()
    }

    fn wish() -> impl Strategy<Value = Value> {
        let names = || prop::collection::btree_set("[a-c\"\\\\\n\u{1}é]", 0..4);
        (names(), names(), "[xy]", any::<bool>()).prop_map(|(paths, names, text, has_more)| {
            let tasks = Vec::from_iter(names.iter().map(|it| json!({"label": it, "run": text})));
            let mut wish = json!({"paths": paths, "tasks": tasks, "text": text});
            if has_more {
                wish["more"] = json!({"on": true});
            }
            wish
        })
    }

    proptest! {
        #![proptest_config(crate::system::seeded(256))]

        #[test]
        fn a_file_that_nobody_edited_follows_each_export(first in wish(), second in wish()) {
            let text = merged(&merged("", &Value::Null, &first), &first, &second);
            prop_assert_eq!(&value(&text), &second);
            prop_assert_eq!(merged(&text, &second, &second), text);
        }

        #[test]
        fn values_that_the_user_had_first_never_become_those_of_devros(first in wish(), second in wish()) {
            let Merged { text, own, .. } =
                merge("file".as_ref(), &first.to_string(), &Value::Null, &first).unwrap();
            let after = value(&merged(&text, &own, &second));
            for (key, mine) in fields(&first) {
                match mine.as_array() {
                    Some(all) => prop_assert!(all.iter().all(|it| same_in(&after[key], it) == it)),
                    None => prop_assert_eq!(&after[key], mine),
                }
            }
        }

        #[test]
        fn the_users_values_and_comments_outlast_any_export(
            first in wish(),
            second in wish(),
            comments in prop::collection::vec(0..4_u8, 40),
        ) {
            let own = r#"{"own": [1,], "text": "mine", "paths": ["mine"], "tasks": [{"label": "mine"}]}"#;
            let text = merged(own, &Value::Null, &first);
            let lines = text.lines().zip(comments.iter().cycle()).enumerate();
            let text = String::from_iter(lines.map(|(at, (line, kind))| match kind {
                0 => format!("{line} // <{at}>\n"),
                1 => format!("/* <{at}> */\n{line}\n"),
                _ => format!("{line}\n"),
            }));

            let after = merged(&text, &first, &second);
            prop_assert_eq!(after.matches('<').count(), text.matches('<').count(), "{}", after);
            let after = value(&after);
            prop_assert_eq!((&after["own"], &after["text"]), (&json!([1]), &json!("mine")));
            for (key, mine) in [("paths", json!("mine")), ("tasks", json!({"label": "mine"}))] {
                for wanted in second[key].as_array().unwrap().iter().chain([&mine]) {
                    prop_assert!(after[key].as_array().unwrap().contains(wanted));
                }
            }
        }
    }
}
