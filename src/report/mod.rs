//! What devros says to the user: errors, warnings, status lines and data.

mod error;
mod output;
mod suggest;

pub use error::{Error, Result};
pub use output::{count, data, error, listed, note, plain, setback, status, styled, warning};
pub use suggest::did_you_mean;
