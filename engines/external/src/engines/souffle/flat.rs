//! The notation that has only numbers and plain symbols. Other values are codes, and an aggregate ranges over
//! a relation that is made for it.

use itertools::Itertools;
use rulediff_syntax::{Answer, Atom, Legend, Predicate, Term, Value};

use super::notation::Notation;
use super::operators::{absolute, plain, range, total};
use crate::job::Setup;
use crate::lower::{
    Abilities, Aggregation, Clause, Constant, Goal, Lowered, Reducer, Reduction, Style, Values, expression,
};

pub(super) const ABILITIES: Abilities = Abilities {
    style: Style::Declarative,
    has_function_terms: false,
    has_ranges: true,
    has_wildcards: true,
    aggregation: Aggregation::InBodies,
};

impl Notation for Values {
    const OUTPUT_OPTIONS: &str = "";

    fn legend(&self, lowered: &Lowered) -> Legend {
        Values::legend(self, lowered)
    }

    fn preamble(&self, setup: &Setup, lowered: &Lowered) -> String {
        self.header(setup, lowered, "//")
    }

    fn column_type(&self, predicate: Predicate, column: usize) -> String {
        if self.is_text(predicate, column) { "symbol" } else { "number" }.to_owned()
    }

    fn constant(&self, _: Predicate, _: usize, value: &Value) -> String {
        self.literal(value)
    }

    fn cell(&self, _: Predicate, _: usize, value: &Value) -> Option<String> {
        Some(match self.constant(value) {
            Constant::Number(n) => n.to_string(),
            Constant::Text(text) => text,
        })
    }

    fn rules(&self, lowered: &Lowered, plan: &dyn Fn(&Clause) -> String) -> String {
        lowered.clauses.iter().map(|clause| rule(clause, lowered, self) + &plan(clause)).collect()
    }

    fn read(&self, output: &str, relations: usize) -> Option<Answer> {
        answer(output, relations, self)
    }
}

fn rule(clause: &Clause, lowered: &Lowered, values: &Values) -> String {
    let term = |term: &Term| expression(term, &|value| values.literal(value), &total, absolute);
    let atom = |atom: &Atom| lowered.atom(atom, "", term);
    let head = lowered.atom(&clause.head.atoms()[0], "", |term| {
        expression(term, &|value| values.literal(value), &plain, absolute)
    });
    let goal = |goal: &Goal| match goal {
        Goal::Atom(positive) => Some(atom(positive)),
        Goal::Not(negative) => Some(format!("!{}", atom(negative))),
        Goal::Range(member, low, high) => Some(range(term(member), term(low), term(high))),
        Goal::Reduce(reduction @ Reduction { reducer, value, rows, .. }) => {
            let weight =
                if *reducer == Reducer::Count { String::new() } else { format!(" {}", reduction.weight()) };
            Some(format!("{} = {}{weight} : {{ {} }}", term(value), reducer.name(), atom(rows)))
        }
        _ => goal.comparison(values, term),
    };
    let body = clause.body.iter().filter_map(goal).join(", ");
    format!("{head}{}{body}.\n", if body.is_empty() { "" } else { " :- " })
}

/// Each output relation is printed as a rule of dashes, its name, a line of column names, and its
/// rows between two rules of `=`. All must be there, whole.
fn answer(output: &str, relations: usize, values: &Values) -> Option<Answer> {
    let (mut rows, mut names, mut lines) = (Vec::new(), Vec::new(), output.lines());
    let is_rule = |line: &str| line == "===============";
    while let Some(line) = lines.next() {
        let name = lines.next().filter(|_| line.starts_with("---"))?;
        lines.find(|line| is_rule(line))?;
        while let Some(row) = Some(lines.next()?).filter(|line| !is_rule(line)) {
            rows.push((name, row.split('\t')));
        }
        names.push(name);
    }
    (names.into_iter().unique().count() == relations).then(|| values.answer(rows.into_iter()))?
}
