//! The binary, as a user or a script meets it.

mod aggregates;
mod assumptions;
mod bench;
mod check;
mod dependencies;
mod docs;
mod drop_in;
mod encodings;
mod faults;
mod files;
mod fuzz;
mod generic;
mod limits;
mod nightly;
mod ranking;
mod reduce;
mod run;
mod search;
mod shards;
mod souffle;
mod stand_ins;
mod stored;
mod summary;
mod switches;
mod terminal;
mod verdicts;

use std::path::Path;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

/// An empty folder to run `rulediff` in.
struct Sandbox(TempDir);

struct Ran {
    code: i32,
    stdout: String,
    stderr: String,
}

impl Sandbox {
    fn with(files: &[(&str, &str)]) -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| sandbox.write(name, text));
        sandbox
    }

    fn path(&self) -> &Path {
        self.0.path()
    }

    fn write(&self, name: &str, text: impl AsRef<[u8]>) {
        let path = self.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path().join(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// `arguments` are split at spaces. A campaign gets a fixed seed, so that no test passes by luck.
    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_rulediff"));
        let mut words: Vec<&str> = arguments.split_whitespace().collect();
        let has_own_seed = arguments.contains("--seed") || arguments.contains("--slurm");
        if matches!(words[..], ["fuzz" | "check" | "nightly", ..]) && !has_own_seed {
            words.insert(1, "--seed=1");
        }
        command.args(words).current_dir(self.path());
        command.env("XDG_STATE_HOME", self.path().join("state"));
        command
    }

    fn run(&self, arguments: &str) -> Ran {
        self.command(arguments).output().unwrap().into()
    }

    /// Names an engine `faulty`: the real clingo, with its output passed through `sed`.
    fn add_faulty_clingo(&self, sed: &str) {
        self.add_stand_in(&format!("clingo \"$@\" | sed '{sed}'"));
    }

    /// Names an engine `faulty`, of clingo's kind, that is this shell script.
    fn add_stand_in(&self, script: &str) {
        self.add_stand_in_for("clingo", script);
    }

    fn add_stand_in_for(&self, kind: &str, script: &str) {
        let command = serde_json::json!(["sh", "-c", script, "sh"]);
        self.write("rulediff.toml", format!("[engine.faulty]\nkind = \"{kind}\"\ncommand = {command}\n"));
    }
}

impl From<std::process::Output> for Ran {
    fn from(output: std::process::Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { code: output.status.code().unwrap(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

impl Ran {
    #[track_caller]
    fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    fn says(self, words: &str) -> Self {
        assert!(self.stderr.contains(words), "{}", self.stderr);
        self
    }

    #[track_caller]
    fn prints(self, text: &str) -> Self {
        assert_eq!(
            (self.code, self.stdout.trim_end().replace('\n', " ").as_str()),
            (0, text),
            "{}",
            self.stderr
        );
        self
    }

    #[track_caller]
    fn says_nothing(self) {
        assert_eq!(self.stderr, "");
    }

    fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}

fn has_clingo() -> bool {
    rulediff_external::engine_for_test("clingo").is_some()
}
