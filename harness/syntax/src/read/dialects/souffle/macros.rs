//! Macros. As in Soufflé, they are the work of an installed C preprocessor.

use std::io::{Read, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use itertools::Itertools;

use crate::read::text::error::{Fault, ReadError};
use crate::read::text::limits::{MAX_EXPANDED_BYTES, PREPROCESSOR_KIBIBYTES, PREPROCESSOR_SECONDS};
use crate::read::text::source::Source;
pub(super) use crate::read::text::source::marker;

/// The shell's code for a command that it doesn't find.
const NOT_FOUND: i32 = 127;

/// Its arguments are the seconds, the memory, and the folder of the includes.
const SCRIPT: &str = r#"ulimit -t "$1"; ulimit -v "$2" 2>/dev/null
if command -v cpp >/dev/null; then exec cpp -x c -w -undef -nostdinc -fno-diagnostics-show-caret -DRAM_DOMAIN_SIZE=32 -I "$3" -; fi
exec mcpp -e utf8 -W0 -DRAM_DOMAIN_SIZE=32 -I "$3""#;

/// Where `text` first needs a preprocessor. Includes and their guards don't.
pub(in crate::read) fn first_macro(text: &str) -> Option<usize> {
    if !text.contains('#') || text.lines().next().and_then(marker).is_some() {
        return None;
    }
    let lines = text
        .split_inclusive('\n')
        .scan(0, |end, line| Some((std::mem::replace(end, *end + line.len()), line)));
    let directives = lines.filter_map(|(offset, line)| {
        let rest = line.trim_start().strip_prefix('#')?;
        Some((offset, rest.split("//").next()?.split_whitespace().collect_vec()))
    });
    let mut directives = directives.enumerate().peekable();
    while let Some((number, (offset, words))) = directives.next() {
        match words[..] {
            ["ifndef", name]
                if number == 0
                    && directives.next_if(|(_, (_, next))| next[..] == ["define", name]).is_some() => {}
            [word, ..]
                if ["if", "define", "undef", "el", "error"].iter().any(|start| word.starts_with(start)) =>
            {
                return Some(offset);
            }
            _ => {}
        }
    }
    None
}

/// Replaces the text of `source` by what the preprocessor makes of it, with its notes on where each line came from.
pub(in crate::read) fn expand(source: &mut Source) -> Result<(), ReadError> {
    let Source { name, text, folder } = &*source;
    let located = |fault: Fault| fault.locate(name, text.as_bytes());
    let offset = first_macro(text).unwrap_or(0);
    let folder = folder.as_ref().ok_or_else(|| {
        located(Fault::unsupported(offset, "outside a file, a macro (#define, #ifndef and the like)"))
    })?;
    let failed = |error: std::io::Error| {
        located(Fault::new(offset, format!("the C preprocessor can't be run: {error}")))
    };
    let mut command = Command::new("sh");
    command
        .args(["-c", SCRIPT, "sh", &PREPROCESSOR_SECONDS.to_string(), &PREPROCESSOR_KIBIBYTES.to_string()])
        .arg(Path::new(".").join(folder));
    let mut child = command
        .env("LC_ALL", "C")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .map_err(failed)?;
    let input = format!(
        "#line 1 \"{}\"\n{text}\n",
        name.replace(|c: char| c.is_control() || "\"\\".contains(c), "?")
    );
    let (stdin, stdout, stderr) = (child.stdin.take(), child.stdout.take(), child.stderr.take());
    let (output, errors) = std::thread::scope(|scope| {
        // If it stops reading, its exit code says why.
        scope.spawn(|| stdin.map(|mut stdin| stdin.write_all(input.as_bytes())));
        let errors = scope.spawn(|| at_most(stderr, 1 << 16));
        (at_most(stdout, MAX_EXPANDED_BYTES + 1), errors.join().unwrap_or_default())
    });
    let (status, errors) = (child.wait().map_err(failed)?, String::from_utf8_lossy(&errors));
    let is_spent = ["memory", "terminated program"].iter().any(|words| errors.contains(words));
    match status.code() {
        _ if output.len() as u64 > MAX_EXPANDED_BYTES
            || status.code().is_none()
            || (!status.success() && is_spent) =>
        {
            let limit = format!(
                "{} MiB of text, {} MiB of memory or {PREPROCESSOR_SECONDS} s",
                MAX_EXPANDED_BYTES >> 20,
                PREPROCESSOR_KIBIBYTES >> 10
            );
            Err(located(Fault::limit(offset, format!("the macros pass the preprocessor's limit of {limit}"))))
        }
        Some(NOT_FOUND) => Err(located(Fault::new(
            offset,
            "macros need a C preprocessor, and neither `cpp` nor `mcpp` is installed",
        ))),
        Some(0) => {
            source.text = String::from_utf8(output)
                .map_err(|_| ReadError::new(format!("{name} includes a file that is not UTF-8")))?;
            Ok(())
        }
        _ => {
            let line = errors
                .lines()
                .find(|line| line.contains("error"))
                .or(errors.lines().next())
                .unwrap_or_default();
            Err(ReadError::new(format!("{} (from the C preprocessor)", line.replace(char::is_control, " "))))
        }
    }
}

/// Closing the pipe ends a process that has more to write.
fn at_most(pipe: Option<impl Read>, bytes: u64) -> Vec<u8> {
    let mut read = Vec::new();
    pipe.map(|pipe| pipe.take(bytes).read_to_end(&mut read));
    read
}
