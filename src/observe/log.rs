//! The notes that the preloaded library writes.
//!
//! | Bytes | Hold |
//! |---|---|
//! | 4 | Its size, to the end of the text. This is written first. |
//! | 4 | A letter for its kind. This is written last, so a note without one is *torn*. |
//! | 8 | The id of a run of a program |
//! | The rest | The text, and zeros up to a multiple of 8. Paths are absolute, but not normalized. |

use std::ffi::OsStr;
use std::fmt::{self, Display};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

/// Stands for devros, as the parent of a command and as the maker of a note.
pub const DEVROS: ProcessId = ProcessId(0);

const HEAD: usize = 16;
const ALIGNMENT: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct ProcessId(u64);

impl Display for ProcessId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:016x}", self.0)
    }
}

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
    /// Opened for writing alone, with what it held left in it.
    Append,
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

/// Notes, compressed. A large package's compilers make gigabytes of them, nearly all alike.
#[derive(Clone)]
pub struct Packed {
    bytes: Vec<u8>,
    length: usize,
}

impl Packed {
    pub fn of(notes: &[u8]) -> io::Result<Self> {
        let mut bytes = zstd::bulk::compress(notes, 1)?;
        bytes.shrink_to_fit();
        Ok(Self { bytes, length: notes.len() })
    }

    /// Calls `take` with each note that is not torn. Fails if the notes are damaged.
    pub fn read(&self, mut take: impl FnMut(ProcessId, Note)) -> io::Result<()> {
        let notes = zstd::bulk::decompress(&self.bytes, self.length)?;
        for Slot { kind, bytes, .. } in slots(&notes).filter(|slot| slot.kind != 0) {
            let mut read = || {
                let (process, text) = bytes.get(ALIGNMENT..)?.split_first_chunk()?;
                take(ProcessId(u64::from_ne_bytes(*process)), parse(kind.try_into().ok()?, text)?);
                Some(())
            };
            read().ok_or(io::ErrorKind::InvalidData)?;
        }
        Ok(())
    }
}

/// The room that a process has made for a note. One that was killed at once has left only zeros.
struct Slot<'a> {
    kind: u32,
    bytes: &'a [u8],
    /// With the zeros after the text.
    length: usize,
}

/// Those that lie wholly in `notes`.
fn slots(mut notes: &[u8]) -> impl Iterator<Item = Slot<'_>> {
    std::iter::from_fn(move || {
        let (size, rest) = notes.split_first_chunk()?;
        let (size, kind) = (u32::from_ne_bytes(*size), u32::from_ne_bytes(*rest.first_chunk()?));
        let length = (size as usize).max(1).next_multiple_of(ALIGNMENT);
        let (slot, rest) = notes.split_at_checked(length)?;
        notes = rest;
        Some(Slot { kind, bytes: &slot[..size as usize], length })
    })
}

/// The length of the notes before the first that is torn.
pub fn whole_length(notes: &[u8]) -> usize {
    slots(notes).take_while(|slot| slot.kind != 0).map(|slot| slot.length).sum()
}

/// The length of all notes that lie wholly in `notes`.
pub fn length_with_torn(notes: &[u8]) -> usize {
    slots(notes).map(|slot| slot.length).sum()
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
        b'a' => Access::Append,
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
    let size = u32::try_from(HEAD + text.len()).unwrap_or(u32::MAX);
    let head = [size.to_ne_bytes(), u32::from(b'w').to_ne_bytes()].concat();
    let mut note = [&head[..], &DEVROS.0.to_ne_bytes(), text].concat();
    note.resize(note.len().next_multiple_of(ALIGNMENT), 0);
    note
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// How far the process that made a note came before it was killed.
    #[derive(Debug, Clone, Copy, PartialEq)]
    enum Progress {
        Room,
        Text,
        Done,
    }

    fn note(path: &str, progress: Progress) -> Vec<u8> {
        let mut note = written(path.as_ref());
        match progress {
            Progress::Room => note.fill(0),
            Progress::Text => note[4..8].fill(0),
            Progress::Done => {}
        }
        note
    }

    proptest! {
        #![proptest_config(crate::system::seeded(256))]

        #[test]
        fn a_torn_note_holds_up_those_after_it_and_in_the_end_loses_none_of_them(
            notes in prop::collection::vec(
                ("/[^\0]{0,12}", prop::sample::select(&[Progress::Room, Progress::Text, Progress::Done])),
                1..6,
            ),
            cut: prop::sample::Index,
        ) {
            let bytes = |notes: &[(String, Progress)]| {
                Vec::from_iter(notes.iter().flat_map(|(path, progress)| note(path, *progress)))
            };
            let log = bytes(&notes);
            let done = notes.iter().take_while(|it| it.1 == Progress::Done).count();
            prop_assert_eq!(whole_length(&log), bytes(&notes[..done]).len());

            let (first, rest) = log.split_at(length_with_torn(&log[..cut.index(log.len())]));
            let mut found = Vec::new();
            for portion in [first, rest] {
                Packed::of(portion).unwrap().read(|_, note| found.push(format!("{note:?}"))).unwrap();
            }
            let expected = notes.iter().filter(|it| it.1 == Progress::Done);
            let expected = expected.map(|it| format!("{:?}", Note::Path(Access::Write, it.0.as_ref())));
            prop_assert_eq!(found, Vec::from_iter(expected));
        }
    }
}
