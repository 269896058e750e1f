//! Plain sh, which can be activated but has no prompt hook.

use super::dialect::{Dialect, Hook, Sourcing, Syntax};
use super::posix::Posix;

pub struct Sh;

impl Dialect for Sh {
    fn name(&self) -> &'static str {
        "sh"
    }

    fn reserved(&self) -> &'static [&'static str] {
        &[]
    }

    fn syntax(&self) -> &'static dyn Syntax {
        &Posix
    }

    fn sourcing(&self) -> Option<Sourcing> {
        Some(Sourcing { flags: &["-c"], capture: None, complete_later: None })
    }

    fn hook(&self) -> Option<Hook> {
        None
    }
}
