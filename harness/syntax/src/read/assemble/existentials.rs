//! A program of Nemo's that has an existential rule becomes a set of dependencies.

use crate::read::dialects::nemo::as_dependencies;
use crate::read::input::Input;
use crate::read::text::error::ReadError;
use crate::{Atom, Language, Names};

impl Input {
    /// Makes each rule a dependency, and each fact data, if there is an existential rule.
    pub(super) fn turn_into_dependencies(&mut self) -> Result<(), ReadError> {
        if !self.declarations.has_existentials {
            return Ok(());
        }
        let mut names = Names::of_predicates(&self.program);
        let (rules, places) = (std::mem::take(&mut self.program.rules), std::mem::take(&mut self.places));
        for (rule, place) in rules.into_iter().zip(places.into_iter().chain(std::iter::repeat(None))) {
            if let Some(fact) = rule.normal_head().filter(|_| rule.is_fact()).and_then(Atom::as_fact) {
                self.program.defined.insert(fact.predicate());
                self.database.extend([fact]);
                continue;
            }
            let (source, offset) = place.map_or((0, 0), |place| (place.0, place.1));
            let dependencies = as_dependencies(&rule, &mut names, offset);
            self.program.rules.extend(dependencies.map_err(|fault| self.sources.locate(source, fault))?);
            self.places.resize(self.program.rules.len(), place);
        }
        (self.program.language, self.provenance) = (Language::Dependencies, Default::default());
        Ok(())
    }
}
