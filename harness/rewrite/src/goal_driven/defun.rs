//! Removes constants and function symbols from rule bodies (Definition 26).

use std::iter::once;

use indexmap::IndexMap;
use itertools::Itertools;
use rulediff_syntax::{Atom, Symbol, Term};
use rustc_hash::FxBuildHasher;

use super::program::{Clause, LogicProgram, Signature, general_term};

/// The paper's F_c for each constant, and F_f for each function symbol.
type Graphs = IndexMap<Term, Symbol, FxBuildHasher>;

pub(super) fn defun(program: &mut LogicProgram) {
    let (domain_rules, functions) = (program.domain_rules(), program.true_functions());
    let mut graphs = Graphs::default();
    program.clauses.iter_mut().for_each(|clause| flatten(clause, &mut graphs, &mut program.signature));

    let graph = |term: &Term| {
        Some(Atom::new(*graphs.get(&key(term))?, term.children().chain([term]).cloned().collect()))
    };
    let mut added = graphs
        .keys()
        .filter(|term| term.as_value().is_some())
        .filter_map(graph)
        .map(|fact| Clause::new(fact, []))
        .collect_vec();
    for clause in &program.clauses {
        let terms = clause.head.arguments.iter().filter(|term| matches!(term, Term::Apply(..))).unique();
        added.extend(terms.filter_map(graph).map(|head| Clause::new(head, clause.body.clone())));
    }
    for (name, arity) in functions {
        let [term, primed] = ["", "'"].map(|mark| general_term(name, arity, mark));
        added.extend(graph(&term).map(|head| Clause::new(head, program.equal_arguments(&term, &primed))));
    }
    program.clauses.extend(added);
    // The chase has no axioms of its own, so it must be given those of D.
    if program
        .clauses
        .iter()
        .flat_map(|clause| &clause.body)
        .any(|atom| Some(atom.name) == program.signature.domain)
    {
        program.clauses.extend(domain_rules);
    }
}

/// A constant itself, or a function term without its arguments.
fn key(term: &Term) -> Term {
    if let Term::Apply(name, _) = term { Term::Apply(*name, Vec::new()) } else { term.clone() }
}

/// Steps 1 and 2.
fn flatten(clause: &mut Clause, graphs: &mut Graphs, signature: &mut Signature) {
    if clause.body.iter().flat_map(|atom| &atom.arguments).all(|term| term.as_variable().is_some()) {
        return;
    }
    let mut names = clause.variable_names();
    let mut replaced = IndexMap::<Term, Term, FxBuildHasher>::default();
    let mut variable = |term: Term| match term {
        Term::Variable(_) => term,
        _ => replaced.entry(term).or_insert_with(|| Term::Variable(names.fresh("z"))).clone(),
    };
    for term in clause.body.iter_mut().flat_map(|atom| &mut atom.arguments) {
        let flat = term.map_children(|child| variable(child.clone()));
        *term = variable(flat);
    }
    for (term, variable) in replaced {
        let name = *graphs.entry(key(&term)).or_insert_with(|| match &term {
            Term::Apply(name, _) => signature.new_auxiliary(&format!("F_{name}")),
            constant => signature.new_auxiliary(&format!(
                "F_{}",
                constant.to_string().replace(|c: char| !c.is_alphanumeric(), "")
            )),
        });
        // A constant's atom follows its first use. Were all at the end, a join from left to right would
        // try every combination of values for the constants first.
        let first_use =
            term.as_value().and_then(|_| clause.body.iter().position(|a| a.arguments.contains(&variable)));
        let graph = Atom::new(name, term.children().cloned().chain(once(variable)).collect());
        clause.body.insert(first_use.map_or(clause.body.len(), |position| position + 1), graph);
    }
}
