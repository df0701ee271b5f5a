//! The data that rulediff carries in its binary: the papers' examples and regression cases, known
//! faults of engines, and benchmark suites with their workloads.
//!
//! ```
//! let edt = rulediff_corpora::suites().into_iter().find(|suite| suite.name == "edt").unwrap();
//! assert!(edt.workloads[0].rewritings.contains(&"edt".to_owned()));
//! ```

mod answers;
mod cases;
mod data;
mod edge_list;
mod faults;
mod instances;
mod published;
mod scenarios;
mod sizes;
mod suites;
mod wordnet;

use include_dir::{Dir, File};
use serde::de::DeserializeOwned;
pub use suites::{Scale, Suite, Workload, suites};
#[doc(hidden)]
pub use {
    answers::{RecordedAnswer, recorded_answer},
    cases::{Case, Expected, cases},
    data::Data,
    faults::{Cure, KnownFault, Symptom, Trigger, known_faults},
    instances::{Instance, Plan},
    published::{Published, PublishedRows},
};

/// The TOML files of a folder, each with its name. A test reads them all, so none can be malformed.
fn embedded<T: DeserializeOwned>(folder: &Dir<'static>) -> impl Iterator<Item = (String, T)> {
    folder.files().map(|file: &File| {
        let name = file.path().file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let parsed =
            toml::from_slice(file.contents()).unwrap_or_else(|error| panic!("embedded {name}.toml: {error}"));
        (name, parsed)
    })
}
