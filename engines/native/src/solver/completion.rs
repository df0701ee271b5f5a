//! Ground rules as clauses: Clark's completion, and Lin and Zhao's loop formulas.

use batsat::Lit;
use itertools::Itertools;
use rulediff_api::Stop;
use rustc_hash::FxHashMap;

use super::GroundRule;
use super::sat::Sat;

pub(super) struct Completion<'a> {
    rules: &'a [GroundRule],
    pub sat: Sat<'a>,
    pub atoms: Vec<Lit>,
    /// A literal for each conjunction that has needed one.
    conjunctions: FxHashMap<Vec<Lit>, Lit>,
}

impl<'a> Completion<'a> {
    pub fn new(rules: &'a [GroundRule], atoms: usize, check: &'a dyn Fn() -> Result<(), Stop>) -> Self {
        let mut sat = Sat::new(check);
        let atoms = (0..atoms).map(|_| sat.new_literal()).collect_vec();
        let mut supports = atoms.iter().map(|atom| vec![!*atom]).collect_vec();
        let mut completion = Self { rules, sat, atoms, conjunctions: FxHashMap::default() };
        for rule in rules {
            if !rule.is_choice {
                let broken = completion.firing(rule, &[]);
                completion.sat.add(broken.into_iter().map(|literal| !literal));
            }
            for head in &rule.heads {
                supports[*head].push(completion.support(rule, &[*head]));
            }
        }
        supports.into_iter().for_each(|clause| completion.sat.add(clause));
        completion
    }

    /// The rule's body holds, and no head atom outside the sorted `set` does.
    fn firing(&self, rule: &GroundRule, set: &[usize]) -> Vec<Lit> {
        let others = rule.heads.iter().filter(|head| set.binary_search(head).is_err());
        let negated = rule.negative.iter().chain(others).map(|atom| !self.atoms[*atom]);
        rule.positive.iter().map(|atom| self.atoms[*atom]).chain(negated).collect()
    }

    /// A literal that says that the rule holds up an atom of `set`.
    fn support(&mut self, rule: &GroundRule, set: &[usize]) -> Lit {
        let literals = self.firing(rule, set);
        if let [only] = literals[..] {
            return only;
        }
        *self.conjunctions.entry(literals).or_insert_with_key(|literals| {
            let all = self.sat.new_literal();
            literals.iter().for_each(|literal| self.sat.add([!all, *literal]));
            self.sat.add(literals.iter().map(|literal| !*literal).chain([all]));
            all
        })
    }

    /// An atom of the sorted `set` holds only if a rule from outside it holds one up.
    pub fn add_loop_formula(&mut self, set: &[usize], rules_of: &[Vec<usize>]) {
        let rules = set.iter().flat_map(|atom| &rules_of[*atom]).unique().map(|rule| &self.rules[*rule]);
        let external = rules
            .filter(|rule| rule.positive.iter().all(|atom| set.binary_search(atom).is_err()))
            .collect_vec();
        let supports = external.into_iter().map(|rule| self.support(rule, set)).collect_vec();
        let is_supported = self.sat.new_literal();
        self.sat.add(supports.into_iter().chain([!is_supported]));
        set.iter().for_each(|atom| self.sat.add([!self.atoms[*atom], is_supported]));
    }

    pub fn next_model(&mut self) -> Result<Option<Vec<bool>>, Stop> {
        self.sat.solve(&self.atoms)
    }
}
