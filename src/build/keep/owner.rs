//! Deciding whose one file of a build folder is.

use serde::{Deserialize, Serialize};

use super::past_builds::Timing;
use super::tool_files::RepositoryFile;

/// Inventories store it, so the variants keep their places.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Owner {
    Build,
    /// It appeared while nobody could see who wrote it: beside a program that cannot be watched, or
    /// since the start of a build that was killed. No build may rely on it, and none may lose it.
    Unproven,
    User,
}

#[derive(Debug, Clone, Copy)]
pub struct Facts {
    /// Whose the inventory last found it to be.
    pub known: Option<Owner>,
    /// For a file that was fetched: whether it is still as it came.
    pub is_as_fetched: Option<bool>,
    /// For a file in the own folder of a repository that was fetched.
    pub in_repository: Option<RepositoryFile>,
    /// Whether it lies in a repository, package or workspace that no build fetched.
    pub is_in_users_project: bool,
    pub has_tools_name: bool,
}

/// `timing` takes a look at the disk, which most files do not need.
pub fn owner(facts: Facts, timing: impl FnOnce() -> Timing) -> Owner {
    match (facts.known, facts.is_as_fetched) {
        (_, Some(true)) | (Some(Owner::Build), None) => return Owner::Build,
        (Some(Owner::User), _) => return Owner::User,
        _ if facts.is_in_users_project => return Owner::User,
        _ if facts.has_tools_name => return Owner::Build,
        (Some(Owner::Unproven), _) => return Owner::Unproven,
        _ => {}
    }
    match (facts.in_repository, timing()) {
        (Some(RepositoryFile::Bookkeeping), _) | (_, Timing::DuringABuild) => Owner::Build,
        (Some(RepositoryFile::Commit), _) | (_, Timing::BetweenBuilds) => Owner::User,
        (_, Timing::Earlier) => Owner::Build,
        // It was there before the crash, and has changed.
        (_, Timing::SinceACrash) if facts.known.is_some() => Owner::User,
        (Some(RepositoryFile::Reference), Timing::SinceACrash) => Owner::Build,
        (None, Timing::SinceACrash) => Owner::Unproven,
    }
}
