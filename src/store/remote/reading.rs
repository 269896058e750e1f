//! Reading an index or a blob from a backend.

use std::io::{self, Read, Write};

use super::action_result;
use super::backend::Backend;
use super::patience::Progress;
use crate::store::blob::{Blob, damage, is_damage};
use crate::store::key::Label;
use crate::store::stub::Index;
use crate::system::Sealed;

/// In bytes. It holds for what names an index too.
const LARGEST_INDEX: u64 = 4 << 20;

pub fn name_of(blob: &Blob) -> String {
    format!("cas/{}", blob.name())
}

pub fn name_of_index(label: &Label) -> String {
    format!("ac/{}", label.digest())
}

/// Whether the fault is with one thing on the remote, and not with the remote.
pub fn is_lost_or_spoilt(error: &io::Error) -> bool {
    is_damage(error) || error.kind() == io::ErrorKind::NotFound
}

/// As it is sealed. An empty one if the remote has none.
pub fn index(backend: &dyn Backend, name: &str, progress: &Progress) -> io::Result<Vec<u8>> {
    let Some(answer) = progress.request(|| backend.get(name))? else {
        return Index::default().seal();
    };
    let mut body = Vec::new();
    answer.take(LARGEST_INDEX).read_to_end(&mut body)?;
    let named = action_result::index_in(&body).filter(|it| it.size <= LARGEST_INDEX);
    match blob(backend, named.ok_or_else(nonsense)?, Vec::new(), progress) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Index::default().seal(),
        Err(error) if is_damage(&error) => Err(nonsense()),
        bytes => bytes,
    }
}

pub fn unsealed(index: &[u8]) -> io::Result<Index> {
    Index::unseal(index).ok_or_else(nonsense)
}

fn nonsense() -> io::Error {
    damage("its answer is no index of devros's")
}

/// Returns `to` with the blob written to it.
pub fn blob<W: Write>(
    backend: &dyn Backend,
    blob: Blob,
    mut to: W,
    progress: &Progress,
) -> io::Result<W> {
    let from = progress.request(|| backend.get(&name_of(&blob)))?.ok_or(io::ErrorKind::NotFound)?;
    blob.copy(Counting { from, progress }, &mut to).map(|()| to)
}

struct Counting<'a> {
    from: Box<dyn Read + 'a>,
    progress: &'a Progress,
}

impl Read for Counting<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.from.read(buffer).inspect(|&length| self.progress.receive(length as u64))
    }
}
