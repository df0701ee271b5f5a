use std::collections::BTreeMap;
use std::error::Error;
use std::fmt::{Debug, Display};
use std::time::Duration;

use rulediff_api::{
    Declined, Engine, Interrupt, Limit, Limits, Meter, Mode, Outcome, Script, Stats, Stop, Task, Usage,
};
use rulediff_syntax::{Answer, Database, NotStratified, Predicate, Program, Rule, Value};
use serde::Serialize;
use serde::de::DeserializeOwned;

fn free_items() {
    constant! { rulediff_api::UNKNOWN_VERSION: &str }
}

fn declined() {
    fields! { Declined { reason: &'static str, message: String, rule: Option<Rule>, .. }}
    implements! { Declined: Clone + Debug + Send + Sync + Unpin }
}

fn engine() {
    implementable! { Engine:
        fn name(&self) -> &str;
        fn version(&self) -> &str;
        fn run(&self, _: Task<'_>, _: &Limits) -> Result<Outcome, Stop>;
    }
    implementable! { Engine:
        fn name(&self) -> &str;
        fn kind(&self) -> &str;
        fn version(&self) -> &str;
        fn semantics(&self) -> Mode;
        fn is_external(&self) -> bool;
        fn run(&self, _: Task<'_>, _: &Limits) -> Result<Outcome, Stop>;
        fn run_batch(&self, _: &[Task<'_>], _: &Limits) -> Vec<Option<Answer>>;
        fn script(&self, _: Task<'_>) -> Option<Script>;
    }
    implements! { [T: Engine] T: Send + Sync }
    let _: &dyn Engine;
}

fn interrupt() {
    implements! { Interrupt: Clone + Debug + Default + Send + Sync + Unpin }
    let _: fn(&Interrupt) = Interrupt::request;
    let _: fn(&Interrupt) -> bool = Interrupt::is_requested;
}

fn limit() {
    variants! { Limit { Time(Duration), Memory(u64), Steps(u64), Values(usize), Nesting, Output(u64), .. }}
    implements! { Limit: Clone + Copy + Debug + PartialEq + Eq + Display + Send + Sync + Unpin }
    let _: fn(&Value) -> Result<(), Stop> = Limit::check_nesting;
}

fn limits() {
    fields! { Limits {
        timeout: Option<Duration>, memory: Option<u64>, steps: Option<u64>, values: Option<usize>,
        threads: usize, interrupt: Interrupt, ..
    }}
    implements! { Limits: Clone + Debug + Default + Send + Sync + Unpin }
}

fn meter<'a>() {
    fields! { Meter<'a> { limits: &'a Limits, .. }}
    implements! { ['a] Meter<'a>: Send + Sync + Unpin }
    let _: fn(&'a Limits) -> Meter<'a> = Meter::start;
    let _: fn(&Meter<'a>, usize) -> Result<(), Stop> = Meter::check;
}

fn mode() {
    variants! { Mode { Models, Brave, Cautious, WellFounded, .. }}
    implements! { Mode:
        Clone + Copy + Debug + Default + PartialEq + Eq + Serialize + DeserializeOwned + Send + Sync + Unpin
    }
}

fn outcome() {
    fields! { Outcome { answer: Answer, stats: Stats }}
    implements! { Outcome: Clone + Debug + Send + Sync + Unpin }
}

fn script() {
    fields! { Script { files: Vec<(String, String)>, command: Vec<String> }}
    implements! { Script: Clone + Debug + Send + Sync + Unpin }
}

fn stats() {
    fields! { Stats {
        sizes: Option<BTreeMap<Predicate, u64>>, firings: Option<u64>, firings_by_rule: Option<Vec<u64>>,
        integer_bits: Option<u32>, usage: Option<Usage>, compile_seconds: Option<f64>, ..
    }}
    implements! { Stats: Clone + Debug + Default + Send + Sync + Unpin }
    let _: fn(&Stats) -> Option<u64> = Stats::derived;
    let _: fn(&Stats, &Program) -> Option<u64> = Stats::useful;
}

fn stop() {
    variants! { Stop {
        Declined(Box<Declined>), Limit { limit: Limit, growing: Option<Predicate> },
        Overflow { rule: Box<Rule> }, Crash(String), Unavailable(String), Interrupted, ..
    }}
    implements! { Stop:
        From<Limit> + Clone + Debug + Error + Display + From<Box<NotStratified>> + Send + Sync + Unpin
    }
    let _: fn(Stop, Option<Predicate>) -> Stop = Stop::while_growing;
    let _: fn(&Program) -> Result<(), Stop> = Stop::unless_normal;
    let _: fn(&Program) -> Result<(), Stop> = Stop::unless_rules;
    let _: fn(&Rule) -> Stop = Stop::unsafe_rule;
    let _: fn(&Rule) -> Stop = Stop::overflow;
    fn declined<A: Into<String>>() {
        let _: fn(&'static str, A, Option<&Rule>) -> Stop = Stop::declined;
    }
}

fn task<'a>() {
    fields! { Task<'a> {
        program: &'a Program, database: &'a Database, mode: Mode, integer_bits: Option<u32>,
        has_one_model: bool, ..
    }}
    implements! { ['a] Task<'a>: Clone + Copy + Send + Sync + Unpin }
    let _: fn(&'a Program, &'a Database) -> Task<'a> = Task::new;
    let _: fn(Task<'a>, Mode) -> Task<'a> = Task::in_mode;
}

fn usage() {
    fields! { Usage { wall_seconds: f64, cpu_seconds: f64, peak_bytes: u64 }}
    implements! { Usage: Clone + Copy + Debug + Serialize + DeserializeOwned + Send + Sync + Unpin }
}
