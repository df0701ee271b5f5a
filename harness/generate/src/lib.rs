//! Random programs and databases. Each is safe and finite by construction, or in the profile
//! `functions` finitely recursive.
//!
//! ```
//! use rulediff_generate::{Profile, generate};
//!
//! let case = generate(Profile::Stratified, 7, 0);
//! assert!(case.program.stratified().is_ok());
//! assert_eq!(case, generate(Profile::Stratified, 7, 0));
//! ```

// From the top down: each module uses only those after it.

mod strategy;

mod benchmark;
mod mutate;
mod programs;
#[doc(hidden)]
pub mod shrink;

mod rule;

mod databases;
mod grounding;
mod guards;

mod dice;

mod case;
mod features;
mod profile;

pub use crate::benchmark::{Benchmark, Parameters, Query};
pub use crate::case::Case;
#[doc(hidden)]
pub use crate::databases::for_program::{Breadth, ForProgram};
#[doc(hidden)]
pub use crate::mutate::Seeds;
pub use crate::profile::Profile;
pub use crate::programs::dense::generate_dense;
pub use crate::programs::generate;
#[doc(hidden)]
pub use crate::programs::large::is_large;
pub use crate::strategy::cases;
