//! `devros build` and `devros clean`.

mod cleaning;
mod failures;
mod flags;
mod like_colcon;
mod makefiles;
mod places;
mod python;
mod scheduling;
mod types;
