//! From a fault that was seen to a folder that stands alone.

mod batch;
pub(crate) mod builds;
pub(crate) mod confirm;
mod examine;
pub(crate) mod folder;
pub(crate) mod known;
pub(crate) mod prober;
pub(crate) mod record;
mod stored;
pub(crate) mod suspect;
mod texts;
pub(crate) mod triage;

use crate::compare::engines::Recogniser;

/// By the faults that the corpus and the user list.
pub(crate) const KNOWN: Recogniser =
    Recogniser { of_engine: known::recognise, of_rewriter: known::recognise_rewriter };
