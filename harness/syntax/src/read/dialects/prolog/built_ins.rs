//! The predicates that Prolog has of its own.

use itertools::Itertools;

use crate::read::clingo::statements::Statement;
use crate::read::dialects::File;
use crate::read::dialects::tree::Node;
use crate::read::text::error::Fault;
use crate::read::text::source::Place;
use crate::{Atom, Comparator, Literal, Operator, Predicate, Rule, Term};

/// Read as ordinary predicates, these would just be empty.
const BUILT_INS: &str = "aggregate_all/3 arg/3 assert/1 asserta/1 assertz/1 atom/1 atom_length/2 atomic/1 bagof/3 \
    call/1 call/2 call/3 catch/3 compound/1 findall/3 forall/2 format/1 format/2 functor/3 ground/1 halt/0 nl/0 \
    nonvar/1 once/1 print/1 retract/1 retractall/1 setof/3 var/1 write/1 writeln/1";

/// A program may define these itself, or have data for them.
const LIBRARY: &str = "append/3 exclude/3 include/3 is_list/1 last/2 length/2 maplist/2 maplist/3 max_list/2 \
    member/2 memberchk/2 min_list/2 msort/2 nth0/3 nth1/3 numlist/3 permutation/2 plus/3 reverse/2 select/3 sort/2 \
    subtract/3 succ/2 sum_list/2 answer_count_restraint/0 call_delays/2 call_tv/2 get_residual/2 radial_restraint/0 \
    u_not/1";

impl<'a> File<'a, '_> {
    /// XSB's `undefined` is neither true nor false, unless the file has a predicate of its own by that name.
    pub(in crate::read::dialects) fn define_undefined(&mut self) {
        let Some(name) = self.shared.declarations.names.get("undefined") else { return };
        let undefined = Predicate::new(*name, 0);
        let is_it = |atom: &Atom| atom.predicate() == undefined;
        let defines = |statement: &Statement| match statement {
            Statement::Rules(rules) => rules.iter().flat_map(|rule| rule.head.atoms()).any(is_it),
            other => matches!(other, Statement::Defined(predicate) if *predicate == undefined),
        };
        let calls = |statement: &Statement| match statement {
            Statement::Rules(rules) => rules.iter().flat_map(Rule::body_atoms).any(is_it),
            other => matches!(other, Statement::Query(goal) if is_it(goal)),
        };
        if !self.statements.iter().any(|(statement, _)| defines(statement))
            && let Some(&(_, offset)) = self.statements.iter().find(|(statement, _)| calls(statement))
            && self.shared.declarations.auxiliary.insert(undefined)
        {
            let rule =
                Rule::normal(undefined.general_atom(), vec![Literal::Negative(undefined.general_atom())]);
            self.statements.push((Statement::Rules(vec![rule]), offset));
        }
    }

    /// A goal that is no comparison and no negation.
    pub(in crate::read::dialects) fn prolog_goal(&mut self, node: &Node<'a>) -> Result<Literal, Fault> {
        let (name, equal) = (node.token.text, |a, b| Literal::comparison(a, Comparator::Equal, b));
        Ok(match (name, &node.children[..]) {
            ("between", [low, high, member]) => equal(
                self.term(member, false)?,
                Term::interval(self.term(low, false)?, self.term(high, false)?),
            ),
            ("integer" | "number", [term]) => {
                let term = self.term(term, false)?;
                equal(Term::binary(Operator::Divide, term.clone(), Term::integer(1)), term)
            }
            ("dif", [a, b]) => {
                Literal::comparison(self.term(a, false)?, Comparator::NotEqual, self.term(b, false)?)
            }
            (_, arguments) if is_listed(BUILT_INS, name, arguments.len()) => {
                return Err(node.unsupported(&format!("the built-in {name}/{}", arguments.len())));
            }
            _ => {
                let atom = self.atom(node)?;
                if is_listed(LIBRARY, name, node.children.len()) {
                    let place = Place(self.source, node.token.offset);
                    self.shared.declarations.library_calls.push((atom.predicate(), place));
                }
                Literal::Positive(atom)
            }
        })
    }
}

fn is_listed(signatures: &str, name: &str, arity: usize) -> bool {
    signatures.contains(name) && signatures.split(' ').contains(&&*format!("{name}/{arity}"))
}
