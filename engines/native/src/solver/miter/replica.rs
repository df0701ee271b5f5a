//! Copies a program into a circuit, as a function of its input and its guesses.
//!
//! A *guess* says whether a choice is taken, or what an atom is taken to be where a loop through negation reads
//! it. Given those, each stratum has a least fixpoint, and that is stable if it bears out what was read.

use itertools::Itertools;
use rulediff_api::Stop;
use rustc_hash::FxHashMap;

use super::circuit::{Circuit, Costs};
use super::layout::{Layout, Recursion};
use crate::solver::budget::Budget;
use crate::solver::program::Literal;

/// So long a chain of negations is followed from the guesses that are taken from the other side.
const MOST_PASSES: usize = 3;

/// A model of a program, in the literals of a circuit.
pub(super) struct Replica {
    /// By the program's nodes, as is the next. Each atom has one.
    values: Vec<Option<Literal>>,
    guesses: Vec<Option<Literal>>,
    pub outputs: Vec<Literal>,
    pub costs: Costs,
}

/// What a copy with fixed guesses takes an atom to be.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Guess {
    pub literal: Literal,
    /// Another that is known to be equal to it. The atom may well turn out as this one.
    pub twin: Literal,
    /// The copy is of no use unless the atom turns out so.
    pub is_binding: bool,
}

impl Guess {
    pub fn constant(holds: bool) -> Self {
        let literal = Literal::constant(holds);
        Self { literal, twin: literal, is_binding: false }
    }
}

impl Replica {
    /// A copy that may be any stable model of its program, and nothing else.
    pub fn of_any_model(
        layout: &Layout,
        inputs: &[Literal],
        circuit: &mut Circuit,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let (copy, faults) = Copier::new(layout, None, circuit).copy(inputs, budget)?;
        faults.into_iter().for_each(|fault| circuit.forbid(fault));
        Ok(copy)
    }

    /// A copy with these `guesses`, by the nodes. It is stable unless the solver can make one of the other
    /// literals true.
    pub fn following(
        guesses: &[Guess],
        layout: &Layout,
        inputs: &[Literal],
        circuit: &mut Circuit,
        budget: &Budget,
    ) -> Result<(Self, Vec<Literal>), Stop> {
        Copier::new(layout, Some(guesses), circuit).copy(inputs, budget)
    }

    /// What one of the program's atoms, or a constant, is in the circuit.
    pub fn value(&self, atom: Literal) -> Literal {
        self.values[atom.node()].unwrap_or(Literal::FALSE).negated_if(atom.is_negative())
    }

    /// The guess that `atom` is as in this copy, which must be one [of any model](Self::of_any_model).
    pub fn as_guess(&self, atom: Literal) -> Guess {
        let (twin, guess) = (self.value(atom), self.guesses[atom.node()]);
        Guess {
            literal: guess.map_or(twin, |guess| guess.negated_if(atom.is_negative())),
            twin,
            is_binding: false,
        }
    }
}

/// Where a literal of the stratum at hand is read.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum World {
    /// In what has been derived.
    Here,
    /// In the guesses.
    There,
}

pub(super) struct Copier<'a> {
    pub layout: &'a Layout,
    pub circuit: &'a mut Circuit,
    /// Without them, the solver guesses.
    pub given: Option<&'a [Guess]>,
    values: Vec<Option<Literal>>,
    guesses: Vec<Option<Literal>>,
    /// Each says that the copy is no stable model.
    pub faults: Vec<Literal>,
    stratum: u32,
    /// The gates of the stratum, and the atoms that were read there.
    known: FxHashMap<(World, Literal), Literal>,
}

impl<'a> Copier<'a> {
    fn new(layout: &'a Layout, given: Option<&'a [Guess]>, circuit: &'a mut Circuit) -> Self {
        let guesses = vec![None; layout.places.len()];
        let mut values = guesses.clone();
        values[Literal::TRUE.node()] = Some(Literal::TRUE);
        let (faults, known) = Default::default();
        Self { layout, circuit, given, values, guesses, faults, stratum: 0, known }
    }

    fn copy(mut self, inputs: &[Literal], budget: &Budget) -> Result<(Replica, Vec<Literal>), Stop> {
        let layout = self.layout;
        for atoms in layout.atoms.chunk_by(|a, b| layout.place(*a).stratum == layout.place(*b).stratum) {
            match layout.place(atoms[0]).fact.and_then(|fact| inputs.get(fact)) {
                Some(input) => self.values[atoms[0].node()] = Some(*input),
                None => self.copy_stratum(atoms, budget)?,
            }
        }
        for body in layout.program.constraints.iter() {
            budget.spend(8 * body.len())?;
            let body = body.iter().map(|literal| self.value(*literal)).collect_vec();
            self.faults.push(self.circuit.program.all(&body));
        }
        self.rule_out_cycles();
        let outputs = layout.outputs.iter().map(|output| self.value(*output)).collect();
        let costs = layout.program.costs.iter().map(|(priority, terms)| {
            (*priority, terms.iter().map(|(weight, literal)| (*weight, self.value(*literal))).collect())
        });
        let costs = costs.collect();
        Ok((Replica { values: self.values, guesses: self.guesses, outputs, costs }, self.faults))
    }

    fn copy_stratum(&mut self, atoms: &[Literal], budget: &Budget) -> Result<(), Stop> {
        self.stratum = self.layout.place(atoms[0]).stratum;
        self.derive(atoms, budget)?;
        if let Some(given) = self.given {
            let is_constant = |guess: Guess| guess.literal.node() == 0 && !guess.is_binding;
            // What is taken from the other side may cut the loops, and so decide the rest.
            let is_cut = atoms.iter().any(|atom| self.was_read(*atom) && !is_constant(given[atom.node()]));
            self.guess_again(
                atoms,
                if is_cut { MOST_PASSES } else { 0 },
                |atom| is_constant(given[atom.node()]),
                budget,
            )?;
            // On another input the guesses may name atoms that aren't there.
            self.guess_again(atoms, 1, |atom| !given[atom.node()].is_binding, budget)?;
        }
        for atom in atoms.iter().copied().filter(|atom| self.is_in_doubt(*atom)).collect_vec() {
            let (guess, value) = (self.guess(atom), self.value(atom));
            self.faults.extend(self.circuit.differences(guess, value));
        }
        for component in self
            .components(atoms)
            .filter(|atoms| self.layout.place(atoms[0]).recursion == Recursion::Hard)
            .collect_vec()
        {
            self.copy_hard(component, budget)?;
        }
        // From here on a binding guess stands for its atom, so that what follows from it is shared with the other side.
        for atom in atoms {
            if let Some(guess) = self.given.map(|given| given[atom.node()]).filter(|guess| guess.is_binding) {
                let value = self.value(*atom);
                self.faults.extend(self.circuit.differences(value, guess.twin));
                self.values[atom.node()] = Some(guess.twin);
            }
        }
        Ok(())
    }

    /// While an atom that `is_open` is in doubt, takes what was derived for the guesses of all such, so many `times` at most.
    fn guess_again(
        &mut self,
        atoms: &[Literal],
        times: usize,
        is_open: impl Fn(Literal) -> bool,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let open = || atoms.iter().copied().filter(|atom| is_open(*atom));
        for _ in 0..times {
            if !open().any(|atom| self.is_in_doubt(atom)) {
                break;
            }
            open().for_each(|atom| self.guesses[atom.node()] = self.values[atom.node()]);
            self.derive(atoms, budget)?;
        }
        Ok(())
    }

    fn was_read(&self, atom: Literal) -> bool {
        self.known.contains_key(&(World::There, atom))
    }

    fn components<'b>(&self, atoms: &'b [Literal]) -> impl Iterator<Item = &'b [Literal]> + use<'a, 'b> {
        let layout = self.layout;
        atoms.chunk_by(move |a, b| layout.place(*a).rank == layout.place(*b).rank)
    }

    /// Whether it has yet to be checked that an atom is as it was guessed. The solver's choices are checked too,
    /// so that another copy can follow them.
    fn is_in_doubt(&self, atom: Literal) -> bool {
        let (guess, value) = (self.guesses[atom.node()], self.values[atom.node()]);
        let is_borne_out = |given: &[Guess]| {
            let Guess { literal, twin, .. } = given[atom.node()];
            !self.was_read(atom) || (guess, value) == (Some(literal), Some(twin))
        };
        guess.is_some() && guess != value && !self.given.is_some_and(is_borne_out)
    }

    /// Gives the atoms of a stratum the values that follow from the guesses.
    fn derive(&mut self, atoms: &[Literal], budget: &Budget) -> Result<(), Stop> {
        self.known = FxHashMap::default();
        for component in self.components(atoms) {
            budget.spend(component.iter().map(|atom| 16 * self.layout.rules[atom.node()].len()).sum())?;
            match self.layout.place(component[0]).recursion {
                Recursion::None => self.values[component[0].node()] = Some(self.derivation(component[0])),
                Recursion::Monotone => self.share_or_copy(component),
                Recursion::Hard => {
                    component.iter().for_each(|atom| self.values[atom.node()] = Some(self.guess(*atom)))
                }
            }
        }
        Ok(())
    }

    /// A recursion may have been copied already: in the last pass, or for the other side.
    fn share_or_copy(&mut self, atoms: &[Literal]) {
        let earlier = atoms.iter().map(|atom| self.values[atom.node()]).collect();
        let twins = self.given.map(|given| atoms.iter().map(|atom| given[atom.node()].twin).collect());
        if ![earlier, twins].into_iter().flatten().any(|values: Vec<Literal>| self.shares(atoms, &values)) {
            self.copy_recursion(atoms);
        }
    }

    /// Gives `atoms` these `values`, and says whether those have the same rules.
    fn shares(&mut self, atoms: &[Literal], values: &[Literal]) -> bool {
        if !values.iter().all(|value| self.circuit.definitions.contains_key(value)) {
            return false;
        }
        atoms.iter().zip(values).for_each(|(atom, value)| self.values[atom.node()] = Some(*value));
        let is_shared = atoms
            .iter()
            .zip(values)
            .all(|(atom, value)| self.derivation(*atom) == self.circuit.definitions[value]);
        if !is_shared {
            self.known.retain(|(world, _), _| *world == World::There);
        }
        is_shared
    }

    fn copy_recursion(&mut self, atoms: &[Literal]) {
        atoms.iter().for_each(|atom| self.values[atom.node()] = Some(self.circuit.program.new_atom()));
        for atom in atoms {
            let (head, body) = (self.value(*atom), self.derivation(*atom));
            self.circuit.program.add_rule(&[head], &[body]);
            self.circuit.definitions.insert(head, body);
        }
    }

    /// Whether a rule derives `atom`. Without a head cycle, a disjunction may be shifted.
    fn derivation(&mut self, atom: Literal) -> Literal {
        let Layout { program, rules, .. } = self.layout;
        let mut bodies = Vec::new();
        for rule in &rules[atom.node()] {
            let mut body = vec![self.read(World::Here, program.rules[*rule].body)];
            body.extend(program.rules[*rule].is_choice.then(|| self.guess(atom)));
            let others = program.heads[*rule].iter().filter(|other| **other != atom);
            body.extend(others.map(|other| !self.read(World::There, *other)));
            bodies.push(self.circuit.program.all(&body));
        }
        self.circuit.program.any(&bodies)
    }

    fn guess(&mut self, atom: Literal) -> Literal {
        *self.guesses[atom.node()].get_or_insert_with(|| match self.given {
            Some(given) => given[atom.node()].literal,
            // It gets its own rules.
            None if self.layout.place(atom).recursion == Recursion::Hard => self.circuit.program.new_atom(),
            None => self.circuit.new_choice(),
        })
    }

    /// Outside a hard recursion, the complement of an atom is as good as its negation.
    fn read(&mut self, world: World, literal: Literal) -> Literal {
        let (program, positive) = (&self.layout.program, Literal::positive(literal.node()));
        if self.layout.place(literal).stratum != self.stratum {
            return self.value(literal);
        }
        let is_gate = program.is_gate(literal.node());
        let is_here = world == World::Here && literal.reads_here() && (is_gate || !literal.is_negative());
        let key = if is_here { (World::Here, literal) } else { (World::There, positive) };
        let found = match self.known.get(&key) {
            Some(known) => *known,
            None if is_gate => self.gate(key.1, &mut |copier, input| copier.read(key.0, input)),
            None if is_here => return self.value(literal),
            None => self.guess(positive),
        };
        self.known.insert(key, found);
        found.negated_if(!is_here && literal.is_negative())
    }

    /// The truth of a literal whose atoms have their values.
    pub fn value(&mut self, literal: Literal) -> Literal {
        let node = literal.node();
        let value = self.values[node].unwrap_or_else(|| self.gate(Literal::positive(node), &mut Self::value));
        self.values[node] = Some(value);
        value.negated_if(literal.is_negative())
    }

    /// The same gate over other inputs.
    pub fn gate(&mut self, gate: Literal, map: &mut dyn FnMut(&mut Self, Literal) -> Literal) -> Literal {
        let program = &self.layout.program;
        let inputs = program.inputs(gate).map(|(weight, input)| (weight, map(self, input))).collect_vec();
        self.circuit.program.at_least(program.bound(gate).into(), &inputs)
    }
}
