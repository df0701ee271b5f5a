mod evidence;
mod report;
mod sides;
mod witness;

use std::sync::Arc;
use std::time::Instant;

use clap::{ArgGroup, Args};
use rulediff_api::{is_past_deadline, until};
use rulediff_check::Source;
use rulediff_rewrite::{Chain, Origin};

use self::sides::Sides;
use crate::campaign::Flags;
use crate::exit::{Exit, Failure};
use crate::input;
use crate::options::Global;
use crate::watchdog::Watchdog;

/// Few proofs come this far, and few differences need more.
const DEFAULT_BOUND: usize = 32;

#[derive(Args)]
#[command(group = ArgGroup::new("other").required(true).args(["with", "against", "rewriter"]))]
pub struct Arguments {
    #[command(flatten)]
    sides: sides::Arguments,
    #[command(flatten)]
    flags: Flags,
    #[command(flatten)]
    files: input::Files,
}

pub fn run(arguments: &Arguments, global: &Global) -> Result<Exit, Failure> {
    let chain = arguments.flags.chains().first().cloned().unwrap_or_default();
    let sides = Sides::read(&arguments.sides, &arguments.files, &chain, global)?;
    let Sides { input, rival, assumptions } = &sides;
    let mut campaign = arguments.flags.campaign(global)?;
    let mut others = Vec::new();
    if let Some(rival) = rival {
        others = rival.against.rules().to_vec();
        campaign.rewritings = vec![Chain::new(vec![Arc::new(rival.against.clone())])];
    }
    let (started, (search_time, whole_time)) = (Instant::now(), arguments.flags.times());
    // The user's own data gets what `run` would give it, as far as the campaign lasts.
    let mut limits = global.limits_of_one_run();
    if global.timeout.is_none() && search_time.is_some() {
        limits.timeout = campaign.limits.timeout.max(Some(whole_time));
    }
    (limits.threads, campaign.waits_for_engines) = (campaign.jobs, global.timeout.is_some());
    (campaign.started, campaign.given_limits) = (Some(started), Some(limits));
    for chain in &campaign.rewritings {
        // A rewriter's command has limits of its own.
        let is_ours = chain.stages().iter().all(|rewriting| rewriting.contract().origin != Origin::Command);
        let _watchdog = is_ours.then(|| Watchdog::start("rewriting", global));
        // A rewriter's crash is a finding, which the campaign will make.
        let declined = until(search_time.filter(|_| !is_ours).map(|time| started + time), || {
            chain
                .rewrite(&input.program)
                .err()
                .filter(|declined| !declined.cause.is_fault() && !is_past_deadline())
        });
        if let Some(declined) = declined {
            return Err(input::declined(input, declined));
        }
    }
    campaign.bound = arguments.flags.bound.map_or(DEFAULT_BOUND, usize::from);
    campaign.source = match assumptions {
        Some(assumptions) => {
            let limits = campaign.given_limits.as_ref().unwrap_or(&campaign.limits);
            Source::assuming(input, &others, assumptions, limits).map_err(Failure::bad_input)?
        }
        None => Source::given(input, &others),
    };
    arguments.flags.run(&campaign, |summary| report::outcome(summary, &sides, &campaign))
}
