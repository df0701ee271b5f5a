//! From statements to an [`Input`](input::Input): constants, data, outputs and warnings.

mod aggregate_lints;
mod assume;
pub(super) mod binding;
mod bounds;
mod declared;
pub(super) mod ground;
pub(super) mod imports;
pub(super) mod input;
pub(super) mod lift;
pub(super) mod lints;
mod placeholders;
pub(super) mod provenance;
mod requirements;
pub(super) mod rival;
pub(super) mod rules;
pub(super) mod unset;
