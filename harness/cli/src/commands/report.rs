use std::path::{Path, PathBuf};

use clap::Args;
use rulediff_reports::Measurement;

use crate::exit::{Exit, Failure};
use crate::terminal;

#[derive(Args)]
pub struct Arguments {
    /// Folders that `bench` wrote
    #[arg(required = true, value_name = "DIR")]
    folders: Vec<PathBuf>,
    /// [default: the first DIR]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<Exit, Failure> {
    let mut measurements = Vec::new();
    for folder in &arguments.folders {
        measurements.extend(rulediff_reports::load(folder).map_err(Failure::bad_input)?);
    }
    write(&measurements, arguments.out.as_ref().unwrap_or(&arguments.folders[0]))?;
    Ok(Exit::FINE)
}

pub fn write(measurements: &[Measurement], folder: &Path) -> Result<(), Failure> {
    let report = rulediff_reports::report(measurements, folder).map_err(Failure::bad_input)?;
    terminal::print(report.text)?;
    report.files.iter().try_for_each(|file| terminal::print(format_args!("wrote {}\n", file.display())))
}
