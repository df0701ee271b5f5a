//! Our values, for an engine that has numbers and texts, and doesn't order the one against the other.
//!
//! If each column holds only integers, or only other values that are never ordered, those others are
//! texts. Otherwise they are codes: numbers above every integer of the run, in the order of the values.
//! The code of `#inf` is below every integer.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use rulediff_api::{Stop, Task};
use rulediff_syntax::{Answer, Comparator, Database, Legend, Predicate, Symbol, Term, Value};

use super::decline::check_integers;
use super::order::Goal;
use super::program::{Lowered, Outputs};
use super::reduction::Reducer;
use crate::job::Setup;

/// The code of the least value that is no integer. It is odd, so that no product of a code wraps to the least
/// integer, whose division can trap.
pub(crate) const FIRST_CODE: i64 = 1_500_000_001;

/// The code of `#inf`, which is below every integer of a run.
pub(crate) const INFIMUM_CODE: i64 = -FIRST_CODE;

type Declared = (Predicate, usize, bool);

/// One of our values as the engine gets it.
pub(crate) enum Constant {
    Number(i64),
    /// It has no quote, backslash or control character.
    Text(String),
}

/// Translates the values of one task for an engine, and the engine's rows back.
pub(crate) struct Values {
    /// All but the integers, in order.
    others: Vec<Value>,
    /// `None` if they are codes.
    texts: Option<HashMap<String, Value>>,
    text_columns: BTreeSet<(Predicate, usize)>,
    names: HashMap<Symbol, Predicate>,
    outputs: Outputs,
}

fn text(value: &Value) -> String {
    if let Value::String(text) = value { text.to_string() } else { value.to_string() }
}

fn is_infimum(value: &Value) -> bool {
    value.is_extreme() && *value == Value::infimum()
}

fn is_plain(text: &str) -> bool {
    !text.is_empty()
        && text.trim() == text
        && text.chars().all(|c| c.is_alphanumeric() || " _-.,:/()@+".contains(c))
}

impl Values {
    /// `bits` is the width of the engine's integers.
    pub fn new(task: Task, lowered: &Lowered, bits: u32) -> Result<Self, Stop> {
        Self::with_columns(task, lowered, bits, &[])
    }

    /// `declared` are columns of files that the engine reads by itself, each with whether it holds texts.
    pub fn with_columns(
        task: Task,
        lowered: &Lowered,
        bits: u32,
        declared: &[Declared],
    ) -> Result<Self, Stop> {
        let written = lowered.terms().filter_map(Term::as_value).chain(task.database.dictionary().entries());
        let others =
            written.filter(|value| value.as_integer().is_none()).cloned().sorted().dedup().collect_vec();
        let texts: HashMap<String, Value> = others.iter().map(|value| (text(value), value.clone())).collect();
        let text_columns = match texts.len() {
            0 if declared.is_empty() => Some(BTreeSet::new()),
            count if count == others.len() && texts.keys().all(|text| is_plain(text) && text != "()") => {
                text_columns(task.database, lowered, declared)
            }
            _ => None,
        };
        if text_columns.is_none() && !declared.is_empty() {
            let message = "its values would have to be written as codes, which its input files don't have; give --facts";
            return Err(Stop::declined("imports beside codes", message, None));
        }
        check_integers(task, if text_columns.is_some() { bits } else { 31 })?;
        Ok(Self {
            others,
            texts: text_columns.is_some().then_some(texts),
            text_columns: text_columns.unwrap_or_default(),
            names: lowered
                .outputs
                .relations
                .keys()
                .map(|predicate| (lowered.names[predicate], *predicate))
                .collect(),
            outputs: lowered.outputs.clone(),
        })
    }

    /// Whether the values that are no integers are written as numbers, and not as texts.
    pub fn has_codes(&self) -> bool {
        self.texts.is_none()
    }

    /// Whether the task has `#inf`. It can't be written as a text, so then there are codes.
    pub fn has_infimum(&self) -> bool {
        self.others.first().is_some_and(is_infimum)
    }

    /// The comparisons that every integer passes, and of which every code fails one.
    pub fn integer_bounds(&self) -> impl Iterator<Item = (Comparator, i64)> {
        let lower = self.has_infimum().then_some((Comparator::Greater, INFIMUM_CODE));
        lower.into_iter().chain(self.has_codes().then_some((Comparator::Less, FIRST_CODE)))
    }

    pub fn is_text(&self, predicate: Predicate, column: usize) -> bool {
        self.text_columns.contains(&(predicate, column))
    }

    pub fn constant(&self, value: &Value) -> Constant {
        match value {
            Value::Integer(n) => Constant::Number(*n),
            _ if is_infimum(value) => Constant::Number(INFIMUM_CODE),
            _ if self.has_codes() => {
                Constant::Number(FIRST_CODE + self.others.partition_point(|other| other < value) as i64)
            }
            _ => Constant::Text(text(value)),
        }
    }

    /// A number, or a text in double quotes.
    pub fn literal(&self, value: &Value) -> String {
        match self.constant(value) {
            Constant::Number(n) => n.to_string(),
            Constant::Text(text) => format!("\"{text}\""),
        }
    }

    /// Comments that tell a person what each code stands for. Each line starts with `comment`.
    pub fn code_comments(&self, comment: &str) -> String {
        // A value prints its line feeds as `\n`. Some engines end a comment at other characters too.
        let line = |value: &Value| {
            format!(
                "{comment} {} is {}\n",
                self.literal(value),
                value.to_string().replace(char::is_control, " ")
            )
        };
        self.others.iter().filter(|_| self.has_codes()).map(line).collect()
    }

    /// The comments at the top of a file. One that is to stand alone gets the whole legend, so that our reader
    /// can read it back.
    pub fn header(&self, setup: &Setup, lowered: &Lowered, comment: &str) -> String {
        if setup.is_one_file { self.legend(lowered).lines(comment) } else { self.code_comments(comment) }
    }

    /// What the engine's names and values stand for.
    pub fn legend(&self, lowered: &Lowered) -> Legend {
        let theirs = |value: &Value| match self.constant(value) {
            Constant::Number(n) => Value::Integer(n),
            Constant::Text(text) => Value::String(text.as_str().into()),
        };
        let values = self.others.iter().map(|ours| (theirs(ours), ours.clone()));
        lowered.legend(values.filter(|(theirs, ours)| theirs != ours).collect())
    }

    /// The answer that these rows of output relations make. A text has no quotes there, and a nullary
    /// relation may have a filler. `None` if one of them can't be right.
    pub fn answer<'a, Cells: Iterator<Item = &'a str>>(
        &self,
        rows: impl Iterator<Item = (&'a str, Cells)>,
    ) -> Option<Answer> {
        let mut model = Database::default();
        for (name, cells) in rows {
            let printed = *self.names.get(&Symbol::new(name))?;
            let value = |(column, cell): (usize, &str)| match &self.texts {
                Some(texts) if self.is_text(printed, column) => {
                    Some(texts.get(cell).cloned().unwrap_or_else(|| Value::String(cell.into())))
                }
                _ => {
                    let n: i64 = cell.parse().ok()?;
                    if n == INFIMUM_CODE && self.has_infimum() {
                        return Some(Value::infimum());
                    }
                    let code = n
                        .checked_sub(FIRST_CODE)
                        .and_then(|code| usize::try_from(code).ok())
                        .filter(|_| self.has_codes());
                    Some(code.and_then(|code| self.others.get(code).cloned()).unwrap_or(Value::Integer(n)))
                }
            };
            let row: Vec<Value> =
                cells.filter(|_| printed.arity > 0).enumerate().map(value).collect::<Option<_>>()?;
            (row.len() == printed.arity)
                .then(|| model.insert(self.outputs.relations[&printed].name, row.into_iter()))?;
        }
        Some(Answer::single(model.select(&self.outputs.goals)))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    Number,
    Text,
    Column(Predicate, usize),
    Variable(usize, Symbol),
}

/// The columns that hold texts, unless some place would have to hold numbers too.
fn text_columns(
    database: &Database,
    lowered: &Lowered,
    declared: &[Declared],
) -> Option<BTreeSet<(Predicate, usize)>> {
    let of_value = |value: &Value| if value.as_integer().is_some() { Place::Number } else { Place::Text };
    let mut links = vec![(Place::Number, Place::Number), (Place::Text, Place::Text)];
    links.extend(declared.iter().map(|&(predicate, column, is_text)| {
        (Place::Column(predicate, column), if is_text { Place::Text } else { Place::Number })
    }));
    for (predicate, relation) in database.relations() {
        let kinds = relation
            .cells
            .iter()
            .enumerate()
            .map(|(i, cell)| (i % predicate.arity, of_value(&database.dictionary().value(*cell))));
        links.extend(
            BTreeSet::from_iter(kinds)
                .into_iter()
                .map(|(column, kind)| (Place::Column(predicate, column), kind)),
        );
    }
    for (number, clause) in lowered.clauses.iter().enumerate() {
        let place = |term: &Term| match term {
            Term::Value(value) => of_value(value),
            Term::Variable(name) => Place::Variable(number, *name),
            _ => Place::Number,
        };
        for atom in clause.atoms() {
            let arguments = atom.arguments.iter().enumerate().filter(|(_, term)| **term != Term::Anonymous);
            links.extend(
                arguments.map(|(column, term)| (Place::Column(atom.predicate(), column), place(term))),
            );
        }
        for goal in &clause.body {
            match goal {
                Goal::Assign(a, b) | Goal::Test(a, Comparator::Equal | Comparator::NotEqual, b) => {
                    links.push((place(a), place(b)))
                }
                Goal::Test(a, _, b) => links.extend([a, b].map(|side| (place(side), Place::Number))),
                Goal::Range(term, ..) | Goal::IsInteger(term) => links.push((place(term), Place::Number)),
                Goal::Reduce(reduction) => {
                    let weight = (reduction.reducer != Reducer::Count).then(|| reduction.weight());
                    links.extend(
                        weight.into_iter().chain([&reduction.value]).map(|term| (place(term), Place::Number)),
                    );
                }
                _ => {}
            }
        }
    }
    let numbers: BTreeMap<Place, usize> =
        BTreeSet::from_iter(links.iter().flat_map(|(a, b)| [*a, *b])).into_iter().zip(0..).collect();
    let mut classes = UnionFind::new(numbers.len());
    for (a, b) in &links {
        classes.union(numbers[a], numbers[b]);
    }
    let is_text = |place: &Place| classes.equiv(numbers[place], numbers[&Place::Text]);
    let column = |place: &Place| {
        if let Place::Column(predicate, column) = place { Some((*predicate, *column)) } else { None }
    };
    (!is_text(&Place::Number))
        .then(|| numbers.keys().filter(|place| is_text(place)).filter_map(column).collect())
}
