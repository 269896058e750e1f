//! Saying what a setting takes in the words of TOML, where the deserializer has those of Rust.

use super::settings;

/// The message and the help for `cause`, which the deserializer found in the value of `key`.
pub fn describe(key: &[&str], written: &str, cause: &str) -> (String, String) {
    let (dotted, name) = (key.join("."), key.last().copied().unwrap_or_default());
    if dotted.is_empty() {
        return (cause.into(), "correct that line, or remove it".into());
    }
    let takes = |what: &str, example: &str| {
        let is_short = written.len() <= 40 && !written.contains(['\n', '[', '{']);
        let instead = if is_short { format!(", not {written}") } else { String::new() };
        (format!("{dotted} takes {what}{instead}"), format!("write it as in `{name} = {example}`"))
    };
    // Most often the value is right, and only its quotes or brackets are wrong.
    let bare = written.trim_matches(['"', '\'']);
    let is_text = bare != written && !written.contains('\n');
    let is_mistyped = ["invalid type", "invalid value", "invalid length"]
        .iter()
        .any(|start| cause.starts_with(start));
    let expected = cause.rsplit_once(", expected ").filter(|_| is_mistyped).map(|it| it.1);
    match expected {
        _ if expected.is_none() && (cause.contains("too large") || cause.contains("overflow")) => {
            (format!("{dotted} is too large"), "write a smaller number".into())
        }
        None if cause == "unknown instrument" => {
            takes("\"address\", \"thread\", \"undefined\", \"coverage\" or \"none\"", "\"address\"")
        }
        // devros's own words.
        None => (format!("{dotted}: {cause}"), "correct that line, or remove it".into()),
        Some(expected) if expected == "a map" || !settings::keys_of(key).is_empty() => (
            format!("{dotted} is a table of settings, and takes no value"),
            format!("write [{dotted}] on a line of its own, with its keys below"),
        ),
        Some(expected) if expected.contains("nonzero") => {
            let count = bare.parse::<u16>().ok().filter(|&count| count > 0).unwrap_or(4);
            takes("a whole number above 0", &count.to_string())
        }
        Some("a boolean") => {
            let is_off = ["false", "no", "off", "0"].contains(&&*bare.to_lowercase());
            takes("true or false", if is_off { "false" } else { "true" })
        }
        Some("a sequence") if is_text => {
            // Arguments are often written as for a shell, but a path may hold a blank.
            let are_arguments = name.ends_with("_args") || name.ends_with("_flags");
            let words = shell_words::split(bare).ok().filter(|_| are_arguments);
            let words = words.unwrap_or_else(|| vec![bare.into()]);
            takes("a list", &toml::Value::from(words).to_string())
        }
        Some(_) if settings::is_list(key) => {
            takes("a list of texts in quotes", "[\"first\", \"second\"]")
        }
        Some(_) => takes("one text in quotes", "\"text\""),
    }
}
