//! A strategy gives the guesses of one side as functions of the other's model.
//!
//! Any strategy is sound, and any that leads from a proposal to its reply makes progress. A good one also answers
//! all other proposals. So a guess follows the atom of the same name if it can, or else one that has been the same
//! in all replies so far, and only failing that is it a constant.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::layout::Layout;
use super::model::Model;
use super::replica::{Guess, Replica};
use crate::solver::program::Literal;

/// Of the atoms that have been the same as a guess, so many are compared with it by their words.
const MOST_COMPARED: usize = 256;

/// Hints on which facts of the two sides mean the same.
#[derive(Default)]
pub(crate) struct Resemblance {
    /// For each fact, one bit for its name and one for each argument. A name has the bit of that symbol.
    pub words: Vec<u64>,
    /// For a guessed fact, one that the other side guesses in its place, and whether that says the opposite.
    pub counterparts: FxHashMap<usize, (usize, bool)>,
}

#[derive(Clone, Copy)]
pub(super) struct Sides<'a> {
    pub own: &'a Layout,
    pub rival: &'a Layout,
    pub resemblance: &'a Resemblance,
}

/// The strategies of a rival, from what it has replied.
pub(super) struct Learner {
    /// For each of the rival's nodes, the own atom that it is expected to be like, and whether it has to be.
    namesakes: Vec<(Literal, bool)>,
    /// For each own node, a bit for each of the latest proposals that says whether it held. The newest is lowest.
    proposals: Vec<u64>,
    /// The same for the rival's nodes, in the replies.
    replies: Vec<u64>,
    /// The bits that are in use.
    mask: u64,
}

impl Learner {
    /// If `binds_outputs`, a match has to have all the same outputs.
    pub fn new(Sides { own, rival, resemblance }: Sides, binds_outputs: bool) -> Self {
        let namesake = |fact: usize| {
            let (fact, is_opposite) = resemblance.counterparts.get(&fact).copied().unwrap_or((fact, false));
            Some(own.facts.get(&fact)?.negated_if(is_opposite))
        };
        let namesakes =
            rival.places.iter().map(|place| (place.fact.and_then(namesake).unwrap_or(Literal::FALSE), false));
        let mut namesakes = namesakes.collect_vec();
        for (atom, output) in rival.outputs.iter().zip(&own.outputs).filter(|(atom, _)| atom.node() > 0) {
            namesakes[atom.node()] = (*output, binds_outputs);
        }
        Self {
            namesakes,
            proposals: vec![0; own.places.len()],
            replies: vec![0; rival.places.len()],
            mask: 0,
        }
    }

    /// Before any reply.
    pub fn first(&self, proposed: &Replica) -> Vec<Guess> {
        self.namesakes
            .iter()
            .map(|(atom, is_binding)| Guess { is_binding: *is_binding, ..proposed.as_guess(*atom) })
            .collect()
    }

    /// One that leads from `proposal` to `reply`.
    pub fn next(&mut self, sides: Sides, proposed: &Replica, [proposal, reply]: [&Model; 2]) -> Vec<Guess> {
        for (history, model) in [(&mut self.proposals, proposal), (&mut self.replies, reply)] {
            history
                .iter_mut()
                .zip(0..)
                .for_each(|(bits, node)| *bits = *bits << 1 | u64::from(model.has(Literal::positive(node))));
        }
        self.mask = self.mask << 1 | 1;
        let history = |atom: Literal| {
            self.mask
                & if atom.is_negative() { !self.proposals[atom.node()] } else { self.proposals[atom.node()] }
        };
        let literals = sides.own.atoms.iter().copied().chain(sides.own.atoms.iter().map(|atom| !*atom));
        let by_history = literals.into_group_map_by(|literal| history(*literal));
        let words =
            |layout: &Layout, atom| layout.place(atom).fact.map_or(0, |fact| sides.resemblance.words[fact]);

        let mut guesses = self.first(proposed);
        for atom in sides.rival.atoms.iter().copied() {
            let (bits, (namesake, is_binding)) = (self.replies[atom.node()], self.namesakes[atom.node()]);
            if is_binding || history(namesake) == bits {
                continue;
            }
            let alike = by_history
                .get(&bits)
                .filter(|_| sides.rival.is_guessed(atom))
                .into_iter()
                .flatten()
                .take(MOST_COMPARED);
            let shared = |other: &Literal| (words(sides.own, *other) & words(sides.rival, atom)).count_ones();
            let best = alike
                .filter(|other| shared(other) > 0)
                .min_by_key(|other| (std::cmp::Reverse(shared(other)), other.is_negative()));
            guesses[atom.node()] = match best {
                Some(other) => proposed.as_guess(*other),
                None if namesake.node() > 0 && proposal.has(namesake) == reply.has(atom) => continue,
                None => Guess::constant(reply.has(atom)),
            };
        }
        guesses
    }
}

/// Two strategies of a program against itself that lead from `proposal` to the `better` model. The first defeats
/// whatever the same change improves, and the second all that is worse on this input.
pub(super) fn improvements(
    own: &Layout,
    proposed: &Replica,
    [proposal, better]: [&Model; 2],
) -> [Vec<Guess>; 2] {
    [true, false].map(|follows| {
        let mut guesses = vec![Guess::constant(false); own.places.len()];
        for atom in own.atoms.iter().copied() {
            let stays = follows && proposal.has(atom) == better.has(atom);
            guesses[atom.node()] =
                if stays { proposed.as_guess(atom) } else { Guess::constant(better.has(atom)) };
        }
        guesses
    })
}
