//! Times a process from a small one of its own.
//!
//! Linux counts a parent's peak memory into its child's, so the benchmark, which holds the data,
//! can't be the parent of what it measures.

use std::ffi::OsString;
use std::io;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::time::Instant;

use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;
use rulediff_api::Usage;

/// The hidden subcommand of `rulediff` that calls [`time`].
pub const SUBCOMMAND: &str = "stopwatch";

/// Runs `program`, writes its usage to `report`, and gives its exit code as a shell would.
pub fn time(report: &Path, program: &Path, arguments: &[OsString]) -> io::Result<u8> {
    let started = Instant::now();
    let status = duct::cmd(program, arguments).unchecked().run()?.status;
    let wall_seconds = started.elapsed().as_secs_f64();
    let used = getrusage(UsageWho::RUSAGE_CHILDREN)?;
    let usage = Usage {
        wall_seconds,
        cpu_seconds: (used.user_time() + used.system_time()).num_microseconds() as f64 / 1e6,
        peak_bytes: used.max_rss() as u64 * if cfg!(target_os = "macos") { 1 } else { 1024 },
    };
    std::fs::write(report, serde_json::to_vec(&usage)?)?;
    Ok(status.code().unwrap_or(128 + status.signal().unwrap_or_default()) as u8)
}

/// The usage that [`time`] has written to `report`.
pub(crate) fn read(report: &Path) -> Option<Usage> {
    serde_json::from_slice(&std::fs::read(report).ok()?).ok()
}
