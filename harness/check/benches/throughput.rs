//! How fast campaigns run, generating and the oracle's work included: on one core for each engine, and on all cores
//! with all of them.
//!
//!     cargo bench --profile release -p rulediff-check --bench throughput

use std::sync::Arc;
use std::time::Duration;

use rulediff_api::Engine;
use rulediff_check::{Campaign, Length, Summary};
use rulediff_external::KINDS;
use rulediff_generate::Profile;

fn run(engine: Arc<dyn Engine>, rewritings: &[&str]) -> Summary {
    let out = tempfile::tempdir().unwrap();
    let mut campaign = Campaign::new(out.path());
    campaign.profiles = vec![Profile::Positive, Profile::Stratified];
    campaign.rewritings = rewritings.iter().map(|name| name.parse().unwrap()).collect();
    (campaign.engines, campaign.seed) = (vec![engine], 1);
    (campaign.length, campaign.shrink_time) = (Length::Time(Duration::from_secs(10)), Duration::ZERO);
    campaign.run(&mut |_| {}).unwrap()
}

/// The cases of what `rulediff fuzz` does by default.
fn default_campaign(engines: &[Arc<dyn Engine>]) -> u64 {
    let out = tempfile::tempdir().unwrap();
    let mut campaign = Campaign::new(out.path());
    if engines.iter().any(|engine| engine.is_external()) {
        campaign.rewritings.extend(rulediff_rewrite::VARIATION.parse());
    }
    (campaign.engines, campaign.seed) = (engines.to_vec(), 1);
    campaign.jobs = std::thread::available_parallelism().unwrap().get();
    campaign.run(&mut |_| {}).unwrap().cases
}

fn main() {
    // `cargo test --all-targets` runs this too, and shouldn't wait for it.
    if !std::env::args().any(|argument| argument == "--bench") {
        return;
    }
    let summary = run(Arc::new(rulediff_native::Native), &["sf", "casf", "edt", "magic", "magic-sup"]);
    let rate = |count: u64, summary: &Summary| count as f64 / summary.seconds;
    println!(
        "reference and native: {:.0} cases, or {:.0} comparisons, a second",
        rate(summary.cases, &summary),
        rate(summary.comparisons, &summary)
    );
    let mut engines: Vec<Arc<dyn Engine>> =
        vec![Arc::new(rulediff_native::Native), Arc::new(rulediff_tabled::Tabled)];
    let embedded = default_campaign(&engines);
    for kind in KINDS {
        let python = kind.variants.contains(&"python").then(|| kind.find(Some("python")));
        engines.extend(kind.find(None).into_iter().chain(python.flatten()).map(Arc::from));
    }
    let all = default_campaign(&engines);
    println!(
        "a default campaign: {embedded} cases on the embedded engines, and {all} on all {}, which is {:.2} times as many",
        engines.len(),
        all as f64 / embedded as f64
    );
    for kind in KINDS {
        let Some(engine) = kind.find(None) else {
            println!("{} is not installed", kind.name);
            continue;
        };
        let version = engine.version().to_owned();
        let summary = run(engine.into(), &[]);
        println!("{} {version}: {:.0} programs a second", kind.name, rate(summary.comparisons, &summary));
    }
}
