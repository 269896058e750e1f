//! The notes that the preloaded library writes. Each has the length of its text, the id of a run of
//! a program, a letter for its kind, and the text. Paths are absolute, but not normalized.

use std::ffi::OsStr;
use std::io::{self, BufRead, Read};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

/// Stands for devros, as the parent of a command and as the maker of a note.
pub const DEVROS: ProcessId = ProcessId(0);

/// More than any command line.
const LONGEST_NOTE: u32 = 64 << 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct ProcessId(u64);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Read,
    /// Follows the `Read` of a library of which CMake has read only the header.
    Skim,
    /// Mapped as code.
    Load,
    Look,
    /// A look that does not follow a link.
    LookAtLink,
    /// Asked where it leads, if it is a link.
    ReadLink,
    /// Entered or resolved, so that from here on the program knows it by its real path.
    Follow,
    /// Any of these, with nothing there.
    Miss,
    List,
    /// Listed by Python, to find modules.
    Search,
    /// Made, written or removed.
    Write,
    /// Opened in a way that allows writing.
    Update,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Start<'a> {
    pub parent: ProcessId,
    pub pid: u32,
    /// The target that make has started it for, or empty.
    pub rule: &'a Path,
    pub folder: &'a Path,
    pub program: &'a Path,
    pub arguments: Vec<&'a OsStr>,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Note<'a> {
    Start(Start<'a>),
    /// From the parent of a program that the library cannot get into.
    Unwatched(Start<'a>),
    Path(Access, &'a Path),
    Move {
        from: &'a Path,
        to: &'a Path,
    },
    Variable(&'a OsStr),
    /// The last part of a name that Python has tried to import.
    Module(&'a OsStr),
    /// A connection to a server on this machine.
    Server,
}

/// Calls `take` with each note. Fails if the log is damaged or cut short.
pub fn read(mut log: impl BufRead, mut take: impl FnMut(ProcessId, Note)) -> io::Result<()> {
    let mut text = Vec::new();
    while !log.fill_buf()?.is_empty() {
        let length = u32::from_ne_bytes(field(&mut log)?);
        let (process, [kind]) = (ProcessId(u64::from_ne_bytes(field(&mut log)?)), field(&mut log)?);
        text.resize(length.min(LONGEST_NOTE) as usize, 0);
        log.read_exact(&mut text)?;
        take(process, parse(kind, &text).ok_or(io::ErrorKind::InvalidData)?);
    }
    Ok(())
}

fn field<const N: usize>(log: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    log.read_exact(&mut bytes).map(|()| bytes)
}

fn parse(kind: u8, text: &[u8]) -> Option<Note<'_>> {
    let mut fields = text.split(|&byte| byte == 0).map(OsStr::from_bytes);
    let whole = OsStr::from_bytes(text);
    let access = match kind {
        b'S' => return start(fields).map(Note::Start),
        b'x' => return start(fields).map(Note::Unwatched),
        b'M' => {
            return Some(Note::Move { from: fields.next()?.as_ref(), to: fields.next()?.as_ref() });
        }
        b'v' => return Some(Note::Variable(whole)),
        b'i' => return Some(Note::Module(whole)),
        b'c' => return Some(Note::Server),
        b'r' => Access::Read,
        b'k' => Access::Skim,
        b'o' => Access::Load,
        b'l' => Access::Look,
        b'n' => Access::LookAtLink,
        b'p' => Access::ReadLink,
        b'f' => Access::Follow,
        b'm' => Access::Miss,
        b'd' => Access::List,
        b's' => Access::Search,
        b'w' => Access::Write,
        b'u' => Access::Update,
        _ => return None,
    };
    text.starts_with(b"/").then(|| Note::Path(access, whole.as_ref()))
}

fn start<'a>(mut fields: impl Iterator<Item = &'a OsStr>) -> Option<Start<'a>> {
    let mut number = || u64::from_str_radix(fields.next()?.to_str()?, 16).ok();
    let (parent, pid) = (ProcessId(number()?), number()?.try_into().ok()?);
    let mut path = || fields.next().map(Path::new);
    let (rule, folder, program) = (path()?, path()?, path()?);
    Some(Start { parent, pid, rule, folder, program, arguments: fields.collect() })
}

/// The note that devros itself has written `path`.
pub fn written(path: &Path) -> Vec<u8> {
    let text = path.as_os_str().as_bytes();
    let length = u32::try_from(text.len()).unwrap_or(u32::MAX);
    [&length.to_ne_bytes()[..], &DEVROS.0.to_ne_bytes(), b"w", text].concat()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::system::seeded(256))]

        #[test]
        fn a_log_reads_back_and_one_that_is_cut_within_a_note_is_refused(
            paths in prop::collection::vec("/[^\0]{0,12}", 1..4),
            cut in 1..14_usize,
        ) {
            let log: Vec<u8> = paths.iter().flat_map(|path| written(path.as_ref())).collect();
            let mut found = Vec::new();
            read(&log[..], |_, note| found.push(format!("{note:?}"))).unwrap();
            let expected = paths.iter().map(|it| format!("{:?}", Note::Path(Access::Write, it.as_ref())));
            prop_assert_eq!(found, Vec::from_iter(expected));
            prop_assert!(read(&log[..log.len() - cut], |_, _| ()).is_err());
        }
    }
}
