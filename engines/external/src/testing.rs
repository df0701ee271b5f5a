//! Real engines for tests. Where one is missing, the terminal says that the test is skipped, or the
//! test fails if `RULEDIFF_REQUIRE_ENGINES` lists it between commas.

use std::io::Write;
use std::path::PathBuf;

use rulediff_api::Engine;

use crate::kind::Kind;
use crate::process::python;

/// The installed engine of this name, such as `clingo` or `souffle:magic`. Without it, this says that the
/// test is skipped, or panics if the engine is required.
pub fn engine_for_test(name: &'static str) -> Option<Box<dyn Engine>> {
    let (kind, variant) = name.split_once(':').map_or((name, None), |(kind, variant)| (kind, Some(variant)));
    Kind::named(kind)?.find(variant).or_else(|| missing(kind))
}

/// Any other program, from `just engines` or on the `PATH`.
pub fn program_for_test(name: &str) -> Option<PathBuf> {
    let own = python::own_environment().map(|folder| folder.join("bin").join(name));
    own.filter(|path| path.exists()).or_else(|| which::which(name).ok()).or_else(|| missing(name))
}

/// A Python that can import `module`, from `just engines` or on the `PATH`.
pub fn python_for_test(module: &str) -> Option<PathBuf> {
    let own = python::own_environment().map(|folder| folder.join("bin/python3"));
    let has_it = |python: &PathBuf| {
        let import = std::process::Command::new(python).args(["-c", &format!("import {module}")]).output();
        import.is_ok_and(|output| output.status.success())
    };
    own.into_iter().chain(which::which("python3")).find(has_it).or_else(|| missing(module))
}

fn missing<T>(name: &str) -> Option<T> {
    let required = std::env::var("RULEDIFF_REQUIRE_ENGINES").unwrap_or_default();
    assert!(!required.split(',').any(|required| required == name), "{name} is required, but not installed");
    let thread = std::thread::current();
    // The test harness would swallow `eprintln!`.
    let _ =
        writeln!(std::io::stderr(), "skipped {}: {name} is not installed", thread.name().unwrap_or("a test"));
    None
}
