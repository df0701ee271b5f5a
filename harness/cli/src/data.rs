//! The flags that say where the data is, and settle what its files leave open.

use std::fmt::Display;
use std::path::PathBuf;
use std::str::FromStr;

use clap::Args;
use rulediff_syntax::{Cells, DataFormat, Encoding, LeadingZeros, Ragged};

/// A setting, with the name of the one file that it is for.
type Setting<T> = (Option<String>, T);

#[derive(Args)]
#[command(next_help_heading = "Data files")]
pub struct Data {
    /// Read NAME.csv, NAME.tsv and NAME.facts in this folder, zipped with gzip or not, as predicate NAME
    #[arg(long, value_name = "DIR")]
    pub facts: Vec<PathBuf>,
    /// Read every cell that is no integer as a string
    #[arg(long)]
    strings: bool,
    /// The first row of these files, or of all, is a header
    #[arg(long, value_name = "NAME", num_args = 0.., require_equals = true, value_delimiter = ',')]
    header: Option<Vec<String>>,
    /// The first row of these files, or of all, is a fact
    #[arg(long, value_name = "NAME", num_args = 0.., require_equals = true, value_delimiter = ',')]
    no_header: Option<Vec<String>>,
    /// Pass over the first N lines, such as a title
    #[arg(long, value_name = "[NAME=]N", value_parser = setting::<usize>)]
    skip_rows: Vec<Setting<usize>>,
    /// What stands between cells: one character, or tab or space [default: found from the rows]
    #[arg(long, value_name = "[NAME=]C", value_parser = delimiter)]
    delimiter: Vec<Setting<u8>>,
    /// skip: pass over rows of the wrong width; pad: fill short ones with empty strings
    #[arg(long, value_name = "skip|pad")]
    ragged: Option<Ragged>,
    /// keep: 007 is a string; drop: it is 7 [default: 7, unless the data has that too]
    #[arg(long, value_name = "keep|drop")]
    leading_zeros: Option<LeadingZeros>,
    /// Of rules and data without a byte-order mark [default: UTF-8, UTF-16 or else Windows-1252]
    #[arg(long, value_name = "LABEL")]
    pub encoding: Option<Encoding>,
}

impl Data {
    pub fn format(&self) -> DataFormat {
        let settings = |names: &Option<Vec<String>>, has_header| match names.as_deref() {
            Some([]) => vec![(None, has_header)],
            names => names
                .unwrap_or_default()
                .iter()
                .map(|name| (Some(stem(name).to_owned()), has_header))
                .collect(),
        };
        let mut format = DataFormat::default();
        format.cells = if self.strings { Cells::Strings } else { Cells::Detect };
        format.has_header =
            settings(&self.no_header, false).into_iter().chain(settings(&self.header, true)).collect();
        format.skipped_rows = self.skip_rows.iter().cloned().collect();
        format.delimiter = self.delimiter.iter().cloned().collect();
        (format.ragged, format.leading_zeros, format.encoding) =
            (self.ragged, self.leading_zeros, self.encoding);
        format
    }
}

/// The name of a data file without its extensions. Any other name stays as it is.
pub fn stem(name: &str) -> &str {
    let without = |extension: &&str| {
        let (stem, ending) = name.split_at_checked(name.len().checked_sub(extension.len())?)?;
        ending.eq_ignore_ascii_case(extension).then_some(stem)
    };
    [".csv", ".tsv", ".facts", ".csv.gz", ".tsv.gz", ".facts.gz"].iter().find_map(without).unwrap_or(name)
}

fn setting<T: FromStr<Err: Display>>(text: &str) -> Result<Setting<T>, String> {
    let named = text.split_once('=').filter(|(name, _)| !name.is_empty());
    let value = named.map_or(text, |(_, value)| value).parse().map_err(|error: T::Err| error.to_string())?;
    Ok((named.map(|(name, _)| stem(name).to_owned()), value))
}

fn delimiter(text: &str) -> Result<Setting<u8>, String> {
    let (name, delimiter) = setting::<String>(text)?;
    match delimiter.as_bytes() {
        b"tab" | b"\\t" => Ok((name, b'\t')),
        b"space" => Ok((name, b' ')),
        [byte] if !b"\"\r\n".contains(byte) => Ok((name, *byte)),
        _ => Err("write one ASCII character, or tab or space".to_owned()),
    }
}
