//! Orders a body, solves its linear terms, and guards its arithmetic.

use rulediff_syntax::{
    Atom, Comparator, Comparison, Head, Linear, Literal, LiteralView, Names, Operator, Rule, Symbol, Term,
    Value, Variables,
};

use super::reduction::Reduction;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Style {
    /// Atoms come first, and keep the arithmetic on variables that atoms bind.
    Declarative,
    /// Goals go from left to right. Operations and function terms stand in equations alone, so that no
    /// call builds a term from its caller's, or is cyclic.
    Stepwise,
}

pub(crate) struct Clause {
    pub head: Head,
    pub body: Vec<Goal>,
}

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
}

pub(crate) fn is_operation(term: &Term) -> bool {
    matches!(term, Term::Binary(..) | Term::Minus(_))
}

struct Builder {
    style: Style,
    names: Names,
    /// The variables that are arguments of positive atoms.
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
        let plain = rule
            .body
            .iter()
            .filter_map(Literal::as_positive)
            .flat_map(|atom| &atom.arguments)
            .filter_map(Term::as_variable)
            .collect();
        let (literals, bound, integers, goals) = Default::default();
        let mut builder =
            Builder { style, names: Names::of_variables(&rule), plain, literals, bound, integers, goals };
        for literal in &rule.body {
            let lifted = builder.lift_literal(literal);
            builder.literals.push(lifted);
        }
        let head = rule.head.map_atoms(|atom| atom.map_terms(|term| builder.lift_argument(term, false)));

        let mut literals = std::mem::take(&mut builder.literals);
        literals.sort_by_key(|literal| {
            (literal.may_be_long_interval(), style == Style::Declarative && literal.as_positive().is_none())
        });
        let (mut waiting, globals) = (Vec::new(), rule.global_variables());
        for literal in literals {
            waiting.push(literal);
            while let Some(i) =
                waiting.iter().position(|literal| literal.bind_among(&globals, &mut builder.bound.clone()))
            {
                builder.add(waiting.remove(i))?;
            }
        }
        let atoms = rule.body.iter().filter_map(Literal::as_positive).filter(|_| style == Style::Declarative);
        let kept =
            atoms.flat_map(|atom| &atom.arguments).filter(|term| term.is_bound(&builder.plain)).cloned();
        for term in
            kept.chain(head.atoms().iter().flat_map(|atom| atom.arguments.clone())).collect::<Vec<_>>()
        {
            builder.guard(&term);
        }
        Some(Self { head, body: builder.goals })
    }

    pub fn reductions(&self) -> impl Iterator<Item = &Reduction> {
        self.body
            .iter()
            .filter_map(|goal| if let Goal::Reduce(reduction) = goal { Some(reduction) } else { None })
    }

    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        let body = self.body.iter().filter_map(|goal| match goal {
            Goal::Atom(atom) | Goal::Not(atom) | Goal::Reduce(Reduction { rows: atom, .. }) => Some(atom),
            _ => None,
        });
        self.head.atoms().iter().chain(body)
    }

    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let others = self.body.iter().flat_map(|goal| match goal {
            Goal::Test(a, _, b) | Goal::Assign(a, b) => [Some(a), Some(b), None],
            Goal::Range(a, b, c) => [Some(a), Some(b), Some(c)],
            Goal::Reduce(reduction) => [Some(&reduction.value), None, None],
            _ => [None; 3],
        });
        self.atoms().flat_map(|atom| &atom.arguments).chain(others.flatten())
    }
}

impl Builder {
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
            Style::Declarative if !is_matched || term.is_bound(&self.plain) => term.clone(),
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
        } else if self.style == Style::Declarative || literal.as_comparison().is_some_and(is_assignment) {
            literal.clone()
        } else {
            literal.map_terms(|term| self.lift_operations(term))
        }
    }

    /// `None` if the literal can never hold.
    fn add(&mut self, literal: Literal) -> Option<()> {
        let goal = match literal.view() {
            // Unnesting has left no `not not`, and here it would say the same as the atom.
            LiteralView::Positive(atom) | LiteralView::DoubleNegative(atom) => {
                // Its arithmetic, if it has any, binds nothing.
                self.bound.extend(atom.arguments.iter().filter_map(Term::as_variable));
                self.goals.push(Goal::Atom(atom.clone()));
                return Some(());
            }
            LiteralView::Negative(atom) => Goal::Not(atom.clone()),
            LiteralView::Comparison(comparison) => self.compare(comparison.clone())?,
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
        for child in term.children() {
            // Desugaring has dropped each rule with an operand that can't be an integer.
            if !is_operation(term) || self.require_integer(child).is_none() {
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
