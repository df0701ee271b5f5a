//! What every syntax needs: decoded files, places in them, tokens, errors and limits.

pub(super) mod decode;
pub(super) mod error;
pub(super) mod hints;
pub(super) mod interner;
pub(super) mod limits;
pub(super) mod shares;
pub(super) mod source;
pub(super) mod token;
