//! Magic sets with equality (Algorithm 3).

use std::iter::once;

use indexmap::{IndexMap, IndexSet};
use rulediff_syntax::{Atom, Predicate, Symbol, Term};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::program::{Clause, LogicProgram, Signature, general_term};
use super::sips::sips;

/// Which arguments are bound. For equality it is bf or fb, and the two have one magic predicate.
type Adornment = Vec<bool>;

struct Magic {
    signature: Signature,
    /// The paper's 𝒟. Those beyond the one being processed are its 𝒯.
    predicates: IndexMap<(Predicate, Adornment), Symbol, FxBuildHasher>,
    /// The predicates of which every fact is demanded, whatever the data is.
    whole: FxHashSet<Predicate>,
    result: IndexSet<Clause, FxBuildHasher>,
}

pub(super) fn magic(program: &LogicProgram) -> LogicProgram {
    let (signature, functions) = (&program.signature, program.true_functions());
    let domain_rules = if functions.is_empty() { Vec::new() } else { program.domain_rules() };
    let mut by_head: FxHashMap<Predicate, Vec<&Clause>> = FxHashMap::default();
    for clause in program.clauses.iter().chain(&domain_rules) {
        by_head.entry(clause.head.predicate()).or_default().push(clause);
    }
    let is_derived = |atom: &Atom| atom.is_equality() || by_head.contains_key(&atom.predicate());
    let (predicates, whole, result) = Default::default();
    let mut magic = Magic { signature: signature.clone(), predicates, whole, result };

    for query in signature.queries.iter().filter(|query| by_head.contains_key(*query)) {
        let seed = magic.atom(&query.general_atom(), &vec![false; query.arity]);
        magic.result.insert(Clause::new(seed, []));
        magic.whole.insert(*query);
    }
    let mut next = 0;
    while let Some((predicate, adornment)) = magic.predicates.get_index(next).map(|(key, _)| key.clone()) {
        next += 1;
        for clause in by_head.get(&predicate).into_iter().flatten() {
            magic.process(clause, &adornment, &is_derived);
            if predicate.is_equality() {
                magic.process(clause, &[false, true], &is_derived);
            }
        }
        if predicate.is_equality() && !functions.is_empty() {
            magic.signature.domain_demand = Some(magic.of_domain(&Term::Anonymous).name);
        }
    }
    if magic.predicates.keys().any(|(predicate, _)| predicate.is_equality()) {
        magic.through_axioms(&functions);
    }
    LogicProgram { clauses: magic.result.into_iter().collect(), signature: magic.signature }
}

impl Magic {
    fn atom(&mut self, atom: &Atom, adornment: &[bool]) -> Atom {
        let key = (atom.predicate(), if atom.is_equality() { vec![true, false] } else { adornment.to_vec() });
        let name = *self.predicates.entry(key).or_insert_with(|| {
            let letters: String =
                adornment.iter().map(|is_bound| if *is_bound { 'b' } else { 'f' }).collect();
            let wanted =
                if atom.is_equality() { "m_eq".to_owned() } else { format!("m_{}_{letters}", atom.name) };
            self.signature.new_auxiliary(wanted.trim_end_matches('_'))
        });
        let bound = atom.arguments.iter().zip(adornment).filter(|(_, is_bound)| **is_bound);
        Atom::new(name, bound.map(|(term, _)| term.clone()).collect())
    }

    fn of_equality(&mut self, term: &Term) -> Atom {
        self.atom(&Atom::equality(term.clone(), Term::Anonymous), &[true, false])
    }

    fn of_domain(&mut self, term: &Term) -> Atom {
        self.atom(&self.signature.domain_atom(term), &[true])
    }

    /// Lines 18 to 24.
    fn process(&mut self, clause: &Clause, adornment: &[bool], is_derived: &dyn Fn(&Atom) -> bool) {
        let guard = self.atom(&clause.head, adornment);
        let body = sips(&clause.body, &guard.variables());
        let prefix =
            |length: usize| once(&guard).chain(body[..length].iter().map(|(atom, _)| *atom)).cloned();
        if Some(clause.head.name) != self.signature.domain {
            self.result.insert(Clause::new(clause.head.clone(), prefix(body.len())));
        }
        let is_unconditional = guard.arguments.is_empty() && self.whole.contains(&clause.head.predicate());
        for (i, (atom, adornment)) in body.iter().enumerate().filter(|(_, (atom, _))| is_derived(atom)) {
            if is_unconditional && i == 0 && !adornment.contains(&true) {
                self.whole.insert(atom.predicate());
            }
            // As in Example 23, bindings are of no use to a predicate that is derived whole.
            let is_whole = self.whole.contains(&atom.predicate());
            let adornment: Adornment = adornment.iter().map(|is_bound| *is_bound && !is_whole).collect();
            let demand = self.atom(atom, &adornment);
            self.result.insert(Clause::new(demand, prefix(i)));
        }
    }

    /// Lines 12 to 16: the magic rules of transitivity and of functional reflexivity.
    fn through_axioms(&mut self, functions: &[(Symbol, usize)]) {
        let [x, y] = ["x1", "x2"].map(|name| Term::Variable(name.into()));
        let mut rules = vec![Clause::new(self.of_equality(&y), [self.of_equality(&x), Atom::equality(x, y)])];
        for (name, arity) in functions {
            let [term, primed] = ["", "'"].map(|mark| general_term(*name, *arity, mark));
            for (x, y) in term.children().zip(primed.children()) {
                let (demand, known) = (self.of_equality(&term), self.signature.domain_atom(x));
                rules.extend([
                    Clause::new(self.of_domain(x), [demand.clone()]),
                    Clause::new(self.of_equality(x), [demand.clone(), known.clone()]),
                    Clause::new(self.of_domain(y), [demand, known, Atom::equality(x.clone(), y.clone())]),
                ]);
            }
        }
        self.result.extend(rules);
    }
}
