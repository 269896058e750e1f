//! What a build has to tell: events, reasons, diagnoses and timings.

pub mod counted;
pub mod diagnosis;
pub mod event;
pub mod missing;
pub mod reasons;
pub mod remarks;
pub mod timings;
