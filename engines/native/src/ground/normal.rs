//! Ground normal rules over numbered atoms, and their well-founded model.

use rulediff_api::Stop;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Truth {
    True,
    False,
    Undefined,
}

#[derive(Default)]
pub(super) struct NormalProgram {
    rules: Vec<GroundRule>,
    bodies: Vec<u32>,
}

/// Its positive atoms are `bodies[start..middle]`, and its negated ones `bodies[middle..end]`.
struct GroundRule {
    head: usize,
    start: usize,
    middle: usize,
    end: usize,
}

/// The state of the search for the well-founded model.
struct Propagation<'a> {
    program: &'a NormalProgram,
    truths: Vec<Truth>,
    /// For each atom, the rules that have it positive, and those that have it negated.
    watchers: Vec<[Vec<u32>; 2]>,
    /// For each rule, how many literals aren't yet true. `None` once one is false.
    missing: Vec<Option<u32>>,
    /// For each atom, how many of its rules have no false literal.
    supports: Vec<u32>,
    settled: Vec<usize>,
}

impl NormalProgram {
    pub fn rules(&self) -> usize {
        self.rules.len()
    }

    pub fn add(
        &mut self,
        head: usize,
        positive: impl IntoIterator<Item = usize>,
        negative: impl IntoIterator<Item = usize>,
    ) {
        let start = self.bodies.len();
        self.bodies.extend(positive.into_iter().map(|atom| atom as u32));
        let middle = self.bodies.len();
        self.bodies.extend(negative.into_iter().map(|atom| atom as u32));
        self.rules.push(GroundRule { head, start, middle, end: self.bodies.len() });
    }

    /// The positive and the negated atoms of a rule.
    fn body(&self, rule: usize) -> [&[u32]; 2] {
        let GroundRule { start, middle, end, .. } = self.rules[rule];
        [&self.bodies[start..middle], &self.bodies[middle..end]]
    }

    pub fn is_body_true(&self, rule: usize, truths: &[Truth]) -> bool {
        self.body(rule)
            .into_iter()
            .zip([Truth::True, Truth::False])
            .all(|(atoms, wanted)| atoms.iter().all(|atom| truths[*atom as usize] == wanted))
    }

    /// Propagates what is known, then makes the greatest unfounded set false, and so on in turn.
    pub fn well_founded(
        &self,
        atoms: usize,
        check_limits: &dyn Fn() -> Result<(), Stop>,
    ) -> Result<Vec<Truth>, Stop> {
        let mut state = Propagation {
            program: self,
            truths: vec![Truth::Undefined; atoms],
            watchers: vec![Default::default(); atoms],
            missing: self.rules.iter().map(|rule| Some((rule.end - rule.start) as u32)).collect(),
            supports: vec![0; atoms],
            settled: Vec::new(),
        };
        for (number, rule) in self.rules.iter().enumerate() {
            state.supports[rule.head] += 1;
            for (sign, atoms) in self.body(number).into_iter().enumerate() {
                atoms.iter().for_each(|atom| state.watchers[*atom as usize][sign].push(number as u32));
            }
            if rule.start == rule.end {
                state.settle(rule.head, Truth::True);
            }
        }
        loop {
            check_limits()?;
            state.propagate();
            state.falsify_unfounded();
            if state.settled.is_empty() {
                return Ok(state.truths);
            }
        }
    }
}

impl Propagation<'_> {
    fn settle(&mut self, atom: usize, truth: Truth) {
        if self.truths[atom] == Truth::Undefined {
            self.truths[atom] = truth;
            self.settled.push(atom);
        }
    }

    fn propagate(&mut self) {
        while let Some(atom) = self.settled.pop() {
            let [positive, negative] = std::mem::take(&mut self.watchers[atom]);
            let (helped, failed) =
                if self.truths[atom] == Truth::True { (positive, negative) } else { (negative, positive) };
            for rule in helped.into_iter().map(|rule| rule as usize) {
                self.missing[rule] = self.missing[rule].map(|missing| missing - 1);
                if self.missing[rule] == Some(0) {
                    self.settle(self.program.rules[rule].head, Truth::True);
                }
            }
            for rule in failed.into_iter().map(|rule| rule as usize) {
                let head = self.program.rules[rule].head;
                self.supports[head] -= u32::from(self.missing[rule].take().is_some());
                if self.supports[head] == 0 {
                    self.settle(head, Truth::False);
                }
            }
        }
    }

    /// An undefined atom is unfounded unless the live rules derive it, whatever they negate.
    fn falsify_unfounded(&mut self) {
        let is_undefined = |atom: &&u32| self.truths[**atom as usize] == Truth::Undefined;
        let needs = |rule: usize| {
            self.missing[rule]
                .map_or(usize::MAX, |_| self.program.body(rule)[0].iter().filter(is_undefined).count())
        };
        let mut needs: Vec<usize> = (0..self.program.rules()).map(needs).collect();
        let mut ready: Vec<usize> = (0..needs.len()).filter(|rule| needs[*rule] == 0).collect();
        let mut is_founded = vec![false; self.truths.len()];
        while let Some(rule) = ready.pop() {
            let head = self.program.rules[rule].head;
            if !std::mem::replace(&mut is_founded[head], true) {
                for rule in self.watchers[head][0].iter().map(|rule| *rule as usize) {
                    needs[rule] -= 1;
                    ready.extend((needs[rule] == 0).then_some(rule));
                }
            }
        }
        (0..is_founded.len())
            .filter(|atom| !is_founded[*atom])
            .for_each(|atom| self.settle(atom, Truth::False));
    }
}
