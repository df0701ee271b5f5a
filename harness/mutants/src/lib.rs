//! A measure of the fuzzer: how many cases it needs to catch each of a catalogue of faults. A fault is
//! a wrapper around a real rewriting, so none of this is in the code that users run.

mod aggregates;
mod baselines;
mod dependencies;
mod disguise;
mod rules;

use std::sync::Arc;

use rulediff_check::{Campaign, Length, Listed};
use rulediff_generate::Profile;
use rulediff_rewrite::{Chain, Contract, Declined, Rewriting, Rewritten};
use rulediff_syntax::{Atom, Database, Literal, Program, Rule};

/// The manual's Rust examples run here, in a crate that uses the others as a stranger's would.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/extending.md")]
struct Manual;

/// A fault that takes more cases than this counts as missed.
pub const MAX_CASES: u64 = 2000;

/// A rewriting with a planted fault, which the fuzzer should find.
#[derive(Clone, Copy)]
pub struct Mutant {
    /// The name of the sound rewriting that it spoils.
    pub rewriting: &'static str,
    /// What it does wrong, in a few words.
    pub fault: &'static str,
    spoil: Spoil,
    /// The one profile that it is hunted on, if it is about constructs that the others lack.
    profile: Option<Profile>,
}

#[derive(Clone, Copy)]
enum Spoil {
    /// The rewriting overlooks the body literals, given by their rule and position, that this picks.
    Overlook(fn(&Program, &Rule, usize) -> bool),
    Input(fn(&mut Program)),
    /// It sees the original too.
    Result(fn(&Program, &mut Program)),
}

/// Returns every planted fault.
pub fn catalogue() -> Vec<Mutant> {
    [rules::MUTANTS, aggregates::MUTANTS, baselines::MUTANTS, dependencies::MUTANTS].concat()
}

const fn mutant(rewriting: &'static str, fault: &'static str, spoil: Spoil) -> Mutant {
    Mutant { rewriting, fault, spoil, profile: None }
}

impl Mutant {
    const fn on(self, profile: Profile) -> Self {
        Self { profile: Some(profile), ..self }
    }

    fn sound(&self) -> Arc<dyn Rewriting> {
        rulediff_rewrite::all()
            .into_iter()
            .find(|sound| sound.name() == self.rewriting)
            .expect("a mutant names a rewriting")
    }

    /// Fuzzes it on the profiles that its rewriting is meant for. It returns the number of cases up to the
    /// first finding, with that finding, or `None` if [`MAX_CASES`] cases show nothing.
    pub fn hunt(&self, seed: u64) -> std::io::Result<Option<(u64, Listed)>> {
        let out = tempfile::tempdir()?;
        let mut campaign = Campaign::new(out.path());
        campaign.profiles = match self.rewriting {
            _ if let Some(profile) = self.profile => vec![profile],
            "sf" | "casf" => {
                vec![Profile::Stratified, Profile::Asp, Profile::Stratified, Profile::Disjunctive]
            }
            "magic-disj" => vec![Profile::Disjunctive],
            "magic-fr" => vec![Profile::Functions],
            "relevance" | "magic-eq" | "relevance+magic-eq" => vec![Profile::Tgd, Profile::SecondOrder],
            _ => vec![Profile::Stratified],
        };
        campaign.rewritings = vec![Chain::new(vec![Arc::new(*self)])];
        (campaign.length, campaign.seed) = (Length::Cases(MAX_CASES), seed);
        let mut first = None;
        let summary = campaign.run(&mut |summary| {
            if let Some(finding) = summary.findings.first().filter(|_| first.is_none()) {
                first = Some((summary.cases, finding.clone()));
                campaign.limits.interrupt.request();
            }
        });
        summary.map(|_| first).map_err(std::io::Error::other)
    }
}

impl Rewriting for Mutant {
    fn name(&self) -> &str {
        "mutant"
    }

    fn contract(&self) -> Contract {
        self.sound().contract()
    }

    fn rewrite(&self, program: &Program) -> Result<Rewritten, Declined> {
        self.rewrite_for(program, &Database::default())
    }

    fn rewrite_for(&self, original: &Program, data: &Database) -> Result<Rewritten, Declined> {
        let mut input = original.with_rules(original.rules.clone());
        match self.spoil {
            Spoil::Overlook(is_overlooked) => {
                let derived = original.derived();
                for (rule, changed) in original.rules.iter().zip(&mut input.rules) {
                    for (i, literal) in changed.body.iter_mut().enumerate() {
                        if let Literal::Positive(atom) | Literal::Negative(atom) = literal
                            && derived.contains(&atom.predicate())
                            && is_overlooked(original, rule, i)
                        {
                            *atom = disguise::hidden(atom);
                        }
                    }
                }
            }
            Spoil::Input(spoil) => spoil(&mut input),
            Spoil::Result(_) => {}
        }
        let mut result = self.sound().rewrite_for(&input, data)?;
        disguise::reveal(&mut result.program);
        result.program.una = original.una;
        if let Spoil::Result(spoil) = self.spoil {
            spoil(original, &mut result.program);
        }
        // Only the answers, and what every rewriting promises, may give it away. Someone else's has no more.
        result.invariants.clear();
        Ok(result)
    }
}

fn map_terms(
    program: &mut Program,
    mut replacement: impl FnMut(&rulediff_syntax::Term) -> Option<rulediff_syntax::Term>,
) {
    program.rules.iter_mut().for_each(|rule| *rule = rule.map_terms(|term| term.replace(&mut replacement)));
}

/// Whether the rewriting made up the predicate of `atom`, with a name that starts so.
fn is_invented(atom: &Atom, prefix: &str, original: &Program) -> bool {
    atom.name.as_str().starts_with(prefix) && !original.predicates().contains(&atom.predicate())
}

#[test]
fn each_is_caught_for_its_answers_or_its_rules() {
    use rulediff_check::{Blame, Kind};

    for mutant in catalogue() {
        let found = mutant.hunt(1).unwrap().map(|(_, finding)| (finding.blame, finding.kind));
        // A crash would be one of the wrapper itself.
        let is_caught = matches!(found, Some((Blame::Rewriting, kind)) if kind != Kind::Crash);
        assert!(is_caught, "{} {}: {found:?}", mutant.rewriting, mutant.fault);
    }
}

#[test]
fn the_wrapper_alone_is_no_fault() {
    // It hides nothing, and assumes only what holds.
    let truism = Spoil::Input(|program| {
        for rule in &mut program.rules {
            rule.body = disguise::assuming([Literal::boolean(true)].into_iter(), &rule.body);
        }
    });
    for control in [
        mutant("magic", "", Spoil::Overlook(|_, _, _| false)),
        mutant("relevance", "", Spoil::Input(|_| {})),
        mutant("casf", "", truism).on(Profile::Encodings),
    ] {
        assert!(control.hunt(1).unwrap().is_none(), "{}", control.rewriting);
    }
}
