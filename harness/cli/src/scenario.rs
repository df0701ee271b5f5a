//! `generate --benchmark`: a benchmark of Tsamoura and Motik's, as a folder in ChaseBench's layout.

use std::io::{self, BufWriter, Write};
use std::num::NonZeroU16;
use std::path::{Path, PathBuf};

use clap::Args;
use itertools::Itertools;
use rulediff_generate::{Benchmark, Parameters};
use rulediff_syntax::Program;

use crate::exit::{Exit, Failure};
use crate::terminal;

#[derive(Args)]
#[command(next_help_heading = "Benchmarks of second-order dependencies")]
pub struct Scenario {
    /// The parameters of this preset, but for those given below
    #[arg(long, value_name = "PRESET", value_parser = Parameters::PRESETS, requires = "out")]
    benchmark: Option<String>,
    /// A new folder, for dependencies/, queries/ and data/
    #[arg(long, value_name = "DIR", requires = "benchmark")]
    out: Option<PathBuf>,
    /// N_T: copies of each leaf in the data [presets: 1000]
    #[arg(long, value_name = "N", requires = "benchmark", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    copies: Option<u32>,
    /// N_Q
    #[arg(long, value_name = "N", requires = "benchmark")]
    queries: Option<NonZeroU16>,
    /// N_ρ: rules of the first phase, besides those of the queries
    #[arg(long, value_name = "N", requires = "benchmark")]
    rules: Option<u16>,
    /// N_F: the most rules that derive one fact
    #[arg(long, value_name = "N", requires = "benchmark")]
    derivations: Option<NonZeroU16>,
    /// N_r: the most relational atoms in a body
    #[arg(long, value_name = "N", requires = "benchmark", value_parser = clap::value_parser!(u8).range(1..=12))]
    relational_atoms: Option<u8>,
    /// N_eq: the most equalities in a body
    #[arg(long, value_name = "N", requires = "benchmark", value_parser = clap::value_parser!(u8).range(..=12))]
    equality_atoms: Option<u8>,
    /// N_D: the greatest depth of a term
    #[arg(long, value_name = "N", requires = "benchmark", value_parser = clap::value_parser!(u8).range(..=12))]
    depth: Option<u8>,
    /// How many there are to choose from
    #[arg(long, value_name = "N", requires = "benchmark")]
    predicates: Option<NonZeroU16>,
    /// How many there are in one copy
    #[arg(long, value_name = "N", requires = "benchmark")]
    constants: Option<NonZeroU16>,
    /// How many function symbols there are
    #[arg(long, value_name = "N", requires = "benchmark")]
    functions: Option<NonZeroU16>,
    /// The most arguments of a function symbol
    #[arg(long, value_name = "N", requires = "benchmark", value_parser = clap::value_parser!(u8).range(1..=3))]
    function_arity: Option<u8>,
}

impl Scenario {
    /// Generates the benchmark into `--out`, which must be new or empty.
    pub fn write(&self, seed: u64) -> Result<Exit, Failure> {
        let (Some(mut parameters), Some(out)) =
            (self.benchmark.as_deref().and_then(Parameters::preset), &self.out)
        else {
            return Err(Failure::bad_input("give --profile, or --benchmark and --out"));
        };
        let positive = |flag: Option<NonZeroU16>| flag.map(|count| usize::from(count.get()));
        for (parameter, flag) in [
            (&mut parameters.copies, self.copies.map(|count| count as usize)),
            (&mut parameters.queries, positive(self.queries)),
            (&mut parameters.rules, self.rules.map(usize::from)),
            (&mut parameters.derivations, positive(self.derivations)),
            (&mut parameters.relational_atoms, self.relational_atoms.map(usize::from)),
            (&mut parameters.equality_atoms, self.equality_atoms.map(usize::from)),
            (&mut parameters.depth, self.depth.map(usize::from)),
            (&mut parameters.predicates, positive(self.predicates)),
            (&mut parameters.constants, positive(self.constants)),
            (&mut parameters.functions, positive(self.functions)),
            (&mut parameters.function_arity, self.function_arity.map(usize::from)),
        ] {
            *parameter = flag.unwrap_or(*parameter);
        }
        if out.read_dir().is_ok_and(|mut entries| entries.next().is_some()) {
            return Err(Failure::bad_input(format!("{} is not empty; name a new folder", out.display())));
        }
        let benchmark = parameters.generate(seed);
        write(&benchmark, out)
            .map_err(|error| Failure::bad_input(format!("can't write to {}: {error}", out.display())))?;
        let Benchmark { dependencies, queries, database, .. } = benchmark;
        let counts = format!(
            "{} dependencies, {} queries and {} facts",
            dependencies.rules.len(),
            queries.len(),
            database.rows()
        );
        terminal::say(format_args!("wrote {counts} to {}", out.display()));
        Ok(Exit::FINE)
    }
}

fn write(benchmark: &Benchmark, out: &Path) -> io::Result<()> {
    let [dependencies, queries, data] = ["dependencies", "queries", "data"].map(|name| out.join(name));
    [&dependencies, &queries, &data].into_iter().try_for_each(std::fs::create_dir_all)?;
    std::fs::write(dependencies.join("dependencies.txt"), benchmark.dependencies.to_string())?;
    for query in &benchmark.queries {
        let mut program = Program::of_dependencies(query.rules.clone());
        program.shows = Some(vec![query.predicate.general_atom()]);
        let text =
            format!("% In each copy it has an answer like {}.\n{program}", query.planted().take(1).join(""));
        std::fs::write(queries.join(format!("{}.txt", query.predicate.name)), text)?;
    }
    let dictionary = benchmark.database.dictionary();
    for (predicate, relation) in benchmark.database.relations() {
        let mut file = BufWriter::new(std::fs::File::create(data.join(format!("{}.csv", predicate.name)))?);
        for row in relation.cells.chunks_exact(predicate.arity) {
            writeln!(file, "{}", row.iter().map(|cell| dictionary.value(*cell)).format(","))?;
        }
        file.flush()?;
    }
    Ok(())
}
