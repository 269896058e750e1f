//! Messages between devros and the library: a few numbers, and some descriptors.

use std::io::{self, IoSlice, IoSliceMut};
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, OwnedFd};

use rustix::net::{
    self, RecvAncillaryBuffer, RecvAncillaryMessage, RecvFlags, SendAncillaryBuffer,
    SendAncillaryMessage, SendFlags,
};

/// As in `preload/preload.h`.
const MOST_FILES: usize = 4;

pub fn send(line: &OwnedFd, number: u64, files: &[OwnedFd]) -> io::Result<()> {
    let files = Vec::from_iter(files.iter().map(AsFd::as_fd));
    let mut room = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(MOST_FILES))];
    let mut control = SendAncillaryBuffer::new(&mut room);
    if !files.is_empty() {
        control.push(SendAncillaryMessage::ScmRights(&files));
    }
    net::sendmsg(line, &[IoSlice::new(&number.to_ne_bytes())], &mut control, SendFlags::NOSIGNAL)?;
    Ok(())
}

/// Takes a message that has come. Fails if the other end has closed the line.
pub fn receive<const N: usize>(line: &OwnedFd) -> io::Result<([u64; N], Vec<OwnedFd>)> {
    let mut numbers = [[0; 8]; N];
    let mut room = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(MOST_FILES))];
    let mut control = RecvAncillaryBuffer::new(&mut room);
    let (text, flags) = (numbers.as_flattened_mut(), RecvFlags::CMSG_CLOEXEC | RecvFlags::DONTWAIT);
    if net::recvmsg(line, &mut [IoSliceMut::new(text)], &mut control, flags)?.bytes < 8 * N {
        return Err(io::ErrorKind::UnexpectedEof.into());
    }
    let files = control.drain().find_map(|message| match message {
        RecvAncillaryMessage::ScmRights(files) => Some(files.collect()),
        _ => None,
    });
    Ok((numbers.map(u64::from_ne_bytes), files.unwrap_or_default()))
}
