//! What the rules take each input for, judged by how they use it, and by its name. It is a guess, which only
//! makes some databases likelier than others.

use std::collections::{HashMap, HashSet};

use itertools::Itertools;
use rulediff_syntax::{Atom, Comparator, Head, Literal, Predicate, Rule, Symbol, Term};

use super::patterns::occurrences;

const FIRST: [&str; 7] = ["first", "start", "source", "root", "init", "min", "origin"];
const LAST: [&str; 9] = ["last", "end", "goal", "target", "sink", "terminal", "final", "max", "dest"];
const SUCCESSOR: [&str; 4] = ["next", "succ", "follows", "nxt"];
const ORDER: [&str; 7] = ["lt", "less", "before", "order", "leq", "smaller", "precedes"];

#[derive(Clone, Default)]
pub(super) struct Usage {
    /// How many atoms read it.
    pub reads: usize,
    /// It holds where a recursion starts.
    pub is_first: bool,
    /// It holds one value, the greatest or last: a goal, a size, a limit.
    pub is_last: bool,
    /// In how many of 100 databases it should be a chain, and a total order.
    pub successor: u32,
    pub order: u32,
    /// The columns in which a constraint lets no two facts differ that agree in the others.
    pub dependent: Vec<usize>,
}

/// The usage of each predicate that `rules` read.
pub(super) fn usages(rules: &[Rule]) -> HashMap<Predicate, Usage> {
    let recursive: HashSet<Predicate> = rules.iter().flat_map(recursive_heads).map(Atom::predicate).collect();
    let mut usages = HashMap::new();
    for rule in rules {
        let (counts, bounds) = (occurrences(rule.terms()), bounds(rule));
        let positive = rule.body.iter().filter_map(Literal::as_positive).collect_vec();
        let heads = recursive_heads(rule).collect_vec();
        let starts = heads.is_empty()
            && positive.len() == 1
            && rule.head.atoms().iter().any(|head| recursive.contains(&head.predicate()));
        let mut holders = HashMap::<Symbol, HashSet<(Predicate, usize)>>::new();
        for atom in rule.atoms() {
            for (column, name) in atom.arguments.iter().map(Term::as_variable).enumerate() {
                name.into_iter()
                    .for_each(|name| _ = holders.entry(name).or_default().insert((atom.predicate(), column)));
            }
        }
        for atom in rule.body_atoms() {
            let usage = usages.entry(atom.predicate()).or_insert_with(|| by_name(atom.name));
            usage.reads += 1;
            match &atom.arguments[..] {
                [Term::Variable(name)] => {
                    usage.is_first |= starts && counts[name] == 2;
                    usage.is_last |= bounds.contains(name) && holders[name].len() == 1;
                }
                // Both ends stand in one column of another predicate: it is carried along, or compared.
                [Term::Variable(from), Term::Variable(to)] => {
                    for (other, _) in holders[from].intersection(&holders[to]) {
                        if heads.iter().any(|head| head.predicate() == *other) {
                            usage.successor = usage.successor.max(25);
                        } else {
                            usage.order = usage.order.max(15);
                        }
                    }
                }
                _ => {}
            }
        }
        if let Some((predicate, dependent)) = functional_dependency(rule) {
            usages.entry(predicate).or_default().dependent = dependent;
        }
    }
    usages
}

fn by_name(name: Symbol) -> Usage {
    let name = name.as_str().to_lowercase();
    let is_among =
        |names: &[&str]| name.split('_').any(|word| names.iter().any(|name| word.starts_with(name)));
    let share = |names| if is_among(names) { 75 } else { 0 };
    let (is_first, is_last) = (is_among(&FIRST), is_among(&LAST));
    Usage { is_first, is_last, successor: share(&SUCCESSOR), order: share(&ORDER), ..Usage::default() }
}

fn recursive_heads(rule: &Rule) -> impl Iterator<Item = &Atom> {
    let read: HashSet<Predicate> = rule.body_atoms().map(Atom::predicate).collect();
    rule.head.atoms().iter().filter(move |head| read.contains(&head.predicate()))
}

/// The variables in the ends of intervals, in guards, and on the greater side of an order between variables.
fn bounds(rule: &Rule) -> HashSet<Symbol> {
    let aggregates =
        rule.head.as_aggregate().into_iter().chain(rule.body.iter().filter_map(Literal::as_aggregate));
    let guards = aggregates.flat_map(|aggregate| &aggregate.guards).map(|guard| &guard.term);
    let literals = rule.body.iter().chain(rule.elements().flat_map(|element| &element.condition));
    let sides = literals.filter_map(Literal::as_comparison).filter_map(|c| match c.comparator {
        _ if matches!(c.right, Term::Interval(..)) => Some(&c.right),
        _ if c.left.is_ground() || c.right.is_ground() => None,
        Comparator::Equal | Comparator::NotEqual => None,
        // A constraint names what must not be.
        order
            if matches!(order, Comparator::Less | Comparator::LessOrEqual)
                == (rule.head == Head::Constraint) =>
        {
            Some(&c.left)
        }
        _ => Some(&c.right),
    });
    occurrences(guards.chain(sides)).into_keys().collect()
}

/// The predicate and the dependent columns of a constraint such as `:- age(P,A), age(P,B), A != B.`
fn functional_dependency(rule: &Rule) -> Option<(Predicate, Vec<usize>)> {
    let (a, b) = rule.body_atoms().collect_tuple()?;
    let is_one = rule.head == Head::Constraint
        && a.predicate() == b.predicate()
        && rule.body.iter().any(|literal| literal.as_comparison().is_some());
    is_one.then(|| (a.predicate(), a.arguments.iter().zip(&b.arguments).positions(|(a, b)| a != b).collect()))
}
