//! Standard output holds the result. All else goes to standard error.

use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, StdoutLock, Write};

use anstyle::AnsiColor;
use comfy_table::{Table, presets};
use indicatif::{ProgressBar, ProgressStyle};

use crate::exit::Failure;

pub type Out = BufWriter<StdoutLock<'static>>;

/// Writes the result. A reader that has gone away, as `head` does, is no error.
pub fn write(result: impl FnOnce(&mut Out) -> io::Result<()>) -> Result<(), Failure> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match result(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::bad_input(format!("can't write the output: {error}")))
        }
        _ => Ok(()),
    }
}

pub fn print(result: impl Display) -> Result<(), Failure> {
    write(|out| write!(out, "{result}"))
}

/// Unlike `eprintln!`, it doesn't panic if standard error is closed.
pub fn say(message: impl Display) {
    let _ = writeln!(io::stderr(), "{message}");
}

pub fn error(message: impl Display) {
    labelled("error", AnsiColor::Red, message);
}

pub fn warn(message: impl Display) {
    labelled("warning", AnsiColor::Yellow, message);
}

/// anstream drops the colour unless standard error is a terminal, and where `NO_COLOR` is set.
fn labelled(label: &str, colour: AnsiColor, message: impl Display) {
    let style = colour.on_default().bold();
    let _ = write!(anstream::stderr(), "{style}{label}:{style:#} ");
    say(message);
}

/// `text` with `marker` before each line, and an empty line after it.
pub fn commented(marker: &str, text: &str) -> String {
    text.lines()
        .map(|line| format!("{marker} {line}").trim_end().to_owned() + "\n")
        .chain(["\n".to_owned()])
        .collect()
}

pub fn table<const N: usize>(header: [&str; N], rows: impl IntoIterator<Item = [String; N]>) -> String {
    let mut table = Table::new();
    table.load_preset(presets::NOTHING).set_header(header).add_rows(rows);
    table.trim_fmt() + "\n"
}

/// It shows only on a terminal.
pub fn progress_bar(length: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:30} {percent:>3}% {elapsed:>4}  {wide_msg}");
    ProgressBar::new(length).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}

/// A line for work of unknown length. It shows only on a terminal.
pub fn status_line() -> ProgressBar {
    let style = ProgressStyle::with_template("{elapsed:>4}  {wide_msg}");
    ProgressBar::new_spinner().with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()))
}
