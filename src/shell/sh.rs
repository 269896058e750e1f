//! Plain sh, which can be activated but has no prompt hook.

use super::dialect::{Assignment, Dialect, Hook, Sourcing};
use super::posix;

pub struct Sh;

impl Dialect for Sh {
    fn name(&self) -> &'static str {
        "sh"
    }

    fn reserved(&self) -> &'static [&'static str] {
        &[]
    }

    fn quote(&self, out: &mut Vec<u8>, text: &[u8]) {
        posix::quote(out, text);
    }

    fn assign(&self, out: &mut Vec<u8>, assignment: Assignment<'_>) {
        posix::assign(out, assignment);
    }

    fn end(&self) -> &'static str {
        "\n"
    }

    fn sourcing(&self) -> Option<Sourcing> {
        Some(Sourcing { flags: &["-c"], capture: None, complete_later: None })
    }

    fn hook(&self) -> Option<Hook> {
        None
    }
}
