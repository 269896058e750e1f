//! Finding a folder's path in text.

use std::ffi::OsStr;
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use memchr::memmem::{self, Finder};

use crate::system::paths;

/// What may come directly before a path, though it could be part of a longer one.
const LEADS: [&[u8]; 7] = [b":-", b"-B", b"-I", b"-L", b"-isystem", b"-iquote", b"file://"];

/// A workspace's root.
#[derive(Debug, Clone)]
pub struct Root(Finder<'static>);

impl Root {
    pub fn new(folder: &Path) -> Self {
        Self(Finder::new(folder.as_os_str().as_bytes()).into_owned())
    }

    pub fn path(&self) -> &Path {
        OsStr::from_bytes(self.bytes()).as_ref()
    }

    pub(super) fn bytes(&self) -> &[u8] {
        self.0.needle()
    }

    /// Whether every language spells it the same, with no quotes or escapes.
    pub fn is_plain(&self) -> bool {
        self.bytes().len() > 1 && self.bytes().iter().all(|&it| it == b'/' || is_in_a_name(it))
    }

    pub fn is_in(&self, text: &[u8]) -> bool {
        self.mentions(text).next().is_some()
    }

    /// Every place at which its bytes occur.
    pub(super) fn occurrences<'a>(&'a self, bytes: &'a [u8]) -> impl Iterator<Item = usize> {
        self.0.find_iter(bytes)
    }

    /// The places at which a text may mean it. `/wstring` is no mention of `/ws`.
    fn mentions<'a>(&'a self, text: &'a [u8]) -> impl Iterator<Item = usize> {
        let goes_on =
            |at: usize| text.get(at + self.bytes().len()).is_some_and(u8::is_ascii_alphanumeric);
        self.occurrences(text).filter(move |&at| !goes_on(at))
    }

    /// The text with `new` for each mention. `None` if one could be part of another path.
    pub fn replace(&self, text: &[u8], new: &[u8]) -> Option<Vec<u8>> {
        let (mut done, mut taken) = (Vec::with_capacity(text.len()), 0);
        for at in self.mentions(text) {
            if !self.is_sure(text, at) {
                return None;
            }
            done.extend([&text[taken..at], new].concat());
            taken = at + self.bytes().len();
        }
        done.extend(&text[taken..]);
        Some(done)
    }

    /// The mentions that cannot be part of another path.
    pub fn sure_mentions<'a>(&'a self, text: &'a [u8]) -> impl Iterator<Item = Range<usize>> {
        let sure = self.mentions(text).filter(|&at| self.is_sure(text, at));
        sure.map(|at| at..at + self.bytes().len())
    }

    /// A mention that leads to nothing in the root. Under a root such as `/robot`, that may be the
    /// topic `/robot/cmd_vel`.
    pub fn doubtful_mention(&self, text: &[u8]) -> Option<String> {
        let is_short = self.path().components().count() <= 2;
        self.sure_mentions(text).find_map(|Range { start, end }| {
            let below = text[end..].strip_prefix(b"/").unwrap_or_default();
            let length = below.iter().take_while(|&&it| is_in_a_name(it)).count();
            let is_real = match length {
                0 => !is_short,
                _ => self.path().join(OsStr::from_bytes(&below[..length])).exists(),
            };
            let whole = &text[start..end + length + usize::from(length > 0)];
            (!is_real).then(|| String::from_utf8_lossy(whole).into_owned())
        })
    }

    fn is_sure(&self, text: &[u8], at: usize) -> bool {
        let before = &text[..at];
        let starts = before.last().is_none_or(|&it| it != b'/' && !is_in_a_name(it))
            || LEADS.iter().any(|lead| before.ends_with(lead));
        starts && !text.get(at + self.bytes().len()).is_some_and(|&it| is_in_a_name(it))
    }
}

fn is_in_a_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"._-".contains(&byte)
}

/// The paths at or under `folder` that a text names.
pub fn paths_under<'a>(folder: &'a Path, text: &'a [u8]) -> impl Iterator<Item = PathBuf> {
    let start = folder.as_os_str().as_bytes();
    let named = memmem::find_iter(text, start).map(move |at| {
        let rest = text[at + start.len()..].iter();
        let more = rest
            .take_while(|it| !it.is_ascii_whitespace() && !b"\"'`:;,$()<>[]{}*?\\".contains(it));
        paths::normalize(OsStr::from_bytes(&text[at..][..start.len() + more.count()]).as_ref())
    });
    named.filter(move |path| path.starts_with(folder))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn moved(text: &str) -> Option<String> {
        let new = Root::new("/ws".as_ref()).replace(text.as_bytes(), b"/other/place")?;
        Some(String::from_utf8(new).unwrap())
    }

    #[test]
    fn only_what_is_surely_the_root_is_replaced() {
        let new = moved("-I/ws/a:/ws \"/ws\" c/wstring.h").unwrap();
        assert_eq!(new, "-I/other/place/a:/other/place \"/other/place\" c/wstring.h");
        for doubtful in ["/opt/ws/a", "/ws_old", "/ws.bak/a", "//ws"] {
            assert_eq!(moved(doubtful), None, "{doubtful}");
        }
    }

    #[test]
    fn paths_end_where_a_script_would_end_them() {
        let text = b"run \"/ws/build/a/tool\" /ws/build/ab/x:/ws/build/a;/ws/build/a/../b";
        let found = Vec::from_iter(paths_under("/ws/build/a".as_ref(), text));
        assert_eq!(found, ["/ws/build/a/tool", "/ws/build/a"].map(PathBuf::from));
    }

    proptest! {
        #![proptest_config(crate::system::seeded(512))]

        #[test]
        fn a_text_that_is_moved_and_moved_back_is_as_it_was(text in "(/ws|[/: a_\"]){0,12}") {
            if let Some(new) = moved(&text) {
                let back = Root::new("/other/place".as_ref()).replace(new.as_bytes(), b"/ws");
                prop_assert_eq!(back, Some(text.into_bytes()));
            }
        }
    }
}
