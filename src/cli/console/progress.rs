//! What is running, drawn below the ordinary lines if stderr is a terminal.

use std::fmt::Write;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use indicatif::{MultiProgress, ProgressBar, ProgressDrawTarget, ProgressState, ProgressStyle};

use super::forecast::Forecast;
use crate::package::PackageName;
use crate::system::locked;

const TICK: Duration = Duration::from_millis(200);

pub struct Progress {
    lines: MultiProgress,
    total: ProgressBar,
    /// How long the whole run is expected to take.
    length: Arc<Mutex<Duration>>,
}

impl Progress {
    pub fn new(verb: &'static str, packages: usize, is_hidden: bool) -> Self {
        let target =
            if is_hidden { ProgressDrawTarget::hidden() } else { ProgressDrawTarget::stderr() };
        let lines = MultiProgress::with_draw_target(target);
        let style =
            style("{prefix:>12.cyan.bold} [{bar:24}] {pos}/{len} in {elapsed_precise}{left}");
        let length = Arc::<Mutex<Duration>>::default();
        let shared = Arc::clone(&length);
        let style = style.with_key("left", move |state: &ProgressState, line: &mut dyn Write| {
            let _ = match locked(&shared).saturating_sub(state.elapsed()).as_secs() {
                0 => Ok(()),
                seconds @ ..90 => write!(line, ", about {seconds}s left"),
                seconds => write!(line, ", about {}m left", (seconds + 30) / 60),
            };
        });
        let total = ProgressBar::new(packages as u64).with_style(style.progress_chars("=> "));
        let total = animated(lines.add(total.with_prefix(verb)));
        Self { lines, total, length }
    }

    pub fn is_hidden(&self) -> bool {
        self.total.is_hidden()
    }

    pub fn expect(&self, forecast: &Forecast) {
        let elapsed = self.total.elapsed();
        *locked(&self.length) =
            elapsed.saturating_add(forecast.time_left(elapsed).unwrap_or_default());
    }

    /// A line for a running package. Its message is the stage, and how far that is.
    pub(super) fn line(&self, package: &PackageName) -> ProgressBar {
        let line = ProgressBar::no_length()
            .with_style(style("{elapsed:>12.dim} {prefix} {wide_msg:.dim}"));
        animated(self.lines.add(line.with_prefix(package.to_string())))
    }

    pub fn advance(&self) {
        self.total.inc(1);
    }

    /// Lets `print` write whole lines above the display, undisturbed by other threads.
    pub fn above(&self, print: impl FnOnce()) {
        self.lines.suspend(print);
    }

    pub fn finish(&self) {
        self.total.finish_and_clear();
    }
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar())
}

fn animated(bar: ProgressBar) -> ProgressBar {
    if !bar.is_hidden() {
        bar.enable_steady_tick(TICK);
    }
    bar
}
