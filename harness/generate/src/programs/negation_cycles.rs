//! A few predicates that call and negate each other at random, on three values. Layered programs
//! seldom have such cycles, and they are where tabling and the preprocessing of solvers go wrong.

use itertools::Itertools;
use rulediff_syntax::{Atom, Database, Head, Literal, Predicate, Program, Rule, Term, Value};

use crate::case::Case;
use crate::dice::Dice;

pub(crate) fn case(dice: &mut Dice, is_disjunctive: bool) -> Case {
    let (node, edge) = (Predicate::new("n", 1), Predicate::new("e", 2));
    let arities: &[usize] = dice.one_of(&[&[0], &[0], &[1], &[0, 1, 1], &[1, 1, 2], &[1, 2]]);
    let count = if arities == [0] { dice.count(3..=7) } else { dice.count(2..=3) };
    let derived =
        (1..=count).map(|i| Predicate::new(format!("p{i}").as_str(), dice.one_of(arities))).collect_vec();
    let (constant_share, negation_share) = (dice.one_of(&[0, 15, 40]), dice.one_of(&[45, 70, 90]));
    let atom = |dice: &mut Dice, predicate: Predicate| {
        let term = |_| match dice.percent(constant_share) {
            true => Term::integer(dice.integer(1..=3)),
            false => Term::Variable(dice.one_of(&["X", "X", "Y", "Y", "Z"]).into()),
        };
        Atom::new(predicate.name, (0..predicate.arity).map(term).collect())
    };
    let rule = |dice: &mut Dice, i: usize| {
        let mut heads = vec![atom(dice, derived[i % count])];
        for _ in 0..if is_disjunctive { dice.one_of(&[0, 0, 1, 1, 2]) } else { 0 } {
            let other = dice.one_of(&derived);
            heads.push(atom(dice, other));
        }
        let (is_settling, length) = (dice.percent(35), dice.one_of(&[1, 1, 2, 2, 3]));
        let literal = |_| {
            let predicate = if arities != [0] && dice.percent(25) { edge } else { dice.one_of(&derived) };
            let is_negated =
                predicate != edge && dice.percent(if is_disjunctive { 20 } else { negation_share });
            (if is_negated { Literal::Negative } else { Literal::Positive })(atom(dice, predicate))
        };
        // A rule without such a body settles its head, and so breaks loops.
        let body = (0..if i >= count && is_settling { 0 } else { length }).map(literal).collect();
        let mut rule = Rule { head: Head::one_of(heads.into_iter().unique().collect()), body };
        let domain = rule
            .unbound()
            .into_iter()
            .map(|name| Literal::Positive(Atom::new(node.name, vec![Term::Variable(name)])));
        rule.body.splice(..0, domain);
        rule
    };
    let mut program = Program::new((0..count + dice.count(1..=4)).map(|i| rule(dice, i)).collect());
    // An even loop that one rule depends on, so that a cycle closes in one model and not in another.
    let [on, off] = ["on", "off"].map(|name| Atom::new(name, Vec::new()));
    let has_switch = dice.percent(70);
    if has_switch {
        let switched = dice.count(0..=program.rules.len() - 1);
        program.rules[switched].body.push(Literal::Positive(on.clone()));
        let unless =
            |head: &Atom, other: &Atom| Rule::normal(head.clone(), vec![Literal::Negative(other.clone())]);
        program.rules.extend([unless(&on, &off), unless(&off, &on)]);
    }
    dice.shuffle(&mut program.rules);
    program.defined.extend([node, edge]);
    let goal = dice.one_of(&derived);
    match dice.count(0..=3) {
        0 => program.query = Some(atom(dice, goal)),
        1 => program.shows = Some(vec![goal.general_atom()]),
        _ => program.shows = Some(derived.iter().map(|predicate| predicate.general_atom()).collect()),
    }
    program.shows.iter_mut().for_each(|shows| shows.extend(has_switch.then(|| on.clone())));
    let database = |_| {
        let (mut database, size) =
            (Database::default(), dice.one_of(&[2, 3, 3]).min(if arities.contains(&2) { 2 } else { 3 }));
        (1..=size).for_each(|n| database.insert(node.name, [Value::Integer(n)].into_iter()));
        let edges = (1..=size).cartesian_product(1..=size).filter(|_| dice.percent(45));
        edges.for_each(|(a, b)| database.insert(edge.name, [a, b].map(Value::Integer).into_iter()));
        database
    };
    Case { program, databases: (0..3).map(database).collect() }
}
