//! Orders a body, solves its linear terms, and guards its arithmetic.

use std::collections::HashMap;

use rulediff_syntax::{
    Aggregate, Atom, Comparator, Comparison, Head, Linear, Literal, LiteralView, Names, Operator, Rule,
    Symbol, Term, Value, Variables,
};

use super::reduction::{Reducer, Reduction};

/// How an engine wants the goals of a body ordered and written.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Style {
    /// Atoms come first, and keep the arithmetic on variables that atoms bind.
    Declarative,
    /// The same, and function terms are matched where they stand. Each that is compared is compared with a
    /// variable, which tells its type. An aggregate is a [`Fold`].
    Matching,
    /// Goals go from left to right. Operations and function terms stand in equations alone, so that no
    /// call builds a term from its caller's, or is cyclic.
    Stepwise,
}

/// A rule whose body is in an order in which the engine can evaluate it.
pub(crate) struct Clause {
    pub head: Head,
    pub body: Vec<Goal>,
}

/// One step of a body. A term is known if earlier goals have bound its variables.
pub(crate) enum Goal {
    Atom(Atom),
    Not(Atom),
    /// Both sides are known.
    Test(Term, Comparator, Term),
    /// The second is known. The first is a variable, or a function term without arithmetic.
    Assign(Term, Term),
    /// A variable, and the ends of its interval.
    Range(Term, Term, Term),
    IsInteger(Term),
    IsNonZero(Term),
    /// In a body its keys are known. For an engine that aggregates in heads, it is all the body of its clause.
    Reduce(Reduction),
    Fold(Fold),
}

/// A function of all instances of a body. Unlike tuples, two instances never count as one.
pub(crate) struct Fold {
    pub reducer: Reducer,
    /// The variable that takes its value.
    pub value: Term,
    /// `None` in a count.
    pub weight: Option<Term>,
    /// It has no fold. Its own variables are in no other goal of the clause.
    pub body: Vec<Goal>,
}

/// Whether `term` is computed by an operator, and so can't be matched.
pub(crate) fn is_operation(term: &Term) -> bool {
    matches!(term, Term::Binary(..) | Term::Minus(_))
}

/// Whether it is a function term with `_` inside.
pub(super) fn has_inner_wildcard(term: &Term) -> bool {
    term.children().any(Term::has_anonymous)
}

/// Whether it is a function term or a symbol.
fn is_constructed(term: &Term) -> bool {
    matches!(term, Term::Function(..) | Term::Value(Value::Symbol(_)))
        || matches!(term, Term::Value(value @ Value::Compound(_)) if !value.is_extreme())
}

/// Adds the variables of `term` that stand under no operation.
pub(super) fn add_plain(term: &Term, found: &mut Variables) {
    found.extend(term.as_variable());
    term.children().filter(|_| matches!(term, Term::Function(..))).for_each(|child| add_plain(child, found));
}

struct Builder {
    style: Style,
    names: Names,
    /// The variables that positive atoms have outside of arithmetic.
    plain: Variables,
    literals: Vec<Literal>,
    bound: Variables,
    integers: Variables,
    goals: Vec<Goal>,
}

impl Clause {
    /// `rule` is safe, desugared and unnested. `None` if it can never apply.
    pub fn new(rule: &Rule, style: Style) -> Option<Self> {
        let variables = rule.variables();
        let name = |i: usize| "XYZUVW".get(i..=i).map_or_else(|| Symbol::new(&format!("X{i}")), Symbol::new);
        let rule = rule.map_terms(|term| {
            term.replace(&mut |term| {
                Some(Term::Variable(name(variables.get_index_of(&term.as_variable()?)?)))
            })
        });
        let mut builder = Builder::new(style, Names::of_variables(&rule), Variables::default(), &rule.body);
        let head = rule.head.map_atoms(|atom| atom.map_terms(|term| builder.lift_argument(term, false)));
        let results = head.atoms().iter().flat_map(|atom| &atom.arguments);
        builder.order(&rule.body, &rule.global_variables(), results)?;
        Some(Self { head, body: builder.goals })
    }

    pub fn reductions(&self) -> impl Iterator<Item = &Reduction> {
        self.body
            .iter()
            .filter_map(|goal| if let Goal::Reduce(reduction) = goal { Some(reduction) } else { None })
    }

    /// Those of its body, each fold followed by its own.
    pub fn goals(&self) -> impl Iterator<Item = &Goal> {
        self.body.iter().flat_map(|goal| {
            let inner = if let Goal::Fold(fold) = goal { &fold.body[..] } else { &[] };
            std::iter::once(goal).chain(inner)
        })
    }

    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        let body = self.goals().filter_map(|goal| match goal {
            Goal::Atom(atom) | Goal::Not(atom) | Goal::Reduce(Reduction { rows: atom, .. }) => Some(atom),
            _ => None,
        });
        self.head.atoms().iter().chain(body)
    }

    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let others = self.goals().flat_map(|goal| match goal {
            Goal::Test(a, _, b) | Goal::Assign(a, b) => [Some(a), Some(b), None],
            Goal::Range(a, b, c) => [Some(a), Some(b), Some(c)],
            Goal::Reduce(reduction) => [Some(&reduction.value), None, None],
            Goal::Fold(fold) => [Some(&fold.value), fold.weight.as_ref(), None],
            _ => [None; 3],
        });
        self.atoms().flat_map(|atom| &atom.arguments).chain(others.flatten())
    }
}

impl Builder {
    /// For `body`, where `bound` have their values from outside.
    fn new(style: Style, names: Names, bound: Variables, body: &[Literal]) -> Self {
        let mut plain = bound.clone();
        let arguments = body.iter().filter_map(Literal::as_positive).flat_map(|atom| &atom.arguments);
        arguments.for_each(|term| add_plain(term, &mut plain));
        let (literals, integers, goals) = Default::default();
        let mut builder = Self { style, names, plain, literals, bound, integers, goals };
        for literal in body {
            let lifted = builder.lift_literal(literal);
            builder.literals.push(lifted);
        }
        builder
    }

    /// Makes the goals of `body`, and those under which `results` are defined. `None` if they can never hold.
    fn order<'a>(
        &mut self,
        body: &'a [Literal],
        globals: &Variables,
        results: impl Iterator<Item = &'a Term>,
    ) -> Option<()> {
        let (mut literals, mut waiting) = (std::mem::take(&mut self.literals), Vec::new());
        let has_atoms_first = self.style != Style::Stepwise;
        literals.sort_by_key(|literal| {
            (literal.may_be_long_interval(), has_atoms_first && literal.as_positive().is_none())
        });
        for literal in literals {
            waiting.push(literal);
            while let Some(i) =
                waiting.iter().position(|literal| literal.bind_among(globals, &mut self.bound.clone()))
            {
                self.add(waiting.remove(i))?;
            }
        }
        let atoms = body.iter().filter_map(Literal::as_positive).filter(|_| has_atoms_first);
        let mut kept = Vec::new();
        atoms.flat_map(|atom| &atom.arguments).for_each(|term| self.add_kept(term, &mut kept));
        kept.into_iter().chain(results).for_each(|term| self.guard(term));
        Some(())
    }

    /// Adds those parts of an argument of a positive atom that stay in it.
    fn add_kept<'a>(&self, term: &'a Term, kept: &mut Vec<&'a Term>) {
        match term {
            Term::Function(_, arguments) => arguments.iter().for_each(|term| self.add_kept(term, kept)),
            _ => kept.extend(term.is_bound(&self.plain).then_some(term)),
        }
    }

    /// `aggregate` is `V = #f { T : C }`, and has as many tuples as C has instances, where that matters.
    fn fold(&mut self, aggregate: &Aggregate) -> Option<Fold> {
        let ([guard], [element]) = (&aggregate.guards[..], &aggregate.elements[..]) else { return None };
        let mut locals = HashMap::new();
        let mut rename = |term: &Term| {
            let local = term.as_variable().filter(|name| !self.bound.contains(name))?;
            Some(Term::Variable(*locals.entry(local).or_insert_with(|| self.names.fresh("L"))))
        };
        let element = element.map_terms(&mut |term| term.replace(&mut rename));
        let names = std::mem::take(&mut self.names);
        let mut inner = Self::new(self.style, names, self.bound.clone(), &element.condition);
        let reducer = Reducer::of(aggregate.function);
        let weight = element.tuple.first().filter(|_| reducer != Reducer::Count).cloned();
        if inner.order(&element.condition, &Variables::default(), weight.iter()).is_none() {
            inner.goals.push(Goal::Test(Term::integer(0), Comparator::Less, Term::integer(0)));
        }
        self.names = inner.names;
        Some(Fold { reducer, value: guard.term.clone(), weight, body: inner.goals })
    }

    fn define(&mut self, term: Term) -> Term {
        let variable = Term::Variable(self.names.fresh("T"));
        self.literals.push(Literal::comparison(variable.clone(), Comparator::Equal, term));
        variable
    }

    fn lift_operations(&mut self, term: &Term) -> Term {
        term.replace(&mut |term| is_operation(term).then(|| self.define(term.clone())))
    }

    /// A positive atom matches its arguments. The others only evaluate them.
    fn lift_argument(&mut self, term: &Term, is_matched: bool) -> Term {
        match self.style {
            Style::Declarative | Style::Matching if !is_matched || term.is_bound(&self.plain) => term.clone(),
            Style::Matching if matches!(term, Term::Function(..)) => {
                term.map_children(|child| self.lift_argument(child, true))
            }
            _ => match self.lift_operations(term) {
                function @ Term::Function(..) => self.define(function),
                other => other,
            },
        }
    }

    fn lift_literal(&mut self, literal: &Literal) -> Literal {
        let is_assignment = |Comparison { left, comparator, right }: &Comparison| {
            *comparator == Comparator::Equal
                && [(left, right), (right, left)]
                    .iter()
                    .any(|(a, b)| a.as_variable().is_some() && is_operation(b))
        };
        if literal.as_positive().is_some() {
            literal.map_terms(|term| self.lift_argument(term, true))
        } else if let Some(comparison) = literal.as_comparison().filter(|_| self.style == Style::Matching) {
            self.lift_constructed(comparison)
        } else if self.style != Style::Stepwise || literal.as_comparison().is_some_and(is_assignment) {
            literal.clone()
        } else {
            literal.map_terms(|term| self.lift_operations(term))
        }
    }

    /// A function term in a comparison may be matched, and needs a variable on the other side.
    fn lift_constructed(&mut self, Comparison { left, comparator, right }: &Comparison) -> Literal {
        let [left, right] = [left, right]
            .map(|side| if is_constructed(side) { self.lift_argument(side, true) } else { side.clone() });
        match (left, right) {
            (left, right) if is_constructed(&left) && right.as_variable().is_none() => {
                Literal::comparison(self.define(left), *comparator, right)
            }
            (left, right) if is_constructed(&right) && left.as_variable().is_none() => {
                Literal::comparison(left, *comparator, self.define(right))
            }
            (left, right) => Literal::comparison(left, *comparator, right),
        }
    }

    /// `None` if the literal can never hold.
    fn add(&mut self, literal: Literal) -> Option<()> {
        let goal = match literal.view() {
            // Unnesting has left no `not not`, and here it would say the same as the atom.
            LiteralView::Positive(atom) | LiteralView::DoubleNegative(atom) => {
                // Its arithmetic, if it has any, binds nothing.
                atom.arguments.iter().for_each(|term| add_plain(term, &mut self.bound));
                self.goals.push(Goal::Atom(atom.clone()));
                return Some(());
            }
            LiteralView::Negative(atom) => Goal::Not(atom.clone()),
            LiteralView::Comparison(comparison) => self.compare(comparison.clone())?,
            LiteralView::Aggregate(aggregate) if self.style == Style::Matching => {
                let fold = self.fold(aggregate).expect("unnesting leaves one element and one guard");
                self.bound.extend(fold.value.as_variable());
                self.goals.push(Goal::Fold(fold));
                return Some(());
            }
            LiteralView::Aggregate(_) | LiteralView::Conditional(_) => {
                let reduction = literal.as_aggregate().and_then(Reduction::of);
                let reduction = reduction.expect("unnesting leaves nothing nested but reductions");
                self.bound.extend(reduction.value.as_variable());
                Goal::Reduce(reduction)
            }
        };
        literal
            .terms()
            .filter(|term| term.is_bound(&self.bound))
            .cloned()
            .collect::<Vec<_>>()
            .iter()
            .for_each(|term| self.guard(term));
        literal.bind(&mut self.bound);
        self.goals.push(goal);
        Some(())
    }

    /// The last goal of those that a comparison needs.
    fn compare(&mut self, Comparison { left, comparator, right }: Comparison) -> Option<Goal> {
        let [knows_left, knows_right] = [&left, &right].map(|side| side.is_bound(&self.bound));
        if let Term::Interval(low, high) = right {
            [&*low, &*high]
                .into_iter()
                .chain(knows_left.then_some(&left))
                .try_for_each(|term| self.require_integer(term))?;
            if !knows_left {
                return Some(Goal::Range(left, *low, *high));
            }
            self.goals.push(Goal::Test(*low, Comparator::LessOrEqual, left.clone()));
            return Some(Goal::Test(left, Comparator::LessOrEqual, *high));
        }
        if knows_left && knows_right {
            return Some(Goal::Test(left, comparator, right));
        }
        let (pattern, known) = if knows_right { (left, right) } else { (right, left) };
        if is_operation(&pattern) { self.solve(pattern, known) } else { Some(Goal::Assign(pattern, known)) }
    }

    /// The last goal of those that bind the variable of a linear `pattern`.
    fn solve(&mut self, pattern: Term, known: Term) -> Option<Goal> {
        let Linear { variable, factor, offset } =
            Term::binary(Operator::Add, pattern.clone(), Term::integer(0)).linear()?;
        self.require_integer(&known)?;
        let shifted = if offset == 0 {
            known.clone()
        } else {
            Term::binary(Operator::Subtract, known.clone(), Term::integer(offset))
        };
        if factor == 1 {
            return Some(Goal::Assign(Term::Variable(variable), shifted));
        }
        let divided = |operator| Term::binary(operator, shifted.clone(), Term::integer(factor));
        self.goals.extend(
            (factor != -1)
                .then(|| Goal::Test(divided(Operator::Remainder), Comparator::Equal, Term::integer(0))),
        );
        Some(Goal::Assign(Term::Variable(variable), divided(Operator::Divide)))
    }

    fn require_integer(&mut self, term: &Term) -> Option<()> {
        match term {
            Term::Variable(name) if self.integers.insert(*name) => {
                self.goals.push(Goal::IsInteger(term.clone()))
            }
            Term::Value(Value::Integer(_)) => {}
            Term::Value(_) | Term::Function(..) => return None,
            _ => self.guard(term),
        }
        Some(())
    }

    /// Adds the goals under which each operation of `term` is defined.
    fn guard(&mut self, term: &Term) {
        let is_on_strings = matches!(term, Term::Binary(operator, ..) if operator.is_on_strings());
        for child in term.children() {
            // Desugaring has dropped each rule with an operand that can't be an integer.
            if !is_operation(term) || is_on_strings || self.require_integer(child).is_none() {
                self.guard(child);
            }
        }
        if let Term::Binary(Operator::Divide | Operator::Remainder, _, divisor) = term
            && divisor.constant().is_none_or(|value| value.as_integer() == Some(0))
            && !self.goals.iter().any(|goal| matches!(goal, Goal::IsNonZero(other) if other == &**divisor))
        {
            self.goals.push(Goal::IsNonZero((**divisor).clone()));
        }
    }
}
