//! What a rule concludes.

use crate::{Aggregate, Atom, Directive, Element, Literal, Term};

/// What a rule concludes if its body holds.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Head {
    /// One atom, which is derived.
    Normal(Atom),
    /// Two atoms or more, of which at least one must hold, as in `a | b`.
    Disjunction(Vec<Atom>),
    /// Atoms of which any subset may hold, as in `{ a; b }`.
    Choice(Vec<Atom>),
    /// The empty head, which rules out each model in which the body holds.
    Constraint,
    /// Atoms that must all hold, for some values of the variables that the body doesn't have.
    Dependency(Vec<Atom>),
    /// A choice with bounds or conditions, or an aggregate such as `#sum { W : p(W) : q(W) } <= 9`.
    #[doc(hidden)]
    Aggregate(Box<WithAtoms<Aggregate>>),
    /// A disjunction with a condition, a negation or a comparison. An element holds if, for some instance of
    /// its condition that holds, each instance of its literals does. One with no condition has one literal.
    #[doc(hidden)]
    Conditional(Box<WithAtoms<Vec<Element>>>),
    /// A cost or another statement for the solver, which stands in the place of a head.
    #[doc(hidden)]
    Directive(Box<Directive>),
}

/// Elements with a copy of the atoms that they derive, since [`Head::atoms`] gives a slice.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct WithAtoms<T> {
    whole: T,
    atoms: Vec<Atom>,
}

/// A [`Head`] for our other crates to match on without a wildcard, so that a new kind fails their build.
#[derive(Clone, Copy)]
pub enum HeadView<'a> {
    /// The one atom that a normal rule derives.
    Normal(&'a Atom),
    /// Two atoms or more, of which at least one must hold.
    Disjunction(&'a [Atom]),
    /// Atoms of which any subset may hold.
    Choice(&'a [Atom]),
    /// The empty head, whose body must not hold.
    Constraint,
    /// The atoms that a dependency requires, which may have existential variables.
    Dependency(&'a [Atom]),
    /// A choice with bounds or conditions, or another aggregate in a head.
    Aggregate(&'a Aggregate),
    /// A disjunction with a condition, a negation or a comparison.
    Conditional(&'a [Element]),
    /// A cost or another statement for the solver.
    Directive(&'a Directive),
}

fn derived(elements: &[Element]) -> Vec<Atom> {
    elements.iter().flat_map(|element| &element.literals).filter_map(Literal::as_positive).cloned().collect()
}

impl Head {
    /// Makes the head which says that at least one of `atoms` holds. By their number it is a constraint, a
    /// normal head or a disjunction.
    pub fn one_of(atoms: Vec<Atom>) -> Self {
        match <[Atom; 1]>::try_from(atoms) {
            Ok([atom]) => Self::Normal(atom),
            Err(atoms) if atoms.is_empty() => Self::Constraint,
            Err(atoms) => Self::Disjunction(atoms),
        }
    }

    /// Makes the head which says that at least one of `elements` holds. If they are just atoms, it is a plain
    /// one.
    #[doc(hidden)]
    pub fn conditional(elements: Vec<Element>) -> Self {
        let atoms = derived(&elements);
        if elements.iter().all(is_plain_atom) {
            return Self::one_of(atoms);
        }
        Self::Conditional(Box::new(WithAtoms { whole: elements, atoms }))
    }

    /// Makes a choice among the atoms of `aggregate`. With no guard, tuple or condition, it is a plain
    /// [`Head::Choice`].
    #[doc(hidden)]
    pub fn aggregate(aggregate: Aggregate) -> Self {
        let atoms = derived(&aggregate.elements);
        if aggregate.guards.is_empty() && aggregate.elements.iter().all(is_plain_atom) {
            return Self::Choice(atoms);
        }
        Self::Aggregate(Box::new(WithAtoms { whole: aggregate, atoms }))
    }

    /// Borrows it as an enum that other crates can match exhaustively.
    #[doc(hidden)]
    pub fn view(&self) -> HeadView<'_> {
        match self {
            Self::Normal(atom) => HeadView::Normal(atom),
            Self::Disjunction(atoms) => HeadView::Disjunction(atoms),
            Self::Choice(atoms) => HeadView::Choice(atoms),
            Self::Constraint => HeadView::Constraint,
            Self::Dependency(atoms) => HeadView::Dependency(atoms),
            Self::Aggregate(aggregate) => HeadView::Aggregate(&aggregate.whole),
            Self::Conditional(elements) => HeadView::Conditional(&elements.whole),
            Self::Directive(directive) => HeadView::Directive(directive),
        }
    }

    /// Returns the atoms that it may derive, which leaves out negated atoms and those of conditions.
    pub fn atoms(&self) -> &[Atom] {
        match self {
            Self::Normal(atom) => std::slice::from_ref(atom),
            Self::Disjunction(atoms) | Self::Choice(atoms) | Self::Dependency(atoms) => atoms,
            Self::Constraint => &[],
            Self::Aggregate(aggregate) => &aggregate.atoms,
            Self::Conditional(elements) => &elements.atoms,
            Self::Directive(directive) => match &**directive {
                Directive::External { atom, .. } => std::slice::from_ref(atom),
                Directive::Cost { .. }
                | Directive::Heuristic { .. }
                | Directive::Project(_)
                | Directive::Edge(..) => &[],
            },
        }
    }

    /// Returns the aggregate of a [`Head::Aggregate`]. A plain choice has none.
    #[doc(hidden)]
    pub fn as_aggregate(&self) -> Option<&Aggregate> {
        if let Self::Aggregate(aggregate) = self { Some(&aggregate.whole) } else { None }
    }

    /// Returns the directive, if the rule is a cost or another statement for the solver.
    #[doc(hidden)]
    pub fn as_directive(&self) -> Option<&Directive> {
        if let Self::Directive(directive) = self { Some(directive) } else { None }
    }

    /// Whether it is nothing but its [`atoms`](Self::atoms), with no condition, guard or directive.
    #[doc(hidden)]
    pub fn is_plain(&self) -> bool {
        !matches!(self, Self::Aggregate(_) | Self::Conditional(_) | Self::Directive(_))
    }

    /// Returns the elements of an aggregate, or of a disjunction that isn't plain. Other heads have none.
    #[doc(hidden)]
    pub fn elements(&self) -> &[Element] {
        match self {
            Self::Aggregate(aggregate) => &aggregate.whole.elements,
            Self::Conditional(elements) => &elements.whole,
            Self::Normal(_)
            | Self::Disjunction(_)
            | Self::Choice(_)
            | Self::Constraint
            | Self::Dependency(_)
            | Self::Directive(_) => &[],
        }
    }

    /// Returns the same kind of head over other [`elements`](Self::elements).
    #[doc(hidden)]
    pub fn with_elements(&self, elements: Vec<Element>) -> Self {
        match self {
            Self::Aggregate(aggregate) => Self::aggregate(aggregate.whole.with_elements(elements)),
            Self::Conditional(_) => Self::conditional(elements),
            Self::Normal(_)
            | Self::Disjunction(_)
            | Self::Choice(_)
            | Self::Constraint
            | Self::Dependency(_)
            | Self::Directive(_) => self.clone(),
        }
    }

    /// Iterates over its outermost terms, from left to right.
    #[doc(hidden)]
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let (atoms, others): (&[Atom], Vec<&Term>) = match self.view() {
            HeadView::Normal(_)
            | HeadView::Disjunction(_)
            | HeadView::Choice(_)
            | HeadView::Constraint
            | HeadView::Dependency(_) => (self.atoms(), Vec::new()),
            HeadView::Aggregate(Aggregate { guards, elements, .. }) => (
                &[],
                guards
                    .iter()
                    .map(|guard| &guard.term)
                    .chain(elements.iter().flat_map(Element::terms))
                    .collect(),
            ),
            HeadView::Conditional(elements) => (&[], elements.iter().flat_map(Element::terms).collect()),
            HeadView::Directive(directive) => (&[], directive.terms()),
        };
        atoms.iter().flat_map(|atom| &atom.arguments).chain(others)
    }

    /// Returns a copy with `map` applied to each of its [`terms`](Self::terms).
    #[doc(hidden)]
    pub fn map_terms(&self, mut map: impl FnMut(&Term) -> Term) -> Self {
        match self {
            Self::Normal(_)
            | Self::Disjunction(_)
            | Self::Choice(_)
            | Self::Constraint
            | Self::Dependency(_) => self.map_atoms(|atom| atom.map_terms(&mut map)),
            Self::Aggregate(aggregate) => Self::aggregate(aggregate.whole.map_terms(&mut map)),
            Self::Conditional(elements) => {
                Self::conditional(elements.whole.iter().map(|element| element.map_terms(&mut map)).collect())
            }
            Self::Directive(directive) => directive.map_terms(&mut map).into(),
        }
    }

    /// Returns a copy with `map` applied to each atom in it, also to those of its conditions.
    pub fn map_atoms(&self, mut map: impl FnMut(&Atom) -> Atom) -> Self {
        match self {
            Self::Normal(atom) => Self::Normal(map(atom)),
            Self::Disjunction(atoms) => Self::Disjunction(atoms.iter().map(map).collect()),
            Self::Choice(atoms) => Self::Choice(atoms.iter().map(map).collect()),
            Self::Constraint => Self::Constraint,
            Self::Dependency(atoms) => Self::Dependency(atoms.iter().map(map).collect()),
            Self::Aggregate(_) | Self::Conditional(_) => self
                .with_elements(self.elements().iter().map(|element| element.map_atoms(&mut map)).collect()),
            Self::Directive(directive) => directive.map_atoms(&mut map).into(),
        }
    }
}

fn is_plain_atom(element: &Element) -> bool {
    element.tuple.is_empty()
        && element.condition.is_empty()
        && matches!(element.literals[..], [Literal::Positive(_)])
}

impl From<Directive> for Head {
    fn from(directive: Directive) -> Self {
        Self::Directive(Box::new(directive))
    }
}
