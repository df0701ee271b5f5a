//! The Skolem chase is the chase of the Skolemised dependencies. They have no existential variable, so
//! it never asks whether a head holds already, and makes one null for each Skolem term.

use rulediff_syntax::{Names, Program, Rule, Term};

/// Each existential variable becomes a Skolem term over the frontier of its own part of the head
/// (Tsamoura and Motik, §2).
pub(crate) fn skolemised(program: &Program) -> Program {
    let function = |term: &Term| if let Term::Apply(name, _) = term { Some(*name) } else { None };
    let used = program.rules.iter().flat_map(Rule::terms).filter_map(function);
    let mut names: Names = used.chain(program.skolem.iter().copied()).collect();
    let mut result = program.clone();
    for rule in &mut result.rules {
        let mut head = Vec::new();
        for part in rule.head_parts() {
            let symbols: Vec<_> = part.existential.iter().map(|_| names.fresh("g")).collect();
            let skolem_term = |term: &Term| {
                let symbol = symbols[part.existential.get_index_of(&term.as_variable()?)?];
                Some(Term::Apply(symbol, part.frontier.iter().copied().map(Term::Variable).collect()))
            };
            let replaced = |term: &Term| skolem_term(term).unwrap_or_else(|| term.clone());
            head.extend(part.atoms.iter().map(|atom| atom.map_terms(replaced)));
            result.skolem.extend(symbols);
        }
        *rule = Rule::dependency(rule.body_atoms().cloned(), head);
    }
    result
}
