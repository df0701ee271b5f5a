use std::fmt::{Debug, Display};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use rulediff_corpora::{Scale, Suite, Workload};
use serde::de::DeserializeOwned;

fn free_items() {
    let _: fn() -> Vec<Suite> = rulediff_corpora::suites;
}

fn scale() {
    variants! { Scale { Short, Quick, Paper, .. }}
    implements! { Scale:
        Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + DeserializeOwned + Display +
        FromStr<Err = &'static str> + Send + Sync + Unpin
    }
}

fn suite() {
    fields! { Suite { name: String, title: String, workloads: Vec<Workload>, .. }}
    implements! { Suite: Clone + Debug + DeserializeOwned + Send + Sync + Unpin }
    let _: fn(&Path) -> Result<Suite, String> = Suite::open;
}

fn workload() {
    fields! { Workload {
        name: String, title: String, program: String, files: Vec<PathBuf>, query: Option<String>,
        rewritings: Vec<String>, engines: Option<Vec<String>>, brave: bool, active_domain: bool,
        formulas: bool, ..
    }}
    implements! { Workload: Clone + Debug + DeserializeOwned + Send + Sync + Unpin }
}
