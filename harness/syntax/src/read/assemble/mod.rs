//! From statements to an [`Input`](input::Input): constants, data, outputs and warnings.

mod aggregate_lints;
mod bounds;
pub(super) mod ground;
pub(super) mod imports;
pub(super) mod input;
pub(super) mod lints;
pub(super) mod provenance;
pub(super) mod rival;
pub(super) mod rules;
pub(super) mod unset;
