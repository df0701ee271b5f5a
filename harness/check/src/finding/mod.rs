//! From a fault that was seen to a folder that stands alone.

mod batch;
pub(crate) mod builds;
pub(crate) mod confirm;
mod examine;
mod folder;
pub(crate) mod known;
pub(crate) mod prober;
pub(crate) mod record;
pub(crate) mod replay;
pub(crate) mod stored;
pub(crate) mod suspect;
mod texts;
pub(crate) mod triage;
pub(crate) mod under_test;

use crate::compare::engines::Recogniser;

/// Recognises the faults that the corpus and the user list.
pub(crate) const KNOWN: Recogniser =
    Recogniser { of_engine: known::recognise, of_rewriter: known::recognise_rewriter };

/// The same for the last look at a case, once it is shrunk.
const KNOWN_WHEN_SHRUNK: Recogniser = Recogniser { of_engine: known::recognise_shrunk, ..KNOWN };
