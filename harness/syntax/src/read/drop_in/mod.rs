//! A rewritten program that can take the original's place.
//!
//! The user's text stays, and only the statements whose rules have changed are replaced. The program is read a second time
//! for that, with an `outline` of where its statements stand. In that reading, whatever the engine alone should work out is an
//! uninterpreted function ([`Term::Apply`](crate::Term::Apply)), and so comes back as it was written: Soufflé's functors, Nemo's
//! functions, and the names that clingo's `-c` may define.

mod clingo;
mod copies;
mod datalog;
mod nemo;
mod souffle;

use rustc_hash::{FxHashMap, FxHashSet};

use super::outline::{Outline, Role};
use super::text::source::Place;
use super::{Input, ReadError, Reader, Syntax};
use crate::{Atom, Dependencies, Language, Polarity, Predicate, Program, Rule};

/// A program that was read in order to be given back rewritten.
pub struct Original {
    /// The program with its constants left open, and with no data.
    pub input: Input,
}

/// Why a result can't take the original's place.
#[derive(Debug, thiserror::Error)]
pub enum NoDropIn {
    /// The engine doesn't run programs of the result's class. Another rewriting may well give one that it
    /// does.
    #[error("{0}")]
    OutsideClass(String),
    /// The engine's syntax has no way to say something that the result has.
    #[error("{0}")]
    Inexpressible(String),
}

/// What is written anew.
#[derive(Default)]
struct Printed {
    /// The lines of each rule.
    pub rules: Vec<String>,
    /// What goes at the end.
    pub trailer: String,
}

impl Reader {
    /// Reads the files for [`Original::replaced_by`]. It refuses all that [`finish`](Self::finish) does.
    #[doc(hidden)]
    pub fn finish_original(mut self) -> Result<Original, ReadError> {
        let plain = self.clone().finish()?;
        plain.check_safety()?;
        let mut syntaxes = self.syntaxes();
        let instances =
            plain.provenance.instances.iter().filter(|source| syntaxes[**source] == Syntax::Clingo);
        let instances: Vec<usize> = instances.copied().collect();
        instances.iter().rev().for_each(|source| _ = syntaxes.remove(*source));
        let syntax = match syntaxes[..] {
            [first @ (Syntax::Clingo | Syntax::Souffle | Syntax::Nemo), ..]
                if syntaxes.iter().all(|other| *other == first) =>
            {
                first
            }
            _ => {
                return Err(refusal(
                    "is for a program in one syntax, which is clingo's, Soufflé's or Nemo's",
                ));
            }
        };
        if self.query.is_some() && syntax != Syntax::Clingo {
            return Err(refusal(
                "keeps the outputs of the program, so it takes no --query; write the query as a rule",
            ));
        }
        self.outline = Some(Outline::new(syntax, instances, plain.unset_constants().collect()));
        self.wraps = !plain.may_wrap();
        let mut input = self.finish()?;
        if input.outline().has_other_parts {
            return Err(refusal("can't keep what the parts other than `base` need, since they aren't read"));
        }
        input.check_safety().map_err(|error| ReadError {
            message: format!(
                "{}; --drop-in leaves constants open, unless --const gives them a value",
                error.message
            ),
            ..error
        })?;
        input.expect_data();
        Ok(Original { input })
    }
}

fn refusal(why: &str) -> ReadError {
    ReadError::new(format!("--drop-in {why}"))
}

impl Input {
    /// Of a program that [`Reader::finish_original`] has read.
    fn outline(&self) -> &Outline {
        self.declarations.outline.as_ref().expect("an original has an outline")
    }
}

impl Original {
    /// Returns the syntax that it is written in, which a result is written in too.
    pub fn syntax(&self) -> Syntax {
        self.input.outline().syntax
    }

    /// Iterates over the names of the instance files, which hold only facts and are no part of the result.
    pub fn left_out(&self) -> impl Iterator<Item = &str> {
        self.input.outline().instances.iter().map(|source| self.input.sources.0[*source].name.as_str())
    }

    /// Returns the original's text, with the rules of `result` in place of its own.
    pub fn replaced_by(&self, result: &Program) -> Result<String, NoDropIn> {
        let (input, outline) = (&self.input, self.input.outline());
        if input.program.language == Language::Dependencies {
            return match result.rules == input.program.rules {
                true => Ok(outline.spliced(&input.sources, FxHashMap::default())),
                false => Err(NoDropIn::OutsideClass(
                    "it has function symbols or equalities, which Nemo's existential rules lack".to_owned(),
                )),
            };
        }
        if outline.syntax != Syntax::Clingo {
            let engine = if outline.syntax == Syntax::Nemo { "Nemo" } else { "Soufflé" };
            result.stratified().map_err(|error| {
                NoDropIn::OutsideClass(format!(
                    "{engine} runs only stratified programs, and {}",
                    error.reason
                ))
            })?;
        }
        let rules = copies::resolved(input, result)?;
        let (changed, new) = self.difference(&rules);
        let Printed { rules: texts, mut trailer } = match outline.syntax {
            Syntax::Souffle => souffle::print(input, &new)?,
            Syntax::Nemo => nemo::print(input, &new, &rules)?,
            _ => clingo::print(input, &new, &rules),
        };

        // A new rule goes where the first changed statement for its predicate was, if that is in no component.
        let mut edits: FxHashMap<Place, String> =
            changed.iter().map(|place| (*place, String::new())).collect();
        let mut homes = FxHashMap::default();
        for (rule, place) in &outline.rules {
            if changed.contains(place) && outline.role(*place) == Some(Role::Rules) {
                homes.entry(head_of(rule)).or_insert(*place);
            }
        }
        let mut homeless = String::new();
        for (rule, text) in new.iter().zip(&texts) {
            *homes.get(&head_of(rule)).and_then(|home| edits.get_mut(home)).unwrap_or(&mut homeless) += text;
        }
        if !outline.inlined.is_empty() {
            edits.extend(self.lost_hints(&new, &rules).map(|place| (place, String::new())));
        }

        trailer.insert_str(0, &homeless);
        let gap = if trailer.is_empty() { "" } else { "\n" };
        Ok(format!("{}{gap}{trailer}", outline.spliced(&input.sources, edits)))
    }

    /// The `inline`s that have to go. Under a negation or an aggregate, Soufflé can inline only rules of certain shapes.
    fn lost_hints(&self, new: &[Rule], all: &[Rule]) -> impl Iterator<Item = Place> {
        let guarded =
            all.iter().flat_map(Rule::readings).filter(|(_, polarity)| *polarity != Polarity::Positive);
        let below = Dependencies::of(all).below(guarded.map(|(atom, _)| atom.predicate()));
        let lost: FxHashSet<_> = new
            .iter()
            .filter_map(head_of)
            .filter(|head| below.contains(head))
            .map(|head| head.name)
            .collect();
        self.input
            .outline()
            .inlined
            .iter()
            .filter(move |(name, _)| lost.contains(name))
            .map(|(_, place)| *place)
    }

    /// The statements that have to go, and the rules that then have to be written, for the program to have just `rules`.
    fn difference(&self, rules: &[Rule]) -> (FxHashSet<Place>, Vec<Rule>) {
        let (input, outline) = (&self.input, self.input.outline());
        let (before, after) = (FxHashSet::from_iter(&input.program.rules), FxHashSet::from_iter(rules));
        // A statement that stays defines no predicate of the reader's own.
        let named_anew = rules.iter().filter(|rule| !before.contains(rule)).flat_map(Rule::atoms);
        let hidden: FxHashSet<_> =
            named_anew.map(Atom::predicate).filter(|p| input.auxiliary.contains(p)).collect();
        let is_changed = |rule: &Rule| {
            before.contains(rule)
                && (!after.contains(rule) || head_of(rule).is_some_and(|head| hidden.contains(&head)))
        };
        let changed: FxHashSet<Place> =
            (outline.rules.iter()).filter(|(rule, _)| is_changed(rule)).map(|(_, place)| *place).collect();

        let (gone, staying): (Vec<_>, Vec<_>) =
            outline.rules.iter().partition(|(_, place)| changed.contains(place));
        let mut written: FxHashSet<&Rule> = staying.into_iter().map(|(rule, _)| rule).collect();
        // The rules that the reader added come last. clingo forbids `p` beside `-p` by itself.
        written.extend(
            input.program.rules.iter().skip(input.places.len()).filter(|rule| rule.normal_head().is_none()),
        );
        // Facts of input predicates are no rules of the program, and may share a statement with some.
        let stated = gone.into_iter().map(|(rule, _)| rule).filter(|rule| !before.contains(rule));
        (changed, stated.chain(rules).filter(|rule| written.insert(rule)).cloned().collect())
    }
}

fn head_of(rule: &Rule) -> Option<Predicate> {
    rule.head.atoms().first().map(Atom::predicate)
}
