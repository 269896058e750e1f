//! How much memory to expect a command to take.

use std::io;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use super::site::Site;
use crate::cache::Peaks;
use crate::system::locked;
use crate::tools::CommandLine;
use crate::trace::{RuleId, Start};

/// For a compile, while the build has not seen any.
const FIRST_GUESS: u64 = 1 << 30;
/// For any other command that is not known to take more.
const LITTLE: u64 = 64 << 20;

/// The largest compile of any package in this build.
#[derive(Default)]
struct Largest(AtomicU64);

pub struct Forecast<'a> {
    site: &'a Site<'a>,
    /// Read when first asked for.
    peaks: Mutex<Option<Peaks>>,
}

/// A command as it is known from build to build, whatever its flags.
#[derive(Clone, Copy)]
pub struct Subject {
    id: RuleId,
    is_compiler: bool,
}

impl Subject {
    pub fn of(start: &Start, line: &CommandLine) -> Self {
        let target = Some(start.rule.as_os_str()).filter(|it| !it.is_empty());
        let crate_name = line.after("--crate-name");
        let name = line.after("-o").or(crate_name).or(target);
        let is_compiler = line.is_compile_or_link() || crate_name.is_some();
        let id = name.map_or_else(|| RuleId::of(start.line()), RuleId::of);
        Self { id: id.then(&[is_compiler.into()]), is_compiler }
    }
}

impl<'a> Forecast<'a> {
    pub fn new(site: &'a Site<'a>) -> Self {
        Self { site, peaks: Mutex::default() }
    }

    fn with_peaks<T>(&self, work: impl FnOnce(&mut Peaks, &AtomicU64) -> T) -> T {
        let Site { overlay, context, .. } = self.site;
        let mut peaks = locked(&self.peaks);
        let peaks = peaks.get_or_insert_with(|| overlay.db.peaks(&context.package.name));
        work(peaks, &context.shared.get::<Largest>().0)
    }

    /// A new compile is taken to be like the largest of its package, or else of the build.
    pub fn of(&self, subject: Subject) -> u64 {
        self.with_peaks(|peaks, largest| {
            let of_build = Some(largest.load(Ordering::Relaxed)).filter(|&it| it > 0);
            let guess = peaks.largest.or(of_build).unwrap_or(FIRST_GUESS);
            let known = peaks.by_command.get(&subject.id).copied();
            known.unwrap_or(if subject.is_compiler { guess } else { LITTLE })
        })
    }

    pub fn note(&self, subject: Subject, peak: u64) {
        self.with_peaks(|peaks, largest| {
            if subject.is_compiler {
                peaks.largest = peaks.largest.max(Some(peak));
                largest.fetch_max(peak, Ordering::Relaxed);
            } else if peak <= LITTLE {
                peaks.by_command.remove(&subject.id);
                return;
            }
            peaks.by_command.insert(subject.id, peak);
        });
    }

    pub fn save(&self) -> io::Result<()> {
        let Site { overlay, context, .. } = self.site;
        let peaks = locked(&self.peaks).take().filter(|it| !it.by_command.is_empty());
        peaks.map_or(Ok(()), |it| overlay.db.save_peaks(&context.package.name, &it))
    }
}
