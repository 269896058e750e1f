//! Deciding, as a job ends, what becomes of one file that was held while it ran.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fate {
    /// Nothing is lost, so the held file goes.
    Release,
    PutBack,
    SetAside,
}

/// What is at the file's place now.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Found {
    Same,
    Nothing,
    Other,
}

#[derive(Debug, Clone, Copy)]
pub struct Held {
    pub found: Found,
    /// Whether the job may have written or removed it. If not, any change is the user's own.
    pub was_reached: bool,
    pub is_unproven: bool,
    pub is_in_download: bool,
    /// Whether a build has used it. If it came back, the next one would too.
    pub was_used: bool,
}

pub fn fate(held: Held) -> Fate {
    match held.found {
        _ if !held.was_reached => Fate::Release,
        Found::Same => Fate::Release,
        // That the build has made it again shows whose it was.
        Found::Other if held.is_unproven && !held.is_in_download => Fate::Release,
        Found::Other => Fate::SetAside,
        Found::Nothing if held.is_in_download || held.was_used => Fate::SetAside,
        Found::Nothing => Fate::PutBack,
    }
}
