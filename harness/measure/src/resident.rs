//! A resident is a child process that loads a scenario's data once, and then answers one job after another.
//!
//! The two sides speak in lines of JSON. The parent writes a [`Request`] for each job. The child writes
//! two lines when it has loaded the data, and two for each job: the document of `run --json`, or an empty
//! line if there is none, and then an [`Ending`]. It exits when its standard input closes, also in the
//! middle of a job, so it can't outlive the parent.

use std::cell::RefCell;
use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, Write};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

use itertools::Itertools;
use rulediff_api::{Limit, Limits, Meter, Mode, Stop};
use rulediff_external::resident_bytes;
use rulediff_reports::Status;
use serde::{Deserialize, Serialize};

use crate::failure::{Failure, failure};

/// The hidden subcommand of `rulediff` that is the child's side.
pub const SUBCOMMAND: &str = "resident";

const LOADING_LIMIT: Duration = Duration::from_secs(30 * 60);

/// An engine stops itself at the time limit, which keeps the data loaded. It has this much longer to do so.
const GRACE: Duration = Duration::from_secs(2);

/// How often a working child is checked against its limits.
const POLL: Duration = Duration::from_millis(20);

/// One job for a resident.
#[derive(Serialize, Deserialize)]
pub struct Request {
    /// The text of the dependencies, with their queries.
    pub program: String,
    /// The rewritings to apply, as `--with` takes them.
    pub chain: String,
    /// The question that the engine is asked.
    pub mode: Mode,
    /// For rewriting and evaluation together.
    pub timeout: Option<Duration>,
}

/// How the loading, or a job, has ended.
#[derive(Serialize, Deserialize)]
pub enum Ending {
    /// It was carried out, in this time.
    Done(Times),
    /// It was given up, with this status and note for its row. The child can take the next job.
    Stopped(Status, String),
}

/// What a resident spent on the loading, or on one job.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Times {
    /// By the child's own clock, so that no waiting for the parent's turn is in it.
    pub wall_seconds: f64,
    /// Of all its threads, if the system tells.
    pub cpu_seconds: Option<f64>,
}

impl From<Stop> for Ending {
    fn from(stop: Stop) -> Self {
        let (status, note) = failure(stop);
        Self::Stopped(status, note)
    }
}

/// The residents of one instance, by the name of their engine. Each is started when it is first needed, and
/// all end with this value. One whose loading reached a limit isn't tried again.
#[derive(Default)]
pub(crate) struct Residents(RefCell<HashMap<String, Result<Process, Failure>>>);

impl Residents {
    /// The job's answer and its times. `binary` is `rulediff` itself, and `data_file` is the same for all jobs.
    pub fn ask(
        &self,
        binary: &Path,
        engine: &str,
        data_file: &Path,
        request: &Request,
        limits: &Limits,
    ) -> Result<(Vec<u8>, Times), Failure> {
        let mut residents = self.0.borrow_mut();
        let resident = match residents.entry(engine.to_owned()) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => match load(binary, engine, data_file, limits) {
                Err(failure @ (Status::Crash | Status::NotRun, _)) => return Err(failure),
                loaded => entry.insert(loaded),
            },
        };
        let process = resident.as_mut().map_err(|failure| failure.clone())?;
        match process.ask(request, limits) {
            Ok((document, Ending::Done(times))) => Ok((document, times)),
            Ok((_, Ending::Stopped(status, note))) => Err((status, note)),
            Err(stop) => {
                residents.remove(engine);
                Err(failure(stop))
            }
        }
    }
}

fn load(binary: &Path, engine: &str, data_file: &Path, limits: &Limits) -> Result<Process, Failure> {
    let mut limits = limits.clone();
    limits.timeout = Some(LOADING_LIMIT);
    // No process is started only to be killed.
    Meter::start(&limits).check(0).map_err(failure)?;
    let mut command = Command::new(binary);
    command.arg(SUBCOMMAND).arg(data_file);
    command.args(["--engine", engine, "--jobs", &limits.threads.max(1).to_string()]);
    let mut process = Process::start(command)
        .map_err(|error| (Status::NotRun, format!("can't run {}: {error}", binary.display())))?;
    let (status, note) = match process.reply(&limits) {
        Ok((_, Ending::Done(_))) => return Ok(process),
        Ok((_, Ending::Stopped(status, note))) => (status, note),
        // The usual note would send the user to --timeout.
        Err(Stop::Limit { limit: Limit::Time(limit), .. }) => {
            (Status::TimeOut, format!("took over {limit:?}"))
        }
        Err(stop) => failure(stop),
    };
    Err((status, format!("loading the data: {note}")))
}

/// A child, which ends with this value. A thread does the writing and reading, since either can block.
struct Process {
    child: Child,
    requests: Sender<Vec<u8>>,
    replies: Receiver<(Vec<u8>, Ending)>,
    stderr: File,
}

impl Process {
    fn start(mut command: Command) -> io::Result<Self> {
        let stderr = tempfile::tempfile()?;
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(stderr.try_clone()?);
        // In a group of its own it doesn't get the terminal's Ctrl-C, which would look like a crash.
        let child = command.process_group(0).env("RUST_BACKTRACE", "0").spawn()?;
        let ((requests, to_write), (were_read, replies)) = (mpsc::channel::<Vec<u8>>(), mpsc::channel());
        let mut process = Self { child, requests, replies, stderr };
        let pipes = process.child.stdin.take().zip(process.child.stdout.take().map(BufReader::new));
        let (mut stdin, mut stdout) = pipes.ok_or(io::ErrorKind::BrokenPipe)?;
        std::thread::Builder::new().spawn(move || -> Option<()> {
            loop {
                let (mut document, mut ending) = (Vec::new(), String::new());
                stdout.read_until(b'\n', &mut document).and_then(|_| stdout.read_line(&mut ending)).ok()?;
                were_read.send((document, serde_json::from_str(&ending).ok()?)).ok()?;
                stdin.write_all(&to_write.recv().ok()?).ok()?;
            }
        })?;
        Ok(process)
    }

    fn ask(&mut self, request: &Request, limits: &Limits) -> Result<(Vec<u8>, Ending), Stop> {
        let mut line = serde_json::to_vec(request).map_err(|error| Stop::Unavailable(error.to_string()))?;
        line.push(b'\n');
        // If the thread has ended, waiting for the reply tells why.
        let _ = self.requests.send(line);
        let mut lenient = limits.clone();
        lenient.timeout = limits.timeout.map(|timeout| timeout + GRACE);
        match (self.reply(&lenient), limits.timeout) {
            (Err(Stop::Limit { limit: Limit::Time(_), .. }), Some(timeout)) => {
                Err(Limit::Time(timeout).into())
            }
            (reply, _) => reply,
        }
    }

    /// After an error the child is of no more use.
    fn reply(&mut self, limits: &Limits) -> Result<(Vec<u8>, Ending), Stop> {
        let meter = Meter::start(limits);
        loop {
            match self.replies.recv_timeout(POLL) {
                Ok(reply) => return Ok(reply),
                Err(RecvTimeoutError::Timeout) => meter.check(resident_bytes(self.child.id()))?,
                // Ctrl-C can reach a child in the moment before it leaves our process group.
                Err(RecvTimeoutError::Disconnected) if limits.interrupt.is_requested() => {
                    return Err(Stop::Interrupted);
                }
                Err(RecvTimeoutError::Disconnected) => return Err(self.crash()),
            }
        }
    }

    /// How the child ended, and the start of what it had to say.
    fn crash(&mut self) -> Stop {
        let ending = self.end().map_or_else(|error| error.to_string(), |status| status.to_string());
        let mut said = Vec::new();
        let _ = self.stderr.rewind().and_then(|()| (&self.stderr).take(2048).read_to_end(&mut said));
        let said = String::from_utf8_lossy(&said).lines().filter(|line| !line.is_empty()).take(8).join("\n");
        Stop::Crash(format!("it gave no answer ({ending})\n{said}").trim_end().to_owned())
    }

    fn end(&mut self) -> io::Result<std::process::ExitStatus> {
        self.child.kill().and_then(|()| self.child.wait())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.end();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A stand-in for `rulediff resident`. It answers with its process id, or does what the job's chain says.
    const STAND_IN: &str = r#"#!/bin/sh
done='{"Done": {"wall_seconds": 1.0}}'
printf '\n%s\n' "$done"
while read -r job; do
  case $job in
    *die*) echo 'error: out of luck' >&2; exit 9;;
    *hang*) read -r never;;
    *decline*) printf '\n%s\n' '{"Stopped": ["not-applicable", "no"]}';;
    *) printf '%s\n%s\n' $$ "$done";;
  esac
done"#;

    #[test]
    fn a_child_serves_until_it_dies_or_hangs_which_costs_one_job() {
        let folder = tempfile::tempdir().unwrap();
        let binary = folder.path().join("stand-in");
        // Were the file ever open here, another test's child could inherit it, and it couldn't be run.
        let write = r#"printf %s "$0" > "$1" && chmod +x "$1""#;
        assert!(Command::new("sh").args(["-c", write, STAND_IN]).arg(&binary).status().unwrap().success());
        let residents = Residents::default();
        let ask_within = |chain: &str, limits: &Limits| {
            let (program, chain) = (String::new(), chain.to_owned());
            let request = Request { program, chain, mode: Mode::Models, timeout: limits.timeout };
            let (document, _) = residents.ask(&binary, "native", folder.path(), &request, limits)?;
            Ok::<_, Failure>(String::from_utf8(document).unwrap().trim().to_owned())
        };
        let ask = |chain| ask_within(chain, &Limits::default());
        let is_alive =
            |pid: &str| Command::new("sh").args(["-c", "kill -0 $0", pid]).output().unwrap().status.success();

        let first = ask("none").unwrap();
        assert_eq!(ask("decline").unwrap_err().0, Status::NotApplicable);
        assert_eq!(ask("none").unwrap(), first);
        let (status, note) = ask("die").unwrap_err();
        assert!(status == Status::Crash && note.contains("out of luck"), "{note}");

        let [mut short, mut small, interrupted] = [(); 3].map(|()| Limits::default());
        (short.timeout, small.memory) = (Some(Duration::ZERO), Some(1));
        interrupted.interrupt.request();
        let memory = cfg!(target_os = "linux").then_some((small, Status::MemoryOut));
        for (limits, status) in
            [(short, Status::TimeOut), (interrupted, Status::NotRun)].into_iter().chain(memory)
        {
            let pid = ask("none").unwrap();
            assert!(is_alive(&pid));
            assert_eq!(ask_within("hang", &limits).unwrap_err().0, status);
            assert!(!is_alive(&pid));
        }
        let last = ask("none").unwrap();
        drop(residents);
        assert!(!is_alive(&last));
    }
}
