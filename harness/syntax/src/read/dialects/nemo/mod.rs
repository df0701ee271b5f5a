//! What only Nemo has.

mod directives;
