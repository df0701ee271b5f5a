//! From a fault that was seen to a folder that stands alone.

pub(crate) mod folder;
pub(crate) mod known;
pub(crate) mod record;
pub(crate) mod suspect;
mod texts;
pub(crate) mod triage;
