//! What a build has to tell: reasons, diagnoses and timings.

pub mod diagnosis;
pub mod missing;
pub mod reasons;
pub mod remarks;
pub mod timings;
