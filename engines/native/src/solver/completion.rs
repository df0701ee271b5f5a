//! Clark's completion: the rules hold, and each true atom has a rule that supports it.

use itertools::Itertools;
use rulediff_api::Stop;

use super::budget::Budget;
use super::cdcl::Formula;
use super::lists::Lists;
use super::program::{GroundProgram, Literal};

/// Shifting a disjunction takes space that is quadratic in its heads, so longer ones are counted.
const MOST_SHIFTED_HEADS: usize = 8;

/// The completion, in which each node is the variable of the same number.
pub(super) fn complete(program: &mut GroundProgram, budget: &Budget) -> Result<Formula, Stop> {
    let mut supports = Vec::with_capacity(program.heads.total_len());
    for rule in 0..program.rules.len() {
        budget.spend(program.heads[rule].len())?;
        for_each_support(program, rule, |head, support| supports.push((head.node() as u32, support.lit())));
    }
    let supports = Lists::grouped(program.nodes(), &supports);

    // From the top down, so that one pass of simplification carries what the constraints assert to the atoms.
    let mut formula = Formula::new(program.nodes());
    for body in program.constraints.iter() {
        budget.spend(body.len())?;
        formula.add_clause(body.iter().map(|literal| !literal.lit()));
    }
    for (rule, heads) in program.rules.iter().zip(program.heads.iter()).filter(|(rule, _)| !rule.is_choice) {
        budget.spend(heads.len())?;
        formula.add_clause(heads.iter().map(|head| head.lit()).chain([!rule.body.lit()]));
    }
    for atom in program.atoms() {
        budget.spend(1)?;
        formula.add_clause(supports[atom.node()].iter().copied().chain([!atom.lit()]));
    }
    for gate in program.gates().rev() {
        let inputs = program.inputs(gate).map(|(weight, input)| (weight, input.lit()));
        budget.spend(inputs.len())?;
        formula.define(gate.lit(), program.bound(gate), inputs);
    }
    Ok(formula)
}

/// Visits each head atom of a rule with a literal that, if the atom holds, says that the body
/// holds and no other head atom does.
pub(super) fn for_each_support(
    program: &mut GroundProgram,
    rule: usize,
    mut visit: impl FnMut(Literal, Literal),
) {
    let body = program.rules[rule].body;
    if let [head] = program.heads[rule] {
        return visit(head, body);
    }
    let heads = program.heads[rule].to_vec();
    if heads.len() <= MOST_SHIFTED_HEADS {
        for head in &heads {
            let others = heads.iter().filter(|other| *other != head).map(|other| !*other);
            visit(*head, program.all(&others.chain([body]).collect_vec()));
        }
    } else {
        let several = program.at_least(2, &heads.iter().map(|head| (1, *head)).collect_vec());
        let support = program.all(&[body, !several]);
        heads.into_iter().for_each(|head| visit(head, support));
    }
}
