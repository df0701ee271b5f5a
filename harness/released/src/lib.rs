//! Code that uses the whole supported API of each release, which is what `cargo doc` shows. It never runs:
//! if it stops compiling, an item that users may rely on has gone or changed.
//!
//! The code for a release is never edited to make it compile. Put the item back instead.
//!
//! The next release gets a module beside `v0_1_0`, with a file for each crate, for what it adds. Rustdoc's
//! JSON lists the items:
//!
//! ```sh
//! RUSTC_BOOTSTRAP=1 RUSTDOCFLAGS='-Z unstable-options --output-format json' cargo doc --no-deps --workspace --lib
//! ```
//!
//! A function is pinned by coercing it to a pointer. One that is `const` or returns `impl Trait` gets a
//! wrapper. Everything else has a macro in `pins.rs`.

#![allow(dead_code, clippy::extra_unused_lifetimes, clippy::implied_bounds_in_impls, clippy::type_complexity)]

#[macro_use]
mod pins;

mod v0_1_0 {
    mod api;
    mod check;
    mod corpora;
    mod external;
    mod generate;
    mod measure;
    mod native;
    mod reference;
    mod reports;
    mod rewrite;
    mod syntax;
    mod tabled;
}
