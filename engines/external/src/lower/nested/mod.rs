//! Takes the aggregates and conditional literals of a stratified program apart, until each aggregate is one
//! function of the rows of one relation. That much means the same in every engine.
//!
//! The *parameters* of such a literal are the global variables that its elements have. Each relation that is
//! invented for it starts with a column for each.

mod aggregates;
mod context;
mod tuples;

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use rulediff_api::Stop;
use rulediff_syntax::{
    Atom, Dependencies, Element, Literal, LiteralView, Names, Predicate, Rule, Symbol, Term, Variables,
};

use super::decline::decline;
use super::order::Clause;
use super::reduction::Aggregation;

/// A rule is repeated for each combination of the cases of its aggregates, at most this many times.
const MAX_COPIES: usize = 256;

/// A program without conditional literals and `not not`.
#[derive(Default)]
pub(super) struct Unnested {
    /// They are desugared. An aggregate in one is `V = #f { T : tuples(P,T) }`, where T are distinct variables,
    /// or with [`Aggregation::OverBodies`] any that is a fold.
    pub rules: Vec<Rule>,
    /// For an engine that aggregates in heads, the rules have none, and read the relations that these define.
    pub groupings: Vec<Clause>,
    /// The relations that are summed, each with the column whose rows count only if it holds an integer.
    pub weights: BTreeMap<Predicate, usize>,
    /// The names of atoms that only say which variables the caller has bound. They are no goals.
    pub given: BTreeSet<Symbol>,
}

/// One way for a literal to hold.
#[derive(Clone, Default)]
struct Case {
    literals: Vec<Literal>,
    /// A variable that has this value then.
    binding: Option<(Symbol, Term)>,
}

/// Where a nested literal stands.
struct Site<'a> {
    rule: &'a Rule,
    position: usize,
    parameters: Variables,
}

struct Unnester<'a> {
    dependencies: Dependencies,
    aggregation: Aggregation,
    invented: &'a mut Names,
    done: Unnested,
}

/// `rules` are desugared, and those that have such a literal are stratified.
pub(super) fn unnest(
    rules: Vec<Rule>,
    aggregation: Aggregation,
    invented: &mut Names,
) -> Result<Unnested, Stop> {
    let is_plain = |literal: &Literal| !literal.is_nested() && !matches!(literal, Literal::DoubleNegative(_));
    if rules.iter().flat_map(|rule| &rule.body).all(is_plain) {
        return Ok(Unnested { rules, ..Unnested::default() });
    }
    let dependencies = Dependencies::of(&rules);
    let mut unnester = Unnester { dependencies, aggregation, invented, done: Unnested::default() };
    rules.iter().try_for_each(|rule| unnester.add(rule))?;
    Ok(unnester.done)
}

impl Unnester<'_> {
    fn add(&mut self, rule: &Rule) -> Result<(), Stop> {
        let (globals, mut variables, mut cases) =
            (rule.global_variables(), Names::of_variables(rule), Vec::new());
        for (position, literal) in rule.body.iter().enumerate() {
            let site = Site { rule, position, parameters: literal.parameters(&globals) };
            cases.push(match literal.view() {
                LiteralView::Positive(_) | LiteralView::Negative(_) | LiteralView::Comparison(_) => {
                    vec![Case::of(literal.clone())]
                }
                // The atom is of a lower stratum.
                LiteralView::DoubleNegative(atom) => vec![Case::of(Literal::Positive(atom.clone()))],
                LiteralView::Conditional(element) => vec![Case::of(self.conditional(element, &site)?)],
                LiteralView::Aggregate(aggregate) => self.aggregate(aggregate, &site, &mut variables)?,
            });
        }
        if cases.iter().map(Vec::len).fold(1, usize::saturating_mul) > MAX_COPIES {
            return Err(decline("so many aggregates in one rule", Some(rule)));
        }
        for combination in cases.into_iter().multi_cartesian_product() {
            self.done.rules.extend(instance(rule, &combination).iter().flat_map(Rule::desugar));
        }
        Ok(())
    }

    /// `L : C` holds unless some instance of C has no instance of L.
    fn conditional(&mut self, element: &Element, site: &Site) -> Result<Literal, Stop> {
        let mut variables = site.parameters.clone();
        variables.extend(element.condition.iter().flat_map(Literal::variables));
        let (asked, met) = (self.invent("asked", &variables), self.invent("met", &variables));
        let unmet = self.invent("unmet", &site.parameters);
        let condition = self.in_context(element.condition.clone(), site)?;
        self.add(&Rule::normal(asked.clone(), condition))?;
        let asked = Literal::Positive(asked);
        for consequent in element.consequents(&mut Names::of_variables(site.rule)) {
            self.add(&Rule::normal(met.clone(), [asked.clone()].into_iter().chain(consequent).collect()))?;
        }
        self.add(&Rule::normal(unmet.clone(), vec![asked, Literal::Negative(met)]))?;
        Ok(Literal::Negative(unmet))
    }

    /// An atom of a new predicate.
    fn invent(&mut self, name: &str, variables: &Variables) -> Atom {
        Atom::new(self.invented.fresh(name), variables.iter().copied().map(Term::Variable).collect())
    }
}

impl Case {
    fn of(literal: Literal) -> Self {
        Self { literals: vec![literal], binding: None }
    }
}

/// `rule` with one case in place of each literal. `None` if it can't apply with the values that they bind.
fn instance(rule: &Rule, cases: &[Case]) -> Option<Rule> {
    let body = cases.iter().flat_map(|case| &case.literals).cloned().collect();
    let bindings = cases.iter().filter_map(|case| case.binding.as_ref()).unique().collect_vec();
    let substitute = |rule: Rule, (variable, value): &&(Symbol, Term)| rule.substitute(*variable, value);
    let mut rule = bindings.iter().fold(Rule { head: rule.head.clone(), body }, substitute);
    rule.body.retain(|literal| verdict(literal) != Some(true));
    let is_consistent = bindings.iter().map(|(variable, _)| variable).all_unique();
    (is_consistent && rule.body.iter().all(|literal| verdict(literal).is_none())).then_some(rule)
}

/// Of a comparison between values. Deciding it here keeps `#inf` and `#sup` out of most programs.
fn verdict(test: &Literal) -> Option<bool> {
    let comparison = test.as_comparison()?;
    Some(comparison.comparator.holds(comparison.left.as_value()?.cmp(comparison.right.as_value()?)))
}
