//! Which package starts next: of those whose dependencies are done, the one with the longest chain
//! of work behind it, as soon as the budget has a token.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};
use std::io;
use std::path::Path;
use std::sync::atomic::Ordering;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use jobserver::Acquired;

use super::{Event, Executor, memory};
use crate::package::{Graph, PackageId};

/// How often to look for a free token while packages wait for one.
const POLL: Duration = Duration::from_millis(10);
const MEMORY_POLL: Duration = Duration::from_millis(250);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    /// Its dependents may start.
    Done,
    Failed,
}

pub struct Schedule<'a> {
    pub graph: &'a Graph,
    /// How long each package is expected to take, or `None` if it runs no command.
    pub durations: Vec<Option<Duration>>,
    /// The most packages to run at once.
    pub workers: usize,
    /// Whether a failure stops only the packages that depend on it.
    pub keeps_going: bool,
    /// Whether a package waits for its dependencies.
    pub is_ordered: bool,
}

enum Message {
    Token(io::Result<Acquired>),
    Ended(PackageId, Ending, Acquired),
}

/// The packages that have not ended.
struct Queue<'a> {
    schedule: &'a Schedule<'a>,
    /// For each, the longest chain of work that starts with it.
    chains: Vec<Duration>,
    unfinished_dependencies: Vec<usize>,
    unblocked: Vec<PackageId>,
    ready: BinaryHeap<(Duration, Reverse<PackageId>)>,
    running: BTreeSet<(Duration, PackageId)>,
}

impl<'a> Queue<'a> {
    fn new(schedule: &'a Schedule) -> Self {
        let Schedule { graph, durations, .. } = schedule;
        let mut counts = vec![0; graph.len()];
        let mut chains = vec![Duration::ZERO; graph.len()];
        for id in graph.ids().rev() {
            schedule.waiting_for(id).for_each(|it| counts[it.index()] += 1);
            let after =
                schedule.waiting_for(id).map(|it| chains[it.index()]).max().unwrap_or_default();
            chains[id.index()] = after.saturating_add(durations[id.index()].unwrap_or_default());
        }
        let unblocked = graph.ids().filter(|id| counts[id.index()] == 0).collect();
        let (ready, running) = Default::default();
        Self { schedule, chains, unfinished_dependencies: counts, unblocked, ready, running }
    }

    fn release_dependents(&mut self, id: PackageId) {
        for dependent in self.schedule.waiting_for(id) {
            let count = &mut self.unfinished_dependencies[dependent.index()];
            *count -= 1;
            self.unblocked.extend((*count == 0).then_some(dependent));
        }
    }

    /// Whether the next package matters more than every running one.
    fn next_is_critical(&self) -> bool {
        self.ready.peek().map(|next| next.0) >= self.running.last().map(|running| running.0)
    }
}

impl Schedule<'_> {
    /// Calls `work` once for each package whose dependencies are done: on a thread of its own and
    /// under a token if it has a duration.
    pub fn run(
        &self,
        executor: &Executor,
        work: impl Fn(PackageId) -> Ending + Sync,
    ) -> io::Result<()> {
        let expected = |id: PackageId| Some((&self.graph[id].name, self.durations[id.index()]?));
        (executor.emit)(Event::Scheduled(&Vec::from_iter(self.graph.ids().filter_map(expected))));
        let (sender, messages) = mpsc::channel();
        let tokens = sender.clone();
        let fetcher = (executor.budget.pool.clone())
            .into_helper_thread(move |token| drop(tokens.send(Message::Token(token))))?;
        let mut queue = Queue::new(self);
        let mut watch = MemoryWatch::default();
        // `held` has the tokens that no package has yet. `has_yielded` says whether running
        // packages have had a chance to take the token that came free last.
        let (mut held, mut is_fetching, mut has_yielded) = (Vec::new(), false, true);
        std::thread::scope(|scope| {
            loop {
                self.admit_unblocked(&mut queue, &work);
                if executor.children.are_stopped() {
                    queue.ready.clear();
                }
                if queue.ready.is_empty() && queue.running.is_empty() {
                    return Ok(());
                }
                let is_rationed = !queue.running.is_empty() && watch.is_low(executor);
                let has_room = !is_rationed && queue.running.len() < self.workers;
                if has_room
                    && let Some(&(chain, Reverse(id))) = queue.ready.peek()
                    && let Some(token) = held.pop()
                {
                    queue.ready.pop();
                    queue.running.insert((chain, id));
                    executor.budget.running.store(queue.running.len(), Ordering::Relaxed);
                    let (sender, work) = (sender.clone(), &work);
                    scope.spawn(move || drop(sender.send(Message::Ended(id, work(id), token))));
                    continue;
                }
                // Tokens held back are what keeps a running make from starting more compilers.
                if !is_rationed {
                    held.clear();
                }
                // A less urgent package takes a token only after running ones have had the chance.
                let is_waiting = has_room && !queue.ready.is_empty();
                let may_take = || queue.next_is_critical() || (has_yielded && is_free(executor));
                if !is_fetching && (is_rationed || (is_waiting && may_take())) {
                    fetcher.request_token();
                    is_fetching = true;
                }
                has_yielded = true;
                let patience = if is_waiting && !is_fetching { POLL } else { MEMORY_POLL };
                match messages.recv_timeout(patience).ok() {
                    None => {}
                    Some(Message::Token(token)) => {
                        is_fetching = false;
                        held.push(token.inspect_err(|_| executor.children.stop())?);
                    }
                    Some(Message::Ended(id, ending, token)) => {
                        queue.running.remove(&(queue.chains[id.index()], id));
                        executor.budget.running.store(queue.running.len(), Ordering::Relaxed);
                        (executor.emit)(Event::Advanced(&self.graph[id].name));
                        match ending {
                            Ending::Done => queue.release_dependents(id),
                            Ending::Failed if self.keeps_going => {}
                            Ending::Failed => executor.children.stop(),
                        }
                        self.admit_unblocked(&mut queue, &work);
                        has_yielded = queue.next_is_critical();
                        held.extend((has_yielded || is_rationed).then_some(token));
                    }
                }
            }
        })
    }

    fn waiting_for(&self, id: PackageId) -> impl Iterator<Item = PackageId> {
        self.graph.dependents(id).filter(|_| self.is_ordered)
    }

    fn admit_unblocked(&self, queue: &mut Queue, work: &impl Fn(PackageId) -> Ending) {
        while let Some(id) = queue.unblocked.pop() {
            if self.durations[id.index()].is_some() {
                queue.ready.push((queue.chains[id.index()], Reverse(id)));
            } else if work(id) == Ending::Done {
                queue.release_dependents(id);
            }
        }
    }
}

fn is_free(executor: &Executor) -> bool {
    executor.budget.pool.available().is_ok_and(|tokens| tokens > 0)
}

#[derive(Default)]
struct MemoryWatch {
    looked: Option<Instant>,
    is_low: bool,
    has_said: bool,
}

impl MemoryWatch {
    fn is_low(&mut self, executor: &Executor) -> bool {
        if self.looked.is_none_or(|looked| looked.elapsed() >= MEMORY_POLL) {
            let available = memory::shortage(Path::new("/"));
            (self.looked, self.is_low) = (Some(Instant::now()), available.is_some());
            if let Some(available) =
                available.filter(|_| !self.has_said && executor.budget.jobs > 1)
            {
                self.has_said = true;
                (executor.emit)(Event::LowMemory { available_mebibytes: available });
            }
        }
        self.is_low
    }
}
