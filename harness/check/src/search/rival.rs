//! A program with what one rewriting makes of it, as the solver takes them.

use itertools::Itertools;
use rulediff_api::Stop;
use rulediff_native::{Difference, Pair};
use rulediff_rewrite::Chain;
use rulediff_syntax::{
    Aggregate, Atom, Comparator, Directive, Element, Function, Guard, Head, Language, Literal, Program, Rule,
    Term,
};

use crate::compare::judge::is_command;
use crate::compare::rewritings::{TOO_WIDE, has_lost_wide_integer};
use crate::panics;

/// A program and its rewritten form, between which the solver looks for a difference.
#[derive(Clone)]
pub(crate) struct Rival {
    /// The original, and then the result.
    pub programs: [Program; 2],
    /// Whether the two must have the same models, and not only the same brave and cautious consequences.
    pub compares_models: bool,
}

impl Rival {
    /// The error is why the solver can't compare the two.
    pub fn new(program: &Program, chain: &Chain) -> Result<Self, &'static str> {
        let contracts = chain.stages().iter().map(|rewriting| rewriting.contract()).collect_vec();
        if program.language != Language::Rules {
            return Err("it doesn't take dependencies");
        }
        if contracts.iter().any(|contract| contract.reads_data) {
            return Err("the rewriting depends on the data");
        }
        let rewritten = panics::catch(|| chain.rewrite(program)).ok().and_then(Result::ok);
        let rewritten = rewritten.ok_or("there is no rewritten program")?;
        if rewritten.text.is_some() {
            return Err("the rewritten program is beyond our language");
        }
        if is_command(chain) && has_lost_wide_integer(program, &rewritten.program) {
            return Err(TOO_WIDE);
        }
        let programs = [program.clone(), rewritten.program];
        let is_unsafe = programs
            .iter()
            .flat_map(|program| &program.rules)
            .any(|rule| !rule.unsafe_variables().is_empty());
        if is_unsafe || contracts.iter().any(|contract| contract.may_not_end) {
            return Err("the program is not finite bottom-up");
        }
        Ok(Self { programs, compares_models: contracts.iter().all(|contract| contract.keeps_models) })
    }

    pub fn pair<'a>(&'a self, assumptions: Option<&'a Program>) -> Pair<'a> {
        Pair { programs: self.programs.each_ref(), assumptions, compares_models: self.compares_models }
    }

    /// Both programs with constraints that leave only the outputs of the model of `difference`, for a judge that
    /// can't list all models. If these differ, so do the originals. With costs that would not hold.
    pub fn pinned(&self, difference: &Difference) -> Option<[Program; 2]> {
        if !self.compares_models || self.programs.iter().flat_map(|program| &program.rules).any(is_cost) {
            return None;
        }
        let [ours, theirs] = self.programs.each_ref().map(|program| {
            program.goals().into_iter().filter(Atom::is_general).map(|goal| goal.predicate()).collect_vec()
        });
        let mut bodies = Vec::new();
        for output in
            ours.into_iter().filter(|output| theirs.contains(output)).map(|output| output.general_atom())
        {
            let facts = difference.model.select(std::slice::from_ref(&output)).facts();
            bodies.extend(facts.iter().map(|fact| Literal::Negative(fact.to_atom())));
            let tuple = output.arguments.iter().cloned().pad_using(1, |_| Term::integer(0)).collect();
            let guard = Guard { comparator: Comparator::Greater, term: Term::integer(facts.len() as i64) };
            let elements = vec![Element::of_tuple(tuple, vec![Literal::Positive(output)])];
            bodies.push(Aggregate::new(Function::Count, elements, vec![guard]).into());
        }
        let pins = bodies
            .into_iter()
            .map(|literal| Rule { head: Head::Constraint, body: vec![literal] })
            .collect_vec();
        Some(self.programs.each_ref().map(|program| program.with_rules([&program.rules[..], &pins].concat())))
    }
}

/// Whether `rule` is a weak constraint.
pub(super) fn is_cost(rule: &Rule) -> bool {
    matches!(rule.head.as_directive(), Some(Directive::Cost { .. }))
}

/// Does some work of the solver. Its panic is a reason to give up, and no verdict.
pub(super) fn guarded<T>(work: impl FnOnce() -> Result<T, Stop>) -> Result<T, Stop> {
    panics::catch(work).unwrap_or_else(|message| Err(Stop::Crash(message)))
}
