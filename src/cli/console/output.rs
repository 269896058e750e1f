//! How much the user wants to see.

/// How much of the commands' output is shown, besides that of a failure.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Echo {
    Nothing,
    #[default]
    Warnings,
    /// All of a package's, in one piece.
    Afterwards,
    /// All of it as it comes, with the commands.
    Live,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Output {
    pub echo: Echo,
    pub hides_progress: bool,
}
