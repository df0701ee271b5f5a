//! Which names `check` varies: those of a guide, and those that stand for an integer and have no value.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::unset::can_be_defined;
use crate::read::input::Input;
use crate::read::input::ground::symbol_in;
use crate::read::input::lift::Placeholder;
use crate::read::text::error::{ReadError, clipped};
use crate::read::{Guide, Reader};
use crate::{
    Aggregate, Atom, Comparator, Directive, Function, Language, Literal, Names, Predicate, Rule, Symbol,
    Term, Variables,
};

impl Reader {
    /// Finishes this program and its rival, the encoding that it is compared with. Each placeholder, which is
    /// a constant that `guide` declares or that lacks a value, gets its value from a new input predicate.
    #[doc(hidden)]
    pub fn finish_varied(
        self,
        rival: Option<Self>,
        guide: Option<&Guide>,
    ) -> Result<(Input, Option<Input>), ReadError> {
        let finish = |placeholders: &[Placeholder]| -> Result<_, ReadError> {
            let finish =
                |reader: &Self| Self { placeholders: placeholders.to_vec(), ..reader.clone() }.finish();
            Ok((finish(&self)?, rival.as_ref().map(finish).transpose()?))
        };
        let is_fixed = |name: Symbol| {
            self.constants.iter().any(|text| text.split('=').next().map(str::trim) == Some(name.as_str()))
        };
        let declared = guide.iter().flat_map(|guide| &guide.placeholders).filter(|name| !is_fixed(**name));
        // Their predicates can be named once the programs' own are known.
        let unnamed =
            |name, is_declared| Placeholder { name, predicate: Predicate::new("$", 1), is_declared };
        let mut placeholders = declared.map(|name| unnamed(*name, true)).collect_vec();
        let (input, other) = finish(&placeholders)?;
        let sides = [&input].into_iter().chain(&other).collect_vec();
        placeholders.extend(unset_integers(&sides).into_iter().map(|name| unnamed(name, false)));
        if placeholders.is_empty() || sides.iter().any(|side| side.program.language != Language::Rules) {
            return Ok((input, other));
        }

        // Facts may have the name, so that a database that was found can be given as an instance.
        let atoms = sides.iter().flat_map(|side| &side.program.rules).flat_map(Rule::atoms);
        let public = guide.iter().flat_map(|guide| guide.inputs.union(&guide.outputs));
        let mut names: Names = atoms.map(|atom| atom.name).chain(public.map(|p| p.name)).collect();
        for placeholder in &mut placeholders {
            placeholder.predicate.name = names.fresh(&format!("const_{}", placeholder.name));
        }
        let (mut input, other) = finish(&placeholders)?;
        input.notes.extend(placeholders.iter().filter(|p| !p.is_declared).map(|placeholder| {
            let (name, predicate) = (clipped(placeholder.name.as_str()), clipped(&placeholder.predicate.to_string()));
            format!("`{name}` has no value, so it is varied from 0 up, as {predicate}; `--const {name}=...` fixes it")
        }));
        Ok((input, other))
    }
}

/// The names that stand for an integer in some side, and that none defines.
fn unset_integers(sides: &[&Input]) -> BTreeSet<Symbol> {
    let (mut names, mut compared) = (BTreeSet::new(), BTreeSet::new());
    for side in sides {
        let (rules, columns) = (&side.program.rules, computed_columns(&side.program.rules));
        names.extend(side.unset_constants().chain(rules.iter().flat_map(numbers).filter_map(name_in)));
        compared.extend(rules.iter().flat_map(|rule| compared_terms(rule, &columns)).filter_map(name_in));
    }
    // `X+1 != none` may well be about a symbol that some atom holds.
    for side in sides.iter().filter(|_| !compared.is_empty()).collect_vec() {
        let mut strike = |value: &_| _ = symbol_in(value).map(|name| compared.remove(&name));
        side.database.dictionary().entries().for_each(|value| value.visit(&mut strike));
        for term in side.program.rules.iter().flat_map(Rule::atoms).flat_map(|atom| &atom.arguments) {
            term.visit(&mut |term| term.as_value().into_iter().for_each(|value| value.visit(&mut strike)));
        }
    }
    names.extend(compared);
    sides.iter().flat_map(|side| &side.constants).for_each(|(name, _)| _ = names.remove(name));
    names
}

fn name_in(term: &Term) -> Option<Symbol> {
    let value = term.as_value().filter(|value| !value.is_extreme())?;
    symbol_in(value).filter(|name| can_be_defined(*name))
}

/// Weights, priorities, and the guards of counts and sums.
fn numbers(rule: &Rule) -> Vec<&Term> {
    let mut terms = Vec::new();
    if let Some(Directive::Cost { weight, priority, .. }) = rule.head.as_directive() {
        terms.extend([weight, priority]);
    }
    for aggregate in rule.aggregates().filter(|a| !matches!(a.function, Function::Min | Function::Max)) {
        terms.extend(aggregate.guards.iter().map(|guard| &guard.term));
        if matches!(aggregate.function, Function::Sum | Function::SumPlus) {
            terms.extend(aggregate.elements.iter().filter_map(|element| element.tuple.first()));
        }
    }
    terms
}

type Columns = BTreeSet<(Predicate, usize)>;

/// The terms that are compared with something computed. If another rule computed it, the column may hold
/// symbols too, so only an order counts.
fn compared_terms<'a>(rule: &'a Rule, columns: &Columns) -> Vec<&'a Term> {
    let mut terms = rule.aggregates().flat_map(|a| &a.guards).map(|guard| &guard.term).collect_vec();
    for c in rule.all_literals().filter_map(Literal::as_comparison) {
        let is_order = !matches!(c.comparator, Comparator::Equal | Comparator::NotEqual);
        for (term, other) in [(&c.left, &c.right), (&c.right, &c.left)] {
            let computed = || computed_variables(rule, Some(columns).filter(|_| is_order));
            terms.extend((name_in(term).is_some() && is_computed(other, &computed())).then_some(term));
        }
    }
    terms
}

fn is_computed(term: &Term, computed: &Variables) -> bool {
    term.computes_integer()
        || matches!(term, Term::Interval(..))
        || term.as_variable().is_some_and(|v| computed.contains(&v))
}

/// Those that get their value from an aggregate, from arithmetic, or from one of `columns`.
fn computed_variables(rule: &Rule, columns: Option<&Columns>) -> Variables {
    let mut computed: Variables =
        rule.aggregates().flat_map(Aggregate::assigned).filter_map(Term::as_variable).collect();
    for (column, term) in rule.all_literals().filter_map(Literal::as_positive).flat_map(cells) {
        computed
            .extend(term.as_variable().filter(|_| columns.is_some_and(|columns| columns.contains(&column))));
    }
    for c in
        rule.all_literals().filter_map(Literal::as_comparison).filter(|c| c.comparator == Comparator::Equal)
    {
        if is_computed(&c.left, &computed) || is_computed(&c.right, &computed) {
            computed.extend([&c.left, &c.right].into_iter().filter_map(Term::as_variable));
        }
    }
    computed
}

/// The columns into which some rule puts a computed value.
fn computed_columns(rules: &[Rule]) -> Columns {
    /// A value is seldom handed on more often, and each round is a pass over the program.
    const ROUNDS: usize = 4;
    let mut columns = Columns::new();
    for rule in std::iter::repeat_n(rules, ROUNDS).flatten().filter(|rule| !rule.is_fact()) {
        let computed = computed_variables(rule, Some(&columns));
        let filled =
            rule.head.atoms().iter().flat_map(cells).filter(|(_, term)| is_computed(term, &computed));
        columns.extend(filled.map(|(column, _)| column));
    }
    columns
}

fn cells(atom: &Atom) -> impl Iterator<Item = ((Predicate, usize), &Term)> {
    atom.arguments.iter().enumerate().map(|(i, term)| ((atom.predicate(), i), term))
}
