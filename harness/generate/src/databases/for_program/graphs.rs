//! Graphs of the usual families, on nodes numbered from 0.

use itertools::Itertools;

use crate::dice::Dice;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Graph {
    Chain,
    Cycle,
    Tree,
    Clique,
    Grid,
    /// A cycle with some further edges.
    Chords,
    Star,
    /// An edge from each node to each later one.
    Order,
    /// A chain with some further edges that lead forward.
    Shortcuts,
    Random,
}

impl Graph {
    pub const ALL: [Self; 10] = [
        Self::Chain,
        Self::Cycle,
        Self::Tree,
        Self::Clique,
        Self::Grid,
        Self::Chords,
        Self::Star,
        Self::Order,
        Self::Shortcuts,
        Self::Random,
    ];

    /// Whether it has an edge for most pairs of nodes.
    pub fn is_dense(self) -> bool {
        matches!(self, Self::Clique | Self::Order)
    }

    /// Its edges on so many nodes, of which there must be one at least.
    pub fn edges(self, nodes: usize, dice: &mut Dice) -> Vec<(usize, usize)> {
        let chain = (0..nodes).tuple_windows();
        let cycle = (0..nodes).map(|node| (node, (node + 1) % nodes));
        let pairs = (0..nodes).tuple_combinations();
        let random = |dice: &mut Dice, least, most| {
            let count = dice.count(least..=most);
            (0..count).map(|_| (dice.count(0..=nodes - 1), dice.count(0..=nodes - 1))).collect_vec()
        };
        match self {
            Self::Chain => chain.collect(),
            Self::Cycle => cycle.collect(),
            Self::Tree if dice.percent(50) => (1..nodes).map(|node| ((node - 1) / 2, node)).collect(),
            Self::Tree => (1..nodes).map(|node| (dice.count(0..=node - 1), node)).collect(),
            Self::Clique => pairs.flat_map(|(a, b)| [(a, b), (b, a)]).collect(),
            Self::Grid => {
                let width = nodes.isqrt().max(2);
                pairs.filter(|(a, b)| b - a == width || (b - a == 1 && b % width != 0)).collect()
            }
            Self::Chords => cycle.chain(random(dice, 1, nodes).into_iter().filter(|(a, b)| a != b)).collect(),
            Self::Star => (1..nodes).map(|node| (0, node)).collect(),
            Self::Order => pairs.collect(),
            Self::Shortcuts => {
                chain.chain(random(dice, 1, 2 * nodes).into_iter().filter(|(a, b)| a < b)).collect()
            }
            Self::Random => random(dice, nodes, 2 * nodes),
        }
    }
}
