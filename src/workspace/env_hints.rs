//! Rules of `[env]` that are valid, but unlikely to do what their author meant.

use toml::{Table, Value};

use super::env_rule::VariableName;
use super::file::File;
use super::template::Template;
use crate::report::Error;

const MOST: usize = 20;

/// Returns the warnings, and removes the rules that must have no effect.
pub fn check(file: &File, settings: &mut Table) -> Vec<Error> {
    let mut warnings = Vec::new();
    check_level(file, &[], settings, &mut warnings);
    let profiles = settings.get_mut("profile").and_then(Value::as_table_mut);
    for (name, profile) in profiles.into_iter().flatten() {
        if let Value::Table(profile) = profile {
            check_level(file, &["profile", name], profile, &mut warnings);
        }
    }
    warnings
}

fn check_level(file: &File, above: &[&str], level: &mut Table, warnings: &mut Vec<Error>) {
    let Some(Value::Table(rules)) = level.get_mut("env") else { return };
    rules.retain(|name, rule| {
        let is_reserved = VariableName::try_from(name.to_owned()).is_ok_and(|it| it.is_reserved());
        let text = rule.as_str().unwrap_or_default();
        let (cause, help) = if is_reserved {
            (
                "is set by devros, so this is ignored",
                "`devros use --save NAME` makes a profile this checkout's",
            )
        } else if text.starts_with("~/") {
            ("is plain text, in which ~ stays as it is", "write { path = \"~/...\" }")
        } else if seems_to_have_a_variable(text) {
            (
                "is plain text, in which $ stays as it is",
                "write { expand = \"...\" }, in which $$ is a dollar sign",
            )
        } else {
            return true;
        };
        if warnings.len() < MOST {
            let key = [above, &["env", name]].concat();
            warnings.push(file.at_key(&key, format_args!("env.{name} {cause}")).help(help));
        }
        !is_reserved
    });
}

/// `pa$sword` and `^[a-z]+$` do not.
fn seems_to_have_a_variable(text: &str) -> bool {
    let is_likely = |name: &&str| {
        text.contains(&format!("${{{name}"))
            || (name.len() > 1 && !name.contains(char::is_lowercase))
    };
    text.contains('$') && Template::parse(text).is_ok_and(|it| it.variables().iter().any(is_likely))
}
