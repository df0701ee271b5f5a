//! From statements to an [`Input`](crate::Input): constants, data, outputs and warnings.

mod aggregate_lints;
mod assume;
mod bounds;
mod declared;
mod existentials;
pub(super) mod finish;
mod lints;
mod placeholders;
mod requirements;
mod rival;
mod rules;
mod unset;
