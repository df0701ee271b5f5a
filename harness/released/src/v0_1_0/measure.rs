use std::fmt::{Debug, Display};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rulediff_api::{Engine, Limits};
use rulediff_check::{Shard, StoreError};
use rulediff_corpora::{Scale, Suite};
use rulediff_measure::{BadSuite, Bench, Contender, Error, Progress};
use rulediff_reports::{Measurement, ReportError};

fn bad_suite() {
    implements! { BadSuite: Debug + std::error::Error + Display + Send + Sync + Unpin }
}

fn bench() {
    fields! { Bench {
        suites: Vec<Suite>, scale: Scale, only: Vec<String>, most_queries: usize, chasebench: Option<PathBuf>,
        contenders: Vec<Contender>, repetitions: u32, seed: u64, limits: Limits, shard: Shard, commit: String,
        ..
    }}
    implements! { Bench: Clone + Send + Sync + Unpin }
    let _: fn(&Path) -> Bench = Bench::new;
    let _: fn(&Bench, &mut dyn FnMut(Progress<'_>)) -> Result<Vec<Measurement>, Error> = Bench::run;
    fn engines(it: &Bench) -> impl Iterator<Item = &Arc<dyn Engine>> {
        Bench::engines(it)
    }
}

fn contender() {
    variants! { Contender { Embedded(Arc<dyn Engine>), External(Arc<dyn Engine>), .. }}
    implements! { Contender: Clone + From<Arc<dyn Engine>> + Send + Sync + Unpin }
}

fn error() {
    variants! { Error { Suite(BadSuite), Report(ReportError), Store(StoreError), .. }}
    implements! { Error:
        Debug + std::error::Error + Display + From<BadSuite> + From<ReportError> + From<StoreError> + Send +
        Sync + Unpin
    }
}

fn progress<'a>() {
    fields! { Progress<'a> { done: f64, total: usize, job: &'a Measurement, warnings: &'a [String], .. }}
    implements! { ['a] Progress<'a>: Send + Sync + Unpin }
}
