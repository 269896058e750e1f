//! `devros build` and `devros clean`.

mod cleaning;
mod cmake_versions;
mod failures;
mod flags;
mod like_colcon;
mod makefiles;
mod places;
mod python;
mod rust;
mod scatter;
mod scheduling;
mod types;
