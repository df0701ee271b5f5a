use std::collections::BTreeMap;
use std::error::Error;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use rulediff_api::{Engine, Limits};
use rulediff_check::{
    Blame, Campaign, Finding, Kind, Length, Listed, Record, Replay, Rewriter, Row, Shard, Source, StoreError,
    Summary,
};
use rulediff_generate::Profile;
use rulediff_rewrite::{Chain, Origin, Rewriting};
use rulediff_syntax::{Database, Input, Program, ReadError, Rule};
use serde::Serialize;
use serde::de::DeserializeOwned;

fn blame() {
    variants! { Blame { Rewriting, Engine, Reference, .. }}
    implements! { Blame:
        Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Serialize + DeserializeOwned + Display +
        Send + Sync + Unpin
    }
}

fn campaign() {
    fields! { Campaign {
        source: Source, profiles: Vec<Profile>, rewritings: Vec<Chain>, engines: Vec<Arc<dyn Engine>>,
        oracle: Arc<dyn Engine>, clingo: Option<Arc<dyn Engine>>, seed: u64, length: Length, shard: Shard,
        jobs: usize, limits: Limits, shrink_time: Duration, out: PathBuf, ..
    }}
    implements! { Campaign: Send + Sync + Unpin }
    let _: fn(&Path) -> Campaign = Campaign::new;
    let _: fn(&Campaign) -> Option<u64> = Campaign::cases;
    let _: fn(&Campaign, &mut dyn FnMut(&Summary)) -> Result<Summary, StoreError> = Campaign::run;
}

fn finding() {
    fields! { Finding { record: Record, program: Program, database: Database, .. }}
    implements! { Finding: Send + Sync + Unpin }
    let _: fn(&Path) -> Result<Finding, StoreError> = Finding::open;
    let _: fn(&Finding, &Chain, Vec<Arc<dyn Engine>>, &Limits) -> Replay = Finding::replay;
}

fn kind() {
    variants! { Kind { WrongAnswer, Crash, Invariant, Hang, .. }}
    implements! { Kind:
        Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Serialize + DeserializeOwned + Display +
        Send + Sync + Unpin
    }
}

fn length() {
    variants! { Length { Cases(u64), Time(Duration), .. }}
    implements! { Length: Clone + Copy + Debug + Send + Sync + Unpin }
}

fn listed() {
    fields! { Listed {
        kind: Kind, blame: Blame, subject: String, known: bool, rules: usize, facts: usize, dir: PathBuf,
        count: u64, ..
    }}
    implements! { Listed: Clone + Debug + Serialize + DeserializeOwned + Send + Sync + Unpin }
}

fn record() {
    fields! { Record {
        format: u32, kind: Kind, blame: Blame, subject: String, known_fault: Option<String>, message: String,
        site: String, shape: Vec<String>, rewriting: String, origin: Origin, engines: Vec<String>,
        versions: BTreeMap<String, String>, profile: String, seed: u64, index: u64, count: u64, ..
    }}
    implements! { Record: Clone + Debug + Serialize + DeserializeOwned + Send + Sync + Unpin }
}

fn replay() {
    variants! { Replay { Reproduces(String), Gone, Skipped(String) }}
    implements! { Replay: Send + Sync + Unpin }
}

fn rewriter() {
    implements! { Rewriter: Rewriting + Send + Sync + Unpin }
    let _: fn(&str, &Limits) -> Result<Rewriter, String> = Rewriter::new;
}

fn row() {
    fields! { Row {
        rewriting: String, engine: String, agreed: u64, disagreed: u64, crashed: u64, known: u64,
        skipped: BTreeMap<String, u64>, ..
    }}
    implements! { Row: Clone + Debug + Default + Serialize + DeserializeOwned + Send + Sync + Unpin }
}

fn shard() {
    fields! { Shard { number: u64, of: u64 }}
    implements! { Shard:
        Clone + Copy + Debug + PartialEq + Eq + Hash + Serialize + DeserializeOwned + Display + Send + Sync +
        Unpin
    }
}

fn source() {
    variants! { Source { Generated, Dense, Given(_), .. }}
    implements! { Source: Send + Sync + Unpin }
    let _: fn(&Input, &[Rule]) -> Source = Source::given;
}

fn store_error() {
    variants! { StoreError {
        Write { path: PathBuf, source: io::Error }, Unreadable { path: PathBuf, reason: String },
        Damaged { path: PathBuf, reason: String }, Program(ReadError), ..
    }}
    implements! { StoreError: Debug + Error + Display + From<ReadError> + Send + Sync + Unpin }
}

fn summary() {
    fields! { Summary {
        cases: u64, comparisons: u64, nonempty: u64, seconds: f64, skipped: BTreeMap<String, u64>,
        findings: Vec<Listed>, seed: u64, fewer: BTreeMap<String, u64>, guarantees: BTreeMap<String, u64>,
        table: Vec<Row>, interrupted: bool, unfired: Option<Vec<Rule>>, ..
    }}
    implements! { Summary: Clone + Debug + Default + Serialize + DeserializeOwned + Send + Sync + Unpin }
    let _: fn(&Summary) -> bool = Summary::has_new_finding;
}
