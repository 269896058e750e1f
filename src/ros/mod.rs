//! What devros knows of ROS at run time: the variables that choose a network, and the `ros2` daemon.

mod daemon;
mod network;
mod port;

pub use daemon::Listener;
pub use network::{DISTRIBUTION, DOMAIN, MIDDLEWARE, Network};
