//! A store that a team shares, in the layout of Bazel's HTTP cache. `cas/SHA256` holds manifests,
//! archives and indexes, and `ac/KEY` names the key's present index.

mod action_result;
mod backend;
mod client;
mod credentials;
mod folder;
mod http;
mod patience;
mod s3;

pub use backend::Body;
pub use client::Remote;
pub use credentials::secret_variables;
