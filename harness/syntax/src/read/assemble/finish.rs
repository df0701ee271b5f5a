//! Reads all the texts of a reader, as rules or as dependencies.

use super::rules;
use crate::read::{Input, ReadError, Reader, Syntax, chasebench};

/// Reads one text, and checks that its rules are safe.
pub fn parse(text: &str) -> Result<Input, ReadError> {
    let mut reader = Reader::default();
    reader.text("<text>", text.to_owned());
    let input = reader.finish()?;
    input.check_safety()?;
    Ok(input)
}

impl Reader {
    /// Parses all that was added into one program with its data. It leaves safety to [`Input::check_safety`].
    pub fn finish(mut self) -> Result<Input, ReadError> {
        let syntaxes = self.syntaxes();
        if !syntaxes.contains(&Syntax::Dependencies) {
            return rules::read(self, syntaxes);
        }
        if !self.constants.is_empty() {
            return Err(ReadError::new(
                "--const is for rule programs, and these are dependencies".to_owned(),
            ));
        }
        let query = self.add_query();
        Ok(Input { warnings: self.warnings, ..chasebench::read(self.sources, query, self.threads)? })
    }
}
