//! A model, as engines print one.

use super::lexer::Kind;
use super::pools::as_atom;
use super::terms::Parser;
use crate::Database;
use crate::read::text::error::{Fault, ReadError};

/// Reads ground atoms with white space between them, as engines print a model.
pub fn parse_model(text: &str) -> Result<Database, ReadError> {
    let read = || {
        let (mut parser, mut model) = (Parser::new(text)?, Database::default());
        while parser.token.kind != Kind::End {
            let offset = parser.token.offset;
            let fact = as_atom(parser.single_term()?, offset)?
                .as_fact()
                .ok_or_else(|| Fault::new(offset, "expected a ground atom"))?;
            model.extend([fact]);
        }
        Ok(model)
    };
    read().map_err(|fault: Fault| fault.locate("<model>", text.as_bytes()))
}
