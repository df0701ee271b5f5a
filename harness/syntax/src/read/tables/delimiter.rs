//! Finds what stands between the cells of a file, whatever its extension says.

use itertools::Itertools;

use super::files::Table;
use super::rows::Rows;
use crate::read::text::error::Fault;

const SAMPLE: usize = 100;

/// The delimiter under which most of the first rows have one of `arities`, or, if none is known, several cells.
pub(super) fn find(table: &Table, text: &str, start: usize, arities: &[usize]) -> Result<u8, Fault> {
    let usual = table.delimiter;
    if arities.contains(&1) || (arities.is_empty() && usual != b',') {
        return Ok(usual);
    }
    let score = |delimiter: &u8| {
        let mut rows = Rows::new(text, start, *delimiter, table.is_quoted);
        let mut next = || {
            let fits = |rows: &Rows| {
                rows.width() > 1 && (arities.is_empty() || arities.iter().any(|n| rows.fits(*n)))
            };
            rows.advance().ok()?.then(|| fits(&rows))
        };
        (0..SAMPLE).map_while(|_| next()).filter(|fits| *fits).count()
    };
    let others: &[u8] = if arities.is_empty() { b",;\t" } else { b",;\t|" };
    let scored =
        [usual].iter().chain(others).unique().map(|delimiter| (score(delimiter), *delimiter)).collect_vec();
    match scored.into_iter().max_set_by_key(|(score, _)| *score)[..] {
        // Where commas are decimal, spreadsheets put semicolons between the cells.
        [(1.., b','), (_, b';'), ..] => Err(Fault::new(
            start,
            format!(
                "both `,` and `;` could stand between these cells; say which, as in --delimiter '{}=;'",
                table.stem
            ),
        )),
        [(_, best), ..] => Ok(best),
        [] => Ok(usual),
    }
}

/// Excel's first line `sep=;`, with its length.
pub(super) fn stated(text: &str) -> Option<(u8, usize)> {
    match text.strip_prefix("sep=")?.as_bytes() {
        [delimiter, b'\n', ..] if delimiter.is_ascii_punctuation() || *delimiter == b'\t' => {
            Some((*delimiter, 6))
        }
        _ => None,
    }
}
