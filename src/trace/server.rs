//! The thread that answers a run's processes as they start, and hears the kernel's reports.
//! `preload/ask.c` has the other end.

use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use foldhash::{HashMap, HashSet};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::net::{self, AddressFamily, SendFlags, SocketAddrUnix, SocketFlags, SocketType};
use rustix::pipe::{PipeFlags, pipe_with};

use super::channel::Channel;
use super::held::Arrival;
use super::kernel::{self, Listener};
use super::line;
use super::needs::{HOLD, Needs};
use super::note::{self, ProcessId, Start};
use crate::system::locked;

/// How often notes are taken while no process starts.
const TICK: Timespec = Timespec { tv_sec: 0, tv_nsec: 100_000_000 };

/// How long the end of a run waits for a process that is just starting.
const PATIENCE: Duration = Duration::from_secs(1);

/// It ends when it is dropped.
pub struct Server(Option<(OwnedFd, JoinHandle<()>)>);

impl Server {
    pub fn start(
        channel: Arc<Mutex<Channel>>,
        needs: fn(&Start) -> Needs,
        uses_kernel: bool,
        commands: Option<Sender<Arrival>>,
    ) -> io::Result<Self> {
        let name = format!("devros-{:016x}", locked(&channel).inode);
        let door = net::socket_with(
            AddressFamily::UNIX,
            SocketType::SEQPACKET,
            SocketFlags::CLOEXEC,
            None,
        )?;
        net::bind(&door, &SocketAddrUnix::new_abstract_name(name.as_bytes())?)?;
        net::listen(&door, libc::SOMAXCONN)?;
        let (stop, stopper) = pipe_with(PipeFlags::CLOEXEC)?;
        let stop = Arc::new(stop);
        let mut state = State {
            stop: Arc::clone(&stop),
            commands,
            starters: HashSet::default(),
            in_commands: HashMap::default(),
            channel,
            needs,
            uses_kernel,
            callers: Vec::new(),
            listeners: Vec::new(),
            under_kernel: HashSet::default(),
        };
        let thread = std::thread::Builder::new().spawn(move || {
            if state.serve(&door, &stop).is_err() {
                locked(&state.channel).set_incomplete();
            }
            state.listeners.into_iter().for_each(Listener::leave);
        })?;
        Ok(Self(Some((stopper, thread))))
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        if let Some((stopper, thread)) = self.0.take() {
            let _ = rustix::io::write(stopper, &[0]);
            let _ = thread.join();
        }
    }
}

/// A process that is starting.
struct Caller {
    line: OwnedFd,
    /// Once it has been given the filter, and is to hand over the listener.
    id: Option<ProcessId>,
}

struct State {
    channel: Arc<Mutex<Channel>>,
    needs: fn(&Start) -> Needs,
    uses_kernel: bool,
    callers: Vec<Caller>,
    listeners: Vec<Listener>,
    under_kernel: HashSet<ProcessId>,
    stop: Arc<OwnedFd>,
    /// Where held commands go.
    commands: Option<Sender<Arrival>>,
    /// The processes whose children may be commands.
    starters: HashSet<ProcessId>,
    /// For each process of a command, the innermost such command.
    in_commands: HashMap<ProcessId, ProcessId>,
}

impl State {
    fn serve(&mut self, door: &OwnedFd, stop: &OwnedFd) -> io::Result<()> {
        let (mut stopped, mut taken) = (None::<Instant>, Instant::now());
        while stopped.is_none_or(|it| !self.callers.is_empty() && it.elapsed() < PATIENCE) {
            let files = self.callers.iter().map(|it| it.line.as_fd());
            let files = files.chain(self.listeners.iter().map(AsFd::as_fd));
            let files =
                files.chain([door.as_fd(), stop.as_fd()].into_iter().filter(|_| stopped.is_none()));
            let mut polled =
                Vec::from_iter(files.map(|it| PollFd::from_borrowed_fd(it, PollFlags::IN)));
            rustix::io::retry_on_intr(|| poll(&mut polled, Some(&TICK)))?;
            let events = Vec::from_iter(polled.iter().map(PollFd::revents));
            let (of_callers, rest) = events.split_at(self.callers.len());
            let (of_listeners, rest) = rest.split_at(self.listeners.len());

            self.hear_listeners(of_listeners)?;
            let has_started = self.hear_callers(of_callers)?;
            if let [at_the_door, at_the_stop] = rest {
                if !at_the_door.is_empty() {
                    self.admit(door)?;
                }
                if !at_the_stop.is_empty() {
                    stopped = Some(Instant::now());
                }
            }
            if has_started || taken.elapsed().as_nanos() > TICK.tv_nsec as u128 {
                locked(&self.channel).take()?;
                taken = Instant::now();
            }
        }
        Ok(())
    }

    fn admit(&mut self, door: &OwnedFd) -> io::Result<()> {
        let line = net::accept_with(door, SocketFlags::CLOEXEC)?;
        // Any user can reach an abstract name.
        if net::sockopt::socket_peercred(&line)?.uid == rustix::process::geteuid() {
            self.callers.push(Caller { line, id: None });
        }
        Ok(())
    }

    fn hear_listeners(&mut self, events: &[PollFlags]) -> io::Result<()> {
        for (at, events) in events.iter().enumerate().rev() {
            if events.contains(PollFlags::IN) {
                self.listeners[at].answer(|note| locked(&self.channel).insert(note))?;
            } else if !events.is_empty() {
                self.listeners.remove(at);
            }
        }
        Ok(())
    }

    /// Returns whether any has said something.
    fn hear_callers(&mut self, events: &[PollFlags]) -> io::Result<bool> {
        let ready = Vec::from_iter((0..events.len()).rev().filter(|&at| !events[at].is_empty()));
        for &at in &ready {
            let Caller { line, id } = self.callers.remove(at);
            let Ok(([offset], mut files)) = line::receive(&line) else { continue };
            match (id, files.pop()) {
                (None, _) => self.answer(line, offset),
                (Some(id), Some(file)) => {
                    self.under_kernel.insert(id);
                    self.listeners.push(Listener::new(file, id));
                    locked(&self.channel).insert(note::encode(id, note::KERNEL, b""))?;
                }
                (Some(_), None) => {}
            }
        }
        Ok(!ready.is_empty())
    }

    /// `offset` is that of the note of its start.
    fn answer(&mut self, line: OwnedFd, offset: u64) {
        let bytes = locked(&self.channel).note_at(offset).unwrap_or_default();
        // A process that gets no answer goes on with nothing but its notes.
        let Some((id, start)) = note::start_in(&bytes) else { return };
        let (needs, filter) = self.decide(id, &start);
        let outer = self.in_commands.get(&start.parent).copied();
        let is_command = needs.is_command && self.starters.contains(&start.parent);
        if let Some(commands) = self.commands.as_ref().filter(|_| is_command) {
            self.in_commands.insert(id, id);
            let (channel, stop) = (Arc::clone(&self.channel), Arc::clone(&self.stop));
            if line::send(&line, HOLD, &[]).is_ok() {
                // If nobody takes it, the line closes, and the command runs by itself.
                let _ = commands.send(Arrival { id, outer, start: bytes, line, channel, stop });
            }
            return;
        }
        if let Some(outer) = outer {
            self.in_commands.insert(id, outer);
        }
        if needs.starts_commands {
            self.starters.insert(id);
        }
        let answer = [&needs.bits().to_ne_bytes(), filter].concat();
        if net::send(&line, &answer, SendFlags::NOSIGNAL).is_ok() && !filter.is_empty() {
            self.callers.push(Caller { line, id: Some(id) });
        }
    }

    /// Returns the filter too, if the process is to install one.
    fn decide(&mut self, id: ProcessId, start: &Start) -> (Needs, &'static [u8]) {
        if self.under_kernel.contains(&start.parent) {
            self.under_kernel.insert(id);
            return (Needs { kernel: true, ..Needs::default() }, &[]);
        }
        let needs = (self.needs)(start);
        match kernel::filter().filter(|_| needs.kernel && self.uses_kernel) {
            Some(filter) => (needs, filter),
            None => (Needs { kernel: false, ..needs }, &[]),
        }
    }
}
