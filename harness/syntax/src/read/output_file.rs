//! The file that holds one output relation.

use std::io::{self, Write};
use std::path::PathBuf;

use flate2::write::GzEncoder;

use crate::listing::TableStyle;
use crate::{Database, Predicate, Threads};

/// The file of one output relation.
pub struct OutputFile {
    /// Where the file goes, relative to the folder of the results.
    pub path: PathBuf,
    /// What comes before `rows`: a header, or all of a file that has no such rows.
    pub(in crate::read) text: String,
    pub(in crate::read) rows: Option<(Predicate, TableStyle)>,
    pub(in crate::read) is_zipped: bool,
}

impl OutputFile {
    /// Writes its relation in `model` to `out`, in large pieces.
    pub fn write(&self, model: &Database, threads: Threads, mut out: impl Write) -> io::Result<()> {
        let write = |out: &mut dyn Write| {
            out.write_all(self.text.as_bytes())?;
            self.rows
                .iter()
                .try_for_each(|(predicate, style)| model.write_table(*predicate, style, threads, out))
        };
        if !self.is_zipped {
            return write(&mut out);
        }
        let mut encoder = GzEncoder::new(out, flate2::Compression::default());
        write(&mut encoder)?;
        encoder.try_finish()
    }
}
