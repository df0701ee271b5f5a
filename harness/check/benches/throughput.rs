//! How fast campaigns run, generating and the oracle's work included: on one core for each engine, and with
//! `BENCH_ALL=1` also on all cores with all of them.
//!
//!     cargo bench --profile release -p rulediff-check --bench throughput
//!
//! Each sample is one campaign with a seed of its own. The time is that of one case, comparison or program, as the
//! benchmark's name says, and the throughput is how many of them there are in a second.

use std::sync::Arc;
use std::time::Duration;

use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion, SamplingMode, Throughput, criterion_group, criterion_main};
use rulediff_api::Engine;
use rulediff_check::{Campaign, Length, Summary};
use rulediff_external::KINDS;
use rulediff_generate::Profile;

/// The length of a campaign on one engine.
const SAMPLE: Duration = Duration::from_millis(1500);

fn group<'a>(criterion: &'a mut Criterion, name: &str) -> BenchmarkGroup<'a, WallTime> {
    let mut group = criterion.benchmark_group(name);
    group.sampling_mode(SamplingMode::Flat).throughput(Throughput::Elements(1));
    group
}

/// A campaign shares out its time among the engines, so it is the time that is fixed here, and the work that is counted.
fn rate(
    group: &mut BenchmarkGroup<WallTime>,
    name: &str,
    count: fn(&Summary) -> u64,
    set_up: impl Fn(&mut Campaign),
) {
    let mut seed = 0;
    group.bench_function(name, |bencher| {
        bencher.iter_custom(|iterations| {
            let mut time_for_one = || {
                let out = tempfile::tempdir().expect("there is a folder for temporary files");
                let mut campaign = Campaign::new(out.path());
                seed += 1;
                campaign.seed = seed;
                set_up(&mut campaign);
                let summary = campaign.run(&mut |_| {}).expect("the campaign can run");
                Duration::from_secs_f64(summary.seconds / count(&summary).max(1) as f64)
            };
            (0..iterations).map(|_| time_for_one()).sum()
        });
    });
}

fn on_one_engine(engine: Arc<dyn Engine>, rewritings: &[&str]) -> impl Fn(&mut Campaign) {
    move |campaign| {
        campaign.profiles = vec![Profile::Positive, Profile::Stratified];
        campaign.rewritings =
            rewritings.iter().map(|name| name.parse().expect("it is one of ours")).collect();
        campaign.engines = vec![engine.clone()];
        (campaign.length, campaign.shrink_time) = (Length::Time(SAMPLE), Duration::ZERO);
    }
}

fn one_core(criterion: &mut Criterion) {
    let mut group = group(criterion, "one core");
    let screening =
        on_one_engine(Arc::new(rulediff_native::Native), &["sf", "casf", "edt", "magic", "magic-sup"]);
    rate(&mut group, "native/cases", |summary| summary.cases, &screening);
    rate(&mut group, "native/comparisons", |summary| summary.comparisons, &screening);
    for kind in KINDS {
        let Some(engine) = kind.find(None) else {
            println!("{} is not installed", kind.name);
            continue;
        };
        let name = format!("{} {}/programs", kind.name, engine.version());
        rate(&mut group, &name, |summary| summary.comparisons, on_one_engine(engine.into(), &[]));
    }
}

/// What `rulediff fuzz` does by default, for its ten seconds. The two rates show what the external engines cost.
fn default_campaign(criterion: &mut Criterion) {
    if std::env::var_os("BENCH_ALL").is_none() {
        return;
    }
    let embedded: Vec<Arc<dyn Engine>> =
        vec![Arc::new(rulediff_native::Native), Arc::new(rulediff_tabled::Tabled)];
    let mut all = embedded.clone();
    for kind in KINDS {
        let python = kind.variants.contains(&"python").then(|| kind.find(Some("python")));
        all.extend(kind.find(None).into_iter().chain(python.flatten()).map(Arc::from));
    }
    let mut group = group(criterion, "default campaign");
    for (name, engines) in [("embedded engines/cases", embedded), ("all engines/cases", all)] {
        let set_up = |campaign: &mut Campaign| {
            if engines.iter().any(|engine| engine.is_external()) {
                campaign.rewritings.extend(rulediff_rewrite::VARIATION.parse());
            }
            campaign.engines = engines.clone();
            campaign.jobs = std::thread::available_parallelism().map_or(1, usize::from);
        };
        rate(&mut group, name, |summary| summary.cases, set_up);
    }
}

criterion_group! {
    name = benches;
    // One campaign to warm up, and one for each sample.
    config = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(1)).measurement_time(10 * SAMPLE);
    targets = one_core, default_campaign
}
criterion_main!(benches);
