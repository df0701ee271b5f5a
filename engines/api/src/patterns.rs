//! Regular expressions for the embedded engines. They never backtrack, so no pattern makes a run hang.

use std::cell::RefCell;
use std::collections::HashMap;

use regex::bytes::{Regex, RegexBuilder};
use rulediff_syntax::Symbol;

use crate::Stop;

/// How many compiled patterns a thread keeps.
const KEPT: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Flavour {
    EcmaScript,
    Rust,
}

thread_local! {
    static COMPILED: RefCell<HashMap<(Flavour, Symbol), Result<Regex, String>>> = RefCell::default();
}

/// Whether all of `text` matches a pattern in ECMAScript's syntax, byte by byte as in C++.
pub fn matches(text: &str, pattern: Symbol) -> Result<bool, Stop> {
    test(text, Flavour::EcmaScript, pattern).map_err(|why| {
        Stop::bad_string(pattern.as_str(), &format!("is no pattern that rulediff takes: {why}"))
    })
}

/// Whether a pattern of the crate `regex` matches somewhere in `text`. As in Nemo, a faulty one doesn't.
pub fn search(text: &str, pattern: Symbol) -> bool {
    test(text, Flavour::Rust, pattern).unwrap_or(false)
}

fn test(text: &str, flavour: Flavour, pattern: Symbol) -> Result<bool, String> {
    COMPILED.with_borrow_mut(|compiled| {
        if compiled.len() > KEPT {
            compiled.clear();
        }
        let regex = compiled.entry((flavour, pattern)).or_insert_with(|| compile(flavour, pattern.as_str()));
        regex.as_ref().map(|regex| regex.is_match(text.as_bytes())).map_err(String::clone)
    })
}

fn compile(flavour: Flavour, pattern: &str) -> Result<Regex, String> {
    let regex = match flavour {
        Flavour::EcmaScript => RegexBuilder::new(&translate(pattern)?).unicode(false).crlf(true).build(),
        Flavour::Rust => regex::Regex::new(pattern).and_then(|_| Regex::new(pattern)),
    };
    // The last line of the message has the cause, and those before show the translation.
    regex.map_err(|error| error.to_string().lines().last().unwrap_or_default().replace("error: ", ""))
}

/// Escapes what is plain in ECMAScript and special to the crate, and refuses what the two read differently.
fn translate(pattern: &str) -> Result<String, String> {
    let literal = |byte: u8| format!(r"\x{byte:02X}");
    let (mut rest, mut translated, mut in_class, mut open) = (pattern.as_bytes(), String::new(), false, 0);
    while let [byte, after @ ..] = rest {
        let mut length = 1;
        let mut verbatim = |bytes: usize| {
            length = bytes;
            String::from_utf8_lossy(&rest[..bytes]).into_owned()
        };
        translated += &match (*byte, after) {
            (b'\\', [escaped, ..]) if b"dDsSwWbBfnrtvx".contains(escaped) => verbatim(2),
            (b'\\', [escaped, ..]) if escaped.is_ascii_alphanumeric() => {
                return Err(format!("it has the escape {}", verbatim(2)));
            }
            (b'\\', [escaped, ..]) => {
                length = 2;
                literal(*escaped)
            }
            (b'\\', []) => return Err("it ends in a backslash".into()),
            (b'[', [b':', ..]) if in_class => {
                let name = after[1..].iter().take_while(|byte| byte.is_ascii_lowercase()).count();
                let known = "alnum alpha blank cntrl digit graph lower print punct space upper xdigit";
                if !after[1 + name..].starts_with(b":]")
                    || !known.split(' ').any(|it| it.as_bytes() == &after[1..=name])
                {
                    return Err("it has an unknown class of characters".into());
                }
                verbatim(name + 4)
            }
            (b'[', [b'.' | b'=', ..]) | (b'-', [b'-', ..]) if in_class => {
                return Err(format!("it has {} in a class", verbatim(2)));
            }
            (b'[' | b'&' | b'~' | b':', _) if in_class => literal(*byte),
            (b'[', [b']', ..] | [b'^', b']', ..]) => return Err("it has an empty class".into()),
            (b'[' | b']', _) => {
                in_class = *byte == b'[';
                verbatim(1)
            }
            (b'(', [b'?', kind, ..]) if !in_class && *kind != b':' => {
                return Err("it has a look-ahead, or another group that begins with (?".into());
            }
            (b')', _) if !in_class && open == 0 => return Err("unopened group".into()),
            (b'(' | b')', _) if !in_class => {
                open += if *byte == b'(' { 1 } else { -1 };
                verbatim(1)
            }
            (0x80.., _) => literal(*byte),
            _ => verbatim(1),
        };
        rest = &rest[length..];
    }
    Ok(format!("^(?:{translated})$"))
}
