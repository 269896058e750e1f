//! The module's file name in Python's bytecode.
//!
//! marshal writes it once, as a tag, a length and the text, and nothing in the file is an offset. So
//! with another name the file is what Python would have written there.

use super::Root;

/// marshal's tags for ASCII text with a length of one byte and of four: plain, then interned.
const SHORT: [u8; 2] = *b"zZ";
const LONG: [u8; 2] = *b"aA";
/// Set in a tag if the value is referred to again.
const IS_SHARED: u8 = 0x80;

/// `None` if the root is anywhere but at the start of the file name.
pub fn moved(code: &[u8], from: &Root, to: &Root) -> Option<Vec<u8>> {
    let [at] = Vec::from_iter(from.occurrences(code))[..] else { return None };
    let kind = |tags: [u8; 2], tag: u8| tags.iter().position(|&it| it == tag & !IS_SHARED);
    let (head, tag, kind, length) = match &code[..at] {
        [head @ .., tag, a, b, 0, 0] => {
            (head, *tag, kind(LONG, *tag)?, u16::from_le_bytes([*a, *b]).into())
        }
        [head @ .., tag, length] => (head, *tag, kind(SHORT, *tag)?, usize::from(*length)),
        _ => return None,
    };
    let (name, tail) = code[at..].split_at_checked(length)?;
    let name = from.replace(name, to.bytes()).filter(|it| it.ends_with(b".py"))?;
    let shared = tag & IS_SHARED;
    let lead = match u8::try_from(name.len()) {
        Ok(length) => vec![SHORT[kind] | shared, length],
        Err(_) => {
            [&[LONG[kind] | shared], &u32::try_from(name.len()).ok()?.to_le_bytes()[..]].concat()
        }
    };
    Some([head, &lead, &name, tail].concat())
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    use super::*;

    fn compiled(root: &str, source: &str) -> Vec<u8> {
        let script = "import marshal, sys\n\
                      code = compile(sys.argv[1], sys.argv[2], 'exec')\n\
                      sys.stdout.buffer.write(marshal.dumps(code))";
        let name = format!("{root}/a/module.py");
        Command::new("/usr/bin/python3")
            .args(["-c", script, source, &name])
            .output()
            .unwrap()
            .stdout
    }

    #[test]
    fn moved_bytecode_is_what_python_writes_there() {
        let (source, long) = ("def f():\n    return lambda: 1", "/deep".repeat(60));
        for (from, to) in [("/ws", "/other/ws"), ("/ws", &*long), (&*long, "/ws")] {
            let roots = [from, to].map(|it| Root::new(it.as_ref()));
            let code = moved(&compiled(from, source), &roots[0], &roots[1]);
            assert_eq!(code, Some(compiled(to, source)));
        }
    }

    #[test]
    fn bytecode_with_the_root_in_a_constant_is_not_moved() {
        let [from, to] = ["/ws", "/other"].map(|it| Root::new(it.as_ref()));
        assert_eq!(moved(&compiled("/ws", "data = '/ws/data'"), &from, &to), None);
    }
}
