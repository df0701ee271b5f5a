//! Tsamoura and Motik's generator of benchmarks with second-order dependencies (§5, Algorithm 4). It
//! works backwards from facts that are to be answers, so its rules are sure to fire.

mod rules;
mod subsumption;

use std::collections::VecDeque;

use indexmap::IndexMap;
use itertools::Itertools;
use rulediff_syntax::{
    Atom, Database, Dictionary, Fact, Predicate, Program, Relation, Rule, Symbol, Term, Value,
};

use self::rules::Vocabulary;
use self::subsumption::subsumes;
use crate::dice::Dice;

/// The parameters of Algorithm 4. Each count is at least 1, except that `rules`, `equality_atoms` and
/// `depth` may be 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Parameters {
    /// N_Q: the queries, each of which has one rule.
    pub queries: usize,
    /// N_ρ: rules of the first phase, not counting those of the queries.
    pub rules: usize,
    /// N_F: the most rules that derive one fact, other than a query's.
    pub derivations: usize,
    /// N_r: the most relational atoms in a body.
    pub relational_atoms: usize,
    /// N_eq: the most equalities in a body.
    pub equality_atoms: usize,
    /// N_D: the depth of terms.
    pub depth: usize,
    /// N_T: copies of each leaf in the data.
    pub copies: usize,
    /// The relations that bodies choose from. The paper leaves this and the next three open.
    pub predicates: usize,
    /// The constants of one copy. The fewer they are, the more the derivations overlap.
    pub constants: usize,
    /// The true function symbols that terms choose from.
    pub functions: usize,
    /// The most arguments of a function symbol.
    pub function_arity: usize,
}

/// A generated scenario: dependencies, queries over them, and a base instance.
#[non_exhaustive]
pub struct Benchmark {
    /// The rules of the first phase, then the transfer rules. Those of the queries are not among them.
    pub dependencies: Program,
    /// One for each seed fact, from `Q1` on.
    pub queries: Vec<Query>,
    /// The base instance, which has a relation for each leaf of the derivations.
    pub database: Database,
}

/// A query of a [`Benchmark`], with the seed fact that it was built to derive.
#[non_exhaustive]
pub struct Query {
    /// The relation of its answers, which no body reads.
    pub predicate: Predicate,
    /// The rules with that relation in their heads.
    pub rules: Vec<Rule>,
    seed: Atom,
    copies: usize,
}

impl Query {
    /// Answers that it is sure to have, one for each copy.
    pub fn planted(&self) -> impl Iterator<Item = Fact> {
        (1..=self.copies).map(|copy| Fact {
            name: self.seed.name,
            arguments: self.seed.arguments.iter().map(|term| copied(term, copy)).collect(),
        })
    }
}

impl Benchmark {
    /// The dependencies, with these queries as their outputs.
    pub fn program(&self, queries: &[Query]) -> Program {
        let mut program = self.dependencies.clone();
        program.rules.extend(queries.iter().flat_map(|query| query.rules.iter().cloned()));
        program.shows = Some(queries.iter().map(|query| query.predicate.general_atom()).collect());
        program
    }
}

fn copied(constant: &Term, copy: usize) -> Value {
    Value::Symbol(Symbol::new(&format!("{constant}_{copy}")))
}

/// Γ: each fact, with those that it is derived from.
type Derivations = IndexMap<Atom, Vec<usize>>;

impl Parameters {
    /// The names that [`preset`](Self::preset) knows.
    pub const PRESETS: [&str; 3] = ["gen-26", "gen-27", "gen-28"];

    /// The paper's GEN-26, GEN-27 or GEN-28, with 1,000 copies.
    pub fn preset(name: &str) -> Option<Self> {
        let (rules, derivations, relational_atoms, equality_atoms) = match name.to_ascii_lowercase().as_str()
        {
            "gen-26" => (80, 2, 3, 1),
            "gen-27" => (100, 2, 4, 2),
            "gen-28" => (50, 1, 3, 1),
            _ => return None,
        };
        let (queries, depth, copies, predicates, constants, functions, function_arity) =
            (120, 1, 1000, 1000, 100, 5, 1);
        Some(Self {
            queries,
            rules,
            derivations,
            relational_atoms,
            equality_atoms,
            depth,
            copies,
            predicates,
            constants,
            functions,
            function_arity,
        })
    }

    /// Runs Algorithm 4. The same seed gives the same rules for any number of copies.
    pub fn generate(&self, seed: u64) -> Benchmark {
        let mut dice = Dice::named("benchmark", seed, 0);
        let vocabulary = Vocabulary::random(&mut dice, *self);
        let seeds = (1..=self.queries).map(|i| vocabulary.seed(&mut dice, i)).collect_vec();
        let mut graph: Derivations = seeds.iter().map(|seed| (seed.clone(), Vec::new())).collect();
        let (rules, query_rules) = self.first_phase(&mut dice, &vocabulary, &mut graph);

        let mut dependencies = Program::of_dependencies(rules);
        let leaves = graph.into_iter().filter(|(_, premises)| premises.is_empty()).map(|(fact, _)| fact);
        let base = leaves.map(|leaf| unfold(leaf, &mut dependencies.rules)).collect_vec();
        dependencies.defined = base.iter().map(Atom::predicate).collect();
        let query = |(seed, rules): (Atom, _)| Query {
            predicate: seed.predicate(),
            rules,
            seed,
            copies: self.copies,
        };
        Benchmark {
            dependencies,
            queries: seeds.into_iter().zip(query_rules).map(query).collect(),
            database: self.copy(&base),
        }
    }

    /// Lines 4 to 20. Gives the rules, and those of each query apart.
    fn first_phase(
        &self,
        dice: &mut Dice,
        vocabulary: &Vocabulary,
        graph: &mut Derivations,
    ) -> (Vec<Rule>, Vec<Vec<Rule>>) {
        let (mut program, mut queries) =
            (Program::of_dependencies(Vec::new()), vec![Vec::new(); self.queries]);
        let mut waiting: VecDeque<usize> = (0..self.queries).collect();
        while let Some(number) =
            waiting.pop_front().filter(|number| *number < self.queries || program.rules.len() < self.rules)
        {
            let fact = graph.keys()[number].clone();
            // A query is conjunctive, as the counts of the paper's Table 1 imply.
            let derivations = if number < self.queries { 1 } else { dice.count(1..=self.derivations) };
            for _ in 0..derivations {
                let (rule, mut premises) = match fact.is_equality() && dice.percent(50) {
                    true => (None, vocabulary.equality_premises(dice, &fact)),
                    false => vocabulary.rule(dice, &fact),
                };
                premises
                    .retain(|premise| !premise.is_equality() || premise.arguments[0] != premise.arguments[1]);
                if premises
                    .iter()
                    .filter_map(|premise| graph.get_index_of(premise))
                    .any(|premise| rests_on(graph, premise, number))
                {
                    continue;
                }
                if let Some(rule) = rule {
                    program.rules.push(rule.clone());
                    let is_finite = program.weakly_acyclic().is_ok();
                    program.rules.pop();
                    if !is_finite {
                        continue;
                    }
                    let rules = queries.get_mut(number).unwrap_or(&mut program.rules);
                    if !rules.iter().any(|other| subsumes(other, &rule)) {
                        rules.retain(|other| !subsumes(&rule, other));
                        rules.push(rule);
                    }
                }
                for premise in premises {
                    let (known, entry) = (graph.len(), graph.entry(premise));
                    let premise = entry.index();
                    entry.or_default();
                    waiting.extend((premise == known).then_some(premise));
                    graph[number].push(premise);
                }
            }
            // The seeds come first. After them, any fact may.
            if number + 1 >= self.queries {
                dice.shuffle(waiting.make_contiguous());
            }
        }
        (program.rules, queries)
    }

    /// Line 31.
    fn copy(&self, base: &[Atom]) -> Database {
        let mut dictionary = Dictionary::default();
        let constants = base.iter().flat_map(|fact| &fact.arguments).unique();
        let cells: IndexMap<&Term, Vec<_>> = constants
            .map(|term| (term, (1..=self.copies).map(|copy| dictionary.intern(copied(term, copy))).collect()))
            .collect();
        let mut relations: IndexMap<Predicate, Relation> = IndexMap::new();
        for fact in base {
            let (relation, columns) = (
                relations.entry(fact.predicate()).or_default(),
                fact.arguments.iter().map(|term| &cells[term]).collect_vec(),
            );
            relation.rows += self.copies;
            relation
                .cells
                .extend((0..self.copies).flat_map(|copy| columns.iter().map(move |column| column[copy])));
        }
        Database::from_relations(dictionary, relations)
    }
}

/// Whether the derivation of `fact` uses `other`. A cycle in Γ would leave its facts without a leaf.
fn rests_on(graph: &Derivations, fact: usize, other: usize) -> bool {
    let (mut waiting, mut is_seen) = (vec![fact], vec![false; graph.len()]);
    while let Some(fact) = waiting.pop() {
        if !std::mem::replace(&mut is_seen[fact], true) {
            waiting.extend(&graph[fact]);
        }
    }
    is_seen[other]
}

/// Lines 23 to 29, with Algorithm 5: transfer rules that derive `fact` from the base fact returned.
///
/// Line 25 would put a leaf without function symbols straight into the base instance. But the paper's
/// Table 1 has a rule for each base fact besides the N_ρ of the first phase, so every leaf gets one.
fn unfold(mut fact: Atom, rules: &mut Vec<Rule>) -> Atom {
    loop {
        let (mut variables, mut parts) = (Vec::new(), Vec::new());
        let mut take_out = |term: &Term| {
            parts.push(term.clone());
            variables.push(rules::variable(variables.len()));
            rules::variable(variables.len() - 1)
        };
        let head = fact.map_terms(|term| {
            if let Term::Apply(..) = term { term.map_children(&mut take_out) } else { take_out(term) }
        });
        let name = Symbol::new(&format!("T{}", rules.len() + 1));
        rules.push(Rule::dependency([Atom::new(name, variables)], vec![head]));
        fact = Atom::new(name, parts);
        if !fact.arguments.iter().any(|term| matches!(term, Term::Apply(..))) {
            return fact;
        }
    }
}
