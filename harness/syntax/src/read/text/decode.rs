//! From bytes, as people save them, to text.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::str::FromStr;

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::error::{Fault, ReadError};
use super::limits::MAX_FILE_BYTES;

/// A character encoding, by one of the labels of the WHATWG standard, such as `shift_jis`.
#[derive(Clone, Copy, Debug)]
pub struct Encoding(&'static encoding_rs::Encoding);

impl FromStr for Encoding {
    type Err = &'static str;

    fn from_str(label: &str) -> Result<Self, Self::Err> {
        let encoding = encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        encoding.map(Self).ok_or("write an encoding as in utf-8, utf-16le, windows-1250 or shift_jis")
    }
}

/// A file's name without `.gz`.
pub(in crate::read) fn unzipped(name: &str) -> &str {
    name.rsplit_once('.').filter(|(_, last)| last.eq_ignore_ascii_case("gz")).map_or(name, |(rest, _)| rest)
}

/// The text of a file as the readers see it: unzipped, decoded, and with plain line ends.
pub fn read_text(path: &Path, warnings: &mut Vec<String>) -> Result<String, ReadError> {
    read_file(path, None, warnings)
}

pub(in crate::read) fn read_file(
    path: &Path,
    encoding: Option<Encoding>,
    warnings: &mut Vec<String>,
) -> Result<String, ReadError> {
    let name = path.display().to_string();
    let opened = File::open(path).and_then(|file| Ok((file.metadata()?.len(), file)));
    let (size, file) = opened.map_err(|error| ReadError::new(format!("can't read {name}: {error}")))?;
    read(&name, file, size, encoding, warnings)
}

/// `size` is what is known of the length of `input`.
pub(in crate::read) fn read(
    name: &str,
    input: impl Read,
    size: u64,
    encoding: Option<Encoding>,
    warnings: &mut Vec<String>,
) -> Result<String, ReadError> {
    let mut bytes = all_bytes(name, input, size)?;
    if let [0x1f, 0x8b, .., a, b, c, d] = bytes[..] {
        // Its last bytes say how long it will be. Nothing unzips to more than a thousandfold.
        let size = u64::from(u32::from_le_bytes([a, b, c, d])).min(1032 * bytes.len() as u64);
        bytes = all_bytes(name, flate2::read::MultiGzDecoder::new(&bytes[..]), size)?;
    }
    let mut text = decode(name, bytes, encoding, warnings)?;
    if text.contains('\r') {
        // Where lines end otherwise, a lone one may belong to a string.
        text = text.replace(if text.contains('\n') { "\r\n" } else { "\r" }, "\n");
    }
    // DOS ends a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\x1a').len());
    match text.find('\0') {
        Some(offset) => Err(Fault::new(offset, "this is not a text file").locate(name, text.as_bytes())),
        None => Ok(text),
    }
}

fn all_bytes(name: &str, input: impl Read, size: u64) -> Result<Vec<u8>, ReadError> {
    let mut bytes = Vec::new();
    if size <= MAX_FILE_BYTES {
        bytes.reserve(size as usize + 1);
        let read = input.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes);
        read.map_err(|error| ReadError::new(format!("can't read {name}: {error}")))?;
    }
    if size.max(bytes.len() as u64) > MAX_FILE_BYTES {
        let message = format!("{name} passes the file size limit of {} GiB", MAX_FILE_BYTES >> 30);
        return Err(ReadError { is_limit: true, ..ReadError::new(message) });
    }
    Ok(bytes)
}

fn decode(
    name: &str,
    mut bytes: Vec<u8>,
    given: Option<Encoding>,
    warnings: &mut Vec<String>,
) -> Result<String, ReadError> {
    let marked = encoding_rs::Encoding::for_bom(&bytes).map(|(encoding, length)| {
        bytes.drain(..length);
        encoding
    });
    let known = marked.or(given.map(|given| given.0)).or_else(|| unmarked_utf16(&bytes));
    if let Some(encoding) = known.filter(|encoding| *encoding != UTF_8) {
        let (text, has_errors) = encoding.decode_without_bom_handling(&bytes);
        return match text.find(char::REPLACEMENT_CHARACTER).filter(|_| has_errors) {
            Some(offset) => Err(Fault::new(offset, format!("this is not {} text", encoding.name()))
                .locate(name, text.as_bytes())),
            None => Ok(text.into_owned()),
        };
    }
    String::from_utf8(bytes).or_else(|error| {
        let (bytes, offset) = (error.as_bytes(), error.utf8_error().valid_up_to());
        if bytes.contains(&0) {
            return Err(Fault::new(offset, "this is not a text file").locate(name, bytes));
        }
        // Read as Windows-1252, the parts that are UTF-8 would be garbled.
        if known.is_some() || bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) {
            return Err(Fault::new(
                offset,
                "this is not UTF-8, unlike other parts of the file; --encoding names another",
            )
            .locate(name, bytes));
        }
        let text = WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned();
        let guess = "this is not UTF-8, so the file is read as Windows-1252; --encoding says what it is";
        warnings.push(Fault::new(offset, guess).warning(name, &text));
        Ok(text)
    })
}

/// Rules and tables are mostly ASCII, which UTF-16 writes with a zero beside each letter.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let pairs = || bytes.chunks_exact(2).take(512);
    let [first, second] = [0, 1].map(|side| pairs().filter(|pair| pair[side] == 0).count());
    let encoding = if first > second { UTF_16BE } else { UTF_16LE };
    (4 * first.abs_diff(second) > pairs().count()).then_some(encoding)
}
