//! The notes that the watchers write.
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
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::ExitStatus;

/// Stands for devros, as the parent of a command and as the maker of a note.
pub const DEVROS: ProcessId = ProcessId(0);

const HEAD: usize = 16;
const ALIGNMENT: usize = 8;
/// With the library, through the go-between, and with neither.
const STARTS: [u8; 3] = *b"SBx";

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct ProcessId(pub u64);

impl Display for ProcessId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:016x}", self.0)
    }
}

/// What a program did with a path. Each stands for the letter of its note.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Access {
    Read = b'r',
    /// Follows the `Read` of a stream in which the program has jumped ahead.
    Seek = b'k',
    /// Mapped as code.
    Load = b'o',
    /// Run by an interpreter.
    Code = b'C',
    /// Started as a program, as the kernel saw it.
    Run = b'E',
    Look = b'l',
    /// A look that does not follow a link.
    LookAtLink = b'n',
    /// Asked where it leads, if it is a link.
    ReadLink = b'p',
    /// Entered or resolved, so that from here on the program knows it by its real path.
    Follow = b'f',
    /// Any of these, with nothing there.
    Miss = b'm',
    List = b'd',
    /// Listed by an interpreter, to find modules.
    Search = b's',
    /// Made, written or removed.
    Write = b'w',
    /// Opened for writing alone, with what it held left in it.
    Append = b'a',
    /// Opened in a way that allows both reading and writing.
    Update = b'u',
}

impl Access {
    fn of(letter: u8) -> Option<Self> {
        use Access::*;
        #[rustfmt::skip]
        const ALL: [Access; 15] = [
            Miss, Look, Read, Write, LookAtLink, Follow, ReadLink, List, Load, Code, Search, Seek,
            Run, Append, Update,
        ];
        ALL.into_iter().find(|&access| access as u8 == letter)
    }

    pub fn is_write(self) -> bool {
        matches!(self, Self::Write | Self::Append)
    }

    /// Whether it asks only for what `stat` tells.
    pub fn is_look(self) -> bool {
        matches!(self, Self::Look | Self::LookAtLink)
    }
}

/// What a program has asked the kernel about the machine.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub enum Question {
    /// The kernel's release and the host's name.
    Uname = b'U',
    Processors = b'N',
}

/// That of a socket.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Address<'a> {
    /// A path, or a zero and an abstract name.
    Unix(&'a OsStr),
    /// On the loopback interface, or on all.
    Port(u16),
    Remote,
}

impl<'a> Address<'a> {
    /// `bytes` are a `struct sockaddr`.
    pub(super) fn of(bytes: &'a [u8]) -> Self {
        let Some((family, rest)) = bytes.split_first_chunk() else { return Self::Remote };
        match (i32::from(u16::from_ne_bytes(*family)), rest) {
            (libc::AF_UNIX, [0, ..]) => Self::Unix(OsStr::from_bytes(rest)),
            (libc::AF_UNIX, _) => Self::Unix(fields(rest).next().unwrap_or_default()),
            (libc::AF_INET, [high, low, 0 | 127, ..]) => {
                Self::Port(u16::from_be_bytes([*high, *low]))
            }
            (libc::AF_INET6, [high, low, _, _, _, _, host @ ..]) if is_this_host(host) => {
                Self::Port(u16::from_be_bytes([*high, *low]))
            }
            _ => Self::Remote,
        }
    }
}

fn is_this_host(bytes: &[u8]) -> bool {
    let Some(&host) = bytes.first_chunk::<16>() else { return false };
    let host = std::net::Ipv6Addr::from(host).to_canonical();
    host.is_loopback() || host.is_unspecified()
}

#[derive(Debug, PartialEq, Eq)]
pub struct Start<'a> {
    pub parent: ProcessId,
    pub pid: u32,
    /// If not, only the kernel can tell what it does.
    pub has_library: bool,
    /// The target that its parent has started it for, or empty.
    pub rule: &'a Path,
    pub folder: &'a Path,
    pub program: &'a Path,
    pub arguments: Vec<&'a OsStr>,
}

impl Start<'_> {
    /// The argument at this place, or nothing.
    pub fn word(&self, at: usize) -> &str {
        self.arguments.get(at).and_then(|it| it.to_str()).unwrap_or_default()
    }

    pub fn has(&self, word: &str) -> bool {
        self.arguments.iter().any(|it| *it == word)
    }

    /// The arguments after the program's name, with a blank between them.
    pub fn line(&self) -> String {
        Vec::from_iter(self.arguments.iter().skip(1).map(|it| it.to_string_lossy())).join(" ")
    }

    /// What to call it in a message.
    pub fn name(&self) -> String {
        let called = self.arguments.first().map_or(self.program, Path::new);
        called.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }
}

#[derive(Debug, PartialEq, Eq)]
pub enum Note<'a> {
    Start(Start<'a>),
    Path(Access, &'a Path),
    Move {
        from: &'a Path,
        to: &'a Path,
    },
    /// A call that writes there has shown whether anything was there before.
    Before {
        path: &'a Path,
        existed: bool,
    },
    /// It has changed the mode or the times.
    Alter(&'a Path),
    Variable {
        name: &'a str,
        is_set: bool,
    },
    /// An interpreter's code has gone through all variables.
    Environment,
    /// The last part of a name that an interpreter has tried to import, or `=` and a distribution's.
    Module(&'a str),
    /// An interpreter has gone through what is installed, for its metadata.
    Plugins,
    /// The loader has found no library of this name.
    NoLibrary(&'a str),
    /// This time, in seconds since 1970, was turned into the local one.
    LocalTime(i64),
    Machine(Question),
    Connect(Address<'a>),
    Listen(Address<'a>),
    /// It has waited for a child to end.
    Ended {
        pid: u32,
        status: ExitStatus,
    },
    /// It has sent a signal to another process, or with no `pid` to a group.
    Signal {
        pid: Option<u32>,
        signal: i32,
    },
    /// It has found the disk or the memory full.
    Shortage,
    /// From here on the kernel reports its calls, and those of all that it starts, as its own.
    Kernel,
    /// It has started a program with privileges, which under the kernel's watch gets none.
    Disarmed,
    /// It is [held](super::Held), and leaves its program's work to a child.
    Supervisor,
    /// The bytes of an [`Account`](super::Account).
    Account(&'a [u8]),
    /// Nothing is left of its last child's work, which is to be done again.
    TakenBack,
    /// It has done this, which no note can describe.
    Unmodelled(&'a str),
}

/// The letters of the notes that only devros writes.
pub(super) const KERNEL: u8 = b'W';
pub(super) const DISARMED: u8 = b'D';
pub(super) const SUPERVISOR: u8 = b'H';
pub(super) const ACCOUNT: u8 = b'I';
pub(super) const TAKEN_BACK: u8 = b'T';
/// And of those that it writes as the library does.
pub(super) const UNMODELLED: u8 = b'G';
pub(super) const CONNECT: u8 = b'c';
pub(super) const LISTEN: u8 = b'L';
pub(super) const MOVE: u8 = b'M';
pub(super) const WAS_THERE: u8 = b'j';
pub(super) const ALTER: u8 = b'A';

/// Calls `take` with each of the `notes` that is not torn. Fails if they are damaged.
pub(super) fn read(notes: &[u8], mut take: impl FnMut(ProcessId, Note)) -> io::Result<()> {
    for slot in slots(notes).filter(|slot| slot.kind != 0) {
        let (process, note) = slot.parse().ok_or(io::ErrorKind::InvalidData)?;
        take(process, note);
    }
    Ok(())
}

/// The first of the `notes`, if that is the start of a program.
pub(super) fn start_in(notes: &[u8]) -> Option<(ProcessId, Start<'_>)> {
    match slots(notes).next()?.parse()? {
        (process, Note::Start(start)) => Some((process, start)),
        _ => None,
    }
}

/// Each of the `notes` as it is stored, with its process. For a start, that comes with its parent.
pub(super) fn by_process(
    notes: &[u8],
) -> impl Iterator<Item = (&[u8], ProcessId, Option<ProcessId>)> {
    let mut offset = 0;
    slots(notes).filter_map(move |slot| {
        let stored = &notes[offset..][..slot.length];
        offset += slot.length;
        let process = u64::from_ne_bytes(*stored.get(ALIGNMENT..)?.first_chunk()?);
        let is_start = STARTS.map(u32::from).contains(&slot.kind);
        let parent = is_start.then(|| start_in(stored)).flatten().map(|(_, start)| start.parent);
        Some((stored, ProcessId(process), parent))
    })
}

/// The paths that the `notes` say were written anew.
pub(super) fn written(notes: &[u8]) -> impl Iterator<Item = &[u8]> {
    let writes = slots(notes).filter(|slot| slot.kind == Access::Write as u32);
    writes.filter_map(|slot| slot.bytes.get(HEAD..))
}

/// The room that a process has made for a note. One that was killed at once has left only zeros.
struct Slot<'a> {
    kind: u32,
    bytes: &'a [u8],
    /// With the zeros after the text.
    length: usize,
}

impl<'a> Slot<'a> {
    fn parse(&self) -> Option<(ProcessId, Note<'a>)> {
        let (process, text) = self.bytes.get(ALIGNMENT..)?.split_first_chunk()?;
        Some((ProcessId(u64::from_ne_bytes(*process)), parse(self.kind.try_into().ok()?, text)?))
    }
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

fn fields(text: &[u8]) -> impl Iterator<Item = &OsStr> {
    text.split(|&byte| byte == 0).map(OsStr::from_bytes)
}

fn parse(kind: u8, text: &[u8]) -> Option<Note<'_>> {
    if let Some(access) = Access::of(kind) {
        return text
            .starts_with(b"/")
            .then(|| Note::Path(access, OsStr::from_bytes(text).as_ref()));
    }
    // A name that is not text is no variable's or module's that a rule could know.
    let name = || std::str::from_utf8(text).unwrap_or_default();
    let number = |at: usize| Some(i32::from_ne_bytes(*text.get(4 * at..)?.first_chunk()?));
    Some(match kind {
        _ if STARTS.contains(&kind) => Note::Start(start(kind == STARTS[0], fields(text))?),
        WAS_THERE | b'J' => {
            Note::Before { path: OsStr::from_bytes(text).as_ref(), existed: kind == WAS_THERE }
        }
        ALTER => Note::Alter(OsStr::from_bytes(text).as_ref()),
        SUPERVISOR => Note::Supervisor,
        ACCOUNT => Note::Account(text),
        TAKEN_BACK => Note::TakenBack,
        MOVE => {
            let mut paths = fields(text).map(Path::new);
            Note::Move { from: paths.next()?, to: paths.next()? }
        }
        b'v' => {
            Note::Variable { name: name().trim_end_matches('='), is_set: name().ends_with('=') }
        }
        b'e' => Note::Environment,
        b'i' => Note::Module(name()),
        b'y' => Note::NoLibrary(name()),
        b'P' => Note::Plugins,
        b't' => Note::LocalTime(i64::from_ne_bytes(*text.first_chunk()?)),
        b'U' => Note::Machine(Question::Uname),
        b'N' => Note::Machine(Question::Processors),
        CONNECT => Note::Connect(Address::of(text)),
        LISTEN => Note::Listen(Address::of(text)),
        b'F' => Note::Ended {
            pid: number(0)?.try_into().ok()?,
            status: ExitStatus::from_raw(number(1)?),
        },
        b'K' => Note::Signal {
            pid: number(0)?.try_into().ok().filter(|&it| it != 0),
            signal: number(1)?,
        },
        b'!' => Note::Shortage,
        KERNEL => Note::Kernel,
        DISARMED => Note::Disarmed,
        UNMODELLED => Note::Unmodelled(name()),
        _ => return None,
    })
}

fn start<'a>(has_library: bool, mut fields: impl Iterator<Item = &'a OsStr>) -> Option<Start<'a>> {
    let mut number = || u64::from_str_radix(fields.next()?.to_str()?, 16).ok();
    let (parent, pid) = (ProcessId(number()?), number()?.try_into().ok()?);
    let mut path = || fields.next().map(Path::new);
    let (rule, folder, program) = (path()?, path()?, path()?);
    Some(Start { parent, pid, has_library, rule, folder, program, arguments: fields.collect() })
}

/// A note as the library would write it.
pub(super) fn encode(process: ProcessId, kind: u8, text: &[u8]) -> Vec<u8> {
    let size = u32::try_from(HEAD + text.len()).unwrap_or(u32::MAX);
    let head = [size.to_ne_bytes(), u32::from(kind).to_ne_bytes()].concat();
    let mut note = [&head[..], &process.0.to_ne_bytes(), text].concat();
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
        let mut note = encode(DEVROS, Access::Write as u8, path.as_bytes());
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
                read(portion, |_, note| found.push(format!("{note:?}"))).unwrap();
            }
            let expected = notes.iter().filter(|it| it.1 == Progress::Done);
            let expected = expected.map(|it| format!("{:?}", Note::Path(Access::Write, it.0.as_ref())));
            prop_assert_eq!(found, Vec::from_iter(expected));
        }
    }
}
