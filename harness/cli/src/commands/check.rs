use std::path::PathBuf;
use std::sync::Arc;

use clap::{ArgGroup, Args};
use rulediff_check::{Against, Finding, Source, Summary};
use rulediff_rewrite::{Chain, Origin};
use rulediff_syntax::Input;

use crate::campaign::Flags;
use crate::exit::{Exit, Failure};
use crate::input::{self, Files};
use crate::options::Global;
use crate::terminal;
use crate::watchdog::Watchdog;

/// Finding the line of a rule takes a pass over the program.
const MAX_LOCATED: usize = 200;

#[derive(Args)]
#[command(group = ArgGroup::new("other").required(true).args(["with", "against", "rewriter"]))]
pub struct Arguments {
    /// Another encoding that should have the same outputs on every database
    #[arg(long, value_name = "FILE")]
    against: Option<PathBuf>,
    #[command(flatten)]
    flags: Flags,
    #[command(flatten)]
    files: Files,
}

pub fn run(arguments: &Arguments, global: &Global) -> Result<Exit, Failure> {
    let mut input =
        arguments.files.read(arguments.flags.chains().first().unwrap_or(&Chain::default()), false, global)?;
    let mut campaign = arguments.flags.campaign(global)?;
    let mut others = Vec::new();
    if let Some(file) = &arguments.against {
        let (name, mut other) = (file.display().to_string(), arguments.files.read_rival(file, global)?);
        input.align_with(&mut other, &name).iter().for_each(terminal::warn);
        let against = Against::new(&name, &mut input.program, other).map_err(Failure::bad_input)?;
        others = against.rules().to_vec();
        campaign.rewritings = vec![Chain::new(vec![Arc::new(against)])];
    }
    for chain in &campaign.rewritings {
        // A rewriter's command has limits of its own.
        let is_ours = chain.stages().iter().all(|stage| stage.contract().origin != Origin::Command);
        let _watchdog = is_ours.then(|| Watchdog::start("rewriting", global));
        // A rewriter's crash is a finding, which the campaign will make.
        if let Some(declined) =
            chain.rewrite(&input.program).err().filter(|declined| !declined.cause.is_fault())
        {
            return Err(input::declined(&input, declined));
        }
    }
    campaign.source = Source::given(&input, &others);
    arguments.flags.run(&campaign, |summary| outcome(summary, &input))
}

fn outcome(summary: &Summary, input: &Input) -> String {
    let mut text = String::new();
    if summary.comparisons == 0 {
        return text;
    }
    for listed in &summary.findings {
        let Ok(Finding { record, database, .. }) = Finding::open(&listed.dir) else { continue };
        let facts = if database.is_empty() { "(no facts)\n".to_owned() } else { database.to_string() };
        text += &format!(
            "\nOn this database:\n{facts}{} has this {}:\n{}\n\n",
            record.subject, record.kind, record.message
        );
    }
    if summary.findings.is_empty() {
        let Summary { cases, nonempty, .. } = summary;
        text += &format!(
            "no difference on {cases} databases, {nonempty} of which gave an output; that is evidence, not proof\n"
        );
    }
    match summary.unfired.as_deref().unwrap_or_default() {
        [] => text += "every rule fired\n",
        rules => text.extend(rules.iter().enumerate().map(|(i, rule)| {
            let located = Some(rule).filter(|_| i < MAX_LOCATED);
            input::at_rule(input, located, format_args!("this rule never fired: {rule}")) + "\n"
        })),
    }
    text
}
