//! From a workload to the programs and databases that are timed.

use std::error::Error;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use rulediff_generate::Parameters;
use rulediff_syntax::{Atom, DataFormat, Database, Input, Language, Program, Reader, Rule};

use crate::data::Data;
use crate::scenarios::{Scenario, name, scenarios};
use crate::{Scale, Workload, wordnet};

pub(crate) type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

/// An instance that is not loaded yet.
pub struct Plan<'a> {
    /// What the tables call its data.
    pub label: String,
    /// The name of the ladder that it is a rung of. Data that stands alone is a ladder of one rung.
    pub ladder: String,
    workload: &'a Workload,
    data: Data,
    scenario: Option<Scenario>,
}

/// A workload at one size, ready to be run.
#[non_exhaustive]
pub struct Instance {
    /// The rules, with all queries.
    pub program: Program,
    /// The facts.
    pub database: Database,
    /// If there are any, a rewriting is timed on each of them, and `none` on the whole.
    pub queries: Vec<(String, Program)>,
    /// Its place on a plot's axis, and the unit of that.
    pub size: (u64, &'static str),
    /// What the readers had to say about the user's own files.
    pub warnings: Vec<String>,
}

impl Workload {
    /// Why it lacks some or all of its instances at `scale`, if it does.
    #[doc(hidden)]
    pub fn omission(&self, scale: Scale, chasebench: Option<&Path>) -> Option<String> {
        let Some(all) = self.data.get(&scale) else {
            let is_meant = self.data.keys().any(|scale| *scale != Scale::Short);
            return is_meant.then(|| format!("it has no {scale} scale"));
        };
        let reason = all.iter().find_map(|sizes| match &sizes.first {
            Data::Scenarios { folder: None, .. } if chasebench.is_none() => {
                Some("name a folder of ChaseBench's scenarios with --chasebench")
            }
            data => data.lacks_wordnet().then_some("install Debian's package wordnet-base"),
        });
        reason.map(str::to_owned)
    }

    /// Its data at `scale`, each with the label that the suite gives it.
    fn rungs(&self, scale: Scale) -> Result<Vec<(Data, Option<String>)>> {
        if self.data.is_empty() {
            return Ok(vec![(Data::Files { files: Vec::new(), facts: None, header: None }, None)]);
        }
        let mut rungs = Vec::new();
        for sizes in self.data.get(&scale).into_iter().flatten().filter(|sizes| !sizes.first.lacks_wordnet())
        {
            rungs.extend(sizes.rungs()?.into_iter().map(|data| (data, sizes.label.clone())));
        }
        Ok(rungs)
    }

    /// Its instances at `scale`. `chasebench` is the folder for scenarios that the suite gives none for.
    #[doc(hidden)]
    pub fn plans(&self, scale: Scale, chasebench: Option<&Path>) -> Result<Vec<Plan<'_>>> {
        let mut plans = Vec::new();
        for (data, given) in self.rungs(scale)? {
            let plan = |label: String, scenario| {
                let ladder = data.ladder().filter(|_| given.is_none()).unwrap_or_else(|| label.clone());
                Plan { label, ladder, workload: self, data: data.clone(), scenario }
            };
            let Data::Scenarios { folder, .. } = &data else {
                plans.push(plan(given.clone().unwrap_or_else(|| data.label()), None));
                continue;
            };
            let Some(root) =
                folder.as_ref().map(|own| self.folder.join(own)).or(chasebench.map(Path::to_owned))
            else {
                continue;
            };
            let found = scenarios(&root, &root.file_name().unwrap_or_default().to_string_lossy(), 0)?;
            if found.is_empty() {
                return Err(
                    format!("{} has no folder with dependencies, queries and data", root.display()).into()
                );
            }
            plans.extend(found.into_iter().map(|(label, scenario)| plan(label, Some(scenario))));
        }
        Ok(plans)
    }
}

impl Plan<'_> {
    /// A number that grows as the data does along its ladder.
    pub fn height(&self) -> f64 {
        self.data.height().max(1.0)
    }

    /// Reads the rules alone, so that a mistake in them shows before anything is timed.
    pub fn check(&self) -> Result<()> {
        let (program, random) = (self.read(&[])?.program, self.data.predicates());
        let (inputs, derived) = (program.inputs(), program.derived());
        if let Data::EdgeList(list) = &self.data {
            let path = self.workload.folder.join(&list.file);
            path.metadata().map_err(|error| format!("can't read {}: {error}", path.display()))?;
        }
        match random.iter().find(|predicate| !inputs.contains(predicate)) {
            Some(predicate) if derived.contains(predicate) => {
                Err(format!("{predicate} has rules, so it can't get the facts of the data").into())
            }
            Some(predicate) => {
                let (name, inputs) = (predicate.to_string(), inputs.iter().take(20).join(", "));
                Err(format!("its data is for {name:?}, and the program's inputs are {inputs}").into())
            }
            None => Ok(()),
        }
    }

    /// Makes or reads the data. `most_queries` limits a scenario further than its suite does.
    pub fn load(&self, seed: u64, most_queries: usize) -> Result<Instance> {
        let mut warnings = Vec::new();
        let (program, database, queries) = match (&self.data, &self.scenario) {
            (Data::Generated { preset, copies, queries }, _) => {
                let mut parameters =
                    Parameters::preset(preset).ok_or(format!("there is no preset `{preset}`"))?;
                parameters.copies = *copies.max(&1);
                let benchmark = parameters.generate(seed);
                let count = queries.unwrap_or(usize::MAX).min(most_queries).min(benchmark.queries.len());
                let chosen = &benchmark.queries[..count];
                let each =
                    chosen.chunks(1).map(|one| (one[0].predicate.name.to_string(), benchmark.program(one)));
                let each = each.collect();
                (benchmark.program(chosen), benchmark.database, each)
            }
            (Data::Scenarios { queries, .. }, Some(scenario)) => {
                let count = queries.unwrap_or(usize::MAX).min(most_queries).min(scenario.queries.len());
                let chosen = &scenario.queries[..count];
                let mut input = self.read(chosen)?;
                input.add_data(&[&scenario.data], &DataFormat::default())?;
                let each = chosen.chunks(1).map(|one| Ok((name(&one[0]), self.read(one)?.program)));
                (input.program, input.database, each.collect::<Result<_>>()?)
            }
            _ => {
                let mut input = self.read(&[])?;
                if let Data::Files { facts, header, .. } = &self.data {
                    let mut format = DataFormat::default();
                    format.has_header = header.iter().map(|has_header| (None, *has_header)).collect();
                    input.add_data(
                        &facts.iter().map(|facts| self.workload.folder.join(facts)).collect_vec(),
                        &format,
                    )?;
                }
                input.program.defined.extend(self.data.predicates());
                warnings = [std::mem::take(&mut input.warnings), input.lints(true)].concat();
                let generated = match &self.data {
                    Data::Wordnet { folder, graph } => {
                        let folder = folder.as_ref().map(|own| self.workload.folder.join(own));
                        wordnet::read(&wordnet::nouns(folder.as_deref()), graph.as_deref())?
                    }
                    Data::EdgeList(list) => list.read(&self.workload.folder, &mut warnings)?,
                    random => random.generate(seed),
                };
                let own = std::mem::replace(&mut input.database, generated);
                if input.database.is_empty() {
                    input.database = own
                } else {
                    input.database.extend(own.iter())
                }
                if self.workload.active_domain {
                    input.use_active_domain();
                }
                (input.program, input.database, Vec::new())
            }
        };
        let size = self.data.size().unwrap_or((database.rows() as u64, "input facts"));
        Ok(Instance { program, database, queries, size, warnings })
    }

    /// The rules may be unsafe until they are rewritten.
    fn read(&self, queries: &[PathBuf]) -> Result<Input> {
        let Workload { name, program, files, folder, query, .. } = self.workload;
        let mut reader = Reader::default();
        reader.text(name, self.data.instantiate(program));
        let more = if let Data::Files { files, .. } = &self.data { &files[..] } else { &[] };
        files.iter().chain(more).try_for_each(|file| reader.file(&folder.join(file)))?;
        let dependencies = self.scenario.iter().flat_map(|scenario| &scenario.dependencies);
        dependencies.chain(queries).try_for_each(|file| reader.file(file))?;
        query.iter().for_each(|query| reader.query(query));
        Ok(reader.finish()?)
    }
}

impl Instance {
    /// What it is made of, as in Tsamoura and Motik's Table 1.
    pub fn describe(&self) -> String {
        let facts = self.database.rows();
        if self.program.language == Language::Rules {
            return format!("{} rules, {facts} facts", self.program.rules.len());
        }
        let goals = self.program.goals().iter().map(Atom::predicate).collect_vec();
        let is_query = |rule: &&Rule| {
            !self.queries.is_empty() && rule.head.atoms().iter().any(|atom| goals.contains(&atom.predicate()))
        };
        let (egds, tgds): (Vec<&Rule>, Vec<&Rule>) =
            (self.program.rules.iter().filter(|rule| !is_query(rule)))
                .partition(|rule| rule.head.atoms().iter().all(Atom::is_equality));
        format!("{} TGDs, {} EGDs, {facts} facts, {} queries", tgds.len(), egds.len(), self.queries.len())
    }
}
