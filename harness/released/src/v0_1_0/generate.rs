use std::fmt::{Debug, Display};
use std::str::FromStr;

use rulediff_generate::{Benchmark, Case, Parameters, Profile, Query};
use rulediff_syntax::{Database, Fact, Predicate, Program, Rule};

fn free_items() {
    let _: fn(Profile, u64, u64) -> Case = rulediff_generate::generate;
    let _: fn(Profile, u64, u64) -> Case = rulediff_generate::generate_dense;
    fn cases(profile: Profile) -> impl proptest::strategy::Strategy<Value = Case> {
        rulediff_generate::cases(profile)
    }
}

fn benchmark() {
    fields! { Benchmark { dependencies: Program, queries: Vec<Query>, database: Database, .. }}
    implements! { Benchmark: Send + Sync + Unpin }
    let _: fn(&Benchmark, &[Query]) -> Program = Benchmark::program;
}

fn case() {
    fields! { Case { program: Program, databases: Vec<Database>, .. }}
    implements! { Case: Clone + Debug + PartialEq + Eq + Send + Sync + Unpin }
}

fn parameters() {
    fields! { Parameters {
        queries: usize, rules: usize, derivations: usize, relational_atoms: usize, equality_atoms: usize,
        depth: usize, copies: usize, predicates: usize, constants: usize, functions: usize,
        function_arity: usize, ..
    }}
    implements! { Parameters: Clone + Copy + Debug + PartialEq + Eq + Send + Sync + Unpin }
    constant! { Parameters::PRESETS: [&str; 3] }
    let _: fn(&str) -> Option<Parameters> = Parameters::preset;
    let _: fn(&Parameters, u64) -> Benchmark = Parameters::generate;
}

fn profile() {
    variants! { Profile { Positive, Stratified, Asp, Disjunctive, Functions, Tgd, SecondOrder, .. }}
    implements! { Profile:
        Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Display + FromStr<Err = String> + Send +
        Sync + Unpin
    }
    constant! { Profile::ALL: &[Profile] }
    let _: fn(Profile) -> &'static str = Profile::name;
}

fn query() {
    fields! { Query { predicate: Predicate, rules: Vec<Rule>, .. }}
    implements! { Query: Send + Sync + Unpin }
    fn planted(it: &Query) -> impl Iterator<Item = Fact> {
        Query::planted(it)
    }
}
