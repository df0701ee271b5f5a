//! The two sides of a check, and what the user knows of their databases.

use std::path::{Path, PathBuf};

use clap::Args;
use rulediff_check::Against;
use rulediff_rewrite::Chain;
use rulediff_syntax::{Assumptions, Input};

use crate::exit::Failure;
use crate::input::{Files, with_hint};
use crate::options::Global;
use crate::terminal;
use crate::watchdog::Watchdog;

#[derive(Args)]
#[group(skip)]
pub struct Arguments {
    /// Another encoding that should have the same outputs on every database
    #[arg(long, value_name = "FILE")]
    against: Option<PathBuf>,
    /// Rules and constraints over the inputs: only a database on which they have a model counts
    #[arg(long, value_name = "FILE")]
    assume: Vec<PathBuf>,
    /// A user guide of anthem, which declares inputs, outputs, placeholders and assumptions
    #[arg(long, value_name = "FILE.ug", conflicts_with_all = ["query", "active_domain"])]
    guide: Option<PathBuf>,
}

pub struct Sides {
    pub input: Input,
    pub rival: Option<Rival>,
    /// `None` if every database counts.
    pub assumptions: Option<Assumptions>,
}

/// The encoding of `--against`.
pub struct Rival {
    /// It locates the rules of `against`.
    pub input: Input,
    pub against: Against,
}

impl Sides {
    /// `chain` is what will be applied to the first program.
    pub fn read(
        arguments: &Arguments,
        files: &Files,
        chain: &Chain,
        global: &Global,
    ) -> Result<Self, Failure> {
        let guide = arguments.guide.as_ref().map(|file| files.guide(file)).transpose()?;
        let guide = guide.as_ref();
        guide.iter().flat_map(|guide| &guide.warnings).for_each(terminal::warn);
        let reader = files.program_reader()?;
        let rival = arguments.against.as_ref().map(|file| files.rival_reader(file)).transpose()?;
        let assumed =
            (!arguments.assume.is_empty()).then(|| files.other_reader(&arguments.assume)).transpose()?;

        let _watchdog = Watchdog::start("reading", global);
        let (mut input, mut other) = reader.finish_varied(rival, guide).map_err(with_hint)?;
        if let Some(guide) = guide {
            [&mut input].into_iter().chain(&mut other).try_for_each(|side| side.declare(guide))?;
        }
        files.complete(&mut input, chain)?;
        if let Some(other) = &other {
            other.warnings.iter().for_each(terminal::warn);
            other.check_safety()?;
        }
        if let Some(guide) = guide {
            input.follow(other.as_mut(), guide)?.iter().for_each(terminal::warn);
        }
        files.warn_of(&input, false);

        let rival =
            other.zip(arguments.against.as_ref()).map(|(other, file)| Rival::new(&mut input, other, file));
        let (rival, mut warnings) = (rival.transpose()?, Vec::new());
        let assumptions =
            input.assumptions(rival.as_ref().map(|rival| &rival.input), guide, assumed, &mut warnings)?;
        warnings.iter().for_each(terminal::warn);
        input.notes.iter().for_each(|note| terminal::say(format_args!("note: {note}")));
        Ok(Self { input, rival, assumptions })
    }
}

impl Rival {
    fn new(first: &mut Input, mut input: Input, file: &Path) -> Result<Self, Failure> {
        let name = file.display().to_string();
        first.align_with(&mut input, &name).iter().for_each(terminal::warn);
        let against = Against::new(&name, &mut first.program, &input).map_err(Failure::bad_input)?;
        Ok(Self { input, against })
    }
}
