//! What there is much of in a large case.

use itertools::Itertools;

use crate::dice::Dice;
use crate::features::Feature::{Negation, Symbols};
use crate::profile::Profile;

/// Rules that derive `far/1` from `seed/1`, which holds the keys 1, 2 and 3, by way of `bulk`.
///
/// `far(2)` holds and `far(3)` doesn't. `far(1)` holds only with the pivot, and only the far end of what is
/// large lets that count. So whatever cuts the end off is wrong with the pivot, or without it.
pub(super) struct Shape {
    pub rules: String,
    pub bulk_arity: usize,
    /// With blanks between them.
    pub facts: String,
    /// The one fact on which `far(1)` turns.
    pub pivot: String,
}

impl Shape {
    pub fn random(dice: &mut Dice, profile: Profile) -> Self {
        // Singularisation makes each join an equality, and the check of Theorem 22 takes seconds for a
        // body with 65 of them. So dependencies get no shape with many joins.
        let is_chased = matches!(profile, Profile::Tgd | Profile::SecondOrder);
        // The oracle's work grows with the square or the cube of the later ones, so they are seldom huge.
        let (shape, huge_share): (fn(&mut Dice, usize) -> Shape, _) = match dice.count(0..=99) {
            0..20 => (facts, 50),
            20..40 => (skew, 40),
            40..67 if is_chased => (columns, 10),
            // In `functions` an input must bind each variable of a call.
            40..48 if profile != Profile::Functions => (columns, 30),
            40..56 => (joined_columns, 30),
            56..67 => (body_atoms, 12),
            67..78 => (rules, 12),
            78..88 => (strata, 12),
            // At 257 the oracle takes seconds for the first, and runs out of steps in the second.
            _ if profile == Profile::Functions => (deep_term, 0),
            _ if is_chased => (path, 0),
            88..94 => (counter, 30),
            _ => (path, 10),
        };
        let n = if dice.percent(huge_share) { dice.count(257..=300) } else { dice.count(65..=72) };
        shape(dice, n)
    }
}

/// What `each` gives for 1 to `n`, with blanks between.
pub(super) fn many(n: usize, each: impl Fn(usize) -> String) -> String {
    (1..=n).map(each).join(" ")
}

/// Many symbols fill a dictionary, where integers may need none.
pub(super) fn prefix(dice: &Dice) -> &'static str {
    if dice.has(Symbols) { "c" } else { "" }
}

/// Each rule selects another value.
fn rules(dice: &mut Dice, n: usize) -> Shape {
    let c = prefix(dice);
    let selections = many(n, |i| format!("far(K) :- bulk(K,{c}{i})."));
    Shape {
        rules: format!("bulk(K,X) :- seed(K), pair(K,X). {selections}"),
        bulk_arity: 2,
        facts: format!("pair(2,{c}{}) pair(1,{c}0) pair(3,{c}{})", dice.count(1..=n), n + 1),
        pivot: format!("pair(1,{c}{n})"),
    }
}

/// The rows of a key differ only in their last column.
fn columns(dice: &mut Dice, n: usize) -> Shape {
    let variables = (2..=n).map(|i| format!("X{i}")).join(",");
    let middle = (2..n).map(|_| dice.integer(0..=3)).join(",");
    let row = |key, last| format!("left({key},{middle},{last})");
    Shape {
        rules: format!(
            "bulk(K,{variables}) :- seed(K), left(K,{variables}). far(K) :- bulk(K,{variables}), last(X{n})."
        ),
        bulk_arity: n,
        facts: format!("{} {} {} last(6)", row(1, 5), row(2, 6), row(3, 5)),
        pivot: row(1, 6),
    }
}

/// The same, with two relations that are joined on all columns.
fn joined_columns(dice: &mut Dice, n: usize) -> Shape {
    let variables = (2..=n).map(|i| format!("X{i}")).join(",");
    let middle = (2..n).map(|_| dice.integer(0..=3)).join(",");
    let row = |name, key, last| format!("{name}({key},{middle},{last})");
    let rows = [("left", 1, 5), ("left", 1, 6), ("left", 2, 6), ("left", 3, 6)];
    let others = [("right", 1, 5), ("right", 1, 7), ("right", 2, 6), ("right", 3, 7)];
    Shape {
        rules: format!(
            "bulk(K,{variables}) :- seed(K), left(K,{variables}). \
             far(K) :- right(K,{variables}), bulk(K,{variables}), last(X{n})."
        ),
        bulk_arity: n,
        facts: rows.into_iter().chain(others).map(|(name, key, last)| row(name, key, last)).join(" ")
            + " last(6) last(7)",
        pivot: row("right", 1, 6),
    }
}

/// A walk round a cycle, with a variable for each step, or as many tests of one variable. Cozo, Nemo and
/// z3 take seconds to plan a join of 257 atoms, so the tests of such a body are comparisons.
fn body_atoms(dice: &mut Dice, n: usize) -> Shape {
    let (body, end, facts) = if n > 256 {
        (many(n, |i| format!("X0 != {},", i + 3)), 0, "last(4)".to_owned())
    } else if dice.percent(30) {
        let steps = many(n, |i| format!("step(X{},X{i}),", i - 1));
        (steps, n, "step(1,4) step(4,1) step(2,2) step(3,3) last(2)".to_owned())
    } else {
        let tests = many(n, |i| format!("step(X0,{i}),"));
        (tests, 0, many(n, |i| format!("step(1,{i})")) + " last(3)")
    };
    Shape {
        rules: format!(
            "bulk(X) :- last(X). far(K) :- seed(K), near(K). far(X0) :- seed(X0), {body} bulk(X{end})."
        ),
        bulk_arity: 1,
        facts: facts + " near(2)",
        pivot: format!("last({})", if end % 2 == 0 { 1 } else { 4 }),
    }
}

/// Each predicate is the complement of the one below, or its copy where there is no negation.
fn strata(dice: &mut Dice, n: usize) -> Shape {
    let between = if dice.has(Negation) { "key(K), not " } else { "" };
    let top = n.next_multiple_of(2);
    let layers = many(top, |i| format!("layer{i}(K) :- {between}layer{}(K).", i - 1));
    Shape {
        rules: format!(
            "layer0(K) :- seed(K), last(K). {layers} bulk(K) :- layer{top}(K). far(K) :- bulk(K)."
        ),
        bulk_arity: 1,
        facts: "last(2)".to_owned(),
        pivot: "last(1)".to_owned(),
    }
}

/// No two rows have a value in common.
fn facts(dice: &mut Dice, n: usize) -> Shape {
    let c = prefix(dice);
    Shape {
        rules: "bulk(X,Y) :- pair(X,Y). far(K) :- seed(K), bulk(K,Y), last(Y).".to_owned(),
        bulk_arity: 2,
        facts: format!(
            "last({c}0) last({c}1) pair(2,{c}1) {}",
            many(n, |i| format!("pair({0},{c}{0})", i + 3))
        ),
        pivot: format!("pair(1,{c}0)"),
    }
}

/// Nearly all rows have one value in the column that is joined on.
fn skew(dice: &mut Dice, n: usize) -> Shape {
    let c = prefix(dice);
    Shape {
        rules: "bulk(K,Y) :- seed(K), link(K,H), pair(H,Y). far(K) :- bulk(K,Y), last(Y).".to_owned(),
        bulk_arity: 2,
        facts: format!(
            "link(1,7) link(2,8) link(3,9) last({c}0) pair(8,{c}0) pair(9,{c}1) {}",
            many(n, |i| format!("pair(7,{c}{i})"))
        ),
        pivot: format!("pair(7,{c}0)"),
    }
}

/// A recursion along `n` edges, forward or backward.
fn path(dice: &mut Dice, n: usize) -> Shape {
    let forward = "bulk(K,X) :- seed(K), start(K,X). bulk(K,Y) :- bulk(K,X), edge(X,Y). \
                   far(K) :- bulk(K,X), last(X).";
    let backward =
        "bulk(X) :- last(X). bulk(X) :- edge(X,Y), bulk(Y). far(K) :- seed(K), start(K,X), bulk(X).";
    let (rules, bulk_arity) = dice.one_of(&[(forward, 2), (forward, 2), (backward, 1)]);
    let edges = many(n - 1, |i| format!("edge({},{i})", i - 1));
    Shape {
        rules: rules.to_owned(),
        bulk_arity,
        facts: format!("start(1,0) start(2,{n}) last({n}) {edges}"),
        pivot: format!("edge({},{n})", n - 1),
    }
}

/// A recursion that counts to `n`.
fn counter(_: &mut Dice, n: usize) -> Shape {
    Shape {
        rules: format!(
            "bulk(K,X) :- seed(K), start(K,X). bulk(K,X+1) :- bulk(K,X), X >= 0, X < {n}. far(K) :- bulk(K,{n})."
        ),
        bulk_arity: 2,
        facts: format!("start(2,{n})"),
        pivot: "start(1,0)".to_owned(),
    }
}

/// A recursion down a term that is `n` deep. Bottom-up it has no end.
fn deep_term(_: &mut Dice, n: usize) -> Shape {
    let numeral = format!("{}z{}", "s(".repeat(n), ")".repeat(n));
    Shape {
        rules: format!(
            "bulk(z,K) :- seed(K), last(K). bulk(s(X),K) :- bulk(X,K). far(K) :- bulk({numeral},K)."
        ),
        bulk_arity: 2,
        facts: "last(2)".to_owned(),
        pivot: "last(1)".to_owned(),
    }
}
