//! What all of a package's commands are run in.

use std::io;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::clock::DiskClock;
use crate::build::types::cmake::Messages;
use crate::build::{Context, Overlay};
use crate::exec::Executor;
use crate::system::guard;
use crate::trace::Places;

const SCRATCH: &str = "staged";

pub struct Site<'a> {
    pub overlay: &'a Overlay,
    pub context: &'a Context<'a>,
    pub executor: &'a Executor<'a>,
    /// `None` if the speed-ups are off.
    pub messages: Option<Messages>,
    pub(super) places: Places,
    /// The same with no build folder, as a command has no folder of its own.
    pub(super) bare_places: Places,
    pub(super) clock: DiskClock,
    scratches: AtomicUsize,
}

impl<'a> Site<'a> {
    pub fn new(
        overlay: &'a Overlay,
        context: &'a Context<'a>,
        executor: &'a Executor<'a>,
        messages: Option<Messages>,
    ) -> io::Result<Self> {
        let places = overlay.places(context);
        Ok(Self {
            overlay,
            context,
            executor,
            messages,
            bare_places: Places { build: "/dev/null/no-folder".into(), ..places.clone() },
            places,
            clock: DiskClock::in_folder(&context.private(""))?,
            scratches: AtomicUsize::new(0),
        })
    }

    /// A folder that is not there yet. It goes when the build ends.
    pub(super) fn scratch(&self) -> PathBuf {
        let number = self.scratches.fetch_add(1, Ordering::Relaxed);
        self.context.private(SCRATCH).join(number.to_string())
    }

    pub(super) fn remove_scratches(&self) -> io::Result<()> {
        guard::remove_built(&self.context.private(SCRATCH))
    }
}
