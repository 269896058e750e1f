//! A store that a team shares, in the layout of Bazel's HTTP cache. `cas/SHA256` holds manifests,
//! archives and indexes, and `ac/KEY` names the key's present index.

mod action_result;
mod ahead;
mod approval;
mod aws_keys;
mod aws_profile;
mod backend;
mod client;
mod credentials;
mod failure;
mod folder;
mod forwarding;
mod http;
mod patience;
mod proxy;
mod reading;
mod s3;
mod wire;

pub use ahead::Expected;
pub use approval::{
    approve as approve_remote, as_variable as remote_approval, withdraw as withdraw_remote,
};
pub use backend::Body;
pub use client::Remote;
pub use credentials::secret_variables;
pub use reading::is_lost_or_spoilt;
