//! The characters that come with text from a web page, and look like TOML's own or like nothing.

/// What it is called, and what was meant.
fn describe(character: char) -> Option<(&'static str, &'static str)> {
    Some(match character {
        '\u{a0}' | '\u{2007}' | '\u{202f}' => ("a no-break space", " "),
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => {
            ("an invisible character", "")
        }
        '\u{2018}' | '\u{2019}' => ("a curly quote", "'"),
        '\u{201c}'..='\u{201e}' => ("a curly quote", "\""),
        '\u{2010}'..='\u{2014}' | '\u{2212}' => ("a typographic dash", "-"),
        other if other.is_whitespace() && !other.is_ascii() => ("an unusual space", " "),
        _ => return None,
    })
}

/// The fault and its remedy, if such a character is why `text` does not parse at `offset`.
pub fn blame(text: &str, offset: usize) -> Option<(String, String)> {
    let start = text.get(..offset)?.rfind('\n').map_or(0, |at| at + 1);
    let end = text[offset..].find('\n').map_or(text.len(), |at| offset + at);
    let line = &text[start..end];
    let plain = |it: char| describe(it).map_or(it.to_string(), |(_, meant)| meant.into());
    let mended = String::from_iter(line.chars().map(plain));
    let error = toml::de::DeTable::parse(&[&text[..start], &mended, &text[end..]].concat()).err();
    if error
        .and_then(|it| it.span())
        .is_some_and(|it| (start..=start + mended.len()).contains(&it.start))
    {
        return None;
    }
    let odd = line.char_indices().filter_map(|(at, it)| Some((at, it, describe(it)?)));
    let (at, character, (name, meant)) = odd.min_by_key(|(at, ..)| offset.abs_diff(start + at))?;
    let (column, code) = (line[..at].chars().count() + 1, u32::from(character));
    let remedy = match meant {
        "" => "delete it".into(),
        " " => "type a plain space in its place".into(),
        _ => format!("type {meant} in its place"),
    };
    Some((format!("column {column} has {name}, U+{code:04X}"), remedy))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fault(text: &str) -> Option<String> {
        let error = toml::de::DeTable::parse(text).err().unwrap();
        blame(text, error.span().unwrap().start).map(|it| it.0)
    }

    #[test]
    fn a_pasted_character_is_blamed_only_if_it_is_the_cause() {
        for (text, said) in [
            ("[a]\nb =\u{a0}\"c\"", Some("column 4 has a no-break space, U+00A0")),
            ("\u{a0}\u{a0}b = 1\nc =\u{a0}1", Some("column 1 has a no-break space, U+00A0")),
            ("b = \u{201c}c\u{201d}", Some("column 5 has a curly quote, U+201C")),
            ("b\u{200b} = 1", Some("column 2 has an invisible character, U+200B")),
            ("b = many # a\u{a0}remark", None),
        ] {
            assert_eq!(fault(text).as_deref(), said, "{text}");
        }
    }
}
