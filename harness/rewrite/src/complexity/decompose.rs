//! Left-optimal decomposition (§3): the two leftmost hypotheses go into a new rule, again and again.
//!
//! A hypothesis is a positive atom. Comparisons and negations take constant time, and go into the
//! first rule that binds their variables. An interval gets a rule of its own. A rule with an aggregate, a
//! condition or a directive is beyond the paper, and stays whole.

use itertools::Itertools;
use rulediff_syntax::{Atom, Head, HeadView, Literal, LiteralView, Names, Rule, Symbol, Term, Variables};
use rustc_hash::FxHashMap;

use super::formula::Formula;

pub(super) struct Decomposer {
    names: Names,
    intermediates: usize,
    pub rules: Vec<(Rule, Result<Formula, &'static str>)>,
}

fn is_interval(literal: &Literal) -> bool {
    literal.terms().any(|term| matches!(term, Term::Interval(..)))
}

/// What keeps a rule from having a formula. Its firings would not tell how long its elements take.
fn beyond_the_paper(rule: &Rule) -> Option<&'static str> {
    let of_literal = |literal: &Literal| match literal.view() {
        LiteralView::Aggregate(_) => Some("an aggregate"),
        LiteralView::Conditional(_) => Some("a conditional literal"),
        LiteralView::Positive(_)
        | LiteralView::Negative(_)
        | LiteralView::DoubleNegative(_)
        | LiteralView::Comparison(_) => None,
    };
    match rule.head.view() {
        HeadView::Aggregate(_) => Some("bounds or conditions on a choice"),
        HeadView::Conditional(_) => Some("a condition, a negation or a comparison in a head"),
        HeadView::Directive(_) => Some("a cost or a directive"),
        HeadView::Normal(_)
        | HeadView::Disjunction(_)
        | HeadView::Choice(_)
        | HeadView::Constraint
        | HeadView::Dependency(_) => rule.body.iter().find_map(of_literal),
    }
}

impl Decomposer {
    pub fn new(names: Names) -> Self {
        Self { names, intermediates: 0, rules: Vec::new() }
    }

    /// Adds the rule `i(variables) :- body`, and gives its head.
    fn intermediate(&mut self, variables: impl IntoIterator<Item = Symbol>, body: Vec<Literal>) -> Literal {
        self.intermediates += 1;
        let name = self.names.fresh(&format!("i{}", self.intermediates));
        let head = Atom::new(name, variables.into_iter().map(Term::Variable).collect());
        self.push(Head::Normal(head.clone()), body);
        Literal::Positive(head)
    }

    fn push(&mut self, head: Head, body: Vec<Literal>) {
        let rule = Rule { head, body };
        let formula = Formula::of(&rule);
        self.rules.push((rule.resugar(), Ok(formula)));
    }

    /// Takes a desugared rule.
    pub fn add(&mut self, rule: &Rule) {
        if let Some(what) = beyond_the_paper(rule) {
            return self.rules.push((rule.clone().resugar(), Err(what)));
        }
        let rule = rule.flatten();
        let (mut hypotheses, mut waiting): (Vec<Literal>, Vec<Literal>) =
            rule.body.iter().cloned().partition(|literal| literal.as_positive().is_some());
        if hypotheses.len() > 1 {
            self.simplify(&mut hypotheses, &rule);
        }
        let (mut body, mut bound) = (Vec::new(), Variables::default());
        let mut rest = &hypotheses[..];
        loop {
            while let Some(i) = waiting.iter().position(|test| {
                (!is_interval(test) || test.variables().is_subset(&bound)) && test.bind(&mut bound)
            }) {
                body.push(waiting.remove(i));
            }
            let interval = || waiting.iter().position(|interval| interval.bind(&mut bound.clone()));
            let interval = rest.is_empty().then(interval).flatten();
            if rest.is_empty() && interval.is_none() {
                return self.push(rule.head, [body, waiting].concat());
            }
            if body.iter().filter_map(Literal::as_positive).count() == 2 {
                let later = rest.iter().chain(&waiting).flat_map(Literal::terms);
                let mut needed = Variables::default();
                rule.head
                    .atoms()
                    .iter()
                    .flat_map(|atom| &atom.arguments)
                    .chain(later)
                    .for_each(|term| term.add_variables(&mut needed));
                bound.retain(|variable| needed.contains(variable));
                body = vec![self.intermediate(bound.clone(), body)];
            }
            let next = interval.map(|i| waiting.remove(i)).or_else(|| rest.split_off_first().cloned());
            body.extend(next.inspect(|literal| _ = literal.bind(&mut bound)));
            if interval.is_some() {
                // It keeps every variable, so it has a fact for each firing.
                body = vec![self.intermediate(bound.clone(), body)];
            }
        }
    }

    /// Projects singleton variables, and repeats of a variable, out of each hypothesis.
    fn simplify(&mut self, hypotheses: &mut [Literal], rule: &Rule) {
        let mut mentions: FxHashMap<Symbol, usize> = FxHashMap::default();
        let head = rule.head.atoms().iter().map(|atom| Literal::Positive(atom.clone())).collect_vec();
        head.iter()
            .chain(&rule.body)
            .flat_map(Literal::variables)
            .for_each(|variable| *mentions.entry(variable).or_default() += 1);
        for hypothesis in hypotheses {
            let variables = hypothesis.variables();
            let shared = variables.iter().copied().filter(|variable| mentions[variable] > 1).collect_vec();
            if shared.len() < variables.len()
                || !hypothesis.terms().filter_map(Term::as_variable).all_unique()
            {
                *hypothesis = self.intermediate(shared, vec![hypothesis.clone()]);
            }
        }
    }
}
