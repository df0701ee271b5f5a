//! Rules in Nemo's syntax, under the names of the program that they go back into.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::datalog::{Relations, inexpressible, solved, variable_names};
use super::{NoDropIn, Printed};
use crate::read::Input;
use crate::read::dialects::nemo::{numeric, truth_value};
use crate::{
    Aggregate, Atom, Comparator, Comparison, Function, Literal, LiteralView, Names, Operator, Predicate,
    Rule, Symbol, Term, Value,
};

/// Each term under an order can triple its rule.
const MAX_ORDERED_TERMS: usize = 6;

/// Nemo's `<` is for numbers. A filter may use our order on all values, in which the kinds follow each other like this.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Number,
    Name,
    Text,
}

struct Printer<'a> {
    input: &'a Input,
    relations: Relations,
    /// For the relations that the printer needs itself.
    names: Names,
    /// The rules have a name or a string, so a filter may be about those.
    has_texts: bool,
    /// A relation of one fact, since a rule needs a positive atom.
    unit: Option<Symbol>,
    /// Of the rule at hand.
    variables: FxHashMap<Symbol, Symbol>,
}

/// `rules` are those of `all` the result's rules that have to be written.
pub(super) fn print(input: &Input, rules: &[Rule], all: &[Rule]) -> Result<Printed, NoDropIn> {
    let mut printer = Printer {
        input,
        relations: Relations::of(input),
        names: rules.iter().chain(&input.program.rules).flat_map(Rule::atoms).map(|atom| atom.name).collect(),
        has_texts: input.program.constants().iter().any(|value| value.as_integer().is_none()),
        unit: None,
        variables: FxHashMap::default(),
    };
    let mut text = |rule: &Rule| {
        let parts = rule.desugar().into_iter().map(|part| printer.rule(&solved(part)));
        parts.collect::<Result<String, _>>().map_err(inexpressible("Nemo", rule))
    };
    let texts: Vec<String> = rules.iter().map(&mut text).try_collect()?;

    // Nemo refuses a directive for a relation whose arity no rule or fact tells.
    let lost: FxHashSet<&Rule> =
        rules.iter().zip(&texts).filter(|(_, text)| text.is_empty()).map(|(rule, _)| rule).collect();
    let (derived, imported) = (input.program.derived(), input.declarations.imported());
    let facts = input
        .outline()
        .rules
        .iter()
        .filter_map(|(rule, _)| rule.normal_head())
        .filter(|fact| !derived.contains(&fact.predicate()));
    let atoms = all.iter().filter(|rule| !lost.contains(rule)).flat_map(Rule::atoms).chain(facts);
    let mut told: FxHashSet<Predicate> = atoms.map(Atom::predicate).collect();
    let outputs: FxHashSet<Predicate> = input.program.shows.iter().flatten().map(Atom::predicate).collect();
    let mut trailer = String::new();
    for predicate in input.outline().rules.iter().flat_map(|(rule, _)| rule.atoms()).map(Atom::predicate) {
        let is_named = outputs.contains(&predicate)
            || imported.contains(&input.copied_from(predicate).unwrap_or(predicate).name);
        if is_named && told.insert(predicate) {
            trailer += &text(&Rule::normal(
                predicate.general_atom(),
                vec![Literal::Positive(predicate.general_atom())],
            ))?;
        }
    }
    trailer.extend(printer.unit.map(|unit| format!("{unit}(0) .\n")));
    Ok(Printed { rules: texts, trailer })
}

impl Printer<'_> {
    fn rule(&mut self, rule: &Rule) -> Result<String, &'static str> {
        let head = rule.normal_head().ok_or("this head")?;
        self.variables =
            variable_names(self.input, rule, |ours| format!("?{}", ours.trim_start_matches('_'))).0;
        let (counts, globals) = (rule.occurrences(), rule.global_variables());
        let unnamed =
            |term: &Term| term.as_variable().filter(|name| counts[name] == 1).map(|_| Term::Anonymous);
        let (mut text, mut body, mut orders) = (String::new(), Vec::new(), Vec::new());
        for literal in &rule.body {
            match literal.view() {
                LiteralView::Positive(atom) => {
                    body.push(self.atom(&atom.map_terms(|term| unnamed(term).unwrap_or(term.clone())))?)
                }
                LiteralView::Negative(atom) => body.push(format!("~{}", self.atom(atom)?)),
                LiteralView::Comparison(c)
                    if matches!(c.comparator, Comparator::Equal | Comparator::NotEqual) =>
                {
                    body.push(self.equation(c)?)
                }
                LiteralView::Comparison(order) => orders.push(order),
                LiteralView::Aggregate(aggregate) => {
                    let keys = literal.parameters(&globals).into_iter().map(Term::Variable).collect();
                    body.push(self.aggregate(aggregate, keys, head.name, &mut text)?);
                }
                LiteralView::DoubleNegative(_) | LiteralView::Conditional(_) => return Err("this literal"),
            }
        }
        if !rule.body.is_empty() && rule.body.iter().all(|literal| literal.as_positive().is_none()) {
            let unit = *self.unit.get_or_insert_with(|| self.relations.name(self.names.fresh("unit")));
            body.insert(0, format!("{unit}(0)"));
        }
        let (head, neck) = (self.atom(head)?, if rule.body.is_empty() { "" } else { " :- " });
        for tests in self.cases(&orders)? {
            text += &format!("{head}{neck}{} .\n", body.iter().chain(&tests).join(", "));
        }
        Ok(text)
    }

    /// The atom that stands for `aggregate`. Its rule is added to `text`. Like the user's, it gives nothing for an empty group.
    fn aggregate(
        &mut self,
        aggregate: &Aggregate,
        mut keys: Vec<Term>,
        head: Symbol,
        text: &mut String,
    ) -> Result<String, &'static str> {
        let function = match aggregate.function {
            function @ (Function::Count | Function::Sum | Function::Min | Function::Max) => {
                function.to_string()
            }
            Function::SumPlus | Function::Cardinality => return Err("this aggregate"),
        };
        let ([element], Ok(value)) = (&aggregate.elements[..], aggregate.assigned().at_most_one()) else {
            return Err("this aggregate");
        };
        let [Literal::Positive(tuples)] = &element.condition[..] else { return Err("this aggregate") };
        // Nemo takes a head that has nothing but its aggregate, so there may be no key.
        let name = self.names.fresh(&format!("{head}_{}", &function[1..]));
        let grouped = Atom::new(
            name,
            [&keys[..], &[Term::Apply(function.as_str().into(), element.tuple.clone())]].concat(),
        );
        *text += &format!("{} :- {} .\n", self.atom(&grouped)?, self.atom(tuples)?);
        keys.push(value.cloned().unwrap_or(Term::Anonymous));
        self.atom(&Atom::new(name, keys))
    }

    fn equation(&self, Comparison { left, comparator, right }: &Comparison) -> Result<String, &'static str> {
        let is_test = matches!(left, Term::Apply(_, operands) if !operands.is_empty());
        if is_test && *comparator == Comparator::Equal && *right == truth_value(true) {
            return self.term(left);
        }
        Ok(format!("{} {comparator} {}", self.term(left)?, self.term(right)?))
    }

    /// The tests that say `orders`, for each way to give kinds to their terms under which they can hold.
    fn cases(&self, orders: &[&Comparison]) -> Result<Vec<Vec<String>>, &'static str> {
        let sides = || orders.iter().flat_map(|order| [&order.left, &order.right]);
        let known = |term: &Term| match term {
            Term::Value(Value::Symbol(_)) => Some(Kind::Name),
            Term::Value(Value::String(_)) => Some(Kind::Text),
            Term::Value(_) | Term::Binary(..) => Some(Kind::Number),
            _ => (!self.has_texts || sides().contains(&numeric(term.clone()))).then_some(Kind::Number),
        };
        let open = sides().filter(|side| known(side).is_none()).unique().collect_vec();
        if open.len() > MAX_ORDERED_TERMS {
            return Err("an order on so many values that may be names or strings");
        }
        let mut cases = Vec::new();
        for kinds in open.iter().map(|_| [Kind::Number, Kind::Name, Kind::Text]).multi_cartesian_product() {
            let kind = |term: &Term| {
                known(term).or_else(|| Some(kinds[open.iter().position(|other| *other == term)?]))
            };
            let (mut tests, mut can_hold) = (Vec::new(), true);
            for Comparison { left, comparator, right } in orders {
                let (a, b) = (kind(left), kind(right));
                for (side, kind) in [(left, a), (right, b)] {
                    // A comparison of numbers tests for them by itself.
                    let test = match kind {
                        Some(Kind::Name) => "isIri",
                        Some(Kind::Text) => "isString",
                        _ if a != b => "isNumeric",
                        _ => continue,
                    };
                    if side.as_value().is_none() {
                        tests.push(format!("{test}({})", self.term(side)?));
                    }
                }
                match a {
                    _ if a != b => can_hold &= comparator.holds(a.cmp(&b)),
                    Some(Kind::Number) => {
                        tests.push(format!("{} {comparator} {}", self.number(left)?, self.number(right)?))
                    }
                    _ => tests.push(format!(
                        "COMPARE(STR({}), STR({})) {comparator} 0",
                        self.term(left)?,
                        self.term(right)?
                    )),
                }
            }
            cases.extend(can_hold.then(|| tests.into_iter().unique().collect()));
        }
        Ok(cases)
    }

    /// A side of Nemo's `<`, which needs no `+ 0` to be a number.
    fn number(&self, term: &Term) -> Result<String, &'static str> {
        self.term(term.children().next().filter(|inner| numeric((*inner).clone()) == *term).unwrap_or(term))
    }

    /// Nemo has no nullary atom.
    fn atom(&mut self, atom: &Atom) -> Result<String, &'static str> {
        let name = self.relations.name(atom.name);
        let is_plain = name.as_str().starts_with(char::is_alphabetic)
            && name.as_str().chars().all(|c| c.is_alphanumeric() || c == '_');
        let arguments = if atom.arguments.is_empty() { "0".to_owned() } else { self.terms(&atom.arguments)? };
        Ok(if is_plain { format!("{name}({arguments})") } else { format!("<{name}>({arguments})") })
    }

    fn terms(&self, terms: &[Term]) -> Result<String, &'static str> {
        terms.iter().map(|term| self.term(term)).process_results(|mut texts| texts.join(", "))
    }

    fn term(&self, term: &Term) -> Result<String, &'static str> {
        let operand = |term: &Term| {
            self.term(term).map(|text| if let Term::Binary(..) = term { format!("({text})") } else { text })
        };
        Ok(match term {
            Term::Value(Value::Integer(n)) => n.to_string(),
            Term::Value(value) => self.input.outline().values.get(value).ok_or("this value")?.clone(),
            Term::Variable(name) => self.variables[name].to_string(),
            Term::Anonymous => "_".to_owned(),
            Term::Apply(name, operands) if operands.is_empty() => name.to_string(),
            Term::Apply(name, operands) => format!("{name}({})", self.terms(operands)?),
            Term::Binary(Operator::Remainder, a, b) => format!("REM({}, {})", self.term(a)?, self.term(b)?),
            Term::Binary(
                operator @ (Operator::Add | Operator::Subtract | Operator::Multiply | Operator::Divide),
                a,
                b,
            ) => {
                format!("{} {operator} {}", operand(a)?, operand(b)?)
            }
            _ => return Err("this term"),
        })
    }
}
