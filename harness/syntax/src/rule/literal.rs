//! The parts of a body.

use crate::term::variables_of;
use crate::{Aggregate, Atom, Comparator, Comparison, Element, Sign, Term, Variables};

/// One conjunct of a body or a condition. An aggregate or a conditional literal is *nested*: it holds other
/// literals, which are never nested themselves.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Literal {
    /// An atom that must hold. Matching it binds its variables.
    Positive(Atom),
    /// An atom under `not`, which must not hold. It binds no variable.
    Negative(Atom),
    /// A test of two terms, or an equation that binds variables.
    Comparison(Comparison),
    /// An atom under `not not`, which must hold but needs no derivation before the rule applies.
    #[doc(hidden)]
    DoubleNegative(Atom),
    /// An aggregate with its guards, such as `#count { X : p(X) } > 2`.
    #[doc(hidden)]
    Aggregate(Box<Aggregate>),
    /// The conditional literal `L : C`. For each instance of `C` that holds, some instance of `L` does.
    #[doc(hidden)]
    Conditional(Box<Element>),
}

/// A [`Literal`] for our other crates to match on without a wildcard, so that a new kind fails their build.
#[derive(Clone, Copy)]
pub enum LiteralView<'a> {
    /// An atom that must hold.
    Positive(&'a Atom),
    /// An atom under `not`.
    Negative(&'a Atom),
    /// A test of two terms, or an equation that binds variables.
    Comparison(&'a Comparison),
    /// An atom under `not not`.
    DoubleNegative(&'a Atom),
    /// An aggregate with its guards and its negations.
    Aggregate(&'a Aggregate),
    /// A conditional literal `L : C`, as one element.
    Conditional(&'a Element),
}

impl Literal {
    /// Makes the literal that compares `left` with `right`.
    pub fn comparison(left: Term, comparator: Comparator, right: Term) -> Self {
        Self::Comparison(Comparison { left, comparator, right })
    }

    /// Makes `#true` or `#false`, as the comparison `0 = 0` or `0 = 1`.
    #[doc(hidden)]
    pub fn boolean(holds: bool) -> Self {
        Self::comparison(Term::integer(0), Comparator::Equal, Term::integer(i64::from(!holds)))
    }

    /// Puts `atom` under as many negations as `sign` says.
    #[doc(hidden)]
    pub fn signed(sign: Sign, atom: Atom) -> Self {
        match sign {
            Sign::Positive => Self::Positive(atom),
            Sign::Negative => Self::Negative(atom),
            Sign::DoubleNegative => Self::DoubleNegative(atom),
        }
    }

    /// Borrows it as an enum that other crates can match exhaustively.
    #[doc(hidden)]
    pub fn view(&self) -> LiteralView<'_> {
        match self {
            Self::Positive(atom) => LiteralView::Positive(atom),
            Self::Negative(atom) => LiteralView::Negative(atom),
            Self::Comparison(comparison) => LiteralView::Comparison(comparison),
            Self::DoubleNegative(atom) => LiteralView::DoubleNegative(atom),
            Self::Aggregate(aggregate) => LiteralView::Aggregate(aggregate),
            Self::Conditional(element) => LiteralView::Conditional(element),
        }
    }

    /// Returns its [`atom`](Self::atom), with the negations before that.
    #[doc(hidden)]
    pub fn signed_atom(&self) -> Option<(Sign, &Atom)> {
        match self {
            Self::Positive(atom) => Some((Sign::Positive, atom)),
            Self::Negative(atom) => Some((Sign::Negative, atom)),
            Self::DoubleNegative(atom) => Some((Sign::DoubleNegative, atom)),
            Self::Comparison(_) | Self::Aggregate(_) | Self::Conditional(_) => None,
        }
    }

    /// Returns its atom, negated or not. A comparison, an aggregate or a conditional literal has none of its
    /// own.
    pub fn atom(&self) -> Option<&Atom> {
        self.signed_atom().map(|(_, atom)| atom)
    }

    /// Returns its atom, if no `not` stands before that.
    pub fn as_positive(&self) -> Option<&Atom> {
        if let Self::Positive(atom) = self { Some(atom) } else { None }
    }

    /// Returns its atom, if exactly one `not` stands before that.
    pub fn as_negative(&self) -> Option<&Atom> {
        if let Self::Negative(atom) = self { Some(atom) } else { None }
    }

    /// Returns its comparison, if it is one. The guards of an aggregate don't count.
    pub fn as_comparison(&self) -> Option<&Comparison> {
        if let Self::Comparison(comparison) = self { Some(comparison) } else { None }
    }

    /// Returns its aggregate, negated or not, if it is one.
    #[doc(hidden)]
    pub fn as_aggregate(&self) -> Option<&Aggregate> {
        if let Self::Aggregate(aggregate) = self { Some(aggregate) } else { None }
    }

    /// Whether it is an aggregate or a conditional literal.
    #[doc(hidden)]
    pub fn is_nested(&self) -> bool {
        matches!(self, Self::Aggregate(_) | Self::Conditional(_))
    }

    /// Returns the elements of an aggregate, or a conditional literal as one element. Other literals have
    /// none.
    #[doc(hidden)]
    pub fn elements(&self) -> &[Element] {
        match self {
            Self::Aggregate(aggregate) => &aggregate.elements,
            Self::Conditional(element) => std::slice::from_ref(element),
            Self::Positive(_) | Self::Negative(_) | Self::Comparison(_) | Self::DoubleNegative(_) => &[],
        }
    }

    /// Iterates over its own atom, or over those of its elements.
    #[doc(hidden)]
    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.atom().into_iter().chain(self.elements().iter().flat_map(Element::atoms))
    }

    /// Iterates over its terms outside any element, which are arguments, sides of a comparison, or guards.
    #[doc(hidden)]
    pub fn global_terms(&self) -> impl Iterator<Item = &Term> {
        let sides = self.as_comparison().into_iter().flat_map(|c| [&c.left, &c.right]);
        let guards = self.as_aggregate().map_or(&[][..], |aggregate| &aggregate.guards);
        let arguments = self.atom().map_or(&[][..], |atom| &atom.arguments);
        arguments.iter().chain(sides).chain(guards.iter().map(|guard| &guard.term))
    }

    /// Iterates over its outermost terms: the arguments of its atom, the two sides of its comparison, or its
    /// guards and the terms of its elements.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let nested = self.is_nested().then(|| {
            Box::new(self.elements().iter().flat_map(Element::terms))
                as Box<dyn Iterator<Item = &Term> + Send + Sync>
        });
        self.global_terms().chain(nested.into_iter().flatten())
    }

    /// Returns a copy with `map` applied to each of its [`terms`](Self::terms).
    pub fn map_terms(&self, mut map: impl FnMut(&Term) -> Term) -> Self {
        match self {
            Self::Positive(atom) => Self::Positive(atom.map_terms(map)),
            Self::Negative(atom) => Self::Negative(atom.map_terms(map)),
            Self::DoubleNegative(atom) => Self::DoubleNegative(atom.map_terms(map)),
            Self::Comparison(c) => Self::comparison(map(&c.left), c.comparator, map(&c.right)),
            Self::Aggregate(aggregate) => aggregate.map_terms(&mut map).into(),
            Self::Conditional(element) => Self::Conditional(Box::new(element.map_terms(&mut map))),
        }
    }

    /// Returns a copy with `map` applied to each of its [`atoms`](Self::atoms).
    #[doc(hidden)]
    pub fn map_atoms(&self, map: &mut dyn FnMut(&Atom) -> Atom) -> Self {
        match self.signed_atom() {
            Some((sign, atom)) => Self::signed(sign, map(atom)),
            None => self.map_elements(|element| element.map_atoms(map)),
        }
    }

    /// Returns a copy with `map` applied to each of its [`elements`](Self::elements).
    #[doc(hidden)]
    pub fn map_elements(&self, mut map: impl FnMut(&Element) -> Element) -> Self {
        match self {
            Self::Aggregate(aggregate) => {
                aggregate.with_elements(aggregate.elements.iter().map(map).collect()).into()
            }
            Self::Conditional(element) => Self::Conditional(Box::new(map(element))),
            Self::Positive(_) | Self::Negative(_) | Self::Comparison(_) | Self::DoubleNegative(_) => {
                self.clone()
            }
        }
    }

    /// Returns it with one more `not`, or with the opposite comparator. A conditional literal can't be
    /// negated.
    #[doc(hidden)]
    pub fn negated(&self) -> Option<Self> {
        Some(match self {
            Self::Positive(atom) | Self::DoubleNegative(atom) => Self::Negative(atom.clone()),
            Self::Negative(atom) => Self::DoubleNegative(atom.clone()),
            Self::Comparison(c) => Self::comparison(c.left.clone(), c.comparator.negated(), c.right.clone()),
            Self::Aggregate(aggregate) => {
                Aggregate { sign: aggregate.sign.negated(), ..(**aggregate).clone() }.into()
            }
            Self::Conditional(_) => return None,
        })
    }

    /// Whether it is a desugared interval that isn't known to be short. Counting through one before
    /// the atoms that limit it can take very long.
    #[doc(hidden)]
    pub fn may_be_long_interval(&self) -> bool {
        let Self::Comparison(Comparison { right: Term::Interval(low, high), .. }) = self else {
            return false;
        };
        let end = |end: &Term| end.constant()?.as_integer();
        end(low).zip(end(high)).is_none_or(|(low, high)| high.saturating_sub(low) > 1000)
    }

    /// Returns its named variables, also those that are local to an element.
    pub fn variables(&self) -> Variables {
        variables_of(self.terms())
    }
}

impl From<Aggregate> for Literal {
    fn from(aggregate: Aggregate) -> Self {
        Self::Aggregate(Box::new(aggregate))
    }
}
