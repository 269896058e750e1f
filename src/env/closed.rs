//! Telling whether a script is closed: whether it can see nothing but the variables that it names,
//! and do nothing but print and export.
//!
//! This only reads a small part of sh's language, and takes all else for open. A shell still runs
//! the script.

/// Variables that are no part of the environment, and differ from one shell to the next.
const VOLATILE: [&str; 10] =
    ["BASH", "EPOCH", "HOST", "OLDPWD", "PPID", "RANDOM", "SECONDS", "SRANDOM", "TTY", "ZSH"];
const ASSIGNING: [&str; 6] = [
    "_colcon_prepend_unique_value",
    "ament_append_unique_value",
    "ament_append_value",
    "ament_prepend_unique_value",
    "export",
    "unset",
];

/// `None` if the script is not closed, else whether it may change a variable.
pub fn assigns(text: &str) -> Option<bool> {
    let (mut assigns, mut command, mut rest) = (false, Vec::new(), text);
    loop {
        rest = rest.trim_start_matches([' ', '\t']);
        if rest.starts_with('#') {
            rest = &rest[rest.find('\n').unwrap_or(rest.len())..];
        }
        let ending = ["\n", ";", "&&", "||"].iter().find_map(|end| rest.strip_prefix(end));
        if ending.is_some() || rest.is_empty() {
            assigns |= command_assigns(&std::mem::take(&mut command))?;
            let Some(after) = ending else { return Some(assigns) };
            rest = after;
        } else {
            let after = after_word(rest, command.contains(&"export"))?;
            command.push(&rest[..rest.len() - after.len()]);
            rest = after;
        }
    }
}

fn command_assigns(words: &[&str]) -> Option<bool> {
    let is_name = |word: &&str| crate::system::is_variable_name(word);
    match words {
        ["if" | "then" | "elif" | "else" | "!", rest @ ..] => command_assigns(rest),
        [] | ["fi"] | ["echo" | ":" | "true" | "false", ..] => Some(false),
        ["[", operands @ .., "]"] | ["test", operands @ ..] => {
            compares_text(operands).then_some(false)
        }
        ["export", rest @ ..] => {
            let sets = |word: &&str| word.split_once('=').is_some_and(|(name, _)| is_name(&name));
            rest.iter().all(sets).then_some(true)
        }
        ["unset", names @ ..] => names.iter().all(is_name).then_some(true),
        [command, name, _] => (ASSIGNING.contains(command) && is_name(name)).then_some(true),
        _ => None,
    }
}

/// Whether the operands of `test` ask nothing of a file.
fn compares_text(operands: &[&str]) -> bool {
    let mut clauses = operands.split(|word| ["-a", "-o"].contains(word));
    clauses.all(|clause| {
        matches!(
            clause.strip_prefix(&["!"]).unwrap_or(clause),
            ["-n" | "-z", _] | [_, "=" | "==" | "!=", _]
        )
    })
}

/// What follows the word that `text` starts with. Only in an assignment is a variable safe without
/// quotes: elsewhere its value would be matched against files.
fn after_word(text: &str, is_assignment: bool) -> Option<&str> {
    let ends = |rest: &str| rest.is_empty() || rest.starts_with([' ', '\t', '\n', ';']);
    let mut alone = ["[", "]", ">&2", "1>&2"].iter().filter_map(|word| text.strip_prefix(word));
    if let Some(rest) = alone.find(|rest| ends(rest)) {
        return Some(rest);
    }
    let (mut rest, mut is_quoted) = (text, false);
    while is_quoted || !ends(rest) {
        let mut characters = rest.chars();
        let (first, after) = (characters.next()?, characters.as_str());
        rest = match first {
            '"' => {
                is_quoted = !is_quoted;
                after
            }
            '$' if is_quoted || is_assignment => after_variable(after)?,
            '$' | '`' | '\\' => return None,
            _ if is_quoted || is_literal(first) => after,
            '\'' => after.split_once('\'')?.1,
            _ => return None,
        };
    }
    Some(rest)
}

/// What follows `NAME`, `{NAME}` or the likes of `{NAME:+:$NAME}`.
fn after_variable(text: &str) -> Option<&str> {
    let Some(inside) = text.strip_prefix('{') else { return after_name(text) };
    let (inside, after) = inside.split_once('}')?;
    let rest = after_name(inside)?;
    let fallback = ["-", "+", ":-", ":+"].iter().find_map(|operator| rest.strip_prefix(operator));
    let mut pieces = fallback.or(rest.is_empty().then_some(""))?.split('$');
    let is_plain = |piece: &str| piece.chars().all(is_literal);
    (is_plain(pieces.next()?) && pieces.all(|it| after_name(it).is_some_and(is_plain)))
        .then_some(after)
}

fn after_name(text: &str) -> Option<&str> {
    let rest = text.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
    let is_steady = !VOLATILE.iter().any(|name| text.starts_with(name));
    // In zsh a subscript may follow, and is evaluated.
    (text.starts_with(|c: char| c.is_ascii_alphabetic()) && is_steady && !rest.starts_with('['))
        .then_some(rest)
}

fn is_literal(character: char) -> bool {
    character.is_ascii_alphanumeric() || "_./:=,+@%!-".contains(character)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn a_check_of_variables_is_closed_and_assigns_nothing() {
        let check = "# a comment, with `date`\n\nif [ -n \"$A\" -a \"$A\" != \"b\" ]; then\n  \
                     echo \"A was '$A' (before).\" >&2\nfi";
        assert_eq!(assigns(check), Some(false));
    }

    #[test]
    fn exports_and_list_edits_are_closed() {
        for script in [
            "export A=1 B='$(x)' C=$COLCON_CURRENT_PREFIX/share",
            "export L=\"/a${L:+:$L}\"",
            "[ -z \"${A-}\" ] || unset B",
            "ament_prepend_unique_value L \"$AMENT_CURRENT_PREFIX/models\"",
        ] {
            assert_eq!(assigns(script), Some(true), "{script}");
        }
    }

    const OPEN: [&str; 24] = [
        "[ -e /flag ]",
        "[ -a /flag ]",
        "[ \"-e\" /flag ]",
        "[ a -nt b ]",
        "[ -n a -a -d b ]",
        "[ $A = b ]",
        "date",
        "A=1",
        "A=1 echo",
        ". other.sh",
        "f() { :; }",
        "echo *",
        "echo a >file",
        "echo a | cat",
        "echo a &",
        "echo \"`date`\"",
        "export A",
        "export A=$(date)",
        "export A=\"$RANDOM\"",
        "export A=\"$$\"",
        "export A=~",
        "export A=\"${B:-$(date)}\"",
        "export A=\"${B:=1}\"",
        "ament_append_value \"$NAME\" a",
    ];

    proptest! {
        #![proptest_config(crate::system::seeded(512))]

        #[test]
        fn one_open_command_anywhere_opens_the_script(
            mut commands in prop::collection::vec(
                prop::sample::select(&["echo 'a;#' \"'\"", "export A=\"$B\"", "[ a = b ]", ":"][..]),
                0..4,
            ),
            open in prop::sample::select(&OPEN[..]),
            at: prop::sample::Index,
            separator in prop::sample::select(&["\n", "; ", " && ", " || ", " # it's\n"][..]),
        ) {
            prop_assert!(assigns(&commands.join(separator)).is_some());
            commands.insert(at.index(commands.len() + 1), open);
            prop_assert_eq!(assigns(&commands.join(separator)), None);
        }

        #[test]
        fn any_text_gets_an_answer(text in "[\"'$\\{\\}:;#\\[\\] \nA=é-]{0,16}") {
            prop_assert_eq!(assigns(&format!("export A={text}\ndate")), None);
        }
    }
}
