//! A rule, made ready for the calls of one shape.

use rulediff_syntax::{
    Atom, Comparator, Comparison, Dependencies, Literal, LiteralView, Names, Rule, Term, Variables,
};

/// What a call says of one argument. Two calls are variants if these and the bound values agree.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Mode {
    Bound,
    Free,
    /// The same free variable as at this earlier position.
    Same(usize),
}

pub(crate) struct Clause<'a> {
    pub source: &'a Rule,
    pub head: Atom,
    pub goals: Vec<Goal>,
}

pub(crate) enum Goal {
    Call(Call),
    Negation(Call),
    Test(Comparison),
    Equation { pattern: Term, known: Term },
    Interval { member: Term, is_bound: bool, low: Term, high: Term },
}

pub(crate) struct Call {
    pub atom: Atom,
    pub modes: Vec<Mode>,
    /// An argument is free although its value is known.
    pub withholds: bool,
}

pub(crate) fn modes(atom: &Atom, is_bound: impl Fn(&Term) -> bool) -> Vec<Mode> {
    let mode =
        |(i, term): (usize, &Term)| match atom.arguments[..i].iter().position(|earlier| earlier == term) {
            _ if is_bound(term) => Mode::Bound,
            Some(first) if term.as_variable().is_some() => Mode::Same(first),
            _ => Mode::Free,
        };
    atom.arguments.iter().enumerate().map(mode).collect()
}

/// Makes the head's arguments the same where the call's are.
fn specialise(mut rule: Rule, modes: &[Mode]) -> Rule {
    for (i, mode) in modes.iter().enumerate() {
        let Mode::Same(first) = *mode else { continue };
        let arguments = &rule.head.atoms()[0].arguments;
        match (arguments[first].clone(), arguments[i].clone()) {
            (Term::Variable(variable), other @ (Term::Variable(_) | Term::Value(_)))
            | (other @ Term::Value(_), Term::Variable(variable)) => {
                rule = rule.substitute(variable, &other);
            }
            (a, b) => rule.body.insert(0, Literal::comparison(a, Comparator::Equal, b)),
        }
    }
    rule
}

impl<'a> Clause<'a> {
    /// `rule` is `source`, desugared. `None` if it is unsafe.
    pub fn new(source: &'a Rule, rule: &Rule, call: &[Mode], dependencies: &Dependencies) -> Option<Self> {
        let rule = specialise(rule.clone(), call);
        let (written, mut names) = (rule.variables(), Names::of_variables(&rule));
        let (mut goals, mut waiting) = (Vec::new(), Vec::new());
        let mut head = rule.normal_head()?.clone();
        // Only the bound arguments are matched. The others are evaluated once the body holds.
        for (term, _) in head.arguments.iter_mut().zip(call).filter(|(_, mode)| **mode == Mode::Bound) {
            *term = matchable(term, &Variables::default(), &mut names, &mut waiting);
        }
        let mut bound = Variables::default();
        // Variables whose values are parts of the call's or of a fact's, and not computed from them.
        let mut copied = Variables::default();
        for (term, _) in head.arguments.iter().zip(call).filter(|(_, mode)| **mode == Mode::Bound) {
            term.add_matched(&mut bound);
            add_leaves(term, &mut copied);
        }

        let (last, first): (Vec<_>, Vec<_>) =
            rule.body.iter().partition(|literal| literal.may_be_long_interval());
        for literal in [None].into_iter().chain(first.into_iter().chain(last).cloned().map(Some)) {
            // A negation or a comparison is delayed until it can be evaluated, so nothing flounders.
            waiting.extend(literal);
            while let Some(i) = next_ready(&waiting, &bound, &written) {
                let literal =
                    waiting.remove(i).map_terms(|term| matchable(term, &bound, &mut names, &mut waiting));
                let is_known = |term: &Term| term.is_bound(&bound) && !term.has_anonymous();
                let call = |atom: &Atom| {
                    // `p(X) :- p(X+1), n(X).` would call for ever. Such an argument is tested on return.
                    let is_recursive = dependencies.are_mutual(head.predicate(), atom.predicate());
                    let is_passed = |term: &Term| {
                        is_known(term)
                            && (!is_recursive
                                || term.is_ground()
                                || term.as_variable().is_some_and(|v| copied.contains(&v)))
                    };
                    let withholds = atom.arguments.iter().any(|term| is_known(term) && !is_passed(term));
                    Call { atom: atom.clone(), modes: modes(atom, is_passed), withholds }
                };
                let goal = match literal.view() {
                    LiteralView::Positive(atom) => Goal::Call(call(atom)),
                    LiteralView::Negative(atom) => Goal::Negation(call(atom)),
                    LiteralView::Comparison(comparison) => builtin(comparison.clone(), &bound),
                    LiteralView::DoubleNegative(_)
                    | LiteralView::Aggregate(_)
                    | LiteralView::Conditional(_) => return None,
                };
                match &goal {
                    Goal::Call(call) => {
                        call.atom.arguments.iter().for_each(|term| add_leaves(term, &mut copied))
                    }
                    Goal::Equation { pattern, known }
                        if known.is_ground() || known.as_variable().is_some_and(|v| copied.contains(&v)) =>
                    {
                        add_leaves(pattern, &mut copied);
                    }
                    _ => {}
                }
                literal.bind(&mut bound);
                goals.push(goal);
            }
        }
        (waiting.is_empty() && head.arguments.iter().all(|term| term.is_bound(&bound))).then_some(Self {
            source,
            head,
            goals,
        })
    }
}

/// `term` with a new variable for each operation that can be neither evaluated nor solved yet. The
/// equations that define them join the `waiting` literals.
fn matchable(term: &Term, bound: &Variables, names: &mut Names, waiting: &mut Vec<Literal>) -> Term {
    term.replace(&mut |part| match part {
        Term::Binary(..) if part.is_bound(bound) || part.linear().is_some() => Some(part.clone()),
        Term::Binary(..) => {
            let variable = Term::Variable(names.fresh("_V"));
            waiting.push(Literal::comparison(variable.clone(), Comparator::Equal, part.clone()));
            Some(variable)
        }
        _ => None,
    })
}

/// The waiting literal to evaluate next. `d(X,X/1)` left the test `V = X/1`, and the atom holds only
/// with it, so such a one comes before any literal that was `written` in the rule.
fn next_ready(waiting: &[Literal], bound: &Variables, written: &Variables) -> Option<usize> {
    let ready = (0..waiting.len()).filter(|i| waiting[*i].bind(&mut bound.clone()));
    ready.min_by_key(|i| waiting[*i].variables().is_subset(written))
}

fn builtin(comparison: Comparison, bound: &Variables) -> Goal {
    let is_test = comparison.left.is_bound(bound) && comparison.right.is_bound(bound);
    match comparison {
        Comparison { left, right: Term::Interval(low, high), .. } => {
            Goal::Interval { member: left, is_bound: is_test, low: *low, high: *high }
        }
        _ if is_test => Goal::Test(comparison),
        Comparison { left, right, .. } if right.is_bound(bound) => {
            Goal::Equation { pattern: left, known: right }
        }
        Comparison { left, right, .. } => Goal::Equation { pattern: right, known: left },
    }
}

/// Adds the variables that stand for `term` or for a part of it.
fn add_leaves(term: &Term, found: &mut Variables) {
    found.extend(term.leaves().into_iter().filter_map(Term::as_variable));
}
