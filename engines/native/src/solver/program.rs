//! Ground programs: rules over atoms and gates, with costs and edges.
//!
//! Take two sets of atoms, H ⊆ T, called *here* and *there*. T is a stable model if all rules hold in
//! T, and there is no H ⊂ T such that each rule whose body holds both there and here has a head
//! atom in H. A choice asks that only if its head is in T. A gate is no atom: it is evaluated from
//! its inputs, in the world at hand.

use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::ops::Not;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::cdcl::Lit;
use super::inequality::{Shape, normalize};
use super::lists::Lists;

/// An atom or a gate, with a sign, and the world in which it is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Literal(u32);

impl Literal {
    /// Holds in both worlds.
    pub const TRUE: Self = Self(0);
    /// Holds in neither world.
    pub const FALSE: Self = Self(Self::NEGATIVE);

    const NEGATIVE: u32 = 1;
    const THERE: u32 = 2;

    /// The constant of this truth.
    pub(super) fn constant(holds: bool) -> Self {
        Self::FALSE.negated_if(holds)
    }

    pub(super) fn positive(node: usize) -> Self {
        Self((node as u32) << 2)
    }

    /// The number of its atom or gate. The constants have 0.
    pub(super) fn node(self) -> usize {
        (self.0 >> 2) as usize
    }

    /// Whether it holds when its node fails.
    pub(super) fn is_negative(self) -> bool {
        self.0 & Self::NEGATIVE != 0
    }

    /// Whether it is read in the world at hand. Otherwise only T matters to it.
    pub(super) fn reads_here(self) -> bool {
        self.0 & Self::THERE == 0 && self.node() != 0
    }

    /// Itself, or if `is_negated` its complement.
    pub(super) fn negated_if(self, is_negated: bool) -> Self {
        if is_negated { !self } else { self }
    }

    /// Its truth there, as a literal of the completion.
    pub(super) fn lit(self) -> Lit {
        Lit::new(self.node(), self.is_negative())
    }
}

/// The complement.
impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ Self::NEGATIVE)
    }
}

/// A rule with at least one head atom. A choice has exactly one.
#[derive(Clone, Copy)]
pub(super) struct Rule {
    pub body: Literal,
    pub is_choice: bool,
}

/// An edge that is there if its literal holds.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub from: u32,
    pub to: u32,
    pub literal: Literal,
}

/// A program under construction. Constants are folded, and equal gates are shared.
///
/// Atoms and gates are *nodes*, numbered together, so that a gate comes after its inputs.
#[derive(Clone)]
pub(crate) struct GroundProgram {
    /// For each node, the weighted inputs, in normal form. Only gates have any.
    inputs: Lists<(u64, Literal)>,
    /// For each node, the weight that it takes to hold.
    bounds: Vec<u64>,
    /// The gates, by their bounds and inputs.
    gates: HashTable<u32>,
    pub(super) rules: Vec<Rule>,
    /// For each rule, the head atoms, without repeats.
    pub(super) heads: Lists<Literal>,
    /// The bodies of the rules without heads.
    pub(super) constraints: Lists<Literal>,
    /// For each priority, the weighted literals.
    pub(super) costs: BTreeMap<i64, Vec<(i64, Literal)>>,
    cost_count: usize,
    /// The inputs of the gates that are neither conjunctions nor disjunctions.
    summand_count: usize,
    pub(super) edges: Vec<Edge>,
    scratch: Vec<(u64, Literal)>,
}

impl Default for GroundProgram {
    fn default() -> Self {
        let mut inputs = Lists::default();
        inputs.push([]);
        Self {
            inputs,
            bounds: vec![0],
            gates: HashTable::new(),
            rules: Vec::new(),
            heads: Lists::default(),
            constraints: Lists::default(),
            costs: BTreeMap::new(),
            cost_count: 0,
            summand_count: 0,
            edges: Vec::new(),
            scratch: Vec::new(),
        }
    }
}

impl GroundProgram {
    /// An atom, which is false unless a rule derives it.
    pub fn new_atom(&mut self) -> Literal {
        self.inputs.push([]);
        self.bounds.push(0);
        Literal::positive(self.nodes() - 1)
    }

    /// Default negation: it holds here if `literal` fails there.
    pub fn not(&mut self, literal: Literal) -> Literal {
        if literal.reads_here() { !Literal(literal.0 | Literal::THERE) } else { !literal }
    }

    /// Classical negation: it holds in a world if `literal` fails in the same world.
    pub fn complement(&mut self, literal: Literal) -> Literal {
        !literal
    }

    /// The conjunction.
    pub fn all(&mut self, literals: &[Literal]) -> Literal {
        match literals {
            [only] => *only,
            _ => self.gate(literals.len() as i128, literals.iter().map(|literal| (1, *literal))),
        }
    }

    /// The disjunction.
    pub fn any(&mut self, literals: &[Literal]) -> Literal {
        self.gate(1, literals.iter().map(|literal| (1, *literal)))
    }

    /// The weights of the literals that hold sum to at least `bound`. All weights must sum to less than 2⁶³.
    pub fn at_least(&mut self, bound: i128, terms: &[(u64, Literal)]) -> Literal {
        self.gate(bound, terms.iter().copied())
    }

    /// If all of `body` holds, one of the atoms `heads` does. Without heads it is a constraint.
    pub fn add_rule(&mut self, heads: &[Literal], body: &[Literal]) {
        if body.contains(&Literal::FALSE) {
            return;
        }
        match heads {
            [] => return self.constraints.push(body.iter().copied()),
            [head] => self.heads.push([*head]),
            _ => {
                let mut heads = heads.to_vec();
                heads.sort_unstable();
                heads.dedup();
                self.heads.push(heads);
            }
        }
        let body = self.all(body);
        self.rules.push(Rule { body, is_choice: false });
    }

    /// If all of `body` holds, the atom `head` may.
    pub fn add_choice(&mut self, head: Literal, body: &[Literal]) {
        let body = self.all(body);
        self.heads.push([head]);
        self.rules.push(Rule { body, is_choice: true });
    }

    /// A model in which `literal` holds costs `weight` more at `priority`.
    pub fn add_cost(&mut self, priority: i64, weight: i64, literal: Literal) {
        self.costs.entry(priority).or_default().push((weight, literal));
        self.cost_count += 1;
    }

    /// In a model, the edges whose literals hold form no cycle. Their ends are numbered densely.
    pub fn add_edge(&mut self, from: u32, to: u32, literal: Literal) {
        self.edges.push(Edge { from, to, literal });
    }

    /// An estimate of the memory that it, and the solver built from it, will hold. What recursion and
    /// learning add is reported during the search.
    pub fn bytes(&self) -> usize {
        280 * self.nodes()
            + 100 * (self.inputs.total_len() + self.heads.total_len() + self.cost_count + self.edges.len())
            + 120 * self.summand_count
            + 40 * self.constraints.total_len()
    }

    /// The sum of the weights of all costs, whatever their signs.
    pub fn total_weight(&self) -> u128 {
        self.costs.values().flatten().map(|(weight, _)| u128::from(weight.unsigned_abs())).sum()
    }

    /// How many nodes there are, with that of the constants.
    pub(super) fn nodes(&self) -> usize {
        self.bounds.len()
    }

    /// The atoms, in their order.
    pub(super) fn atoms(&self) -> impl Iterator<Item = Literal> {
        (1..self.nodes()).filter(|node| !self.is_gate(*node)).map(Literal::positive)
    }

    /// The gates, each after its inputs.
    pub(super) fn gates(&self) -> impl DoubleEndedIterator<Item = Literal> {
        (1..self.nodes()).filter(|node| self.is_gate(*node)).map(Literal::positive)
    }

    /// Whether `node` is a gate, and not an atom or the constant.
    pub(super) fn is_gate(&self, node: usize) -> bool {
        self.bounds[node] > 0
    }

    /// The weighted literals on which a literal of a gate depends: the inputs, or if it is
    /// negative their complements.
    pub(super) fn inputs(&self, gate: Literal) -> impl ExactSizeIterator<Item = (u64, Literal)> + Clone {
        let signed = move |&(weight, input): &(u64, Literal)| {
            (weight, if gate.is_negative() { !input } else { input })
        };
        self.inputs[gate.node()].iter().map(signed)
    }

    /// The weight of its `inputs` that it takes for a literal of a gate to hold.
    pub(super) fn bound(&self, gate: Literal) -> u64 {
        let bound = self.bounds[gate.node()];
        if gate.is_negative() {
            self.inputs(gate).map(|(weight, _)| weight).sum::<u64>() - bound + 1
        } else {
            bound
        }
    }

    fn gate(&mut self, bound: i128, inputs: impl Iterator<Item = (u64, Literal)>) -> Literal {
        let terms = &mut self.scratch;
        terms.clear();
        terms.extend(inputs);
        let shape = normalize(bound, terms, Literal::TRUE);
        let bound = match shape {
            Shape::True => return Literal::TRUE,
            Shape::False => return Literal::FALSE,
            Shape::Any if terms.len() == 1 => return terms[0].1,
            Shape::Any => 1,
            Shape::All => terms.len() as u64,
            Shape::AtLeast(bound) => bound,
        };
        let key = (bound, &terms[..]);
        let key_of = |node: &u32| (self.bounds[*node as usize], &self.inputs[*node as usize]);
        let next = self.bounds.len();
        let entry = self.gates.entry(
            FxBuildHasher.hash_one(key),
            |node| key_of(node) == key,
            |node| FxBuildHasher.hash_one(key_of(node)),
        );
        let node = *entry.or_insert(next as u32).get() as usize;
        if node == next {
            self.inputs.push(terms.iter().copied());
            self.bounds.push(bound);
            self.summand_count += if matches!(shape, Shape::AtLeast(_)) { terms.len() } else { 0 };
        }
        Literal::positive(node)
    }
}
