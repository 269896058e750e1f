//! What is running, drawn below the ordinary lines if stderr is a terminal.

use std::time::Duration;

use indicatif::{MultiProgress, ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::package::PackageName;

const TICK: Duration = Duration::from_millis(200);

/// How much of the commands' output is shown, besides that of a failure.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Echo {
    Nothing,
    #[default]
    Warnings,
    /// All of a package's, in one piece.
    Afterwards,
    /// All of it as it comes, with the commands.
    Live,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Output {
    pub echo: Echo,
    pub hides_progress: bool,
}

pub struct Progress {
    lines: MultiProgress,
    total: ProgressBar,
    pub echo: Echo,
}

impl Progress {
    pub fn new(verb: &'static str, packages: usize, output: Output) -> Self {
        let target = if output.hides_progress {
            ProgressDrawTarget::hidden()
        } else {
            ProgressDrawTarget::stderr()
        };
        let lines = MultiProgress::with_draw_target(target);
        let style = style("{prefix:>12.cyan.bold} [{bar:24}] {pos}/{len} in {elapsed_precise}");
        let total = ProgressBar::new(packages as u64).with_style(style.progress_chars("=> "));
        let total = animated(lines.add(total.with_prefix(verb)));
        Self { lines, total, echo: output.echo }
    }

    /// A line for a running package, until it is dropped. Its message is the stage.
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

/// `0.04s`, `2.1s`, `3m 07s`.
pub fn seconds(duration: Duration) -> String {
    match duration.as_secs() {
        0 => format!("{:.2}s", duration.as_secs_f64()),
        1..60 => format!("{:.1}s", duration.as_secs_f64()),
        whole => format!("{}m {:02}s", whole / 60, whole % 60),
    }
}
