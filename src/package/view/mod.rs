//! What `list`, `graph` and `info` print. Scripts parse colcon's text, so this is that text.

mod dot;
mod info;
mod list;
mod matrix;

pub use dot::Dot;
pub use info::info;
pub use list::{Columns, IndexEntry, line};
pub use matrix::Matrix;
