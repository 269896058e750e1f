//! `devros in-container MEETING WORD...`, which the container's command runs. It is not among clap's
//! verbs, since no user types it. The devros inside may be of another release, so the form stays.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use memchr::memmem;
use serde::{Deserialize, Serialize};

use super::variables::Variables;
use crate::cli::Caller;
use crate::cli::handover::Inner;
use crate::report::{Error, Result, printable};
use crate::system::Sealed;
use crate::system::read::{self, Limit};
use crate::workspace::{CONTAINER_VARIABLE, Parcel};

pub const VERB: &str = "in-container";

/// What the host sends. Its paths are the host's.
#[derive(Serialize, Deserialize)]
pub struct Call {
    pub folder: OsString,
    pub variables: Variables,
    pub files: Parcel,
}

impl Sealed for Call {
    const HEADER: &str = "devros call 2\n";
}

pub struct Arrival<'a> {
    /// On the host.
    root: &'a Path,
    /// The name of its folder in the root.
    meeting: &'a OsStr,
    words: &'a [OsString],
}

impl<'a> Arrival<'a> {
    pub fn parse(words: &'a [OsString]) -> Option<Self> {
        let [_, verb, meeting, words @ ..] = words else { return None };
        let meeting = Some(Path::new(meeting)).filter(|_| verb == VERB)?;
        Some(Self { root: meeting.parent()?, meeting: meeting.file_name()?, words })
    }

    pub fn run(self, caller: Caller) -> Result<ExitCode> {
        let root = self.find_root(caller.folder.as_deref()).ok_or_else(|| {
            Error::new(format_args!("{} is not mounted in the container", printable(self.root)))
                .help("mount it, or a folder above it, at any path")
        })?;
        let (inner, call) = Inner::meet::<Call>(&root.join(self.meeting))?;
        let moved = |text: &OsStr| moved(text, self.root, &root);
        let mut environment = caller.environment.clone();
        call.variables.apply(&mut environment, moved);
        let folder = moved(&call.folder);
        environment.set("PWD", &folder);
        environment.set(CONTAINER_VARIABLE, "1");
        let _files = call.files.offer(&mut environment)?;
        let mut command = environment.command(caller.program()?);
        command.args(self.words.iter().map(|word| moved(word))).current_dir(folder);
        inner.run(command)
    }

    /// If it shows at several paths: the one around the container's working folder, else that of the
    /// mount which is nearest to it.
    fn find_root(&self, working_folder: Option<&Path>) -> Option<PathBuf> {
        let around = working_folder.into_iter().flat_map(Path::ancestors).map(Path::to_owned);
        let table = read::or_empty("/proc/self/mountinfo".as_ref(), Limit(16));
        let mounts = &mount_points(&table);
        let ends = self.root.ancestors().filter_map(|above| self.root.strip_prefix(above).ok());
        let mounted = ends.flat_map(|end| mounts.iter().map(move |mount| mount.join(end)));
        let mut candidates = around.chain(mounted).chain([self.root.to_owned()]);
        candidates.find(|root| root.join(self.meeting).is_dir())?.canonicalize().ok()
    }
}

/// Each is a line's fifth field, in which the kernel writes four bytes in octal.
fn mount_points(table: &[u8]) -> Vec<PathBuf> {
    let lines = table.split(|&byte| byte == b'\n');
    let fields = lines.filter_map(|line| line.split(|&byte| byte == b' ').nth(4));
    let unescaped = |field: &[u8]| {
        let mut parts = field.split(|&byte| byte == b'\\');
        let mut path = parts.next().unwrap_or_default().to_vec();
        for (digits, rest) in parts.filter_map(|part| part.split_at_checked(3)) {
            path.extend(u8::from_str_radix(&String::from_utf8_lossy(digits), 8));
            path.extend(rest);
        }
        PathBuf::from(OsString::from_vec(path))
    };
    fields.map(unescaped).collect()
}

/// `text` with each path that starts with `from` starting with `to`, as in `map:=/home/me/ws/a.yaml`.
fn moved(text: &OsStr, from: &Path, to: &Path) -> OsString {
    let (text, from) = (text.as_bytes(), from.as_os_str().as_bytes());
    let is_border = |byte: &u8| b" \t\n\"'=:,;".contains(byte);
    let (mut result, mut done) = (Vec::new(), 0);
    for at in memmem::find_iter(text, from) {
        let (before, after) = (&text[..at], &text[at + from.len()..]);
        let starts = before.last().is_none_or(is_border) || before.ends_with(b"file://");
        if starts && after.first().is_none_or(|byte| *byte == b'/' || is_border(byte)) {
            result.extend([&text[done..at], to.as_os_str().as_bytes()].concat());
            done = at + from.len();
        }
    }
    result.extend(&text[done..]);
    OsString::from_vec(result)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn only_whole_paths_into_the_workspace_are_moved() {
        let moved = |text: &str| moved(text.as_ref(), "/me/ws".as_ref(), "/w".as_ref());
        assert_eq!(moved("/me/ws a:=/me/ws/a file:///me/ws/b"), "/w a:=/w/a file:///w/b");
        assert_eq!(moved("/me/ws2 /old/me/ws x/me/ws/a"), "/me/ws2 /old/me/ws x/me/ws/a");
    }

    proptest! {
        #![proptest_config(crate::system::seeded(256))]

        #[test]
        fn a_mount_point_is_read_back(path in "/[a0-7 \t\n\\\\é/]{0,12}") {
            let escape = |c| if " \t\n\\".contains(c) { format!("\\{:03o}", c as u8) } else { String::from(c) };
            let line = format!("1 2 0:3 / {} rw - ext4\n", String::from_iter(path.chars().map(escape)));
            prop_assert_eq!(mount_points(line.as_bytes()), [PathBuf::from(path)]);
        }
    }
}
