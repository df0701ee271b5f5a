//! Gives programs the inputs and outputs that a guide declares. All other predicates are private.

use std::collections::BTreeSet;

use super::rival::facts_of;
use crate::read::Guide;
use crate::read::input::Input;
use crate::read::text::error::{ReadError, clipped};
use crate::read::text::hints::{first_few, nearest};
use crate::{Language, Literal, Names, Predicate, Rule};

impl Input {
    /// Takes the outputs of `guide`, and declares its inputs. Call it before data is added.
    #[doc(hidden)]
    pub fn declare(&mut self, guide: &Guide) -> Result<(), ReadError> {
        self.require_rules("--guide")?;
        let unstated = &guide.inputs - &self.program.derived();
        self.program.defined.extend(unstated);
        self.program.query = None;
        self.program.shows = Some(guide.outputs.iter().map(|output| output.general_atom()).collect());
        Ok(())
    }

    pub(super) fn require_rules(&self, flag: &str) -> Result<(), ReadError> {
        if self.program.language == Language::Rules {
            return Ok(());
        }
        Err(ReadError::new(format!("{flag} is for rule programs, and these are dependencies")))
    }

    /// Leaves this program and its rival no inputs but those of `guide`, and returns warnings. Both must have
    /// been through [`declare`](Self::declare).
    #[doc(hidden)]
    pub fn follow(&mut self, mut rival: Option<&mut Self>, guide: &Guide) -> Result<Vec<String>, ReadError> {
        let (mut warnings, mut none) = (Vec::new(), Self::default());
        let other = rival.as_deref_mut().unwrap_or(&mut none);
        for side in [&mut *self, other] {
            side.lifted.retain(|predicate| guide.inputs.contains(predicate));
        }
        self.lend_lifted_facts(other);
        other.lend_lifted_facts(self);
        let mut names: Names =
            self.program.mentions().chain(other.program.mentions()).map(|p| p.name).collect();
        let derived = &self.program.derived() | &other.program.derived();
        for &input in &guide.inputs {
            let differ = [&*self, other].iter().all(|side| side.database.relation(input).is_some())
                && !self.has_table(input)
                && facts_of(input, &self.database) != facts_of(input, &other.database);
            if differ || derived.contains(&input) {
                let given = self.share_data(other, input, &mut names, true);
                warnings.extend(given.map(|given| {
                    format!("{input} is an input, but a program has rules or facts of its own for it, so its data is {given}")
                }));
            }
        }
        let mut public = guide.inputs.clone();
        public.extend(guide.inputs.iter().filter_map(|input| self.copied_from(*input)));
        public.extend(self.placeholders.iter().map(|placeholder| placeholder.predicate));
        warnings.extend(self.keep_private(&public, guide)?);
        if let Some(other) = rival {
            warnings.extend(other.keep_private(&public, guide)?);
        }
        // Their facts are data, even in a program that imports its data.
        self.loaded
            .extend(self.declarations.imports.first().into_iter().flat_map(|_| &public).map(|p| p.name));
        Ok(warnings)
    }

    fn keep_private(
        &mut self,
        public: &BTreeSet<Predicate>,
        guide: &Guide,
    ) -> Result<Vec<String>, ReadError> {
        let mut empty = Vec::new();
        for predicate in &self.program.inputs() - public {
            let is_tabled = |rows| rows > self.provenance.stated.get(&predicate).copied().unwrap_or(0);
            if self.database.relation(predicate).is_some_and(|relation| is_tabled(relation.rows)) {
                let written = self.copied_to(predicate).unwrap_or(predicate);
                let message =
                    format!("{written} has a data file, but {} doesn't declare it as an input", guide.name);
                return Err(ReadError::new(message));
            }
            if self.fix(predicate).is_empty() {
                // With no rule it would be an input.
                let atom = predicate.general_atom();
                self.program.rules.push(Rule::normal(atom.clone(), vec![Literal::Positive(atom)]));
                empty.push(predicate);
            }
        }
        let file = self.sources.0.first().map_or("the program", |source| &source.name);
        Ok(first_few(empty, "predicates are empty", |predicate| {
            let known = &(&self.program.derived() | public) - &BTreeSet::from([predicate]);
            let (hint, name) = (nearest(predicate.name.as_str(), known), clipped(&predicate.to_string()));
            let role = if guide.outputs.contains(&predicate) { "an output" } else { "no input" };
            format!("{name} has no rule in {file} and is {role} of {}, so it is empty{hint}", guide.name)
        }))
    }
}
