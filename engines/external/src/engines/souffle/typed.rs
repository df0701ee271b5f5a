//! The notation in which Soufflé does all itself. A string is a symbol, a tuple is a record, and any other
//! function term or symbol is a branch of an algebraic data type.

use rulediff_syntax::{Answer, Legend, Predicate, Value};

use super::declarations::Typed;
use super::notation::Notation;
use super::output::answer;
use super::rules::rules;
use super::types::Place;
use crate::job::Setup;
use crate::lower::{Abilities, Aggregation, Clause, Lowered, Style};

pub(super) const ABILITIES: Abilities = Abilities {
    style: Style::Matching,
    has_function_terms: true,
    has_ranges: true,
    has_wildcards: true,
    aggregation: Aggregation::OverBodies,
};

impl Notation for Typed {
    /// Without quotes, a comma in a text of a record would look like the end of a field.
    const OUTPUT_OPTIONS: &str = "(rfc4180=true)";

    fn legend(&self, lowered: &Lowered) -> Legend {
        let branches = self.branches.iter();
        let names = branches.map(|((_, (ours, _)), theirs)| (Value::Symbol(*theirs), Value::Symbol(*ours)));
        lowered.legend(names.collect())
    }

    fn preamble(&self, setup: &Setup, lowered: &Lowered) -> String {
        let legend = setup.is_one_file.then(|| self.legend(lowered).lines("//"));
        let declarations =
            self.types.constructed().map(|(of, constructors)| self.declaration(of, constructors));
        legend.into_iter().chain(declarations).collect()
    }

    fn column_type(&self, predicate: Predicate, column: usize) -> String {
        self.name(self.types.of(Place::Column(predicate, column)))
    }

    fn constant(&self, predicate: Predicate, column: usize, value: &Value) -> String {
        self.literal(value, self.types.of(Place::Column(predicate, column)))
    }

    fn cell(&self, predicate: Predicate, column: usize, value: &Value) -> Option<String> {
        let is_whole_cell = matches!(value, Value::String(_));
        let is_safe = |c: char| c.is_ascii_alphanumeric() || (is_whole_cell && !c.is_control());
        let text = |text: &str| (!text.is_empty() && text.chars().all(is_safe)).then(|| text.to_owned());
        let cell = self.written(value, self.types.of(Place::Column(predicate, column)), &text)?;
        // In a file, a branch without fields has no parentheses.
        Some(if is_whole_cell { cell } else { cell.replace("()", "") })
    }

    fn rules(&self, lowered: &Lowered, plan: &dyn Fn(&Clause) -> String) -> String {
        rules(self, lowered, plan)
    }

    fn read(&self, output: &str, relations: usize) -> Option<Answer> {
        answer(self, output, relations)
    }
}
