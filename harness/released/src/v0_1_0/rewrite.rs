use std::error::Error;
use std::fmt::{Debug, Display};
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use rulediff_rewrite::{
    Cause, Chain, Contract, Declined, Invariant, Origin, Rewriting, Rewritten, UnknownRewriting,
};
use rulediff_syntax::{Database, Language, NotStratified, Program, Rule};
use serde::Serialize;
use serde::de::DeserializeOwned;

fn free_items() {
    let _: fn() -> Vec<Arc<dyn Rewriting>> = rulediff_rewrite::all;
}

fn cause() {
    variants! { Cause { OutsideClass, Limit, Crash, Hang, .. }}
    implements! { Cause: Clone + Copy + Debug + PartialEq + Eq + Send + Sync + Unpin }
    let _: fn(Cause) -> bool = Cause::is_fault;
}

fn chain() {
    implements! { Chain: Clone + Default + FromStr<Err = UnknownRewriting> + Display + Send + Sync + Unpin }
    let _: fn(Vec<Arc<dyn Rewriting>>) -> Chain = Chain::new;
    let _: fn(&Chain) -> &[Arc<dyn Rewriting>] = Chain::stages;
    let _: fn(&Chain, &Program) -> Result<Rewritten, Declined> = Chain::rewrite;
    let _: fn(&Chain, &Program, &Database) -> Result<Rewritten, Declined> = Chain::rewrite_for;
    let _: fn(&Chain, &Program, &Database) -> Result<String, Declined> = Chain::explain;
}

fn contract() {
    fields! { Contract {
        class: &'static str, takes_unsafe: bool, keeps_models: bool, may_not_end: bool, language: Language,
        reads_data: bool, origin: Origin, ..
    }}
    implements! { Contract: Clone + Copy + Debug + Default + Send + Sync + Unpin }
    let _: fn(&Contract, &Program) -> Result<(), Declined> = Contract::admit;
}

fn declined() {
    fields! { Declined { reason: &'static str, message: String, rule: Option<Box<Rule>>, cause: Cause, .. }}
    implements! { Declined: Clone + Debug + Error + Display + From<Box<NotStratified>> + Send + Sync + Unpin }
    let _: fn(Declined, Cause) -> Declined = Declined::because;
    fn new<A: Into<String>>() {
        let _: fn(&'static str, A, Option<&Rule>) -> Declined = Declined::new;
    }
}

fn invariant() {
    variants! { Invariant {
        KeepsStratification, TwoValued, NoNewPredicates, NoNewFacts, QuadraticSize,
        Refines(Arc<dyn Rewriting>), PlainBodies, ..
    }}
    implements! { Invariant: Clone + Send + Sync + Unpin }
}

fn origin() {
    variants! { Origin { Own, Command, File, .. }}
    implements! { Origin:
        Clone + Copy + Debug + Default + PartialEq + Eq + Serialize + DeserializeOwned + Send + Sync + Unpin
    }
}

fn rewriting() {
    implementable! { Rewriting:
        fn name(&self) -> &str;
        fn rewrite(&self, _: &Program) -> Result<Rewritten, Declined>;
    }
    implementable! { Rewriting:
        fn name(&self) -> &str;
        fn description(&self) -> &str;
        fn contract(&self) -> Contract;
        fn rewrite(&self, _: &Program) -> Result<Rewritten, Declined>;
        fn rewrite_for(&self, _: &Program, _: &Database) -> Result<Rewritten, Declined>;
        fn explain(&self, _: &Program, _: &Database) -> Result<String, Declined>;
    }
    implements! { [T: Rewriting] T: Send + Sync }
    let _: &dyn Rewriting;
}

fn rewritten() {
    fields! { Rewritten {
        program: Program, invariants: Vec<Invariant>, notes: Vec<String>, steps: Vec<(String, Duration)>,
        text: Option<String>, ..
    }}
    implements! { Rewritten: Clone + Send + Sync + Unpin }
    let _: fn(Program, Vec<Invariant>) -> Rewritten = Rewritten::new;
}

fn unknown_rewriting() {
    implements! { UnknownRewriting: Clone + Debug + Error + Display + Send + Sync + Unpin }
}
