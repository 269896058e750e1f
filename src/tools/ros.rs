//! A program that is a ROS node, as many tests are.
//!
//! Its middleware names the host to its peers, and its logger looks for the home folder. Both go
//! into what the node says on the network and in its log, and into no result.

use std::path::Path;

use super::rule::{Rule, Verdict};

const LOGS: Rule = Rule("ROS reads it to find the folder for its logs");

pub fn is_node_library(path: &Path) -> bool {
    path.ends_with("librmw.so")
}

pub fn judge_variable(name: &str) -> Option<Verdict> {
    ["HOME", "ROS_LOG_DIR"].contains(&name).then_some(Verdict::Ignore(LOGS))
}
