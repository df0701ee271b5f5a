//! Runs a child process: without a shell, in a process group of its own, within limits.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::RangeInclusive;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::ExitStatus;
use std::sync::OnceLock;
use std::time::Duration;

use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;
use rulediff_api::{Limit, Limits, Meter, Stop, UNKNOWN_VERSION, Usage, is_past_deadline};

use super::stopwatch;

/// How much a child may print on each of its two streams: an eighth of its memory, within these bounds.
const OUTPUT: RangeInclusive<u64> = 16 << 20..=1 << 30;

/// How often a running child is checked against its limits.
const POLL: Duration = Duration::from_millis(20);

/// A program that was found, with the words that always follow it.
#[derive(Clone)]
pub struct Command {
    program: PathBuf,
    /// As the user wrote them, the program's name included.
    pub(crate) words: Vec<String>,
    pub(crate) version_arguments: Vec<String>,
    version: OnceLock<Option<String>>,
}

/// A child process that has ended by itself, within its limits.
#[non_exhaustive]
pub struct Finished {
    /// Its exit code, or the signal that ended it.
    pub status: ExitStatus,
    /// All that it printed.
    pub stdout: Vec<u8>,
    /// The start and the end of its standard error, without the path of its private folder.
    pub stderr: String,
    /// Its time and peak memory, if the limits named a stopwatch.
    pub usage: Option<Usage>,
}

impl Finished {
    /// Describes a run that gave no answer.
    pub fn crash(&self, complaint: &str) -> Stop {
        let ending = match (self.status.code(), self.status.signal()) {
            (Some(code), _) => format!("exit code {code}"),
            (_, signal) => format!("signal {}", signal.unwrap_or_default()),
        };
        let lines: Vec<&str> = self.stderr.lines().filter(|line| !line.trim().is_empty()).collect();
        // Warnings may come first, and Python names the error last.
        let is_cause = |line: &&str| {
            ["error", "panicked", "assert", "fatal", "exception", "violation"]
                .iter()
                .any(|word| line.to_lowercase().contains(word))
        };
        let cause = lines.iter().position(|line| is_cause(line) && !line.starts_with(' ')).unwrap_or(0);
        // Soufflé's fatal errors all end in one assertion, which points to the line before it.
        let cause =
            cause.saturating_sub(lines.get(cause).is_some_and(|line| line.contains("see std err")).into());
        let lines: Vec<String> = lines[cause..].iter().copied().take(8).map(both_ends).collect();
        Stop::Crash(format!("{complaint} ({ending})\n{}", lines.join("\n")).trim_end().to_owned())
    }
}

/// The start and the end of a file. The cause of a crash may follow a flood of warnings.
fn ends_of(path: &Path) -> io::Result<Vec<u8>> {
    const KEPT: u64 = 1 << 15;
    let (mut file, mut bytes) = (File::open(path)?, Vec::new());
    file.by_ref().take(KEPT).read_to_end(&mut bytes)?;
    let end = file.metadata()?.len().saturating_sub(KEPT);
    if end > KEPT {
        file.seek(SeekFrom::Start(end))?;
        bytes.push(b'\n');
    }
    file.take(KEPT).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// A failed assertion of C++ states its claim last, after a path and a signature of any length.
fn both_ends(line: &str) -> String {
    const KEPT: usize = 300;
    match line.char_indices().nth(KEPT).zip(line.char_indices().nth_back(KEPT - 1)) {
        Some(((from, _), (to, _))) if from < to => format!("{} … {}", &line[..from], &line[to..]),
        _ => line.to_owned(),
    }
}

impl Command {
    /// Looks the first of `words` up as a shell would. `None` if it is missing or can't be executed.
    pub fn find(words: &[String]) -> Option<Self> {
        Some(Self {
            program: which::which(words.first()?).ok()?,
            words: words.to_vec(),
            version_arguments: vec!["--version".to_owned()],
            version: OnceLock::new(),
        })
    }

    /// Its words, with each that names a file here as a whole path, for use in a finding's folder.
    pub(crate) fn portable_words(&self) -> Vec<String> {
        let whole = |(i, word): (usize, &String)| {
            let is_path = (i > 0 || word.contains('/')) && Path::new(word).is_file();
            let path = std::path::absolute(word).ok().filter(|_| is_path);
            path.map_or_else(|| word.clone(), |path| path.display().to_string())
        };
        self.words.iter().enumerate().map(whole).collect()
    }

    /// The program's file name.
    pub fn name(&self) -> &str {
        self.words[0].rsplit('/').next().unwrap_or_default()
    }

    /// The Python and the module, if it is `python -m MODULE` and no more.
    pub(crate) fn as_module(&self) -> Option<(Self, &str)> {
        let [python @ .., switch, module] = &self.words[..] else { return None };
        (switch == "-m" && !python.is_empty())
            .then(|| (Self { words: python.to_vec(), ..self.clone() }, &**module))
    }

    /// The version that it states when it is asked, or [`UNKNOWN_VERSION`]. It is asked only once.
    pub fn version(&self) -> &str {
        self.stated_version().unwrap_or(UNKNOWN_VERSION)
    }

    /// The first word like `5.4.1` in what it prints when it is asked.
    pub(crate) fn stated_version(&self) -> Option<&str> {
        let ask = || {
            let mut limits = Limits::default();
            limits.timeout = Some(Duration::from_secs(10));
            let stdout = self.run(&self.version_arguments, &[], &limits).ok()?.stdout;
            let is_version =
                |word: &&str| word.starts_with(|c: char| c.is_ascii_digit()) && word.contains('.');
            String::from_utf8_lossy(&stdout).split_whitespace().take(20).find(is_version).map(str::to_owned)
        };
        self.version.get_or_init(ask).as_deref()
    }

    /// Writes `files` into a private folder and runs the program. An argument that is the name of
    /// one of them becomes its path, and `.` that of the folder. So does a name in Prolog's quotes.
    pub fn run(
        &self,
        arguments: &[String],
        files: &[(String, String)],
        limits: &Limits,
    ) -> Result<Finished, Stop> {
        self.run_on(None, arguments, files, limits)
    }

    /// The same, with `input` on its standard input.
    pub fn run_on(
        &self,
        input: Option<&str>,
        arguments: &[String],
        files: &[(String, String)],
        limits: &Limits,
    ) -> Result<Finished, Stop> {
        // No process is started only to be killed.
        if is_past_deadline() {
            return Err(Stop::Interrupted);
        }
        let unavailable =
            |error: io::Error| Stop::Unavailable(format!("can't run {}: {error}", self.words[0]));
        let folder = tempfile::Builder::new().prefix("rulediff-").tempdir().map_err(unavailable)?;
        let folder = folder.path();
        let (stdout, stderr) = (folder.join("stdout"), folder.join("stderr"));
        files
            .iter()
            .try_for_each(|(name, text)| std::fs::write(folder.join(name), text))
            .map_err(unavailable)?;
        std::fs::write(folder.join("stdin"), input.unwrap_or_default()).map_err(unavailable)?;
        let resolve = |word: &String| {
            if word == "." || files.iter().any(|(name, _)| name == word) {
                folder.join(word)
            } else if let [before, name, after] = word.split('\'').collect::<Vec<_>>()[..]
                && files.iter().any(|(file, _)| file == name)
            {
                let path = folder.join(name).display().to_string().replace('\\', "\\\\").replace('\'', "''");
                format!("{before}'{path}'{after}").into()
            } else {
                word.into()
            }
        };
        let arguments = self.words[1..].iter().map(PathBuf::from).chain(arguments.iter().map(resolve));

        let usage = folder.join("usage");
        let timed = limits
            .stopwatch
            .iter()
            .flat_map(|binary| [binary.clone(), stopwatch::SUBCOMMAND.into(), usage.clone()]);
        let words: Vec<PathBuf> = timed.chain([self.program.clone()]).chain(arguments).collect();

        let child = duct::cmd(&words[0], &words[1..])
            .env("TMPDIR", folder)
            .env("RUST_BACKTRACE", "0")
            .stdin_path(folder.join("stdin"))
            .stdout_path(&stdout)
            .stderr_path(&stderr)
            .unchecked()
            .before_spawn(|command| {
                command.process_group(0);
                Ok(())
            })
            .start()
            .map_err(unavailable)?;
        let group = Group(child);
        let meter = Meter::start(limits);
        let most = limits.memory.map_or(u64::MAX, |memory| memory / 8).clamp(*OUTPUT.start(), *OUTPUT.end());
        let status = loop {
            let ended = group.0.wait_timeout(POLL).map_err(unavailable)?.map(|output| output.status);
            if [&stdout, &stderr].iter().any(|path| path.metadata().is_ok_and(|file| file.len() > most)) {
                return Err(Limit::Output(most).into());
            }
            match ended {
                Some(status) => break status,
                None => meter.check(group.0.pids().into_iter().map(resident_bytes).sum())?,
            }
        };
        drop(group);
        // Ctrl-C can reach a child in the moment before it leaves our process group.
        if limits.interrupt.is_requested() || status.signal() == Some(Signal::SIGINT as i32) {
            return Err(Stop::Interrupted);
        }
        let ends = ends_of(&stderr).map_err(unavailable)?;
        let stderr = String::from_utf8_lossy(&ends).replace(&format!("{}/", folder.display()), "");
        Ok(Finished {
            status,
            stdout: std::fs::read(stdout).map_err(unavailable)?,
            stderr,
            usage: stopwatch::read(&usage),
        })
    }
}

/// A child, whose whole process group ends with this value.
struct Group(duct::Handle);

impl Drop for Group {
    fn drop(&mut self) {
        for pid in self.0.pids() {
            // This fails if the group is empty already, as it should be.
            let _ = killpg(Pid::from_raw(pid as i32), Signal::SIGKILL);
        }
        let _ = self.0.wait();
    }
}

/// The memory of a process and its descendants. Zero where there is no `/proc`.
pub fn resident_bytes(pid: u32) -> usize {
    let process = Path::new("/proc").join(pid.to_string());
    let read = |name: &str| std::fs::read_to_string(process.join(name)).unwrap_or_default();
    let status = read("status");
    let kibibytes =
        status.lines().find_map(|line| line.strip_prefix("VmRSS:")?.trim().strip_suffix(" kB")?.parse().ok());
    let children = read(&format!("task/{pid}/children"));
    let descendants: usize =
        children.split_whitespace().filter_map(|pid| pid.parse().ok()).map(resident_bytes).sum();
    kibibytes.unwrap_or(0usize) * 1024 + descendants
}
