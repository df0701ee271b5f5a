//! Costs, and the other statements that speak to the solver.

use itertools::Itertools;

use super::body::Body;
use super::definitions::assignment;
use super::instance::{Relation, Sort};
use super::{Encoding, Part};
use crate::dice::Dice;
use crate::features::Feature::*;

pub(super) fn cost(dice: &mut Dice, encoding: &Encoding) -> Option<Part> {
    let mut body = Body::new(dice, &encoding.relations);
    if body.dice.percent(20) {
        body.range();
        assignment(&mut body);
    } else {
        body.conjunction(&[0, 0, 0, 1]);
    }
    let weight = body.weight();
    let weight = if body.dice.percent(25) { format!("-({weight})") } else { weight };
    let by_item = body.of_sort(Sort::Item).pop().filter(|_| body.dice.percent(12));
    let priority = by_item.unwrap_or_else(|| body.dice.one_of(&[0, 0, 0, 1, 1, 2, -1]).to_string());
    let tuple = format!("[{}]", [format!("{weight}@{priority}")].into_iter().chain(body.keys()).join(","));
    let mut text = format!(":~ {}. {tuple}", body.text());
    // Some of its tuples again, which must not count twice.
    if body.dice.uses(Duplicates, 60) || body.dice.percent(10) {
        let test = body.test();
        text += &format!(" :~ {}; {test}. {tuple}", body.text());
    }
    Some(text.into())
}

pub(super) fn directive(dice: &mut Dice, encoding: &Encoding) -> Option<Part> {
    let mut body = Body::new(dice, &encoding.relations);
    let relation = body.guessed();
    body.join(relation);
    let subject = body.literals.first().filter(|atom| !atom.contains('_'))?.clone();
    Some(match body.dice.count(0..=5) {
        0 => {
            let weight = body.weight();
            let modifier = body.dice.one_of(&["sign", "level", "true", "false", "init", "factor"]);
            body.literals.remove(0);
            format!("#heuristic {subject} : {}. [{weight}@1,{modifier}]", body.text()).into()
        }
        1 if body.dice.percent(50) => format!("#project {}/{}.", relation.name, relation.sorts.len()).into(),
        1 => format!("#project {subject} : {}.", body.test()).into(),
        // The value of an external is beyond doubt only if no rule derives it, and facts decide its body.
        2 | 3 => {
            let (name, value) = (encoding.new_name("given"), body.dice.one_of(&["true", "false", "free"]));
            let items = body.dice.one_of(&["marked(X)", "X = 1"]);
            let item = body.of_sort(Sort::Item).pop().unwrap_or_else(|| "1".to_owned());
            let seen = encoding.new_name("seen");
            let text =
                format!("#external {name}(X) : {items}. [{value}] {seen} :- {subject}, {name}({item}).");
            let relation = |name, sorts| Relation { name, sorts, is_guessed: true };
            Part { text, derives: vec![relation(name, vec![Sort::Item]), relation(seen, Vec::new())] }
        }
        _ => match &body.of_sort(Sort::Item)[..] {
            [from, to] => format!("#edge ({from},{to}) : {subject}.").into(),
            [from] => format!("#edge ({from},Z) : {subject}, edge({from},Z).").into(),
            _ => return None,
        },
    })
}
