//! What devros says to the user: errors, warnings, status lines and data.

mod diagnostic;
mod error;
mod output;
mod suggest;

pub use diagnostic::Diagnostic;
pub use error::{Error, Result};
pub use output::{
    count, data, detail, error, held_back, json, listed, note, plain, printable, seconds, setback,
    status, styled, warning,
};
pub use suggest::did_you_mean;
