//! One rule as a `SELECT`. Negations and aggregates are correlated subqueries.

use std::collections::BTreeMap;

use itertools::Itertools;
use rulediff_syntax::{Atom, Operator, Symbol, Term, Value};

use super::tables::{Column, Tables};
use crate::lower::{Clause, Constant, Goal, Reducer, Reduction, Values, expression_over};

/// A computed variable is written out where it is used, up to this length. A longer one gets a subquery, or
/// a chain such as `Y = X+X, Z = Y+Y` would double with each step.
const MAX_INLINE: usize = 200;

/// DuckDB takes seconds to push the conditions of 70 tables down through one join. So a longer join than
/// this goes on from a subquery.
const MAX_SOURCES: usize = 16;

/// A `SELECT` that is being built, one goal of a body after the other.
pub(super) struct Select<'a> {
    tables: &'a Tables<'a>,
    values: &'a Values,
    /// The SQL for the value of each variable that is bound so far.
    variables: BTreeMap<Symbol, String>,
    sources: Vec<String>,
    conditions: Vec<String>,
}

/// `value` as a constant of SQL.
pub(super) fn literal(values: &Values, value: &Value) -> String {
    match values.constant(value) {
        Constant::Number(n) => n.to_string(),
        Constant::Text(text) => format!("'{}'", text.replace('\'', "''")),
    }
}

/// `word` and then `parts`, or nothing if there are none.
fn listing(word: &str, parts: &[String], separator: &str) -> String {
    if parts.is_empty() { String::new() } else { format!(" {word} {}", parts.join(separator)) }
}

fn terms(goal: &Goal) -> Vec<&Term> {
    match goal {
        Goal::Atom(atom) | Goal::Not(atom) => atom.arguments.iter().collect(),
        Goal::Test(a, _, b) | Goal::Assign(a, b) => vec![a, b],
        Goal::Range(member, low, high) => vec![member, low, high],
        Goal::IsInteger(term) | Goal::IsNonZero(term) => vec![term],
        Goal::Reduce(reduction) => reduction.keys().iter().chain([&reduction.value]).collect(),
        Goal::Fold(_) => unreachable!("its style has no folds"),
    }
}

impl<'a> Select<'a> {
    /// What follows the word `SELECT`. Of the recursive goals, the one at `newest` reads just the last round.
    pub fn of(clause: &Clause, newest: Option<usize>, tables: &'a Tables, values: &'a Values) -> String {
        let (variables, sources, conditions) = Default::default();
        let mut select = Self { tables, values, variables, sources, conditions };
        let head = &clause.head.atoms()[0];
        let recursive = tables.of(head.predicate()).recursive_goals(clause).collect_vec();
        for (i, goal) in clause.body.iter().enumerate() {
            if select.sources.len() == MAX_SOURCES {
                let later = clause.body[i..].iter().flat_map(terms).chain(&head.arguments);
                select.nest(&later.collect_vec(), &format!("before{i}"));
            }
            select.add(goal, &format!("t{i}"), recursive.contains(&i) && newest != Some(i));
        }
        select.row(head) + &select.body()
    }

    fn body(&self) -> String {
        listing("FROM", &self.sources, ", ") + &listing("WHERE", &self.conditions, " AND ")
    }

    /// Makes one source of all so far, with a column for each variable that `later` terms need.
    fn nest(&mut self, later: &[&Term], alias: &str) {
        self.variables.retain(|name, _| {
            later.iter().any(|term| term.contains(&|part| part.as_variable() == Some(*name)))
        });
        let columns = self.variables.values().enumerate().map(|(i, value)| format!("{value} AS v{i}"));
        let columns = columns.pad_using(1, |_| "1".to_owned()).join(", ");
        self.sources = vec![format!("(SELECT DISTINCT {columns}{}) {alias}", self.body())];
        self.conditions.clear();
        self.variables.values_mut().enumerate().for_each(|(i, value)| *value = format!("{alias}.v{i}"));
    }

    fn add(&mut self, goal: &Goal, alias: &str, is_recurring: bool) {
        match goal {
            Goal::Atom(atom) => {
                let schema = if is_recurring { "recurring." } else { "" };
                self.sources.push(format!("{schema}{} {alias}", self.tables.of(atom.predicate()).name));
                self.conditions.extend(self.tag_test(atom, alias));
                for (term, column) in atom.arguments.iter().zip(self.tables.columns(atom.predicate())) {
                    self.bind(term, format!("{alias}.{column}"));
                }
            }
            Goal::Not(atom) => {
                let rows = self.matching(atom, &atom.arguments, alias);
                self.conditions.push(format!("NOT EXISTS (SELECT 1 {rows})"));
            }
            Goal::Test(left, comparator, right) => {
                self.conditions.push(format!("{} {comparator} {}", self.term(left), self.term(right)));
            }
            Goal::Assign(variable, term) => match self.term(term) {
                long if long.len() > MAX_INLINE => self.join(variable, &format!("(SELECT {long})"), alias),
                short => self.bind(variable, short),
            },
            Goal::Range(member, low, high) => {
                let series = format!("generate_series({}, {})", self.operand(low), self.operand(high));
                self.join(member, &series, alias);
            }
            Goal::IsInteger(term) => self.conditions.extend(self.integer_test(&self.term(term))),
            Goal::IsNonZero(term) => self.conditions.push(format!("{} != 0", self.term(term))),
            Goal::Reduce(reduction) => self.reduce(reduction, alias),
            Goal::Fold(_) => unreachable!("its style has no folds"),
        }
    }

    fn reduce(&mut self, reduction: &Reduction, alias: &str) {
        let (inner, keys) = (format!("{alias}_rows"), reduction.keys());
        let weight = format!("{inner}.{}", Column::Number(keys.len()));
        let function = match reduction.reducer {
            Reducer::Count => "count(*)".to_owned(),
            Reducer::Sum => format!("coalesce(sum({weight}), 0)::BIGINT"),
            Reducer::Min | Reducer::Max => {
                // Another copy of the rule covers the case without tuples.
                self.conditions.push(format!("{alias}.v IS NOT NULL"));
                format!("{}({weight})", reduction.reducer.name())
            }
        };
        let rows = self.matching(&reduction.rows, keys, &inner);
        self.join(&reduction.value, &format!("(SELECT {function} {rows})"), alias);
    }

    /// Matches `term` with each row of `source`, which has one column and may read the sources before it.
    fn join(&mut self, term: &Term, source: &str, alias: &str) {
        self.sources.push(format!("LATERAL {source} {alias}(v)"));
        self.bind(term, format!("{alias}.v"));
    }

    /// Gives a new variable that value, and compares any other term with it.
    fn bind(&mut self, term: &Term, value: String) {
        match term {
            Term::Anonymous => {}
            Term::Variable(name) if !self.variables.contains_key(name) => {
                self.variables.insert(*name, value);
            }
            known => self.conditions.push(format!("{value} = {}", self.term(known))),
        }
    }

    /// `FROM` and `WHERE` for the facts of the predicate of `atom` whose arguments start with `known`.
    fn matching(&self, atom: &Atom, known: &[Term], alias: &str) -> String {
        let pairs = known.iter().zip(self.tables.columns(atom.predicate()));
        let tests = pairs
            .filter(|(term, _)| **term != Term::Anonymous)
            .map(|(term, column)| format!("{alias}.{column} = {}", self.term(term)));
        let tests = self.tag_test(atom, alias).into_iter().chain(tests).collect_vec();
        format!("FROM {} {alias}{}", self.tables.of(atom.predicate()).name, listing("WHERE", &tests, " AND "))
    }

    fn tag_test(&self, atom: &Atom, alias: &str) -> Option<String> {
        Some(format!("{alias}.tag = {}", self.tables.of(atom.predicate()).tag(atom.predicate())?))
    }

    fn row(&self, head: &Atom) -> String {
        let (predicate, table) = (head.predicate(), self.tables.of(head.predicate()));
        let arguments = head.arguments.iter().map(|term| self.term(term));
        let tag = table.tag(predicate).map(|tag| (Column::Tag, tag.to_string()));
        let mut cells: BTreeMap<_, _> = self.tables.columns(predicate).zip(arguments).chain(tag).collect();
        table.columns.iter().map(|column| cells.remove(column).unwrap_or_else(|| column.null())).join(", ")
    }

    /// `None` if there are no codes.
    fn integer_test(&self, value: &str) -> Option<String> {
        let tests =
            self.values.integer_bounds().map(|(comparator, bound)| format!("{value} {comparator} {bound}"));
        tests.reduce(|a, b| format!("{a} AND {b}"))
    }

    fn term(&self, term: &Term) -> String {
        match term {
            Term::Variable(name) => self.variables[name].clone(),
            // A bare number may have 32 bits, and so would a column that starts with it.
            Term::Value(value) => match self.values.constant(value) {
                Constant::Number(n) if n < 0 => format!("({n})::BIGINT"),
                Constant::Number(n) => format!("{n}::BIGINT"),
                Constant::Text(_) => literal(self.values, value),
            },
            Term::Binary(..) | Term::Minus(_) => self.operand(term),
            _ => unreachable!("lowering leaves no other term whose value is needed"),
        }
    }

    /// DuckDB may compute before it tests the guards, and fails the query on an overflow or a divisor of 0.
    /// So a code counts as NULL here, and so does that divisor.
    fn operand(&self, term: &Term) -> String {
        let leaf = |leaf: &Term| {
            let value = self.term(leaf);
            match leaf.as_variable().and_then(|_| self.integer_test(&value)) {
                Some(test) => format!("CASE WHEN {test} THEN {value} END"),
                None => value,
            }
        };
        let binary = |operator, a, b| match operator {
            Operator::Divide => format!("({a} // nullif({b}, 0))"),
            Operator::Remainder => format!("({a} % nullif({b}, 0))"),
            Operator::Xor => format!("xor({a}, {b})"),
            Operator::Or => format!("({a} | {b})"),
            _ => format!("({a} {operator} {b})"),
        };
        expression_over(term, &leaf, &binary, |a| format!("abs({a})"))
    }
}
