//! Reading the call of `setup()` without running it. Anything but the plainest Python gives `None`,
//! so a wrong guess is never preferred to asking the interpreter.

use super::fields::{Fields, REQUIREMENTS, TEST_EXTRAS};

#[derive(Debug, Clone, Copy, PartialEq)]
enum Token<'a> {
    Word(&'a str),
    /// A string without escapes.
    Text(&'a str),
    Sign(char),
    /// The start of a statement that is not indented.
    Margin,
}

use Token::{Margin, Sign, Text, Word};

pub fn setup_arguments(source: &str) -> Option<Fields> {
    let tokens = tokens(source)?;
    let is_call = |pair: &[Token]| pair == [Word("setup"), Sign('(')];
    let mut calls = tokens.windows(2).enumerate().filter(|(_, pair)| is_call(pair));
    let ((start, _), None) = (calls.next()?, calls.next()) else { return None };
    let mut fields = Fields::new();
    for argument in items(&tokens[start + 2..])? {
        let [Word(key), Sign('='), value @ ..] = argument else { return None };
        let is_list = REQUIREMENTS.iter().any(|(list, _)| list == key);
        let (field, values) = match (*key, value) {
            ("name" | "version", value) => (*key, vec![string(value, &tokens)?]),
            (_, value) if is_list => (*key, strings(value, &tokens)?),
            ("extras_require", [Sign('{'), inside @ ..]) => {
                ("tests_require", extras(inside, &tokens)?)
            }
            ("extras_require" | "pbr" | "use_scm_version", _) => return None,
            _ => continue,
        };
        fields.entry(field.into()).or_default().extend(values);
    }
    Some(fields)
}

/// A string, or a variable that is set to one and only ever read otherwise.
fn string(expression: &[Token], script: &[Token]) -> Option<String> {
    match *expression {
        [Text(text)] => Some(text.into()),
        [variable @ Word(_)] => {
            let mut bindings = (1..script.len()).filter(|&i| script[i] == variable).filter(|&i| {
                let bound = matches!(
                    script[i + 1..],
                    [Sign('=') | Word("in"), ..] | [Sign('+' | '%' | '*' | ':'), Sign('='), ..]
                );
                // `name=name` passes the variable, and binds nothing.
                let keyword = script.get(i + 2) == Some(&variable) && script[i - 1] != Margin;
                (bound && !keyword) || matches!(script[i - 1], Margin | Word("as" | "import"))
            });
            match (&script[bindings.next()? - 1..], bindings.next()) {
                ([Margin, _, Sign('='), Text(text), Margin, ..], None) => Some((*text).into()),
                _ => None,
            }
        }
        _ => None,
    }
}

fn strings(expression: &[Token], script: &[Token]) -> Option<Vec<String>> {
    let [Sign('['), inside @ ..] = expression else { return None };
    whole_items(inside)?.into_iter().map(|item| string(item, script)).collect()
}

fn extras(inside: &[Token], script: &[Token]) -> Option<Vec<String>> {
    let mut for_tests = Vec::new();
    for entry in whole_items(inside)? {
        let [Text(extra), Sign(':'), value @ ..] = entry else { return None };
        if TEST_EXTRAS.contains(extra) {
            for_tests.extend(strings(value, script)?);
        }
    }
    Some(for_tests)
}

/// Like [`items`], where nothing may follow the closing bracket.
fn whole_items<'t, 'a>(tokens: &'t [Token<'a>]) -> Option<Vec<&'t [Token<'a>]>> {
    items(&tokens[..tokens.len().checked_sub(1)?]).is_none().then(|| items(tokens))?
}

/// What stands between commas, up to the bracket that closes the one just before `tokens`.
fn items<'t, 'a>(tokens: &'t [Token<'a>]) -> Option<Vec<&'t [Token<'a>]>> {
    let (mut items, mut start, mut depth) = (Vec::new(), 0, 0);
    for (index, token) in tokens.iter().enumerate() {
        match token {
            Sign('(' | '[' | '{') => depth += 1,
            Sign(')' | ']' | '}') if depth > 0 => depth -= 1,
            Sign(sign @ (',' | ')' | ']' | '}')) if depth == 0 => {
                items.extend((index > start).then(|| &tokens[start..index]));
                start = index + 1;
                if *sign != ',' {
                    return Some(items);
                }
            }
            _ => {}
        }
    }
    None
}

fn tokens(source: &str) -> Option<Vec<Token<'_>>> {
    let (mut tokens, mut rest, mut depth) = (Vec::new(), source, 0usize);
    let in_word = |c: char| c.is_alphanumeric() || c == '_';
    while let Some(first) = rest.chars().next() {
        let before = &source[..source.len() - rest.len()];
        let starts_line = before.is_empty() || before.ends_with('\n');
        if starts_line && depth == 0 && !first.is_whitespace() && first != '#' {
            tokens.push(Margin);
        }
        let length = match first {
            '#' => rest.find('\n').unwrap_or(rest.len()),
            '"' | '\'' => {
                let (text, length) = quoted(rest)?;
                tokens.push(if text.contains(['\\', '\n']) { Sign(first) } else { Text(text) });
                length
            }
            _ if in_word(first) => {
                let length = rest.find(|c| !in_word(c)).unwrap_or(rest.len());
                tokens.push(Word(&rest[..length]));
                length
            }
            _ => {
                depth += usize::from(matches!(first, '(' | '[' | '{'));
                depth = depth.checked_sub(usize::from(matches!(first, ')' | ']' | '}')))?;
                tokens.extend((!first.is_whitespace()).then_some(Sign(first)));
                first.len_utf8()
            }
        };
        rest = &rest[length..];
    }
    Some(tokens)
}

/// The inside of the string at the start of `source`, and the length of the whole.
fn quoted(source: &str) -> Option<(&str, usize)> {
    let triple = source.starts_with("\"\"\"") || source.starts_with("'''");
    let (quote, rest) = source.split_at(if triple { 3 } else { 1 });
    let mut escaped = false;
    let (end, _) = rest.char_indices().find(|&(index, c)| {
        let closes = !escaped && rest[index..].starts_with(quote);
        escaped = !escaped && c == '\\';
        closes
    })?;
    Some((&rest[..end], end + 2 * quote.len()))
}

#[cfg(test)]
mod tests {
    use super::*;

    const USUAL: &str = "'''It's a setup(x).'''\nfrom setuptools import setup\n# setup(y)\n\
        name = 'tool'\nsetup(name=name, version=\"1.0\", data_files=[('share/' + name, glob('*'))],\n\
        install_requires=['a>=1', 'b',], extras_require={'doc': more(), 'test': ['pytest']})\n";

    #[test]
    fn the_usual_setup_py_is_read_without_running_it() {
        let fields = setup_arguments(USUAL).unwrap();
        assert_eq!(fields["name"], ["tool"]);
        assert_eq!(fields["install_requires"], ["a>=1", "b"]);
        assert_eq!(fields["tests_require"], ["pytest"]);
        assert_eq!(setup_arguments("import setuptools\nsetuptools.setup()"), Some(Fields::new()));
    }

    #[test]
    fn whatever_is_computed_is_left_to_python() {
        for source in [
            "setup(**arguments)",
            "setup(name=f'{x}')",
            "setup(name='a' + 'b')",
            "setup(name='a', install_requires=['b'] + ['c'])",
            "setup(name='a', install_requires=[x for x in y])",
            "n = 'a'\nif x:\n    n = 'b'\nsetup(name=n)",
            "n = 'a'\nn += 'b'\nsetup(name=n)",
            "n = 'a'\nfrom x import n\nsetup(name=n)",
            "n = 'a' if x else 'b'\nsetup(name=n)",
            "if x:\n    setup(name='a')\nelse:\n    setup(name='b')",
        ] {
            assert_eq!(setup_arguments(source), None, "{source}");
        }
    }

    #[test]
    fn a_script_cut_anywhere_in_the_call_is_left_to_python() {
        for length in 0..USUAL.trim_end().len() {
            assert_eq!(setup_arguments(&USUAL[..length]), None, "{length}");
        }
    }
}
