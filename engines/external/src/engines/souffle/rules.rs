//! The rules of the typed notation, with Soufflé's own patterns, functors and aggregates.

use std::collections::BTreeSet;

use itertools::Itertools;
use rulediff_syntax::{Atom, Comparator, Operator, Symbol, Term, Value, Variables};

use super::declarations::Typed;
use super::operators::{absolute, plain, range, total};
use super::types::{Place, TextTest, Type, beside_extreme};
use crate::lower::{Clause, Fold, Goal, Lowered, Reducer};

/// For a number or a text, which is written the same way whatever its type is.
const SCALAR: Type = 0;

struct Writer<'a> {
    typed: &'a Typed,
    lowered: &'a Lowered,
    /// Of the clause.
    number: usize,
    /// The variables that are written as `_`.
    unnamed: Variables,
    /// Those whose type an atom tells.
    in_atoms: Variables,
    /// [`plain`] or [`total`].
    operation: fn(Operator, String, String) -> String,
    /// The record types for which an empty relation has to tell that.
    anchored: &'a mut BTreeSet<String>,
}

pub(super) fn rules(typed: &Typed, lowered: &Lowered, plan: &dyn Fn(&Clause) -> String) -> String {
    let (mut text, mut anchored) = (String::new(), BTreeSet::new());
    for (number, clause) in lowered.clauses.iter().enumerate() {
        let in_atoms = variables(clause.atoms().flat_map(|atom| &atom.arguments)).into_iter().collect();
        let (unnamed, anchored) = (unnamed(clause), &mut anchored);
        let mut writer = Writer { typed, lowered, number, unnamed, in_atoms, operation: plain, anchored };
        let head = writer.atom(&clause.head.atoms()[0]);
        writer.operation = total;
        let body = writer.body(&clause.body);
        text += &format!("{head}{}{body}.\n{}", if body.is_empty() { "" } else { " :- " }, plan(clause));
    }
    text + &anchored.iter().map(|name| format!(".decl no_{name}(c0:{name})\n")).join("")
}

/// Each occurrence of a variable.
fn variables<'a>(terms: impl IntoIterator<Item = &'a Term>) -> Vec<Symbol> {
    let mut found = Vec::new();
    terms.into_iter().for_each(|term| term.visit(&mut |term| found.extend(term.as_variable())));
    found
}

/// The variables that occur once, in a pattern.
///
/// In a count or a sum, Soufflé tells the values of a `_` apart only where it scans one atom that has no variable
/// twice, once it has put the rule's equations in.
fn unnamed(clause: &Clause) -> Variables {
    let counts = variables(clause.terms()).into_iter().counts();
    let equated = variables(clause.body.iter().flat_map(|goal| match goal {
        Goal::Assign(left, right) | Goal::Test(left, Comparator::Equal, right) => vec![left, right],
        _ => Vec::new(),
    }));
    let is_scan = |body: &[Goal]| {
        let [Goal::Atom(atom)] = body else { return false };
        let shared = variables(&atom.arguments).into_iter().filter(|name| counts[name] > 1);
        shared.at_most_one().is_ok_and(|name| name.is_none_or(|name| !equated.contains(&name)))
    };
    let goals = clause.body.iter().flat_map(|goal| match goal {
        Goal::Fold(Fold { reducer: Reducer::Count | Reducer::Sum, body, .. }) if !is_scan(body) => &[],
        Goal::Fold(fold) => &fold.body[..],
        _ => std::slice::from_ref(goal),
    });
    let patterns = goals.flat_map(|goal| match goal {
        Goal::Atom(Atom { arguments, .. }) | Goal::Assign(Term::Function(_, arguments), _) => &arguments[..],
        _ => &[],
    });
    variables(patterns).into_iter().filter(|name| counts[name] == 1).collect()
}

impl Writer<'_> {
    fn scalar(&self, term: &Term) -> String {
        self.term(term, SCALAR)
    }

    fn operand(&self, term: &Term) -> String {
        match self.scalar(term) {
            negative if negative.starts_with('-') => format!("({negative})"),
            other => other,
        }
    }

    fn term(&self, term: &Term, of: Type) -> String {
        match term {
            Term::Variable(name) if self.unnamed.contains(name) => "_".to_owned(),
            Term::Value(value) => self.typed.literal(value, of),
            Term::Function(name, arguments) => {
                let constructor = (*name, arguments.len());
                let fields = arguments.iter().zip(self.typed.types.fields(of, constructor));
                self.typed.constructed(
                    of,
                    constructor,
                    &fields.map(|(a, of)| self.term(a, *of)).collect_vec(),
                )
            }
            Term::Minus(a) => format!("(-{})", self.operand(a)),
            Term::Binary(operator, a, b) => self.functor(*operator, a, b),
            other => other.to_string(),
        }
    }

    fn functor(&self, operator: Operator, a: &Term, b: &Term) -> String {
        let call = |name: &str, terms: &[&Term]| {
            format!("{name}({})", terms.iter().map(|a| self.scalar(a)).join(", "))
        };
        let [zero, minus_one] = [0, -1].map(Term::integer);
        match (operator, a) {
            (Operator::Concatenate, Term::Binary(Operator::Concatenate, first, second)) => {
                call("cat", &[first, second, b])
            }
            (Operator::Concatenate, _) => call("cat", &[a, b]),
            (Operator::TakeBytes, Term::Binary(Operator::DropBytes, text, start)) => {
                call("substr", &[text, start, b])
            }
            (Operator::TakeBytes, _) => call("substr", &[a, &zero, b]),
            (Operator::DropBytes, _) => call("substr", &[a, b, &minus_one]),
            (Operator::ByteLength, _) => call("strlen", &[a]),
            (Operator::ToInteger, _) => call("to_number", &[a]),
            (Operator::ToText, _) => call("to_string", &[a]),
            (Operator::Xor, _) if *a == minus_one => format!("(bnot {})", self.operand(b)),
            (Operator::Distance, _) if *b == zero => absolute(self.operand(a)),
            (Operator::Distance, _) => absolute(self.functor(Operator::Subtract, a, b)),
            _ => (self.operation)(operator, self.operand(a), self.operand(b)),
        }
    }

    fn atom(&self, atom: &Atom) -> String {
        let column = |i| self.typed.types.of(Place::Column(atom.predicate(), i));
        let mut arguments = atom.arguments.iter().enumerate().map(|(i, term)| self.term(term, column(i)));
        format!("{}({})", self.lowered.names[&atom.predicate()], arguments.join(","))
    }

    fn body(&mut self, goals: &[Goal]) -> String {
        goals.iter().filter_map(|goal| self.goal(goal)).join(", ")
    }

    /// `None` for one that the types see to.
    fn goal(&mut self, goal: &Goal) -> Option<String> {
        Some(match goal {
            Goal::Atom(atom) => self.atom(atom),
            Goal::Not(atom) => format!("!{}", self.atom(atom)),
            Goal::Test(left, comparator, right)
                if let Some(holds) = beside_extreme(left, *comparator, right) =>
            {
                (!holds).then(|| "0 != 0".to_owned())?
            }
            Goal::Test(left, comparator, right)
                if let Some(test) = TextTest::of(left, *comparator, right) =>
            {
                let name = if test.operator == Operator::Contains { "contains" } else { "match" };
                let sign = if test.holds { "" } else { "!" };
                format!("{sign}{name}({}, {})", self.scalar(test.pattern), self.scalar(test.text))
            }
            Goal::Test(left, comparator, right) => self.comparison(left, *comparator, right),
            Goal::Assign(left, right) => self.comparison(left, Comparator::Equal, right),
            Goal::Range(member, low, high) => range(self.scalar(member), self.scalar(low), self.scalar(high)),
            Goal::IsNonZero(divisor) => format!("{} != 0", self.scalar(divisor)),
            Goal::Fold(Fold { reducer, value, weight, body }) => {
                let weight = weight.iter().map(|weight| format!(" {}", self.operand(weight))).join("");
                format!("{} = {}{weight} : {{ {} }}", self.scalar(value), reducer.name(), self.body(body))
            }
            Goal::IsInteger(_) | Goal::Reduce(_) => return None,
        })
    }

    fn comparison(&mut self, left: &Term, comparator: Comparator, right: &Term) -> String {
        let variable = left.as_variable().or(right.as_variable());
        let of = variable.map_or(SCALAR, |name| self.typed.types.of(Place::Variable(self.number, name)));
        let mut text = format!("{} {comparator} {}", self.term(left, of), self.term(right, of));
        // Soufflé calls a record ambiguous unless some atom tells its type. It takes no cast for that.
        let is_record = |side: &Term| {
            matches!(side, Term::Function(..) | Term::Value(Value::Compound(_) | Value::Symbol(_)))
        };
        if let Some(name) = variable.filter(|_| is_record(left) || is_record(right))
            && self.typed.types.record(of).is_some()
            && self.in_atoms.insert(name)
        {
            text += &format!(", !no_{}({name})", self.typed.name(of));
            self.anchored.insert(self.typed.name(of));
        }
        text
    }
}
