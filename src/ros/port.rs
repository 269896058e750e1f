//! A TCP port of 127.0.0.1. Who listens there is found out without connecting to it.

use std::io;
use std::net::{Ipv4Addr, SocketAddrV4, TcpStream};
use std::os::fd::AsRawFd;
use std::path::PathBuf;
use std::time::Duration;

use nix::errno::Errno;
use nix::libc::linger;
use nix::sys::socket::{self, AddressFamily, SockFlag, SockType, SockaddrIn, sockopt};

use crate::system::read::{self, Limit};

#[derive(Debug, Clone, Copy)]
pub struct Port(pub u16);

/// A socket that listens.
pub struct Socket {
    pub user: u32,
    /// Where a link in `/proc/PID/fd` leads if it is this socket.
    pub link: PathBuf,
}

impl Port {
    fn address(self) -> SocketAddrV4 {
        SocketAddrV4::new(Ipv4Addr::LOCALHOST, self.0)
    }

    /// Takes microseconds, where the kernel needs milliseconds to list its sockets.
    pub fn is_taken(self) -> bool {
        let bind = || {
            let probe =
                socket::socket(AddressFamily::Inet, SockType::Stream, SockFlag::empty(), None)?;
            socket::setsockopt(&probe, sockopt::ReuseAddr, &true)?;
            socket::bind(probe.as_raw_fd(), &SockaddrIn::from(self.address()))
        };
        bind() == Err(Errno::EADDRINUSE)
    }

    /// A connection that ends with a reset. One that ended in order could leave the port in
    /// `TIME_WAIT`, and for a minute Humble could start no daemon there.
    pub fn connect(self, patience: Duration) -> io::Result<TcpStream> {
        let stream = TcpStream::connect_timeout(&self.address().into(), patience)?;
        socket::setsockopt(&stream, sockopt::Linger, &linger { l_onoff: 1, l_linger: 0 })?;
        stream.set_read_timeout(Some(patience))?;
        Ok(stream)
    }

    /// In this network namespace.
    pub fn listener(self) -> Option<Socket> {
        const LISTENING: &str = "0A";
        let host = u32::from_ne_bytes(Ipv4Addr::LOCALHOST.octets());
        let address = format!("{host:08X}:{:04X}", self.0);
        read::lossy("/proc/net/tcp".as_ref(), Limit(64)).lines().find_map(|line| {
            match Vec::from_iter(line.split_whitespace())[..] {
                [_, local, _, LISTENING, _, _, _, user, _, inode, ..] if local == address => {
                    let link = format!("socket:[{inode}]").into();
                    Some(Socket { user: user.parse().ok()?, link })
                }
                _ => None,
            }
        })
    }
}
