//! The two sides of a check, and what the user knows of their databases.

use std::path::PathBuf;

use clap::Args;
use rulediff_check::Against;
use rulediff_rewrite::Chain;
use rulediff_syntax::{Assumptions, Input};

use crate::exit::Failure;
use crate::input::Files;
use crate::options::Global;
use crate::terminal;

#[derive(Args)]
#[group(skip)]
pub struct Arguments {
    /// Another encoding that should have the same outputs on every database
    #[arg(long, value_name = "FILE")]
    against: Option<PathBuf>,
}

pub struct Sides {
    pub input: Input,
    pub rival: Option<Rival>,
    /// `None` if every database counts.
    #[allow(dead_code)]
    pub assumptions: Option<Assumptions>,
}

/// The encoding of `--against`.
pub struct Rival {
    /// It locates the rules of `against`.
    #[allow(dead_code)]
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
        let mut input = files.read(chain, false, global)?;
        let mut rival = None;
        if let Some(file) = &arguments.against {
            let (name, mut other) = (file.display().to_string(), files.read_rival(file, global)?);
            input.align_with(&mut other, &name).iter().for_each(terminal::warn);
            let against = Against::new(&name, &mut input.program, &other).map_err(Failure::bad_input)?;
            rival = Some(Rival { input: other, against });
        }
        Ok(Self { input, rival, assumptions: None })
    }
}
