//! Magic sets through negation and aggregates, with a stratified result. A binding that would close a cycle through either is
//! withheld. The idea is that of Alviano, Leone, Veltri and Zangari, and the formulation is ours.

use itertools::Itertools;
use rulediff_syntax::{Atom, Constructs, Database, Dependencies, Literal, Predicate, Program, Rule};
use rustc_hash::FxHashSet;

use crate::demand::{Adorned, Definitions, Demands, Kept, Passing, Restrictions, assemble};
use crate::magic::magic_program;
use crate::{Contract, Declined, Invariant, Rewriting, Rewritten};

pub(crate) struct Stratified;

/// Withholding changes the patterns, and those may close other cycles. After so many rounds only inputs pass bindings,
/// which closes none.
const MAX_ROUNDS: usize = 4;

/// An adornment whose rules are stratified, with those rules.
fn adornment(program: &Program, restrictions: &mut Restrictions) -> Result<(Adorned, Vec<Rule>), Declined> {
    let (dependencies, desugared) = (program.stratified()?, program.desugared_rules());
    let definitions =
        Definitions::new(program, desugared.iter().map(|rule| &**rule).collect(), &dependencies);
    let mut round = 0;
    loop {
        let adorned = restrictions
            .settled(|restrictions| definitions.adorn(Passing::BoundFirst(restrictions), Kept::default()))?;
        let mut magic = Demands::new("magic", program);
        let rules = magic_program(&adorned, &mut magic);
        let closing = closing_bindings(&adorned, &mut magic, &rules, &dependencies);
        if closing.is_empty() {
            return Ok((adorned, rules));
        }
        round += 1;
        restrictions.withheld.extend(closing);
        restrictions.withholds_all = round >= MAX_ROUNDS;
    }
}

/// The head, the sender and the receiver of each binding on a cycle through negation or an aggregate.
///
/// Such a cycle goes from the negation down to a magic predicate. It can come back only through a sender that depends on the
/// negation in the `original`. Other senders on the cycle do no harm.
fn closing_bindings(
    adorned: &Adorned,
    magic: &mut Demands,
    rules: &[Rule],
    original: &Dependencies,
) -> Vec<(Predicate, Predicate, Predicate)> {
    let result = Dependencies::of(rules);
    let (mut dependent, mut cyclic) = (FxHashSet::default(), FxHashSet::default());
    for rule in rules {
        for negated in result.recursive_negations(rule) {
            dependent.extend(rule.head.atoms().iter().map(|head| original.component(head.predicate())));
            cyclic.insert(result.component(negated.predicate()));
        }
    }
    if dependent.is_empty() {
        return Vec::new();
    }
    for rule in adorned.rules.iter().sorted_by_cached_key(|rule| original.component(rule.head.predicate())) {
        if rule.calls.iter().any(|call| dependent.contains(&original.component(call.atom.predicate()))) {
            dependent.insert(original.component(rule.head.predicate()));
        }
    }
    let mut closing = Vec::new();
    for (rule, call) in adorned.rules.iter().flat_map(|rule| rule.calls.iter().map(move |call| (rule, call)))
    {
        let demand = magic.atom(&call.atom, &call.pattern).predicate();
        let closes = |sender: &Predicate| {
            result.are_mutual(demand, *sender)
                && cyclic.contains(&result.component(demand))
                && dependent.contains(&original.component(*sender))
        };
        let senders = call.senders.iter().flat_map(Literal::atoms).map(Atom::predicate).filter(closes);
        closing.extend(senders.map(|sender| (rule.head.predicate(), sender, call.atom.predicate())));
    }
    closing
}

impl Rewriting for Stratified {
    fn name(&self) -> &str {
        "magic-strat"
    }

    fn description(&self) -> &str {
        "magic sets through negation and aggregates, with a stratified result"
    }

    fn contract(&self) -> Contract {
        Contract { constructs: Constructs::STRATIFIED, ..Contract::default() }
    }

    fn rewrite(&self, program: &Program) -> Result<Rewritten, Declined> {
        let (adorned, rules) = adornment(program, &mut Restrictions::default())?;
        Ok(Rewritten::new(
            assemble(program, &adorned, rules),
            vec![Invariant::KeepsStratification, Invariant::NoNewFacts],
        ))
    }

    fn explain(&self, program: &Program, _: &Database) -> Result<String, Declined> {
        let mut restrictions = Restrictions::default();
        let mut text = adornment(program, &mut restrictions)?.0.explain("Adornments");
        if restrictions.withholds_all {
            return Ok(text + "Only inputs pass bindings, so that the result is stratified.\n");
        }
        for (head, sender, receiver) in restrictions.withheld.iter().sorted() {
            text += &format!(
                "In the rules of {head}, {sender} passes nothing to {receiver}, so that the result is stratified.\n"
            );
        }
        Ok(text)
    }
}
