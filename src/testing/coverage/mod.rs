//! Which lines the tests run. gcov counts those of C and C++, and coverage.py those of Python.
//! gcovr makes one report of both.

mod headers;
mod measurement;
mod subject;
mod summary;
mod tools;

pub use measurement::{Measurement, Report};
pub use summary::{Lines, Row};
pub use tools::check as check_tools;
