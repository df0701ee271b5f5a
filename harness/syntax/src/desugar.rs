//! The core language that engines and rewritings work on.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::{Aggregate, Atom, Comparator, Element, Head, HeadView, Literal, Names, Program, Rule, Term};

/// What the variables invented here begin with.
const INVENTED: &str = "_V";

impl Program {
    /// Returns its rules [desugared](Rule::desugar), and borrows those that need no change.
    #[doc(hidden)]
    pub fn desugared_rules(&self) -> Vec<Cow<'_, Rule>> {
        self.rules.iter().flat_map(Rule::desugared).collect()
    }
}

impl Rule {
    /// Returns equivalent rules in which
    /// - a choice has one atom;
    /// - an interval occurs only as `Variable = Low..High`;
    /// - `_` occurs only under `not`, and there not inside arithmetic;
    /// - no operation is undefined whatever the variables are. Such a rule never applies;
    /// - no variable is local both to an element of the head and to one of the body.
    ///
    /// In an element, the equation for an interval goes into the condition. The `L` of a conditional literal
    /// `L : C` stays as it is, since it stands for several instances.
    pub fn desugar(&self) -> Vec<Rule> {
        if !self.has_sugar() {
            return vec![self.clone()];
        }
        let heads = if let Head::Choice(atoms) = &self.head {
            atoms.iter().map(|atom| Head::Choice(vec![atom.clone()])).collect()
        } else {
            vec![self.head.clone()]
        };
        let rules = heads.into_iter().map(|head| Rule { head, body: self.body.clone() });
        rules
            .filter(|rule| !has_undefined(rule.global_terms()))
            .map(|rule| Lifter { names: Names::of_variables(&rule), body: Vec::new() }.rule(&rule))
            // A choice that has lost an undefined element may now be a plain one.
            .flat_map(|rule| if rule.is_wide_choice() { rule.desugar() } else { vec![rule] })
            .collect()
    }

    fn is_wide_choice(&self) -> bool {
        matches!(&self.head, Head::Choice(atoms) if atoms.len() != 1)
    }

    /// Does what [`desugar`](Self::desugar) does, but borrows a rule that needs no change.
    #[doc(hidden)]
    pub fn desugared(&self) -> impl Iterator<Item = Cow<'_, Rule>> {
        let changed = self.has_sugar().then(|| self.desugar());
        changed
            .is_none()
            .then_some(Cow::Borrowed(self))
            .into_iter()
            .chain(changed.into_iter().flatten().map(Cow::Owned))
    }

    /// Returns rules with one head atom that can derive all that this rule can. It must be desugared, with a
    /// plain head. A disjunction becomes a choice for each of its atoms, and a constraint nothing.
    #[doc(hidden)]
    pub fn as_choices(&self) -> Vec<Cow<'_, Rule>> {
        let choice = |atom: &Atom| {
            Cow::Owned(Rule { head: Head::Choice(vec![atom.clone()]), body: self.body.clone() })
        };
        match self.head.atoms() {
            [_] => vec![Cow::Borrowed(self)],
            atoms => atoms.iter().map(choice).collect(),
        }
    }

    /// Moves the arithmetic that matching can't solve out of a desugared rule's atoms, so `p(X*Y)` becomes
    /// `V = X*Y, p(V)`. Matching an atom or a side of an equation is then enough to test it.
    #[doc(hidden)]
    pub fn flatten(&self) -> Rule {
        let mut lifter = Lifter { names: Names::of_variables(self), body: Vec::new() };
        let head = self.head.map_outside_elements(|term| lifter.pattern(term));
        for literal in &self.body {
            let literal = match literal {
                Literal::Positive(_) => literal.map_terms(|term| lifter.pattern(term)),
                Literal::Comparison(c) if c.comparator == Comparator::Equal => {
                    literal.map_terms(|side| match side {
                        Term::Binary(..) | Term::Interval(..) => side.clone(),
                        _ => lifter.pattern(side),
                    })
                }
                Literal::Negative(_)
                | Literal::DoubleNegative(_)
                | Literal::Comparison(_)
                | Literal::Aggregate(_)
                | Literal::Conditional(_) => literal.clone(),
            };
            lifter.body.push(literal);
        }
        Rule { head, body: lifter.body }
    }

    /// Writes `_` again for each variable that [`desugar`](Self::desugar) invented and that still
    /// occurs once.
    #[doc(hidden)]
    pub fn resugar(self) -> Rule {
        let mut counts = FxHashMap::<_, usize>::default();
        for term in self.terms() {
            term.visit(&mut |term| {
                if let Some(name) = term.as_variable().filter(|v| v.as_str().starts_with(INVENTED)) {
                    *counts.entry(name).or_default() += 1;
                }
            });
        }
        if counts.is_empty() {
            return self;
        }
        let is_single = |term: &Term| term.as_variable().is_some_and(|v| counts.get(&v) == Some(&1));
        self.map_terms(|term| term.replace(&mut |term| is_single(term).then_some(Term::Anonymous)))
    }

    fn has_sugar(&self) -> bool {
        let is_sugar =
            |term: &Term| matches!(term, Term::Anonymous | Term::Interval(..)) || term.is_undefined();
        self.is_wide_choice()
            || self.terms().any(|term| term.contains(&is_sugar))
            || (!self.head.elements().is_empty() && self.body.iter().any(Literal::is_nested))
    }
}

impl Head {
    /// `map` is applied to the terms whose variables are global.
    fn map_outside_elements(&self, mut map: impl FnMut(&Term) -> Term) -> Self {
        match self.view() {
            HeadView::Aggregate(aggregate) => {
                Self::aggregate(Aggregate { guards: aggregate.map_guards(map), ..aggregate.clone() })
            }
            HeadView::Conditional(_) => self.clone(),
            HeadView::Normal(_)
            | HeadView::Disjunction(_)
            | HeadView::Choice(_)
            | HeadView::Constraint
            | HeadView::Dependency(_)
            | HeadView::Directive(_) => self.map_terms(&mut map),
        }
    }
}

impl Element {
    /// Desugars the `L` of a conditional literal `L : C`. For each alternative, it returns the equations that
    /// its intervals need, and then the literal itself. `names` has the variables of the rule.
    pub fn consequents(&self, names: &mut Names) -> Vec<Vec<Literal>> {
        let mut lifter = Lifter { names: std::mem::take(names), body: Vec::new() };
        let defined = self.literals.iter().filter(|literal| !has_undefined(literal.global_terms()));
        let consequents =
            defined.map(|literal| lifter.scoped(|lifter| lifter.push_whole(literal)).1).collect();
        *names = lifter.names;
        consequents
    }
}

fn has_undefined<'a>(mut terms: impl Iterator<Item = &'a Term>) -> bool {
    terms.any(|term| term.contains(&Term::is_undefined))
}

/// Names each `_`, and moves terms into equations before the literals that held them.
struct Lifter {
    names: Names,
    body: Vec<Literal>,
}

impl Lifter {
    fn rule(mut self, rule: &Rule) -> Rule {
        rule.body.iter().for_each(|literal| self.push(literal));
        let head = match rule.head.view() {
            HeadView::Aggregate(aggregate) => Head::aggregate(self.aggregate(aggregate)),
            HeadView::Conditional(elements) => {
                Head::conditional(elements.iter().filter_map(|element| self.disjunct(element)).collect())
            }
            HeadView::Normal(_)
            | HeadView::Disjunction(_)
            | HeadView::Choice(_)
            | HeadView::Constraint
            | HeadView::Dependency(_)
            | HeadView::Directive(_) => rule.head.map_terms(|term| self.term(term)),
        };
        let mut rule = Rule { head, body: self.body };
        if !rule.head.elements().is_empty() {
            let (globals, in_body) = (
                rule.global_variables(),
                crate::term::variables_of(rule.body.iter().flat_map(Literal::terms)),
            );
            let clashes = |variable| in_body.contains(&variable) && !globals.contains(&variable);
            let apart = rule.head.elements().iter().map(|element| element.renamed(clashes, &mut self.names));
            rule.head = rule.head.with_elements(apart.collect());
        }
        rule
    }

    fn push(&mut self, literal: &Literal) {
        if let Literal::Comparison(c) = literal
            && c.comparator == Comparator::Equal
            && matches!((&c.left, &c.right), (Term::Variable(_), Term::Interval(..)))
        {
            let interval = c.right.map_children(|bound| self.term(bound));
            self.body.push(Literal::comparison(c.left.clone(), Comparator::Equal, interval));
        } else {
            self.push_whole(literal);
        }
    }

    /// Leaves no interval in the literal, so that it can be negated or counted.
    fn push_whole(&mut self, literal: &Literal) {
        let literal = self.literal(literal);
        self.body.push(literal);
    }

    fn literal(&mut self, literal: &Literal) -> Literal {
        match literal {
            Literal::Positive(_) | Literal::Comparison(_) => literal.map_terms(|term| self.term(term)),
            Literal::Negative(_) | Literal::DoubleNegative(_) => literal.map_terms(|term| self.negated(term)),
            Literal::Aggregate(aggregate) => self.aggregate(aggregate).into(),
            Literal::Conditional(element) => self
                .conditional(element)
                .map_or(Literal::boolean(true), |element| Literal::Conditional(Box::new(element))),
        }
    }

    /// Does `work`, and gives the literals that it adds, which then stay out of the body.
    fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (T, Vec<Literal>) {
        let outer = std::mem::take(&mut self.body);
        (work(self), std::mem::replace(&mut self.body, outer))
    }

    fn aggregate(&mut self, aggregate: &Aggregate) -> Aggregate {
        let guards = aggregate.map_guards(|term| self.term(term));
        let element = |element: &Element| {
            let (mut lifted, condition) = self.scoped(|lifter| {
                element.condition.iter().for_each(|literal| lifter.push(literal));
                let tuple = element.tuple.iter().map(|term| lifter.term(term)).collect();
                let literals = element.literals.iter().map(|literal| lifter.literal(literal)).collect();
                Element { tuple, literals, condition: Vec::new() }
            });
            lifted.condition = condition;
            lifted
        };
        let defined = aggregate.elements.iter().filter(|element| !has_undefined(element.terms()));
        Aggregate { guards, elements: defined.map(element).collect(), ..*aggregate }
    }

    /// `None` if its condition can't hold.
    fn conditional(&mut self, element: &Element) -> Option<Element> {
        if has_undefined(element.condition.iter().flat_map(Literal::global_terms)) {
            return None;
        }
        let ((), condition) =
            self.scoped(|lifter| element.condition.iter().for_each(|literal| lifter.push(literal)));
        Some(Element { condition, ..element.clone() })
    }

    /// Without a condition, a disjunct is lifted as in a plain disjunction.
    fn disjunct(&mut self, element: &Element) -> Option<Element> {
        if element.condition.is_empty() {
            Some(element.map_literals(|literal| self.literal(literal)))
        } else {
            self.conditional(element)
        }
    }

    fn pattern(&mut self, term: &Term) -> Term {
        match term {
            Term::Binary(..) if term.linear().is_some() => term.clone(),
            Term::Binary(..) => term.constant().map_or_else(|| self.define(term.clone()), Term::Value),
            _ => term.map_children(|child| self.pattern(child)),
        }
    }

    fn define(&mut self, term: Term) -> Term {
        let variable = Term::Variable(self.names.fresh(INVENTED));
        self.body.push(Literal::comparison(variable.clone(), Comparator::Equal, term));
        variable
    }

    fn negated(&mut self, term: &Term) -> Term {
        match term {
            Term::Anonymous | Term::Function(..) => term.map_children(|child| self.negated(child)),
            _ => self.term(term),
        }
    }

    fn term(&mut self, term: &Term) -> Term {
        match term.map_children(|child| self.term(child)) {
            Term::Anonymous => Term::Variable(self.names.fresh(INVENTED)),
            interval @ Term::Interval(..) => self.define(interval),
            other => other,
        }
    }
}
