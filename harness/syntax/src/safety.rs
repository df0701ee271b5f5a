//! Safety as clingo defines it: which variables the body of a rule gives values to.

use crate::{Atom, Comparator, Head, Literal, Rule, Symbol, Term, Variables};

impl Literal {
    /// Whether this desugared literal can be evaluated once `bound` have values. If so, it adds
    /// the variables that it binds.
    ///
    /// A positive atom always can, and an equation can once one side is known. Both may leave a
    /// term such as `X*Y` to be checked later. Anything else is a test, and needs all its variables.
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
            _ => return self.terms().all(|term| term.is_bound(bound)),
        }
        self.terms().for_each(|term| term.add_matched(bound));
        true
    }

    /// Adds all the variables that desugared `literals` bind between them, in whatever order.
    #[doc(hidden)]
    pub fn bind_all<'a>(literals: impl IntoIterator<Item = &'a Literal>, bound: &mut Variables) {
        let mut waiting: Vec<&Literal> = literals.into_iter().collect();
        loop {
            let before = waiting.len();
            waiting.retain(|literal| !literal.bind(bound));
            if waiting.len() == before || waiting.is_empty() {
                return;
            }
            // A chain of equations written backwards would take a pass for each.
            waiting.reverse();
        }
    }
}

impl Rule {
    /// The variables of a desugared rule that its body doesn't bind.
    #[doc(hidden)]
    pub fn unbound(&self) -> Variables {
        let mut bound = Variables::default();
        Literal::bind_all(&self.body, &mut bound);
        let mut unbound = self.variables();
        unbound.retain(|variable| !bound.contains(variable));
        unbound
    }

    /// The variables that make it unsafe, if any do. An anonymous one is called `_`.
    pub fn unsafe_variables(&self) -> Variables {
        if let Head::Dependency(_) = self.head {
            let universal = self.universal_variables();
            return self
                .body_atoms()
                .flat_map(Atom::variables)
                .filter(|name| !universal.contains(name))
                .collect();
        }
        let unbound: Variables = self.desugar().iter().flat_map(Rule::unbound).collect();
        if unbound.is_empty() {
            return unbound;
        }
        let named: Variables = self.variables().intersection(&unbound).copied().collect();
        if named.is_empty() { [Symbol::new("_")].into_iter().collect() } else { named }
    }
}
