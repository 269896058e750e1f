//! Turning a call that the kernel is holding up into notes.
//!
//! The call has not happened yet, so its outcome is foreseen from the files as they are.

use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};

use super::calls::{CALLS, Call, Name};
use super::seccomp::{ARCHITECTURE, Held};
use crate::system::read::{self, Limit};
use crate::trace::note::{self, Access, Address, Question};

/// A note's letter and text.
type Draft = (u8, Vec<u8>);

/// Fails if the caller cannot be looked into.
pub fn notes_for(held: &Held) -> io::Result<Vec<Draft>> {
    let known = CALLS.iter().find(|(number, _)| *number == libc::c_long::from(held.number));
    let Some(&(_, call)) = known.filter(|_| held.architecture == ARCHITECTURE) else {
        return Ok(vec![(note::UNMODELLED, b"runs code of another processor".into())]);
    };
    let folder = PathBuf::from(format!("/proc/{}", held.thread));
    let caller = Caller { memory: File::open(folder.join("mem"))?, folder, held };
    // With a bad address or descriptor, the call fails and tells nothing.
    Ok(caller.notes_for(call).unwrap_or_default())
}

struct Caller<'a> {
    held: &'a Held,
    /// Its own in `/proc`.
    folder: PathBuf,
    memory: File,
}

impl Caller<'_> {
    fn notes_for(&self, call: Call) -> Option<Vec<Draft>> {
        let argument = |at: usize| self.held.arguments[at];
        let simply = |access, name| Some(vec![found(access, &self.path(name)?)]);
        match call {
            Call::Open(name, flags) => {
                Some(vec![opened(&self.path(name)?, argument(flags) as i32)])
            }
            Call::OpenHow(name, how) => {
                let flags = u64::from_ne_bytes(*self.bytes(argument(how), 8)?.first_chunk()?);
                Some(vec![opened(&self.path(name)?, flags as i32)])
            }
            // With no path, the call is about a file that is open already.
            Call::Stat(Name::At(at), _) if self.bytes(argument(at + 1), 1)? == [0] => None,
            Call::Stat(name, flags) if argument(flags) as i32 & libc::AT_SYMLINK_NOFOLLOW != 0 => {
                simply(Access::LookAtLink, name)
            }
            Call::Look(name) | Call::Stat(name, _) => simply(Access::Look, name),
            Call::LookAtLink(name) => simply(Access::LookAtLink, name),
            Call::ReadLink(name) => simply(Access::ReadLink, name),
            Call::List(name) => simply(Access::List, name),
            Call::Enter(name) => simply(Access::Follow, name),
            Call::Alter(name) => {
                let look = found(Access::Look, &self.path(name)?);
                Some(vec![(note::ALTER, look.1.clone()), look])
            }
            Call::Run(name) => Some(self.run(&self.path(name)?)),
            Call::Make(name) => Some(vec![opened(&self.path(name)?, libc::O_CREAT | libc::O_EXCL)]),
            Call::Replace(name) => {
                Some(vec![opened(&self.path(name)?, libc::O_CREAT | libc::O_TRUNC)])
            }
            Call::Remove(name) => {
                let removal = found(Access::Write, &self.path(name)?);
                let before = (removal.0 == Access::Write as u8).then_some(note::WAS_THERE);
                Some(
                    before.map(|it| (it, removal.1.clone())).into_iter().chain([removal]).collect(),
                )
            }
            Call::Move(from, to) => Some(vec![moved(&self.path(from)?, &self.path(to)?)]),
            Call::HardLink(from, to) => {
                let new = opened(&self.path(to)?, libc::O_CREAT | libc::O_EXCL);
                Some(vec![found(Access::Read, &self.path(from)?), new])
            }
            Call::Socket(letter) => {
                let address = self.bytes(argument(1), (argument(2) as usize).min(128))?;
                match Address::of(&address) {
                    Address::Unix(name) if name.as_bytes().starts_with(b"\0devros-") => None,
                    Address::Unix(path) if letter == note::CONNECT && is_vacant(path) => None,
                    _ => Some(vec![(letter, address)]),
                }
            }
            // The C library names a thread here, and asks only to describe that thread's stack.
            Call::Ask(Question::Processors) if argument(0) as i32 != 0 => None,
            Call::Ask(question) => Some(vec![(question as u8, Vec::new())]),
            Call::Remount => Some(vec![(note::UNMODELLED, b"changes what paths mean".into())]),
        }
    }

    /// The kernel opens a script's interpreter and a program's loader by itself.
    fn run(&self, program: &Path) -> Vec<Draft> {
        let mut notes = vec![found(Access::Run, program)];
        let head = read::head(program, 256);
        if let Some(line) = head.strip_prefix(b"#!") {
            let mut words = line.split(u8::is_ascii_whitespace).filter(|it| !it.is_empty());
            let interpreter = words.next().map(|it| Path::new(OsStr::from_bytes(it)));
            notes
                .extend(interpreter.filter(|it| it.is_absolute()).map(|it| found(Access::Run, it)));
        }
        let has_no_privileges =
            || read::lossy(&self.folder.join("status"), Limit(1)).contains("NoNewPrivs:\t1");
        if is_privileged(program) && has_no_privileges() {
            notes.push((note::DISARMED, Vec::new()));
        }
        notes
    }

    /// Up to `length` of them, as far as the memory goes on.
    fn bytes(&self, address: u64, length: usize) -> Option<Vec<u8>> {
        let mut bytes = vec![0; length];
        let length = self.memory.read_at(&mut bytes, address).ok()?;
        bytes.truncate(length);
        Some(bytes)
    }

    fn text(&self, address: u64) -> Option<PathBuf> {
        let up_to_zero = |length| {
            let bytes = self.bytes(address, length)?;
            Some(OsStr::from_bytes(&bytes[..memchr::memchr(0, &bytes)?]).into())
        };
        up_to_zero(256).or_else(|| up_to_zero(libc::PATH_MAX as usize))
    }

    /// An absolute one.
    fn path(&self, name: Name) -> Option<PathBuf> {
        let arguments = &self.held.arguments;
        let (descriptor, path) = match name {
            Name::Here(at) => (libc::AT_FDCWD, self.text(arguments[at])?),
            Name::At(at) => (arguments[at] as i32, self.text(arguments[at + 1])?),
            Name::Descriptor(at) => (arguments[at] as i32, PathBuf::new()),
        };
        if path.is_absolute() {
            return Some(path);
        }
        let link = match descriptor {
            libc::AT_FDCWD => "cwd".to_owned(),
            _ => format!("fd/{descriptor}"),
        };
        let start = self.folder.join(link).read_link().ok().filter(|it| it.is_absolute())?;
        Some(if path == Path::new("") { start } else { start.join(path) })
    }
}

fn draft(access: Access, path: &Path) -> Draft {
    (access as u8, path.as_os_str().as_bytes().into())
}

/// For a call that needs something to be there.
fn found(access: Access, path: &Path) -> Draft {
    let stays_at_link = matches!(access, Access::LookAtLink | Access::ReadLink | Access::Write);
    match if stays_at_link { path.symlink_metadata() } else { path.metadata() } {
        Ok(_) if access == Access::Write && !may_write(path.parent().unwrap_or(path)) => {
            draft(Access::Look, path)
        }
        Ok(_) => draft(access, path),
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => draft(Access::Look, path),
        Err(_) => draft(Access::Miss, path),
    }
}

fn opened(path: &Path, flags: i32) -> Draft {
    let has = |wanted: i32| flags & wanted != 0;
    let writes = has(libc::O_ACCMODE | libc::O_CREAT | libc::O_TRUNC);
    if has(libc::O_DIRECTORY | libc::O_PATH) {
        return found(Access::Look, path);
    } else if !writes {
        return found(Access::Read, path);
    }
    let is_there = path.symlink_metadata().is_ok();
    let access = if !is_there {
        let is_made = has(libc::O_CREAT) && path.parent().is_some_and(may_write);
        if is_made { Access::Write } else { Access::Miss }
    } else if has(libc::O_EXCL) || !may_write(path) {
        Access::Look
    } else if has(libc::O_TRUNC) {
        Access::Write
    } else if flags & libc::O_ACCMODE == libc::O_WRONLY {
        Access::Append
    } else {
        Access::Update
    };
    draft(access, path)
}

fn moved(from: &Path, to: &Path) -> Draft {
    if from.symlink_metadata().is_err() {
        return draft(Access::Miss, from);
    }
    (note::MOVE, [from, to].map(|it| it.as_os_str().as_bytes()).join(&0))
}

fn may_write(path: &Path) -> bool {
    rustix::fs::access(path, rustix::fs::Access::WRITE_OK).is_ok()
}

fn is_vacant(socket: &OsStr) -> bool {
    Path::new(socket).is_absolute() && !Path::new(socket).exists()
}

fn is_privileged(program: &Path) -> bool {
    program.metadata().is_ok_and(|it| it.mode() & (libc::S_ISUID | libc::S_ISGID) != 0)
        || rustix::fs::getxattr(program, "security.capability", &mut [0_u8; 0]).is_ok()
}
