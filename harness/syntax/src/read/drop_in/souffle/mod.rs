//! Rules in Soufflé's syntax, under the names and the types of the program that they go back into.

mod aggregates;
mod comparisons;
mod terms;
mod typing;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use self::comparisons::Test;
use self::typing::{Types, Variables};
use super::datalog::{Relations, inexpressible, solved, variable_names};
use super::{NoDropIn, Printed};
use crate::read::Input;
use crate::{Atom, Comparator, Literal, LiteralView, Names, Operator, Predicate, Rule, Symbol, Term};

/// What Soufflé can't express.
type Obstacle = &'static str;

/// The printing of one rule.
struct Clause<'a> {
    types: &'a Types<'a>,
    relations: &'a mut Relations,
    variables: Variables,
    spellings: FxHashMap<Symbol, Symbol>,
    /// The spellings that are taken.
    names: Names,
    /// The variables that are written as `_`.
    unnamed: FxHashSet<Symbol>,
    rule: &'a Rule,
}

pub(super) fn print(input: &Input, rules: &[Rule]) -> Result<Printed, NoDropIn> {
    let Some(files) = &input.declarations.souffle else { return Ok(Printed::default()) };
    let parts = rules.iter().map(|rule| rule.desugar().into_iter().map(solved).collect_vec()).collect_vec();
    let (mut relations, mut printed) = (Relations::of(input), Printed::default());
    let types = Types::inferred(input, files, &parts.iter().flatten().collect_vec());
    let mut undeclared: FxHashSet<Predicate> = types.invented.iter().copied().collect();
    for (rule, parts) in rules.iter().zip(&parts) {
        let (mut text, declined) = (String::new(), inexpressible("Soufflé", rule));
        for head in rule.head.atoms().iter().map(Atom::predicate).filter(|head| undeclared.remove(head)) {
            text += &declaration(head, &types, &mut relations).map_err(&declined)?;
        }
        for part in parts {
            let (spellings, names) =
                variable_names(input, part, |ours| if ours.starts_with('_') { "_v" } else { "v" }.to_owned());
            let (variables, unnamed) = (types.of_variables(part), FxHashSet::default());
            let mut clause = Clause {
                types: &types,
                relations: &mut relations,
                variables,
                spellings,
                names,
                unnamed,
                rule: part,
            };
            text += &clause.text().map_err(&declined)?;
        }
        printed.rules.push(text);
    }
    for empty in types.invented.iter().filter(|predicate| undeclared.contains(predicate)) {
        printed.trailer += &declaration(*empty, &types, &mut relations).map_err(|what| {
            NoDropIn::Inexpressible(format!("Soufflé has no way to say {what}, in {empty}"))
        })?;
    }
    if files.may_wrap && rules.iter().flat_map(Rule::terms).any(Term::has_binary) {
        printed.trailer += "// These rules give the original's results as long as no sum, difference or product of numbers passes 32 bits.\n";
    }
    Ok(printed)
}

fn declaration(predicate: Predicate, types: &Types, relations: &mut Relations) -> Result<String, Obstacle> {
    let attribute = |(place, own): (usize, &Option<Symbol>)| own.map(|own| format!("x{}:{own}", place + 1));
    let attributes: Option<Vec<_>> = types.columns(predicate).iter().enumerate().map(attribute).collect();
    Ok(format!(
        ".decl {}({})\n",
        relations.name(predicate.name),
        attributes.ok_or("a column whose type nothing tells")?.join(", ")
    ))
}

impl Clause<'_> {
    /// Empty if the rule never applies.
    fn text(&mut self) -> Result<String, Obstacle> {
        let (rule, counts) = (self.rule, self.rule.occurrences());
        let in_atoms = rule.body.iter().filter_map(Literal::as_positive).flat_map(Atom::variables);
        self.unnamed.extend(in_atoms.filter(|name| counts[name] == 1));
        let head = self.atom(rule.normal_head().ok_or("this head")?)?;
        Ok(match self.body(&rule.body, rule.global_terms())? {
            Test::Always(false) => String::new(),
            Test::Always(true) => format!("{head}.\n"),
            Test::Text(body) => format!("{head} :- {body}.\n"),
        })
    }

    /// A division by zero ends Soufflé's run, and a demand may bring a zero that the original never met. So each divisor of
    /// `terms` is tested first.
    fn body<'t>(
        &mut self,
        literals: &[Literal],
        terms: impl Iterator<Item = &'t Term>,
    ) -> Result<Test, Obstacle> {
        let mut divisors = Vec::new();
        terms.for_each(|term| term.visit(&mut |term| divisors.extend(self.divisor(term))));
        let guards = divisors.into_iter().rev().filter(|divisor| divisor.as_value().is_none());
        let guards = guards
            .map(|divisor| Literal::comparison(divisor.clone(), Comparator::NotEqual, Term::integer(0)))
            .collect_vec();
        let (atoms, rest) =
            literals.split_at(literals.iter().take_while(|literal| literal.as_positive().is_some()).count());
        let tests = atoms.iter().chain(&guards).chain(rest).unique().map(|literal| self.literal(literal));
        tests.process_results(|tests| Test::all(tests))
    }

    fn divisor<'t>(&self, term: &'t Term) -> Option<&'t Term> {
        match term {
            Term::Binary(Operator::Divide | Operator::Remainder, _, divisor) => Some(divisor),
            Term::Apply(name, operands) if matches!(self.types.functor(*name)?.name, "/" | "%") => {
                operands.last()
            }
            _ => None,
        }
    }

    fn literal(&mut self, literal: &Literal) -> Result<Test, Obstacle> {
        match literal.view() {
            LiteralView::Positive(atom) => self.atom(atom).map(Test::Text),
            LiteralView::Negative(atom) => self.atom(atom).map(|atom| Test::Text(format!("!{atom}"))),
            LiteralView::Comparison(c) => self.comparison(&c.left, c.comparator, &c.right),
            LiteralView::Aggregate(aggregate) => self.aggregate(aggregate),
            LiteralView::DoubleNegative(_) | LiteralView::Conditional(_) => Err("this literal"),
        }
    }

    fn atom(&mut self, atom: &Atom) -> Result<String, Obstacle> {
        let arguments = self.fields(&atom.arguments, self.types.columns(atom.predicate()).iter().copied())?;
        Ok(format!("{}({arguments})", self.relations.name(atom.name)))
    }
}
