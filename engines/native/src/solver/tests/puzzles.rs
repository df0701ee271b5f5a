//! Programs with known answers, large enough for restarts, forgetting and long backjumps.

use std::cell::Cell;

use itertools::Itertools;
use rulediff_api::{Mode, Stop};

use super::answer;
use crate::solver::{GroundProgram, Literal, Question, solve};

fn choices(program: &mut GroundProgram, count: usize) -> Vec<Literal> {
    let atoms = (0..count).map(|_| program.new_atom()).collect_vec();
    atoms.iter().for_each(|atom| program.add_choice(*atom, &[]));
    atoms
}

fn at_most_one(program: &mut GroundProgram, atoms: &[Literal]) {
    let several = program.at_least(2, &atoms.iter().map(|atom| (1, *atom)).collect_vec());
    program.add_rule(&[], &[several]);
}

/// A table of atoms, row by row, with one true in each row and at most one in each column.
fn matching(program: &mut GroundProgram, rows: usize, columns: usize) -> Vec<Literal> {
    let cells = choices(program, rows * columns);
    for row in cells.chunks(columns) {
        let some = program.any(row);
        let none = program.not(some);
        program.add_rule(&[], &[none]);
        at_most_one(program, row);
    }
    for column in 0..columns {
        at_most_one(program, &cells[column..].iter().copied().step_by(columns).collect_vec());
    }
    cells
}

fn count(program: GroundProgram, shown: &[Literal]) -> usize {
    let models = answer(program, shown, Mode::Models, None).models;
    assert!(models.iter().all_unique());
    models.len()
}

#[test]
fn eight_pigeons_need_more_than_seven_holes() {
    let mut program = GroundProgram::default();
    let cells = matching(&mut program, 8, 7);
    assert_eq!(count(program, &cells), 0);
}

#[test]
fn ten_queens_have_724_placements_and_every_square_of_a_row_is_in_one() {
    for (shown, expected) in [(100, 724), (10, 10)] {
        let mut program = GroundProgram::default();
        let squares = matching(&mut program, 10, 10);
        let diagonals: [fn(usize) -> usize; 2] = [|i| i / 10 + i % 10, |i| 10 + i / 10 - i % 10];
        for (diagonal, number) in diagonals.into_iter().cartesian_product(0..20) {
            let on_it = (0..100).filter(|square| diagonal(*square) == number).map(|square| squares[square]);
            at_most_one(&mut program, &on_it.collect_vec());
        }
        assert_eq!(count(program, &squares[..shown]), expected);
    }
}

#[test]
fn recursion_and_edges_both_count_the_round_trips_of_eight_towns() {
    for uses_edges in [false, true] {
        let mut program = GroundProgram::default();
        let legs = matching(&mut program, 8, 8);
        let reached = (0..8).map(|_| program.new_atom()).collect_vec();
        program.add_rule(&reached[..1], &[]);
        for (from, to) in (0..8).cartesian_product(1..8) {
            if uses_edges {
                program.add_edge(from as u32, to as u32, legs[8 * from + to]);
            } else {
                program.add_rule(&[reached[to]], &[reached[from], legs[8 * from + to]]);
                let missed = program.not(reached[to]);
                program.add_rule(&[], &[missed]);
            }
        }
        assert_eq!(count(program, &legs), (1..8).product());
    }
}

#[test]
fn a_knapsack_has_the_optimum_of_dynamic_programming() {
    const CAPACITY: usize = 40_000;
    let items = (1..=26).map(|i: usize| (i * i * 7919 % 10_000, (i * i * i * 104_729 % 10_000) as i64));
    let mut program = GroundProgram::default();
    let (mut best, mut weights) = (vec![0; CAPACITY + 1], Vec::new());
    for ((weight, value), taken) in items.zip(choices(&mut program, 26)) {
        (weight..=CAPACITY).rev().for_each(|room| best[room] = best[room].max(best[room - weight] + value));
        weights.push((weight as u64, taken));
        program.add_cost(0, -value, taken);
    }
    let too_heavy = program.at_least(CAPACITY as i128 + 1, &weights);
    program.add_rule(&[], &[too_heavy]);
    assert_eq!(answer(program, &[], Mode::Models, None).costs, [(0, -i128::from(best[CAPACITY]))]);
}

#[test]
fn facts_that_are_learned_deep_in_the_search_are_kept() {
    let mut program = GroundProgram::default();
    let mut shown = choices(&mut program, 2000);
    for guess in shown.clone() {
        let (either_way, other) = (program.new_atom(), program.not(guess));
        program.add_rule(&[either_way], &[guess]);
        program.add_rule(&[either_way], &[other]);
        shown.push(either_way);
    }
    assert_eq!(answer(program, &shown, Mode::Cautious, None).models, [(2000..4000).collect_vec()]);
}

#[test]
fn long_chains_of_rules_and_gates_need_no_stack() {
    let mut program = GroundProgram::default();
    let (start, first) = (choices(&mut program, 1)[0], program.new_atom());
    let mut last = first;
    for _ in 0..30_000 {
        let (gate, next) = (program.any(&[last, start]), program.new_atom());
        program.add_rule(&[next], &[gate]);
        last = next;
    }
    program.add_rule(&[first], &[last]);
    let models = answer(program, &[start, first], Mode::Models, None).models;
    assert_eq!(models.into_iter().sorted().collect_vec(), [vec![], vec![0, 1]]);
}

#[test]
fn a_failed_check_ends_a_search_that_has_no_end_in_sight() {
    for holes in [29, 30] {
        let mut program = GroundProgram::default();
        let shown = &matching(&mut program, 30, holes);
        let calls = Cell::new(0);
        let check = |_, _| if calls.replace(calls.get() + 1) < 100 { Ok(()) } else { Err(Stop::Interrupted) };
        let result = solve(program, Question { shown, mode: Mode::Models, most_models: None }, &check);
        assert!(matches!(result, Err(Stop::Interrupted)));
    }
}
