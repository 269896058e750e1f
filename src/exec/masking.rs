//! Keeping the values of env files out of logs, and off the screen, when a tool prints one.

use std::collections::BTreeSet;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use memchr::memmem;

use crate::system::read::{self, Limit};
use crate::workspace::EnvFile;

/// A shorter value, such as a domain's number, is in all manner of output by chance.
const SHORTEST: usize = 8;

/// Each value with what stands for it: `${NAME}`. The longest come first.
#[derive(Default)]
pub struct Masks(Vec<(Vec<u8>, String)>);

impl Masks {
    pub fn of(files: &[EnvFile]) -> Self {
        let mut masks = Vec::new();
        for (name, secret) in files.iter().flat_map(|file| &file.values) {
            for piece in secret.pieces().map(OsStrExt::as_bytes) {
                // A tool may put something before each line of a key, as CTest does its `1: `.
                let lines = piece.split(|&byte| byte == b'\n').filter(|line| *line != piece);
                for text in lines.map(<[u8]>::trim_ascii).chain([piece]) {
                    if text.len() >= SHORTEST {
                        let forms = BTreeSet::from([
                            text.to_vec(),
                            in_xml(text, b"&<>"),
                            in_xml(text, b"&<>\""),
                        ]);
                        masks.extend(
                            forms.into_iter().map(|it| (it, format!("${{{}}}", name.as_str()))),
                        );
                    }
                }
            }
        }
        masks.sort_by_key(|(value, _)| std::cmp::Reverse(value.len()));
        Self(masks)
    }

    /// For a test tool's results, which CI servers publish and the store keeps.
    pub fn apply_to_file(&self, file: &Path) -> io::Result<()> {
        if self.0.is_empty() {
            return Ok(());
        }
        let written = read::or_empty(file, Limit(256));
        let masked = self.take(&mut written.clone(), true);
        if masked == written { Ok(()) } else { fs_err::write(file, masked) }
    }

    pub fn apply(&self, text: &mut String) {
        let shown = self.take(&mut std::mem::take(text).into_bytes(), true);
        *text = String::from_utf8_lossy(&shown).into_owned();
    }

    /// Takes what can be shown from the start of `output`. Unless that `has_ended`, what may be the
    /// start of a value is left, for more to be added to.
    pub fn take(&self, output: &mut Vec<u8>, has_ended: bool) -> Vec<u8> {
        let (mut shown, mut rest) = (Vec::with_capacity(output.len()), &output[..]);
        loop {
            let is_start = |at: &usize| {
                self.0.iter().any(|(value, _)| {
                    value.len() > rest.len() - at && value.starts_with(&rest[*at..])
                })
            };
            let longest = self.0.first().map_or(0, |(value, _)| value.len());
            let unsure = (rest.len().saturating_sub(longest)..rest.len())
                .find(is_start)
                .filter(|_| !has_ended);
            let found = self.0.iter().filter_map(|mask| Some((memmem::find(rest, &mask.0)?, mask)));
            match found.min_by_key(|(at, _)| *at).filter(|(at, _)| unsure.is_none_or(|it| *at < it))
            {
                Some((at, (value, name))) => {
                    shown.extend([&rest[..at], name.as_bytes()].concat());
                    rest = &rest[at + value.len()..];
                }
                None => {
                    let (sure, left) = rest.split_at(unsure.unwrap_or(rest.len()));
                    shown.extend(sure);
                    *output = left.to_vec();
                    return shown;
                }
            }
        }
    }
}

/// With those of its characters escaped that are `special`, which tools differ on.
fn in_xml(text: &[u8], special: &[u8]) -> Vec<u8> {
    let escaped = |byte: &u8| match byte {
        _ if !special.contains(byte) => vec![*byte],
        b'&' => b"&amp;".into(),
        b'<' => b"&lt;".into(),
        b'>' => b"&gt;".into(),
        _ => b"&quot;".into(),
    };
    text.iter().flat_map(escaped).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::system::seeded(512))]

        #[test]
        fn output_is_masked_alike_however_it_is_cut(blocks in prop::collection::vec("[ab.]{0,6}", 1..6)) {
            let masks = Masks(vec![(b"abab".into(), "<1>".into()), (b"ab".into(), "<2>".into())]);
            let (mut pending, mut shown) = (Vec::new(), Vec::new());
            for block in &blocks {
                pending.extend(block.bytes());
                shown.extend(masks.take(&mut pending, false));
            }
            shown.extend(masks.take(&mut pending, true));
            let expected = blocks.concat().replace("abab", "<1>").replace("ab", "<2>");
            prop_assert_eq!(String::from_utf8(shown).unwrap(), expected);
        }
    }
}
