//! The flags of `devros build` that only CMake packages heed.

#[derive(Debug, Clone, Default)]
pub struct CmakeFlags {
    /// Builds only this, and installs nothing.
    pub target: Option<String>,
    pub skips_unavailable_target: bool,
    pub cleans_first: bool,
}
