//! Putting a variable's value into a shell script, so that it stays part of one word whatever
//! characters it has.

const SHELLS: [&[u8]; 7] = [b"bash", b"dash", b"flock", b"runuser", b"sh", b"su", b"zsh"];

/// What to write after `before`. `None` within a here-document, whose quoting is its own.
pub fn of(variable: &str, before: &[u8]) -> Option<Vec<u8>> {
    let outer = Reading::after(before)?;
    let mut value = format!("${{{variable}}}");
    if outer.is_code() {
        // A second shell reads this word, as in `sh -c "cat PATH"`. It gets the value with a
        // backslash before each special character, outside any quotes of its own.
        let quote = match Reading::after(&outer.word)?.open {
            Some(b'"') => "\\\"",
            Some(b'\'') => "'",
            _ => "",
        };
        let escape = r"sed 's/[[:punct:][:blank:]]/\\&/g'";
        value = format!("{quote}$(printf '%s\\n' \"{value}\" | {escape}){quote}");
    }
    let word = match outer.open {
        Some(b'"') => value,
        Some(b'\'') => format!("'\"{value}\"'"),
        _ => format!("\"{value}\""),
    };
    Some(word.into())
}

/// How far a shell has come in a command.
#[derive(Default)]
struct Reading {
    /// The character that ends the quote or the comment that it is in.
    open: Option<u8>,
    /// The earlier words, and the present one. All are without their quotes.
    command: Vec<Vec<u8>>,
    word: Vec<u8>,
}

impl Reading {
    fn after(mut rest: &[u8]) -> Option<Self> {
        let (mut this, mut last) = (Self::default(), b'\n');
        // For each open bracket, the command around it.
        let mut outer = Vec::new();
        while let Some(&byte) = rest.split_off_first() {
            match (this.open, byte) {
                (None | Some(b'\n'), b'\n') | (None, b';' | b'|' | b'&') => this = Self::default(),
                (Some(end), _) if byte == end => this.open = None,
                (None | Some(b'"'), b'\\') => {
                    let escaped = rest.split_off_first().filter(|it| **it != b'\n');
                    if this.open.is_some() && escaped.is_some_and(|it| !b"\"\\$`".contains(it)) {
                        this.word.push(byte);
                    }
                    this.word.extend(escaped);
                }
                (None, b'\'' | b'"') => this.open = Some(byte),
                (None, b'#') if last.is_ascii_whitespace() => this.open = Some(b'\n'),
                (None | Some(b'"'), b'(') if this.open.is_none() || last == b'$' => {
                    outer.push(std::mem::take(&mut this));
                }
                (None, b')') => this = outer.pop().unwrap_or_default(),
                (None, b'<') if rest.starts_with(b"<<") => rest = &rest[2..],
                (None, b'<') if rest.starts_with(b"<") => {
                    (this, rest) = (Self::default(), after_here_document(&rest[1..])?);
                }
                (None, b' ' | b'\t') if this.word.is_empty() => {}
                (None, b' ' | b'\t') => this.command.push(std::mem::take(&mut this.word)),
                _ => this.word.push(byte),
            }
            last = byte;
        }
        Some(this)
    }

    /// Whether the present word is itself read by a shell.
    fn is_code(&self) -> bool {
        let is_keyword = |word: &&Vec<u8>| {
            [&b"!"[..], b"{", b"do", b"else", b"if", b"then", b"while"].contains(&&word[..])
        };
        let words = Vec::from_iter(self.command.iter().skip_while(is_keyword).map(Vec::as_slice));
        let is_shell = |word: &&[u8]| {
            word.rsplit(|&it| it == b'/').next().is_some_and(|it| SHELLS.contains(&it))
        };
        match words[..] {
            [b"eval", ..] | [b"trap"] => true,
            [ref before @ .., [b'-', flags @ ..]] => {
                flags.contains(&b'c') && !flags.contains(&b'-') && before.iter().any(is_shell)
            }
            _ => false,
        }
    }
}

/// `text` follows a `<<`. `None` if the document does not end in it.
fn after_here_document(text: &[u8]) -> Option<&[u8]> {
    let mut lines = text.split_inclusive(|&it| it == b'\n');
    let opening = lines.next()?;
    let end = opening.split(|it| b" \t\n-'\"\\;|&<>)".contains(it)).find(|it| !it.is_empty())?;
    let mut length = opening.len();
    for line in lines {
        length += line.len();
        if line.trim_ascii() == end {
            return Some(&text[length..]);
        }
    }
    None
}
