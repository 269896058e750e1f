//! Keeping finished packages, and finding one that a build would only make again.
//!
//! # Why it is built this way
//!
//! **A look-up has two steps**, because a build's inputs are known only afterwards. What is known
//! beforehand makes a [`Key`]. The key leads to a few entries, and one whose
//! [`Footprint`](crate::engine::Footprint) holds here is a hit. An edit leaves the key as it is, so
//! each entry has a small stub with *witnesses*: the inputs by which it differs from those before
//! it. Most entries are ruled out by one of those, unread.
//!
//! **Only its inputs open an entry.** A password that a build was given may end up in any path that
//! it looked for and any file that it wrote, and no search finds them all. So the manifest and the
//! archive are encrypted with a secret that is made of the key and the
//! [`Outline`](crate::engine::Outline)'s inputs, and the rest, the *cover*, has only digests of those.
//!
//! **An entry is named by its contents.** The stub names the cover and manifest by their SHA-256,
//! and the cover names the archive. So one signature in the stub covers the key, the inputs and
//! every file, and nothing is parsed or unpacked before its digest has been checked.
//!
//! **Nothing is locked.** Each file arrives by a rename, the stub last, and a reader that finds a
//! file gone has a miss. So builds, `gc` and a `kill -9` cannot get in each other's way.
//!
//! **It is only ever a shortcut.** No failure here fails a build. Each kind gives one warning.

mod action;
mod archive;
mod blob;
mod cipher;
mod cover;
mod gather;
mod handle;
mod item;
mod key;
mod local;
mod lookup;
mod manifest;
mod miss;
mod pack;
mod packing;
mod push;
mod remote;
mod signing;
mod stub;
#[cfg(test)]
mod tests;
mod upkeep;
mod usage;

pub use action::{Action, Missed};
pub use blob::Blob;
pub use gather::Gathering;
pub use handle::Store;
pub use item::{Item, Kind, Place};
pub use key::{Key, Label};
pub use local::Local;
pub use lookup::{Destination, Hit};
pub use manifest::Manifest;
pub use miss::Miss;
pub use push::{Pushed, Pusher};
pub use remote::{approve_remote, remote_approval, secret_variables, withdraw_remote};
pub use signing::{KEY_VARIABLE, SecretKey};
pub use upkeep::Amount;
