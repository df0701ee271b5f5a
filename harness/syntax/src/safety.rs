//! Safety as clingo defines it: which variables the body of a rule gives values to.

use crate::term::variables_of;
use crate::{Atom, Comparator, Directive, Element, Head, Literal, Names, Rule, Symbol, Term, Variables};

impl Literal {
    /// Whether this desugared literal can be evaluated once `bound` have values. If so, it adds
    /// the variables that it binds.
    ///
    /// A positive atom always can, and an equation can once one side is known. Both may leave a
    /// term such as `X*Y` to be checked later. Anything else is a test, and needs all its variables.
    /// An aggregate or a conditional literal takes [`bind_among`](Self::bind_among).
    #[doc(hidden)]
    pub fn bind(&self, bound: &mut Variables) -> bool {
        match self {
            Self::Positive(_) => {}
            Self::Comparison(c) if c.comparator == Comparator::Equal => {
                let is_solvable = |known: &Term, other: &Term| {
                    known.is_bound(bound) && {
                        let mut matched = Variables::default();
                        other.add_matched(&mut matched);
                        other.is_bound(bound) || !matched.is_subset(bound)
                    }
                };
                if !is_solvable(&c.left, &c.right) && !is_solvable(&c.right, &c.left) {
                    return false;
                }
            }
            Self::Negative(_) | Self::DoubleNegative(_) | Self::Comparison(_) => {
                return self.terms().all(|term| term.is_bound(bound));
            }
            Self::Aggregate(_) | Self::Conditional(_) => return false,
        }
        self.terms().for_each(|term| term.add_matched(bound));
        true
    }

    /// Like [`bind`](Self::bind), for any literal of a rule whose global variables are `globals`. An aggregate
    /// needs those that its elements have, and binds what its value is matched against. It may leave a guard to
    /// be checked later.
    #[doc(hidden)]
    pub fn bind_among(&self, globals: &Variables, bound: &mut Variables) -> bool {
        if !self.is_nested() {
            return self.bind(bound);
        }
        let is_ready = self.parameters(globals).is_subset(bound);
        if is_ready && let Self::Aggregate(aggregate) = self {
            aggregate.assigned().for_each(|term| term.add_matched(bound));
        }
        is_ready
    }

    /// Adds all the variables that desugared `literals` bind between them, in whatever order.
    #[doc(hidden)]
    pub fn bind_all<'a>(literals: impl IntoIterator<Item = &'a Literal>, bound: &mut Variables) {
        let mut waiting: Vec<&Literal> = literals.into_iter().collect();
        let mut globals = Variables::default();
        if waiting.iter().any(|literal| literal.is_nested()) {
            globals = variables_of(waiting.iter().flat_map(|literal| literal.global_terms()));
        }
        loop {
            let before = waiting.len();
            waiting.retain(|literal| !literal.bind_among(&globals, bound));
            if waiting.len() == before || waiting.is_empty() {
                return;
            }
            // A chain of equations written backwards would take a pass for each.
            waiting.reverse();
        }
    }
}

impl Rule {
    /// Returns the variables of a desugared rule that its body doesn't bind, or if they are local, that their
    /// condition doesn't.
    #[doc(hidden)]
    pub fn unbound(&self) -> Variables {
        let mut unbound = self.unbound_globals();
        if self.elements().next().is_some() {
            let (globals, mut names) = (self.global_variables(), Names::of_variables(self));
            self.scopes()
                .for_each(|(element, role)| unbound.extend(element.unbound(role, &globals, &mut names)));
        }
        unbound
    }

    pub(crate) fn unbound_globals(&self) -> Variables {
        let mut bound = Variables::default();
        let subject = self.head.as_directive().and_then(Directive::subject);
        subject.iter().flat_map(|atom| &atom.arguments).for_each(|term| term.add_matched(&mut bound));
        Literal::bind_all(&self.body, &mut bound);
        let mut unbound = self.global_variables();
        unbound.retain(|variable| !bound.contains(variable));
        unbound
    }

    /// Its [`elements`](Self::elements), each with what its literal does.
    pub(crate) fn scopes(&self) -> impl Iterator<Item = (&Element, Role)> {
        let in_body = self.body.iter().flat_map(|literal| {
            let role = if literal.as_aggregate().is_some() { Role::Counted } else { Role::Implied };
            literal.elements().iter().map(move |element| (element, role))
        });
        self.head.elements().iter().map(|element| (element, Role::Derived)).chain(in_body)
    }

    /// Whether other engines take it for safe too. A rule with an operation that is never defined can't
    /// apply, and so is safe to us, but they still look at its variables.
    #[doc(hidden)]
    pub fn is_safe_everywhere(&self) -> bool {
        self.unsafe_variables().is_empty() && (self.desugared().next().is_some() || self.unbound().is_empty())
    }

    /// Returns the variables that make it unsafe, so the set is empty for a safe rule. An anonymous one is
    /// called `_`.
    pub fn unsafe_variables(&self) -> Variables {
        if let Head::Dependency(_) = self.head {
            let universal = self.universal_variables();
            return self
                .body_atoms()
                .flat_map(Atom::variables)
                .filter(|name| !universal.contains(name))
                .collect();
        }
        // clingo takes `not p(_)` in a disjunction, but not as a head by itself.
        if let [Element { literals, condition, .. }] = self.head.elements()
            && matches!(self.head, Head::Conditional(_))
            && condition.is_empty()
            && literals.iter().flat_map(Literal::terms).any(Term::has_anonymous)
        {
            return [Symbol::new("_")].into_iter().collect();
        }
        let unbound: Variables = self.desugar().iter().flat_map(Rule::unbound).collect();
        if unbound.is_empty() {
            return unbound;
        }
        let named: Variables = self.variables().intersection(&unbound).copied().collect();
        if named.is_empty() { [Symbol::new("_")].into_iter().collect() } else { named }
    }
}

/// What the literal of an element does, which decides what it may bind.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    /// In a head, it binds nothing.
    Derived,
    /// In `{ L : C }` of a body, it binds as the condition does.
    Counted,
    /// In `L : C` of a body, it binds the variables that the condition doesn't have.
    Implied,
}

impl Element {
    /// The local variables of a desugared element that nothing binds.
    pub(crate) fn unbound(&self, role: Role, globals: &Variables, names: &mut Names) -> Variables {
        let mut bound = globals.clone();
        let counted = self.literals.iter().filter(|_| role == Role::Counted);
        Literal::bind_all(self.condition.iter().chain(counted), &mut bound);
        let mut unbound =
            variables_of(self.tuple.iter().chain(self.condition.iter().flat_map(Literal::terms)));
        unbound.retain(|variable| !bound.contains(variable));
        for consequent in self.consequents(names) {
            let mut bound = bound.clone();
            let binding = consequent.len() - usize::from(role == Role::Derived);
            Literal::bind_all(&consequent[..binding], &mut bound);
            let variables = variables_of(consequent.iter().flat_map(Literal::terms));
            unbound.extend(variables.difference(&bound));
        }
        unbound
    }
}
