//! Measurements as columns: for aggregation, Parquet and CSV.

use std::io::Cursor;

use itertools::Itertools;
use polars::prelude::*;
use polars_io::prelude::{ParquetReader, ParquetWriter, SerReader};
use serde_json::{Map, Value, json};

use crate::{Measurement, ReportError};

/// In the order of the struct, which a map of JSON doesn't keep.
fn names() -> Result<Vec<String>, ReportError> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.serialize(Measurement::default())?;
    let text = writer.into_inner().map_err(|error| ReportError::Render(error.to_string()))?;
    Ok(csv::Reader::from_reader(&text[..]).headers()?.iter().map(str::to_owned).collect())
}

pub(crate) fn of(measurements: &[Measurement]) -> Result<DataFrame, ReportError> {
    let (rows, blank) =
        (measurements.iter().map(|row| json!(row)).collect_vec(), json!(Measurement::default()));
    let column = |name: String| {
        let cells = rows.iter().map(|row| &row[&name]);
        match &blank[&name] {
            Value::String(_) => Column::new((&name).into(), cells.map(Value::as_str).collect_vec()),
            Value::Bool(_) => Column::new((&name).into(), cells.map(Value::as_bool).collect_vec()),
            _ if name.ends_with("_seconds") => {
                Column::new((&name).into(), cells.map(Value::as_f64).collect_vec())
            }
            _ => Column::new((&name).into(), cells.map(Value::as_u64).collect_vec()),
        }
    };
    Ok(DataFrame::new(rows.len(), names()?.into_iter().map(column).collect())?)
}

/// Plain Parquet, without the Arrow schema that polars would add. That schema calls the strings views,
/// which pyarrow, and so pandas, can't filter.
pub(crate) fn parquet(measurements: &[Measurement]) -> Result<Vec<u8>, ReportError> {
    let (frame, mut bytes) = (of(measurements)?, Vec::new());
    {
        let mut writer = ParquetWriter::new(&mut bytes).batched(frame.schema())?;
        writer.write_batch(&frame)?;
        let mut file = writer.get_writer().lock().map_err(|error| ReportError::Render(error.to_string()))?;
        file.end(Some(Vec::new()))?;
    }
    Ok(bytes)
}

pub(crate) fn from_parquet(bytes: Vec<u8>) -> Result<Vec<Measurement>, String> {
    let read = || -> PolarsResult<Vec<Map<String, Value>>> {
        let frame = ParquetReader::new(Cursor::new(bytes)).finish()?;
        let mut rows = vec![Map::new(); frame.height()];
        for column in frame.columns() {
            for (i, row) in rows.iter_mut().enumerate() {
                let value = match column.get(i)? {
                    AnyValue::String(text) => json!(text),
                    // What a file of one row gives.
                    AnyValue::StringOwned(text) => json!(text.as_str()),
                    AnyValue::Boolean(truth) => json!(truth),
                    AnyValue::Float64(number) => json!(number),
                    other => json!(other.extract::<u64>()),
                };
                row.insert(column.name().to_string(), value);
            }
        }
        Ok(rows)
    };
    // polars panics on some damaged files.
    let rows =
        std::panic::catch_unwind(read).map_err(|_| "it is damaged")?.map_err(|error| error.to_string())?;
    rows.into_iter().map(|row| Measurement::read(row.into())).collect()
}

/// A text that a spreadsheet would take for a formula gets an apostrophe before it.
pub(crate) fn as_text(text: &str) -> String {
    if text.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text.to_owned() }
}

pub(crate) fn csv(measurements: &[Measurement]) -> Result<Vec<u8>, ReportError> {
    let (names, mut writer) = (names()?, csv::Writer::from_writer(Vec::new()));
    writer.write_record(&names)?;
    for row in measurements.iter().map(|row| json!(row)) {
        writer.write_record(names.iter().map(|name| match &row[name] {
            Value::String(text) => as_text(text),
            Value::Null => String::new(),
            other => other.to_string(),
        }))?;
    }
    writer.into_inner().map_err(|error| ReportError::Render(error.to_string()))
}
