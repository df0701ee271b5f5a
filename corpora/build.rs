//! The data folders are embedded, so a change in them has to rebuild the crate.

fn main() {
    for folder in ["cases", "faults", "suites"] {
        println!("cargo::rerun-if-changed={folder}");
    }
}
