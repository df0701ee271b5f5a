//! Dependencies as conjunctive queries over registers. The constants, function terms and equalities
//! of a body all become joins.

use indexmap::IndexSet;
use itertools::Itertools;
use rulediff_syntax::{Atom, Predicate, Program, Rule, Term};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::elements::Element;
use super::instance::{Instance, Name};

pub(super) struct Pattern {
    pub table: usize,
    pub registers: Vec<usize>,
}

pub(super) enum Target {
    Constant(Element),
    /// A function, with the registers of its arguments.
    Value(Pattern),
}

/// A rule runs only while those of earlier phases have nothing to do.
#[derive(Clone, Copy)]
pub(super) enum Phase {
    /// What it derives may make a null needless.
    Full,
    Inventing,
    /// No rule reads what it derives, as with a query, so once is enough.
    Last,
}

pub(super) struct Compiled {
    pub body: Vec<Pattern>,
    /// The registers of the body that the head needs.
    pub frontier: Vec<usize>,
    /// The head's constants and function terms, the inner ones first.
    pub terms: Vec<(usize, Target)>,
    pub existential: Vec<usize>,
    pub head: Vec<Pattern>,
    pub equalities: Vec<[usize; 2]>,
    pub registers: usize,
    pub phase: Phase,
    pub grows: Option<Predicate>,
}

impl Phase {
    pub const COUNT: usize = 3;
}

impl Pattern {
    #[inline]
    pub fn fill<'r>(&self, registers: &[Element], row: &'r mut Vec<Element>) -> &'r [Element] {
        row.clear();
        row.extend(self.registers.iter().map(|register| registers[*register]));
        row
    }
}

pub(super) fn compile(program: &Program, instance: &mut Instance) -> Vec<Compiled> {
    let mut read: FxHashSet<Predicate> =
        program.rules.iter().flat_map(Rule::body_atoms).map(Atom::predicate).collect();
    // The search for a witness reads a head.
    for part in program.rules.iter().flat_map(Rule::head_parts).filter(|part| !part.existential.is_empty()) {
        read.extend(part.atoms.iter().map(Atom::predicate));
    }
    let mut rules = Vec::new();
    for rule in &program.rules {
        let (full, existential): (Vec<_>, Vec<_>) =
            rule.head_parts().into_iter().partition(|part| part.existential.is_empty());
        let full = Some(full.into_iter().flat_map(|part| part.atoms).collect_vec())
            .filter(|atoms| !atoms.is_empty());
        for head in full.into_iter().chain(existential.into_iter().map(|part| part.atoms)) {
            let mut compiled = compile_one(rule.body_atoms(), &head, instance);
            let is_unread = head.iter().all(|atom| !atom.is_equality() && !read.contains(&atom.predicate()));
            if let (Phase::Full, true) = (compiled.phase, is_unread) {
                compiled.phase = Phase::Last;
            }
            rules.push(compiled);
        }
        for equality in rule.body_atoms().filter(|atom| atom.is_equality()) {
            // `f(x) = f(y)` holds for x = y even if no head has f(x), so f(x) is given a value.
            if let [term @ Term::Apply(f, arguments), Term::Apply(g, _)] = &equality.arguments[..]
                && f == g
            {
                let binds = |argument| rule.relational_atoms().find(|atom| atom.arguments.contains(argument));
                let body =
                    arguments.iter().filter(|term| term.as_variable().is_some()).filter_map(binds).unique();
                rules.push(compile_one(body, &[Atom::equality(term.clone(), term.clone())], instance));
            }
        }
    }
    rules
}

/// Each distinct term has a register, except that the sides of a body equality share one.
fn compile_one<'r>(
    body: impl Iterator<Item = &'r Atom>,
    head: &'r [Atom],
    instance: &mut Instance,
) -> Compiled {
    let (equalities, relational): (Vec<&Atom>, Vec<&Atom>) = body.partition(|atom| atom.is_equality());
    let mut terms = IndexSet::<&Term, FxBuildHasher>::default();
    let add = |terms: &mut IndexSet<&'r Term, _>, atom: &'r Atom| {
        terms.extend(atom.arguments.iter().flat_map(|term| term.children().chain([term])));
    };
    relational.iter().chain(&equalities).for_each(|atom| add(&mut terms, atom));
    let in_body = terms.len();
    head.iter().for_each(|atom| add(&mut terms, atom));

    let mut shared = (0..terms.len()).collect_vec();
    for atom in &equalities {
        let [kept, replaced] =
            [0, 1].map(|side| shared[terms.get_index_of(&atom.arguments[side]).unwrap_or_default()]);
        shared.iter_mut().filter(|register| **register == replaced).for_each(|register| *register = kept);
    }
    let register = |term: &Term| shared[terms.get_index_of(term).unwrap_or_default()];
    let pattern = |atom: &Atom, instance: &mut Instance| Pattern {
        table: instance.table(Name::Relation(atom.predicate())),
        registers: atom.arguments.iter().map(register).collect(),
    };
    let target = |term: &Term, instance: &mut Instance| match term {
        Term::Value(value) => Some(Target::Constant(instance.elements.intern(value))),
        Term::Apply(name, arguments) => Some(Target::Value(Pattern {
            table: instance.table(Name::Function(*name, arguments.len())),
            registers: arguments.iter().map(register).collect(),
        })),
        _ => None,
    };

    let mut body = relational.iter().map(|atom| pattern(atom, instance)).collect_vec();
    for term in &terms[..in_body] {
        let Some(target) = target(term, instance) else { continue };
        let mut pattern = match target {
            Target::Constant(element) => {
                Pattern { table: instance.table(Name::Constant(element)), registers: Vec::new() }
            }
            Target::Value(pattern) => pattern,
        };
        pattern.registers.push(register(term));
        body.push(pattern);
    }
    let in_head = head.iter().flat_map(|atom| &atom.arguments).flat_map(|term| term.children().chain([term]));
    let (variables, others): (Vec<&Term>, Vec<&Term>) =
        terms[in_body..].iter().partition(|term| term.as_variable().is_some());
    let invents = !variables.is_empty() || others.iter().any(|term| matches!(term, Term::Apply(..)));
    let (equalities, relational): (Vec<&Atom>, Vec<&Atom>) = head.iter().partition(|atom| atom.is_equality());
    Compiled {
        body,
        frontier: in_head.map(register).filter(|register| *register < in_body).unique().collect(),
        terms: others
            .into_iter()
            .filter_map(|term| Some((register(term), target(term, instance)?)))
            .collect(),
        existential: variables.into_iter().map(register).collect(),
        head: relational.iter().map(|atom| pattern(atom, instance)).collect(),
        equalities: equalities
            .iter()
            .map(|atom| [0, 1].map(|side| register(&atom.arguments[side])))
            .collect(),
        registers: terms.len(),
        phase: if invents { Phase::Inventing } else { Phase::Full },
        grows: relational.first().map(|atom| atom.predicate()),
    }
}
