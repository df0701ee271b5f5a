//! From files to a program and its database.
//!
//! A `reader` collects texts, and `recognise` tells the syntax of each. `clingo`, `dialects` and `chasebench`
//! parse them, `assemble` makes an `input` of the statements, and `tables` adds data files to that. `drop_in`
//! and `own_text` go the other way, from an input back to text.

mod assemble;
mod chasebench;
mod clingo;
mod dialects;
mod drop_in;
mod guide;
mod imports;
mod input;
mod outline;
mod output_file;
mod own_text;
mod reader;
mod recognise;
mod syntax;
mod tables;
mod text;

pub use self::assemble::finish::parse;
pub use self::clingo::model::parse_model;
pub use self::dialects::Legend;
pub use self::drop_in::{NoDropIn, Original};
pub use self::guide::Guide;
pub use self::imports::{Column, Import};
pub use self::input::Input;
pub use self::output_file::OutputFile;
pub use self::own_text::OwnText;
pub use self::reader::Reader;
pub use self::syntax::Syntax;
pub use self::tables::{Cells, DataFormat, LeadingZeros, PerFile, Ragged};
pub use self::text::decode::{Encoding, read_text};
pub use self::text::error::{Location, ReadError};
