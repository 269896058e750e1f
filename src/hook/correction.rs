//! Variables of which the undo record is wrong, through no edit of the user's.
//!
//! The record is corrected in memory, and the workspace is then activated afresh.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use super::activation::{self, Activation};
use super::list::entries;
use super::pointer::POINTER;
use super::undo::Undo;
use crate::system::{Environment, is_variable_name};

/// What a shell reports of one variable.
#[derive(Debug, Clone, Copy)]
pub enum Correction<'a> {
    /// A function's local variable hid it from a step, as in `f() { local PATH=/x; cd ws; }`. So it
    /// is still as the activation with this record left it. An empty path stands for none.
    Missed { name: &'a OsStr, record: &'a OsStr },
    /// The start-up file has set it after the hook's line, which makes it a value from before.
    OfStartup { name: &'a OsStr },
}

impl<'a> Correction<'a> {
    /// `--missed=NAME=RECORD` or `--of-startup=NAME`.
    pub fn parse(flag: &'a OsStr) -> Option<Self> {
        let mut parts = flag.as_bytes().splitn(3, |&byte| byte == b'=').map(OsStr::from_bytes);
        match (parts.next()?.to_str()?, parts.next()?) {
            ("--missed", name) => Some(Self::Missed { name, record: parts.next()? }),
            ("--of-startup", name) => Some(Self::OfStartup { name }),
            _ => None,
        }
    }

    pub(super) fn apply(self, active: &mut Option<Activation>, environment: &mut Environment) {
        match self {
            Self::Missed { name, record } => {
                let mut pointing = environment.clone();
                pointing.set(POINTER, record);
                let then = Activation::of(&pointing).ok().flatten();
                if active.is_none() {
                    let bare = |it| Activation { pinned: false, undo: Undo::default(), ..it };
                    *active = then.clone().map(bare);
                }
                if let Some(active) = active {
                    active.undo.adopt(name, then.as_ref().map(|then| &then.undo));
                }
            }
            Self::OfStartup { name } => {
                let Some(active) = active else { return };
                // A list that has all the workspace's entries was built on them. Any other value is
                // the file's own, even if it equals the workspace's.
                let now = entries(environment.get(name));
                let has_all = active.undo.added(name).iter().all(|entry| now.contains(entry));
                if has_all && name.as_bytes().ends_with(b"PATH") {
                    let base = activation::take_back(Some(active), environment);
                    environment.assign(name, base.get(name));
                }
                active.undo.adopt(name, None);
            }
        }
    }
}

/// The variables of which a shell is to check whether they need a correction.
pub(super) fn names(undo: &Undo) -> impl Iterator<Item = String> {
    undo.names().filter(|name| is_variable_name(name)).filter_map(OsStr::to_str).map(String::from)
}
