//! From a fault that was seen to a folder that stands alone.

mod batch;
mod examine;
pub(crate) mod folder;
pub(crate) mod known;
mod prober;
pub(crate) mod record;
pub(crate) mod suspect;
mod texts;
pub(crate) mod triage;

use crate::compare::engines::Recogniser;

/// By the faults that the corpus lists.
pub(crate) const KNOWN: Recogniser =
    Recogniser { of_engine: known::recognise, of_rewriter: known::recognise_rewriter };
