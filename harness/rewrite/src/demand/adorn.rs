//! Adornment: under which patterns each predicate is demanded, starting from the goals.

use indexmap::IndexSet;
use itertools::Itertools;
use rulediff_syntax::{Atom, Dependencies, Literal, LiteralView, Predicate, Program, Rule, Term, Variables};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::flow::{Flow, invents_values};
use super::{Pattern, Sips};
use crate::Declined;

/// A predicate of arity n can have 2ⁿ patterns, and a rule of n literals n demand rules of that
/// length. This bounds the literals that adornment adds beyond a few for each of the program's.
pub(super) const MAX_GROWTH: usize = 5_000_000;

/// Which negated predicates stay unrewritten, together with all that they depend on. Those in an aggregate,
/// in a condition or under `not not` always do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Keep {
    /// All, so that the result is stratified.
    Negated,
    /// Those that a recursion which invents values depends on. Demand would draw such a negation
    /// into the recursion, where a grounder ignores it, though it may be what ends the recursion.
    NegatedUnderInvention,
}

pub(crate) struct Adorned {
    /// The goals on predicates that are adorned.
    pub goals: Vec<(Atom, Pattern)>,
    pub patterns: IndexSet<(Predicate, Pattern), FxBuildHasher>,
    pub rules: Vec<AdornedRule>,
    /// The derived predicates that the goals need, and that stay unrewritten.
    pub kept: FxHashSet<Predicate>,
    /// Those of them that are kept for an aggregate, a condition or `not not`.
    nested: FxHashSet<Predicate>,
    keep: Keep,
    pub dependencies: Dependencies,
}

/// A desugared rule under one pattern of its head.
pub(crate) struct AdornedRule {
    pub head: Atom,
    pub pattern: Pattern,
    /// In the order of evaluation.
    pub body: Vec<Literal>,
    pub calls: Vec<Call>,
}

/// An adorned atom of a body, negated or not.
pub(crate) struct Call {
    pub position: usize,
    pub atom: Atom,
    pub pattern: Pattern,
    /// The positions of the literals that pass it bindings.
    pub passing: Vec<usize>,
    /// Bound arguments that the pattern leaves free, since demands for them might never end.
    withheld: Vec<Term>,
}

impl Adorned {
    pub fn new(program: &Program, sips: Sips, keep: Keep) -> Result<Self, Declined> {
        let dependencies = program.stratified()?;
        let desugared = program.desugared_rules();
        let mut definitions: FxHashMap<Predicate, Vec<(&Atom, &Rule)>> = program
            .rules
            .iter()
            .filter_map(Rule::normal_head)
            .map(|head| (head.predicate(), Vec::new()))
            .collect();
        for (head, rule) in desugared.iter().filter_map(|rule| Some((rule.normal_head()?, &**rule))) {
            definitions.entry(head.predicate()).or_default().push((head, rule));
        }
        let rules_of = |predicate: &Predicate| definitions.get(predicate).into_iter().flatten().copied();

        let goals = program.goals();
        let mut users: FxHashSet<_> = dependencies.reachable(goals.iter().map(Atom::predicate)).collect();
        let nested = users.iter().flat_map(rules_of).flat_map(|(_, rule)| &rule.body);
        let nested = nested.filter(|literal| takes_no_demand(literal)).flat_map(Literal::atoms);
        let nested: FxHashSet<_> = dependencies
            .reachable(nested.map(Atom::predicate))
            .filter(|p| definitions.contains_key(p))
            .collect();
        if keep == Keep::NegatedUnderInvention {
            users.retain(|p| rules_of(p).any(|(_, rule)| invents_values(rule, &dependencies)));
            users = dependencies.reachable(users).collect();
        }
        let negated =
            users.iter().flat_map(rules_of).flat_map(|(_, rule)| &rule.body).filter_map(Literal::as_negative);
        let kept: FxHashSet<_> = dependencies
            .reachable(negated.map(Atom::predicate))
            .filter(|p| definitions.contains_key(p))
            .chain(nested.iter().copied())
            .collect();
        let adorned = definitions.keys().filter(|p| !kept.contains(p)).copied().collect();
        let adorner = Adorner { sips, dependencies: &dependencies, adorned };

        let goals = goals.into_iter().filter(|goal| adorner.adorned.contains(&goal.predicate()));
        let goals = goals.map(|goal| (goal.clone(), Pattern::of(&goal, Term::is_ground))).collect_vec();
        let mut patterns: IndexSet<_, _> =
            goals.iter().map(|(goal, pattern)| (goal.predicate(), pattern.clone())).collect();
        let mut room = MAX_GROWTH + 8 * desugared.iter().map(|rule| 1 + size(&rule.body)).sum::<usize>();
        let (mut rules, mut done) = (Vec::new(), 0);
        while let Some((predicate, pattern)) = patterns.get_index(done).cloned() {
            for (head, rule) in rules_of(&predicate) {
                let adorned = adorner.rule(head, rule, &pattern, &mut room).ok_or_else(|| too_large(rule))?;
                patterns
                    .extend(adorned.calls.iter().map(|call| (call.atom.predicate(), call.pattern.clone())));
                rules.push(adorned);
            }
            done += 1;
        }
        Ok(Self { goals, patterns, rules, kept, nested, keep, dependencies })
    }

    /// Whether it passes every binding that top-down evaluation does.
    pub fn is_as_top_down(&self) -> bool {
        self.kept.is_empty()
            && self.rules.iter().flat_map(|rule| &rule.calls).all(|call| call.withheld.is_empty())
    }

    /// The patterns, under `title`, and the adorned rules.
    pub fn explain(&self, title: &str) -> String {
        let mut lines = vec![format!("{title}:")];
        lines.extend(
            self.patterns.iter().map(|(predicate, pattern)| format!("  ⟨{}, {pattern}⟩", predicate.name)),
        );
        lines.push("Adorned rules, with each body in the order of evaluation:".to_owned());
        for rule in &self.rules {
            let adorn = |atom: &Atom, pattern: &Pattern| {
                Atom::new(&*format!("{}^{pattern}", atom.name), atom.arguments.clone())
            };
            let mut body = rule.body.clone();
            for call in &rule.calls {
                if let Literal::Positive(atom) | Literal::Negative(atom) = &mut body[call.position] {
                    *atom = adorn(atom, &call.pattern);
                }
            }
            lines.push(format!("  {}", Rule::normal(adorn(&rule.head, &rule.pattern), body).resugar()));
            for (call, term) in
                rule.calls.iter().flat_map(|call| call.withheld.iter().map(move |term| (call, term)))
            {
                lines.push(format!(
                    "    {term} is left free in {}: demands for it might never end",
                    call.atom
                ));
            }
        }
        if !self.nested.is_empty() {
            let names = self.nested.iter().sorted().join(", ");
            lines.push(format!("Left unrewritten, below an aggregate, a condition or `not not`: {names}"));
        }
        if self.kept.len() > self.nested.len() {
            let why = match self.keep {
                Keep::Negated => "so that the result is stratified",
                Keep::NegatedUnderInvention => {
                    "as a recursion that invents values may end only through their negation"
                }
            };
            let names = self.kept.difference(&self.nested).sorted().join(", ");
            lines.push(format!("Left unrewritten, {why}: {names}"));
        }
        lines.iter().map(|line| format!("{line}\n")).collect()
    }
}

/// Demand for the atoms of an aggregate could depend on its value, and so make a recursion through it.
fn takes_no_demand(literal: &Literal) -> bool {
    match literal.view() {
        LiteralView::Positive(_) | LiteralView::Negative(_) | LiteralView::Comparison(_) => false,
        LiteralView::DoubleNegative(_) | LiteralView::Aggregate(_) | LiteralView::Conditional(_) => true,
    }
}

/// The number of literals, with those inside them.
fn size<'a>(literals: impl IntoIterator<Item = &'a Literal>) -> usize {
    let inside = |literal: &Literal| {
        literal.elements().iter().map(|element| 1 + element.condition.len()).sum::<usize>()
    };
    literals.into_iter().map(|literal| 1 + inside(literal)).sum()
}

pub(super) fn too_large(rule: &Rule) -> Declined {
    let message = format!("the result would pass the growth limit of {MAX_GROWTH} literals");
    Declined::new("result too large", message, Some(rule)).because(crate::Cause::Limit)
}

struct Adorner<'a> {
    sips: Sips,
    dependencies: &'a Dependencies,
    adorned: FxHashSet<Predicate>,
}

impl Adorner<'_> {
    /// `None` once the result has used up `room`.
    fn rule(&self, head: &Atom, rule: &Rule, pattern: &Pattern, room: &mut usize) -> Option<AdornedRule> {
        let mut demanded = Variables::default();
        pattern.bound_arguments(head).for_each(|term| term.add_matched(&mut demanded));
        let globals = rule.global_variables();
        let body = self.sips.order(&rule.body, &globals, &demanded);
        let is_adorned =
            |literal: &Literal| literal.atom().is_some_and(|atom| self.adorned.contains(&atom.predicate()));
        *room = room.checked_sub(1 + size(&body) + head.arguments.len())?;

        let (mut calls, senders) = (Vec::new(), Sips::senders(&body, is_adorned));
        for position in body.iter().positions(is_adorned) {
            let atom = body[position].atom()?;
            let is_recursive = self.dependencies.are_mutual(head.predicate(), atom.predicate());
            let (passing, bound) =
                self.sips.passing(&body, position, &globals, &demanded, &senders, is_recursive);
            *room = room.checked_sub(size(passing.iter().map(|i| &body[*i])))?;
            let is_bound = |term: &Term| term.is_bound(&bound) && !term.has_anonymous();
            // Only a recursive call can hand a demand back to this rule.
            let flow = is_recursive.then(|| {
                Flow::new(pattern.bound_arguments(head), passing.iter().map(|i| &body[*i]), &globals)
            });
            let ends = |term: &Term| flow.as_ref().is_none_or(|flow| flow.is_bounded(term));
            let pattern = Pattern::of(atom, |term| is_bound(term) && ends(term));
            let withheld =
                atom.arguments.iter().filter(|term| is_bound(term) && !ends(term)).cloned().collect();
            let passing = self.sips.relevant(&body, passing, pattern.bound_arguments(atom));
            calls.push(Call { position, atom: atom.clone(), pattern, passing, withheld });
        }
        Some(AdornedRule { head: head.clone(), pattern: pattern.clone(), body, calls })
    }
}
