//! What devros says to the user: errors, warnings, status lines and data.

mod error;
mod output;
mod suggest;

pub use error::{Error, Result};
pub use output::{
    count, data, error, json, listed, note, plain, printable, setback, status, styled, warning,
};
pub use suggest::did_you_mean;
