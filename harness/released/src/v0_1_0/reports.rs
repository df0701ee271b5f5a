use std::error::Error;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io;
use std::path::{Path, PathBuf};

use rulediff_reports::{Measurement, Report, ReportError, Status};
use serde::Serialize;
use serde::de::DeserializeOwned;

fn free_items() {
    let _: fn(&Path) -> Result<Vec<Measurement>, ReportError> = rulediff_reports::load;
    let _: fn(&[Measurement], &Path) -> Result<Report, ReportError> = rulediff_reports::report;
}

fn measurement() {
    fields! { Measurement {
        format: u32, suite: String, workload: String, title: String, data: String, query: String,
        rewriting: String, engine: String, engine_version: String, repetition: u32, status: Status,
        note: String, wall_seconds: Option<f64>, cpu_seconds: Option<f64>, peak_bytes: Option<u64>,
        loading_seconds: Option<f64>, rewriting_seconds: Option<f64>, evaluation_seconds: Option<f64>,
        compile_seconds: Option<f64>, rules: Option<u64>, symbols: Option<u64>, derived: Option<u64>,
        useful: Option<u64>, firings: Option<u64>, predicted_firings: Option<u64>,
        counted_firings: Option<u64>, yardstick_seconds: Option<f64>, input: String, answer: String,
        about: String, size: Option<u64>, size_unit: String, position: u64, is_second: bool, threads: u64,
        timeout_seconds: Option<f64>, seed: u64, machine: String, commit: String, rulediff_version: String, ..
    }}
    implements! { Measurement:
        Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned + Send + Sync + Unpin
    }
}

fn report() {
    fields! { Report { text: String, files: Vec<PathBuf>, .. }}
    implements! { Report: Send + Sync + Unpin }
}

fn report_error() {
    variants! { ReportError {
        Write { path: PathBuf, source: io::Error }, Read { place: String, reason: String }, Render(String), ..
    }}
    implements! { ReportError:
        Debug + Error + Display + From<csv::Error> + From<minijinja::Error> +
        From<polars::error::PolarsError> + From<serde_json::Error> + Send + Sync + Unpin
    }
}

fn status() {
    variants! { Status {
        Ok, WrongAnswer, Crash, TimeOut, MemoryOut, OverLimit, NotApplicable, NotRun, Published, Unverified,
        ..
    }}
    implements! { Status:
        Clone + Copy + Debug + Default + PartialEq + Eq + Hash + Serialize + DeserializeOwned + Display +
        Send + Sync + Unpin
    }
    let _: fn(Status) -> bool = Status::is_fault;
}
