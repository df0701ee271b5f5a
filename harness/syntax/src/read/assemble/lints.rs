//! Warnings about names that stand for nothing, which are mostly slips of the pen.

use std::collections::BTreeSet;

use itertools::Itertools;

use crate::read::input::{Input, find_token};
use crate::read::text::error::clipped;
use crate::read::text::hints::{first_few, nearest};
use crate::read::text::source::Place;
use crate::{Language, Predicate, Value};

impl Input {
    /// Returns warnings about likely mistakes, such as a query or an output that names nothing, or a symbol
    /// in arithmetic. If `is_data_whole`, no more data will come, so it also warns of each body predicate
    /// that has neither a rule nor data, and isn't `#defined`.
    pub fn lints(&self, is_data_whole: bool) -> Vec<String> {
        let Self { program, sources, .. } = self;
        let imported = self.declarations.imported();
        let mut filled: BTreeSet<Predicate> = program.derived();
        filled.extend(program.defined.iter().chain(&self.schema));
        let in_bodies = || {
            let rules = program.rules.iter().enumerate();
            rules.flat_map(|(number, rule)| rule.body_atoms().map(move |atom| (atom.predicate(), number)))
        };
        let describe = |(predicate, place): (Predicate, Option<Place>), problem: &str| {
            let name = predicate.name.as_str();
            let message = format!(
                "{} {problem}{}",
                clipped(&predicate.to_string()),
                nearest(name, filled.iter().copied())
            );
            let Some(Place(source, start)) = place else { return message };
            let offset = find_token(&sources.0[source].text, start, name).unwrap_or(start);
            sources.location(Place(source, offset)).annotate(message)
        };
        let is_empty = |predicate: &Predicate| {
            !filled.contains(predicate) && !imported.contains(&predicate.name) && !predicate.is_equality()
        };

        let goals = program.written_goals().map(|goal| goal.predicate());
        let mut unknown: BTreeSet<Predicate> = goals.filter(is_empty).collect();
        in_bodies().for_each(|(predicate, _)| _ = unknown.remove(&predicate));
        let mut warnings = first_few(Vec::from_iter(unknown), "outputs name nothing", |goal| {
            let place = self.goals.iter().find(|(other, _)| *other == goal).map(|(_, place)| *place);
            describe((goal, place), "is asked for, but is in no rule and has no data")
        });
        warnings.extend(self.unset_warnings());
        warnings.extend(self.aggregate_warnings());
        warnings.extend(self.near_misses());
        if is_data_whole {
            warnings.extend(self.missing_files());
            let empty = in_bodies()
                .filter(|(predicate, _)| is_empty(predicate))
                .unique_by(|(predicate, _)| *predicate);
            warnings.extend(first_few(
                empty.collect(),
                "predicates have no rule and no data",
                |(predicate, number)| {
                    describe(
                        (predicate, self.places.get(number).copied().flatten()),
                        "has no rule and no data",
                    )
                },
            ));
        }
        warnings
    }

    /// Does the same as [`lints`](Self::lints), under the name that release 0.1 has.
    pub fn doubts(&self, is_data_whole: bool) -> Vec<String> {
        self.lints(is_data_whole)
    }

    fn missing_files(&self) -> Vec<String> {
        let missing = self.declarations.imports.iter().filter(|import| import.is_missing);
        first_few(missing.collect(), "imported files were not found", |import| {
            let file = clipped(&import.file);
            let message = format!("{file} was not found, and --facts names no folder with it");
            self.sources.location(import.place).annotate(message)
        })
    }

    /// The program has `"ann"` where the data has only `ann`, or the other way round.
    fn near_misses(&self) -> Vec<String> {
        let data = self.database.dictionary();
        if self.loaded.is_empty() || self.program.language != Language::Rules {
            return Vec::new();
        }
        let constants = self.program.constants();
        let miss = |constant: &Value| {
            let twin = match constant {
                Value::String(text) => Value::Symbol(*text),
                Value::Symbol(text) => Value::String(*text),
                _ => return None,
            };
            let is_miss =
                data.find(constant).is_none() && data.find(&twin).is_some() && !constants.contains(&twin);
            is_miss.then(|| (constant.clone(), twin))
        };
        first_few(
            constants.iter().filter_map(miss).collect(),
            "constants differ from the data in their quotes",
            |(constant, twin)| {
                let hint =
                    if let Value::Symbol(_) = twin { "; --strings reads every cell as a string" } else { "" };
                let [constant, twin] = [constant, twin].map(|value| clipped(&value.to_string()));
                format!(
                    "the program has {constant} and the data has {twin}, which are different values{hint}"
                )
            },
        )
    }
}
