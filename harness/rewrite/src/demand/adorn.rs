//! Adornment: under which patterns each predicate is demanded, starting from the goals.

use indexmap::IndexSet;
use itertools::Itertools;
use rulediff_syntax::{Atom, Dependencies, Literal, Predicate, Program, Rule, Term, Variables};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::flow::Flow;
use super::sips::connected;
use super::{Keep, Kept, Pattern, Sips};
use crate::Declined;

/// A predicate of arity n can have 2ⁿ patterns, and a rule of n literals n demand rules of that
/// length. This bounds the literals that adornment adds beyond a few for each of the program's.
pub(super) const MAX_GROWTH: usize = 5_000_000;

/// Which literals pass bindings to which atom.
#[derive(Clone, Copy)]
pub(crate) enum Passing<'a> {
    Fixed(Sips),
    BoundFirst(&'a Restrictions),
}

/// The bindings that are not passed.
#[derive(Default)]
pub(crate) struct Restrictions {
    /// In the rules of the first predicate, the second passes nothing to the third.
    pub withheld: FxHashSet<(Predicate, Predicate, Predicate)>,
    /// No adorned atom passes anything.
    pub withholds_all: bool,
    /// These are demanded with all arguments free somewhere, so other patterns would only repeat the work.
    pub free: FxHashSet<Predicate>,
}

pub(crate) struct Adorned {
    /// The goals on predicates that are adorned.
    pub goals: Vec<(Atom, Pattern)>,
    pub patterns: IndexSet<(Predicate, Pattern), FxBuildHasher>,
    pub rules: Vec<AdornedRule>,
    /// The derived predicates that the goals need, and that stay unrewritten.
    pub kept: Kept,
}

/// A desugared rule under one pattern of its head.
pub(crate) struct AdornedRule {
    /// Its number among the rules of the [`Definitions`].
    pub source: usize,
    pub head: Atom,
    pub pattern: Pattern,
    /// In the order of evaluation.
    pub body: Vec<Literal>,
    pub calls: Vec<Call>,
}

/// An adorned atom of a body, negated or not, or of an element of the literal at `position`.
pub(crate) struct Call {
    pub position: usize,
    pub atom: Atom,
    pub pattern: Pattern,
    /// The literals that pass it bindings. From left to right those are all before it, and aren't listed.
    pub senders: Vec<Literal>,
    /// Bound arguments that the pattern leaves free, since demands for them might never end.
    withheld: Vec<Term>,
}

/// Desugared normal rules, by the predicates that they define.
pub(crate) struct Definitions<'a> {
    goals: Vec<Atom>,
    rules: Vec<&'a Rule>,
    /// A predicate whose rules can never apply is here too, with none.
    numbers: FxHashMap<Predicate, Vec<usize>>,
    dependencies: &'a Dependencies,
}

impl<'a> Definitions<'a> {
    /// `rules` stand for those of `program`.
    pub fn new(program: &Program, rules: Vec<&'a Rule>, dependencies: &'a Dependencies) -> Self {
        let heads = program.rules.iter().flat_map(|rule| rule.head.atoms());
        let mut numbers: FxHashMap<_, _> = heads.map(|head| (head.predicate(), Vec::new())).collect();
        for (number, head) in
            rules.iter().enumerate().filter_map(|(number, rule)| Some((number, rule.normal_head()?)))
        {
            numbers.entry(head.predicate()).or_default().push(number);
        }
        Self { goals: program.goals(), rules, numbers, dependencies }
    }

    /// Adorns all that the goals need, but for what is `kept`.
    pub fn adorn(&self, passing: Passing, kept: Kept) -> Result<Adorned, Declined> {
        let adorned = self.numbers.keys().filter(|p| !kept.contains(**p)).copied().collect();
        let adorner = Adorner { passing, dependencies: self.dependencies, adorned };
        let pattern = |goal: &Atom| {
            let is_free = matches!(passing, Passing::BoundFirst(restrictions) if restrictions.free.contains(&goal.predicate()));
            Pattern::of(goal, |term| term.is_ground() && !is_free)
        };
        let goals = self.goals.iter().filter(|goal| adorner.adorned.contains(&goal.predicate()));
        let goals = goals.map(|goal| (goal.clone(), pattern(goal))).collect_vec();
        let mut patterns: IndexSet<_, _> =
            goals.iter().map(|(goal, pattern)| (goal.predicate(), pattern.clone())).collect();
        let mut room = MAX_GROWTH + 8 * self.rules.iter().map(|rule| 1 + size(&rule.body)).sum::<usize>();
        let (mut rules, mut done) = (Vec::new(), 0);
        while let Some((predicate, pattern)) = patterns.get_index(done).cloned() {
            for &source in &self.numbers[&predicate] {
                let rule = self.rules[source];
                let adorned =
                    adorner.rule(source, rule, &pattern, &mut room).ok_or_else(|| too_large(rule))?;
                patterns
                    .extend(adorned.calls.iter().map(|call| (call.atom.predicate(), call.pattern.clone())));
                rules.push(adorned);
            }
            done += 1;
        }
        Ok(Adorned { goals, patterns, rules, kept })
    }
}

impl Adorned {
    /// Of a stratified program, with its dependencies.
    pub fn with_dependencies(
        program: &Program,
        sips: Sips,
        keep: Keep,
    ) -> Result<(Self, Dependencies), Declined> {
        let (dependencies, desugared) = (program.stratified()?, program.desugared_rules());
        let definitions =
            Definitions::new(program, desugared.iter().map(|rule| &**rule).collect(), &dependencies);
        let (mut kept, derived) = (Kept::default(), definitions.numbers.keys().copied().collect());
        kept.add_unreachable_by_demand(keep, &definitions.rules, &definitions.goals, &dependencies, &derived);
        Ok((definitions.adorn(Passing::Fixed(sips), kept)?, dependencies))
    }

    /// Of a stratified program.
    pub fn new(program: &Program, sips: Sips, keep: Keep) -> Result<Self, Declined> {
        Self::with_dependencies(program, sips, keep).map(|(adorned, _)| adorned)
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
                let mut mark =
                    |atom: &Atom| if *atom == call.atom { adorn(atom, &call.pattern) } else { atom.clone() };
                body[call.position] = body[call.position].map_atoms(&mut mark);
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
        lines.extend(self.kept.explain());
        lines.iter().map(|line| format!("{line}\n")).collect()
    }
}

/// The number of literals, with those inside them.
pub(super) fn size<'a>(literals: impl IntoIterator<Item = &'a Literal>) -> usize {
    let inside = |literal: &Literal| {
        literal.elements().iter().map(|element| 1 + element.condition.len()).sum::<usize>()
    };
    literals.into_iter().map(|literal| 1 + inside(literal)).sum()
}

pub(super) fn too_large(rule: &Rule) -> Declined {
    let message = format!("the result would pass the growth limit of {MAX_GROWTH} literals");
    Declined::new("result too large", message, Some(rule)).because(crate::Cause::Limit)
}

pub(super) struct Adorner<'a> {
    passing: Passing<'a>,
    dependencies: &'a Dependencies,
    pub adorned: FxHashSet<Predicate>,
}

impl Adorner<'_> {
    /// `None` once the result has used up `room`.
    fn rule(&self, source: usize, rule: &Rule, pattern: &Pattern, room: &mut usize) -> Option<AdornedRule> {
        let (head, mut demanded) = (rule.normal_head()?, Variables::default());
        pattern.bound_arguments(head).for_each(|term| term.add_matched(&mut demanded));
        *room = room.checked_sub(1 + size(&rule.body) + head.arguments.len())?;
        let caller = Caller { head, pattern, body: &rule.body, globals: rule.global_variables(), demanded };
        let (body, calls) = match self.passing {
            Passing::Fixed(sips) => self.calls(sips, &caller, room)?,
            Passing::BoundFirst(restrictions) => self.bound_first(restrictions, &caller, room)?,
        };
        Some(AdornedRule { source, head: head.clone(), pattern: pattern.clone(), body, calls })
    }

    /// The body in the order of evaluation, and its calls.
    fn calls(&self, sips: Sips, caller: &Caller, room: &mut usize) -> Option<(Vec<Literal>, Vec<Call>)> {
        let Caller { head, globals, demanded, .. } = caller;
        let body = sips.order(caller.body, globals, demanded);
        let is_adorned =
            |literal: &Literal| literal.atom().is_some_and(|atom| self.adorned.contains(&atom.predicate()));
        let (mut calls, senders) = (Vec::new(), Sips::senders(&body, is_adorned));
        for position in body.iter().positions(is_adorned) {
            let atom = body[position].atom()?;
            let is_recursive = self.dependencies.are_mutual(head.predicate(), atom.predicate());
            let (passing, bound) = sips.passing(&body, position, globals, demanded, &senders, is_recursive);
            let passing = passing.into_iter().map(|i| &body[i]).collect_vec();
            *room = room.checked_sub(size(passing.iter().copied()))?;
            let mut call = self.call(caller, position, atom, &passing, |term| term.is_bound(&bound));
            if sips == Sips::ThroughInputs {
                call.senders = connected(&passing, call.pattern.bound_arguments(atom));
            }
            calls.push(call);
        }
        Some((body, calls))
    }

    /// The call of `atom`, as yet without its senders, where the literals `passing` hold.
    pub fn call(
        &self,
        caller: &Caller,
        position: usize,
        atom: &Atom,
        passing: &[&Literal],
        is_bound: impl Fn(&Term) -> bool,
    ) -> Call {
        let is_bound = |term: &Term| is_bound(term) && !term.has_anonymous();
        // Only a recursive call can hand a demand back to this rule.
        let flow = self.dependencies.are_mutual(caller.head.predicate(), atom.predicate()).then(|| {
            Flow::new(caller.pattern.bound_arguments(caller.head), passing.iter().copied(), &caller.globals)
        });
        let ends = |term: &Term| flow.as_ref().is_none_or(|flow| flow.is_bounded(term));
        let pattern = Pattern::of(atom, |term| is_bound(term) && ends(term));
        let withheld = atom.arguments.iter().filter(|term| is_bound(term) && !ends(term)).cloned().collect();
        Call { position, atom: atom.clone(), pattern, senders: Vec::new(), withheld }
    }
}

/// A rule under one pattern of its head, before its body is ordered.
pub(super) struct Caller<'a> {
    pub head: &'a Atom,
    pub pattern: &'a Pattern,
    pub body: &'a [Literal],
    pub globals: Variables,
    /// The variables that the demand binds.
    pub demanded: Variables,
}
