//! A ground program whose input is open, and the order in which its atoms can be worked out.

use itertools::Itertools;
use rulediff_api::Stop;
use rustc_hash::FxHashMap;

use crate::solver::budget::Budget;
use crate::solver::components::{self, Dependencies};
use crate::solver::graph::ranked_components;
use crate::solver::lists::Lists;
use crate::solver::program::{GroundProgram, Literal};

/// A ground program with numbers for its facts, which all programs of a miter share. The lowest are those
/// of the inputs, whose rules are passed over.
pub(crate) struct Named {
    pub program: GroundProgram,
    /// An atom, or for a fact that always holds, [`Literal::TRUE`].
    pub facts: FxHashMap<usize, Literal>,
    /// The facts that are outputs.
    pub outputs: Vec<usize>,
}

/// How an atom depends on itself, other than through negation.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Recursion {
    None,
    /// Its rules have a least fixpoint.
    Monotone,
    /// Through a head cycle, or a body that isn't monotone. It takes a search to tell whether a model is stable.
    Hard,
}

/// What is known of one node.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub fact: Option<usize>,
    /// Its component in the graph of all dependencies.
    pub stratum: u32,
    /// For an atom, its component in the graph of the positive ones.
    pub rank: u32,
    pub recursion: Recursion,
}

pub(super) struct Layout {
    pub program: GroundProgram,
    pub facts: FxHashMap<usize, Literal>,
    /// For each output of the miter, when this program has it.
    pub outputs: Vec<Literal>,
    /// By the nodes, as is the next.
    pub places: Vec<Place>,
    /// The numbers of the rules that an atom heads.
    pub rules: Lists<usize>,
    /// By stratum, and then by rank.
    pub atoms: Vec<Literal>,
}

impl Layout {
    /// `outputs` are those of the miter, in ascending order.
    pub fn new(named: Named, outputs: &[usize], budget: &Budget) -> Result<Self, Stop> {
        let Named { mut program, facts, outputs: mut own } = named;
        own.sort_unstable();
        let output = |fact| if own.binary_search(fact).is_ok() { facts[fact] } else { Literal::FALSE };
        let outputs = outputs.iter().map(output).collect();

        let recursive = components::recursive(&mut program, budget)?;
        let unknown = |stratum| Place { fact: None, stratum, rank: 0, recursion: Recursion::None };
        let mut places = strata(&program, budget)?.into_iter().map(unknown).collect_vec();
        facts.iter().for_each(|(fact, atom)| places[atom.node()].fact = Some(*fact));
        let positive = Dependencies::new(&program, budget)?;
        program.atoms().for_each(|atom| places[atom.node()].rank = positive.rank(atom));
        for component in recursive {
            let recursion =
                if component.needs_minimality_check() { Recursion::Hard } else { Recursion::Monotone };
            component.atoms.iter().for_each(|atom| places[atom.variable()].recursion = recursion);
        }
        let headed = program.heads.iter().enumerate();
        let headed =
            headed.flat_map(|(rule, heads)| heads.iter().map(move |head| (head.node() as u32, rule)));
        let rules = Lists::grouped(program.nodes(), &headed.collect_vec());
        let order = |atom: &Literal| (places[atom.node()].stratum, places[atom.node()].rank);
        let atoms = program.atoms().sorted_by_key(order).collect();
        Ok(Self { program, facts, outputs, places, rules, atoms })
    }

    pub fn place(&self, literal: Literal) -> Place {
        self.places[literal.node()]
    }

    /// Whether `atom` may need a guess: it is chosen, or a rule for it reads its own stratum.
    pub fn is_guessed(&self, atom: Literal) -> bool {
        self.rules[atom.node()].iter().any(|number| {
            let rule = self.program.rules[*number];
            rule.is_choice
                || self.program.heads[*number].len() > 1
                || self.place(rule.body).stratum == self.place(atom).stratum
        })
    }

    /// The numbers of the rules that derive one of `atoms`.
    pub fn rules_of(&self, atoms: &[Literal]) -> Vec<usize> {
        atoms.iter().flat_map(|atom| &self.rules[atom.node()]).copied().sorted_unstable().dedup().collect()
    }
}

/// The heads of a disjunction depend on each other, as each needs the others to be false.
fn strata(program: &GroundProgram, budget: &Budget) -> Result<Vec<u32>, Stop> {
    let edge = |from: Literal, to: Literal| (from.node() as u32, to.node() as u32);
    let mut edges = Vec::new();
    for (rule, heads) in program.rules.iter().zip(program.heads.iter()) {
        edges.extend(heads.iter().map(|head| edge(*head, rule.body)));
        edges.extend(heads.iter().circular_tuple_windows().map(|(one, next)| edge(*one, *next)));
    }
    for gate in program.gates() {
        edges.extend(program.inputs(gate).map(|(_, input)| edge(gate, input)));
    }
    ranked_components(program.nodes(), &edges, budget)
}
