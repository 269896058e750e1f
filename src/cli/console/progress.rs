//! What is running, drawn below the ordinary lines if stderr is a terminal.

use std::time::Duration;

use indicatif::{MultiProgress, ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::package::PackageName;

const TICK: Duration = Duration::from_millis(200);

pub struct Progress {
    lines: MultiProgress,
    total: ProgressBar,
}

impl Progress {
    pub fn new(verb: &'static str, packages: usize, is_hidden: bool) -> Self {
        let target =
            if is_hidden { ProgressDrawTarget::hidden() } else { ProgressDrawTarget::stderr() };
        let lines = MultiProgress::with_draw_target(target);
        let style = style("{prefix:>12.cyan.bold} [{bar:24}] {pos}/{len} in {elapsed_precise}");
        let total = ProgressBar::new(packages as u64).with_style(style.progress_chars("=> "));
        let total = animated(lines.add(total.with_prefix(verb)));
        Self { lines, total }
    }

    /// A line for a running package. Its message is the stage.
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
