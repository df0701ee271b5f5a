//! Puts the rules of `--assume`, the formulas of a guide and the placeholders together as [`Assumptions`].

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::requirements::as_requirements;
use crate::read::input::ground::Consts;
use crate::read::input::lift::Placeholder;
use crate::read::input::{Input, find_token};
use crate::read::text::error::{ReadError, clipped};
use crate::read::text::hints::nearest;
use crate::read::text::source::Place;
use crate::read::{Guide, Reader, parse};
use crate::{Assumptions, Atom, Names, Predicate, Program, Rule, Value};

impl Input {
    /// Collects what `guide`, the files of `assumed` and the placeholders say of the databases of this
    /// program and its rival, the encoding that it is compared with. Their inputs must have been settled. It
    /// is `None` if every database counts.
    #[doc(hidden)]
    pub fn assumptions(
        &mut self,
        rival: Option<&Self>,
        guide: Option<&Guide>,
        assumed: Option<Reader>,
        warnings: &mut Vec<String>,
    ) -> Result<Option<Assumptions>, ReadError> {
        let sides = || [&*self].into_iter().chain(rival);
        let known: BTreeSet<Predicate> = sides().flat_map(|side| side.program.mentions()).collect();
        let mut names: Names = known.iter().map(|predicate| predicate.name).collect();
        let constants =
            sides().flat_map(|side| side.constants.clone()).unique_by(|(name, _)| *name).collect_vec();
        // What is assumed of a predicate that a program has rules for is assumed of its data.
        let inputs = self.program.inputs();
        let copied = inputs.iter().filter_map(|given| Some((self.copied_to(*given)?, *given)));
        let data: BTreeMap<_, _> = inputs.iter().map(|input| (*input, *input)).chain(copied).collect();

        let mut rules = Vec::new();
        if let Some(reader) = assumed {
            self.require_rules("--assume")?;
            let reader =
                Reader { placeholders: self.placeholders.clone(), defaults: constants.clone(), ..reader };
            let mut assumed = reader.finish()?;
            rules = assumed.requirements(&data.keys().copied().collect(), &known, &mut names)?;
            warnings.append(&mut assumed.warnings);
        }
        if let Some(guide) = guide {
            let definitions =
                constants.into_iter().map(|(name, term)| (name, term, Place(0, 0))).collect_vec();
            let consts = Consts::resolve(&definitions, &self.placeholders)
                .map_err(|(_, fault)| ReadError::new(fault.message))?;
            rules.extend(guide.rules(&consts, &self.placeholders, &mut names)?);
        }
        for placeholder in &self.placeholders {
            rules.extend(one_integer(placeholder, &mut names)?);
        }
        self.add_default_values();
        let rename = |atom: &Atom| Atom {
            name: data.get(&atom.predicate()).map_or(atom.name, |p| p.name),
            ..atom.clone()
        };
        let rules = rules.iter().map(|rule| rule.map_atoms(rename)).collect_vec();
        let placeholders = self.placeholders.iter().map(|p| (p.name, p.predicate)).collect();
        let program = Program { rules, defined: inputs, shows: Some(Vec::new()), ..Program::default() };
        Ok((!program.rules.is_empty()).then_some(Assumptions { program, placeholders }))
    }

    /// The user's own data is meant for the value that `#const` gives.
    fn add_default_values(&mut self) {
        for placeholder in self.placeholders.iter().filter(|_| !self.database.is_empty()).collect_vec() {
            let default = self.constants.iter().find(|(name, _)| *name == placeholder.name);
            if let Some(value @ Value::Integer(_)) = default.and_then(|(_, term)| term.constant())
                && self.database.relation(placeholder.predicate).is_none()
            {
                self.database.insert(placeholder.predicate.name, [value].into_iter());
            }
        }
    }

    /// The rules of these files of assumptions, with no head for `inputs`, and new names for their own predicates.
    fn requirements(
        &mut self,
        inputs: &BTreeSet<Predicate>,
        known: &BTreeSet<Predicate>,
        names: &mut Names,
    ) -> Result<Vec<Rule>, ReadError> {
        self.require_rules("--assume")?;
        self.check_safety()?;
        for predicate in self.database.relations.keys().copied().collect_vec() {
            self.fix(predicate);
        }
        let own = &self.program.derived() - inputs;
        let read: BTreeSet<_> =
            self.program.rules.iter().flat_map(Rule::body_atoms).map(Atom::predicate).collect();
        let (mut rules, mut warnings) = (Vec::new(), self.unset_warnings());
        let mut idle = &own - &read;
        self.program.shows.iter().flatten().for_each(|shown| _ = idle.remove(&shown.predicate()));
        for (number, rule) in self.program.rules.iter().enumerate() {
            let error =
                |atom: Option<&Atom>, message: String| match self.places.get(number).copied().flatten() {
                    Some(Place(source, start)) => {
                        let text = &self.sources.0[source].text;
                        let offset = atom.and_then(|atom| find_token(text, start, atom.name.as_str()));
                        self.sources.error(Place(source, offset.unwrap_or(start)), message)
                    }
                    None => ReadError::new(format!("{}: {message}", self.sources.0[0].name)),
                };
            let about = |atom: &Atom, problem: &str| {
                let hint = nearest(atom.name.as_str(), inputs.iter().copied()).replace("name is", "input is");
                error(Some(atom), format!("{} {problem}{hint}", clipped(&atom.predicate().to_string())))
            };
            let is_unknown =
                |atom: &&Atom| !inputs.contains(&atom.predicate()) && !own.contains(&atom.predicate());
            if let Some(atom) = rule.body_atoms().find(is_unknown) {
                return Err(about(
                    atom,
                    if known.contains(&atom.predicate()) {
                        "belongs to a program, and assumptions are about inputs"
                    } else {
                        "is no input, and the assumptions have no rule for it"
                    },
                ));
            }
            for atom in rule.head.atoms().iter().filter(|atom| idle.remove(&atom.predicate())) {
                warnings.push(
                    about(atom, "is no input and no assumption reads it, so it has no effect").to_string(),
                );
            }
            let required =
                as_requirements(rule, inputs).map_err(|message| error(None, message.to_owned()))?;
            if required.is_empty() {
                warnings.push(error(None, "this statement rules out no database".to_owned()).to_string());
            }
            rules.extend(required);
        }
        self.warnings.extend(warnings);
        let own: BTreeMap<_, _> =
            own.into_iter().map(|p| (p, names.fresh(&format!("assumed_{}", p.name)))).collect();
        let rename =
            |atom: &Atom| Atom { name: *own.get(&atom.predicate()).unwrap_or(&atom.name), ..atom.clone() };
        Ok(rules.iter().map(|rule| rule.map_atoms(rename)).collect())
    }
}

/// Requires exactly one integer as its value. Only a guide can allow a negative one.
fn one_integer(placeholder: &Placeholder, names: &mut Names) -> Result<Vec<Rule>, ReadError> {
    let (value, is_set) = (placeholder.predicate.name, names.fresh(&format!("has_{}", placeholder.name)));
    let test = if placeholder.is_declared { "|N| >= 0" } else { "|N| = N" };
    let text = format!("{is_set} :- {value}(N), {test}. :- not {is_set}. :- {value}(M), {value}(N), M != N.");
    Ok(parse(&text)?.program.rules)
}
