//! One pool of job tokens for the whole run, offered in each style that build tools speak.

use std::io;
use std::num::NonZeroUsize;
use std::path::Path;
use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering};

use jobserver::{Acquired, Client};

/// The pool is a pipe with a byte for each job, and a pipe holds only so much.
const MOST_JOBS: usize = 4096;

/// How a command draws further jobs from the pool. Its first is the package's own token.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Jobs {
    /// Inherited descriptors, which every make and cargo understands.
    Descriptors,
    /// Those, and for ninja a path, which is the only style that it joins.
    Fifo,
    /// No pool: the command is told a number, which [`Budget::share`] has set aside.
    Fixed,
}

pub struct Budget {
    pub jobs: usize,
    pub(super) pool: Client,
    /// How many packages are running.
    pub(super) running: AtomicUsize,
    /// With a launcher such as distcc, `jobs` may exceed this machine's cores. Commands that are no
    /// compiles then take a token of this second pool too.
    cores: Option<Client>,
    descriptors: String,
}

impl Budget {
    pub fn cores() -> usize {
        std::thread::available_parallelism().map_or(1, NonZeroUsize::get)
    }

    pub fn new(jobs: usize, compiles_elsewhere: bool) -> io::Result<Self> {
        let jobs = jobs.min(MOST_JOBS);
        let pool = Client::new(jobs)?;
        // The crate tells its descriptors only to a command.
        let mut probe = Command::new("");
        pool.configure(&mut probe);
        let flags = probe.get_envs().find_map(|(_, flags)| flags?.to_str());
        let descriptors =
            flags.and_then(|flags| flags.rsplit('=').next()).unwrap_or_default().into();
        let cores = compiles_elsewhere.then(|| Client::new(Self::cores())).transpose()?;
        Ok(Self { jobs, pool, running: AtomicUsize::new(0), cores, descriptors })
    }

    /// The pool's pipe by name, where the system gives it one.
    fn fifo(&self) -> Option<String> {
        let (read_end, _) = self.descriptors.split_once(',')?;
        let path = format!("/proc/{}/fd/{read_end}", std::process::id());
        Path::new(&path).exists().then_some(path)
    }

    pub fn has_fifo(&self) -> bool {
        self.fifo().is_some()
    }

    /// Lets `command` into the pool. `inherited` is what `MAKEFLAGS` was.
    pub(super) fn admit(&self, command: &mut Command, style: Jobs, inherited: &str) {
        let mut words = MakeFlags::parse(inherited.split_whitespace()).others;
        let mut own = Vec::new();
        if style != Jobs::Fixed {
            self.pool.configure(command);
            own.push(format!("-j{} --jobserver-auth={}", self.jobs, self.descriptors));
        }
        // A make before 4.4 dies of a fifo, and any rule of ninja's may start one. ninja heeds the
        // last such word, while after `-o` make takes it for the name of a file to leave alone.
        if style == Jobs::Fifo
            && let Some(path) = self.fifo()
        {
            own.push(format!("-o --jobserver-auth=fifo:{path}"));
        }
        // What follows `--` is variables.
        let variables = words.iter().position(|word| word == "--").unwrap_or(words.len());
        words.splice(variables..variables, own);
        command.env("MAKEFLAGS", words.join(" "));
        // `cmake --build` would turn this into a `-j`, which leaves the pool.
        command.env_remove("CMAKE_BUILD_PARALLEL_LEVEL");
    }

    /// Tokens for a tool that cannot join the pool: those free now, up to an even share.
    pub fn share(&self) -> Vec<Acquired> {
        let even = self.jobs.div_ceil(self.running.load(Ordering::Relaxed).max(1));
        let is_free = || self.pool.available().is_ok_and(|free| free > 0);
        let take = || {
            self.pool
                .try_acquire()
                .unwrap_or_else(|_| is_free().then(|| self.pool.acquire().ok())?)
        };
        std::iter::from_fn(take).take(even - 1).collect()
    }

    /// Waits for one of this machine's cores, if the budget may exceed them.
    pub fn local_core(&self) -> io::Result<Option<Acquired>> {
        self.cores.as_ref().map(Client::acquire).transpose()
    }
}

/// Flags for make, with those about parallelism taken out.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct MakeFlags {
    pub jobs: Option<NonZeroUsize>,
    pub others: Vec<String>,
}

impl MakeFlags {
    pub fn parse<'a>(words: impl IntoIterator<Item = &'a str>) -> Self {
        let mut flags = Self::default();
        let mut words = words.into_iter().peekable();
        while let Some(word) = words.next() {
            let number =
                ["--jobs=", "--jobs", "-j"].iter().find_map(|flag| word.strip_prefix(flag));
            match number {
                _ if word.starts_with("--jobserver-") => {}
                Some("") => {
                    let next = words.next_if(|next| next.parse::<usize>().is_ok());
                    flags.jobs = next.and_then(|number| number.parse().ok());
                }
                Some(number) => flags.jobs = number.parse().ok(),
                None => flags.others.push(word.to_owned()),
            }
        }
        flags
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_spelling_of_jobs_is_taken_out_and_the_rest_is_kept() {
        for flags in ["-j3 -k", "-k -j 3", "--jobs=3 -k", "-j3 --jobserver-auth=4,5 -k"] {
            let expected = MakeFlags { jobs: NonZeroUsize::new(3), others: vec!["-k".into()] };
            assert_eq!(MakeFlags::parse(flags.split(' ')), expected, "{flags}");
        }
        assert_eq!(
            MakeFlags::parse(["-j", "-k"]),
            MakeFlags { jobs: None, others: vec!["-k".into()] }
        );
    }
}
