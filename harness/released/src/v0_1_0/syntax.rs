use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::error::Error;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io::Read;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use rulediff_syntax::{
    Answer, Atom, Cells, Class, Clingo, Comparator, Comparison, Compound, DataFormat, Database, Dependencies,
    Encoding, Fact, Head, Input, Language, LeadingZeros, Literal, Location, Names, NotStratified,
    NotWeaklyAcyclic, Operator, PerFile, Predicate, Program, Ragged, ReadError, Reader, Rule, Symbol, Syntax,
    Term, Value, Variables,
};

fn free_items() {
    constant! { rulediff_syntax::MAX_DEPTH: u32 }
    constant! { rulediff_syntax::STACK_BYTES: usize }
    let _: fn(Variables) -> indexmap::IndexSet<Symbol, rustc_hash::FxBuildHasher> = |it| it;
    let _: fn(&str) -> Result<Input, ReadError> = rulediff_syntax::parse;
}

fn answer() {
    fields! { Answer { models: Vec<Database>, undefined: Database }}
    implements! { Answer: Clone + Debug + Default + PartialEq + Eq + Display + Send + Sync + Unpin }
    let _: fn(Database) -> Answer = Answer::single;
    let _: fn(&Answer) -> bool = Answer::has_atom;
    let _: fn(&Answer, &[Atom]) -> Answer = Answer::select;
    let _: fn(&Answer) -> Option<[BTreeSet<Fact>; 2]> = Answer::brave_and_cautious;
    let _: fn(&Answer) -> BTreeSet<Vec<Fact>> = Answer::distinct_models;
    let _: fn(Answer) -> Answer = Answer::with_terms_unwrapped;
}

fn atom() {
    fields! { Atom { name: Symbol, arguments: Vec<Term> }}
    implements! { Atom:
        Display + Debug + Clone + PartialEq + Eq + Hash + PartialOrd + Ord + Send + Sync + Unpin
    }
    let _: fn(Term, Term) -> Atom = Atom::equality;
    let _: fn(&Atom) -> bool = Atom::is_equality;
    let _: fn(&Atom) -> Variables = Atom::variables;
    let _: fn(&Atom) -> Predicate = Atom::predicate;
    let _: fn(&Atom) -> bool = Atom::is_general;
    let _: fn(&Atom) -> Option<Fact> = Atom::as_fact;
    fn new<A: Into<Symbol>>() {
        let _: fn(A, Vec<Term>) -> Atom = Atom::new;
    }
    fn map_terms<A: FnMut(&Term) -> Term>() {
        let _: fn(&Atom, A) -> Atom = Atom::map_terms;
    }
}

fn cells() {
    variants! { Cells { Detect, Strings, .. }}
    implements! { Cells: Clone + Copy + Debug + Default + PartialEq + Eq + Send + Sync + Unpin }
}

fn class() {
    variants! { Class { Positive, Stratified, Normal, AnswerSet, .. }}
    implements! { Class: Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Send + Sync + Unpin }
}

fn clingo<T>() {
    let _: fn(T) -> Clingo<T> = Clingo;
    implements! { [T: Send] Clingo<T>: Send }
    implements! { [T: Sync] Clingo<T>: Sync }
    implements! { [T: Unpin] Clingo<T>: Unpin }
    implements! { [T: Display] Clingo<T>: Display }
}

fn comparator() {
    variants! { Comparator { Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual }}
    implements! { Comparator:
        Display + Clone + Copy + Debug + PartialEq + Eq + Hash + PartialOrd + Ord + Send + Sync + Unpin
    }
    constant! { Comparator::ALL: [Comparator; 6] }
    let _: fn(Comparator, Ordering) -> bool = Comparator::holds;
    let _: fn(Comparator) -> Comparator = Comparator::negated;
    let _: fn(Comparator) -> Comparator = Comparator::mirrored;
}

fn comparison() {
    fields! { Comparison { left: Term, comparator: Comparator, right: Term }}
    implements! { Comparison:
        Display + Debug + Clone + PartialEq + Eq + Hash + PartialOrd + Ord + Send + Sync + Unpin
    }
}

fn compound() {
    implements! { Compound: PartialEq + Eq + Hash + Send + Sync + Unpin }
    let _: fn(&Compound) -> bool = Compound::is_negated;
    let _: fn(&Compound) -> Symbol = Compound::name;
    let _: fn(&Compound) -> &[Value] = Compound::arguments;
}

fn data_format() {
    fields! { DataFormat {
        cells: Cells, has_header: PerFile<bool>, skipped_rows: PerFile<usize>, delimiter: PerFile<u8>,
        ragged: Option<Ragged>, leading_zeros: Option<LeadingZeros>, encoding: Option<Encoding>, ..
    }}
    implements! { DataFormat: Clone + Debug + Default + Send + Sync + Unpin }
}

fn database() {
    implements! { Database:
        Clone + Default + Extend<Fact> + FromIterator<Fact> + PartialEq + Eq + Display + Debug + Send + Sync +
        Unpin
    }
    let _: fn(&Database) -> bool = Database::is_empty;
    let _: fn(&Database) -> usize = Database::rows;
    let _: fn(&Database) -> Vec<Fact> = Database::facts;
    let _: fn(&Database, &[Atom]) -> Database = Database::select;
    let _: fn(&Database) -> Vec<String> = Database::lines;
    fn insert<A: ExactSizeIterator<Item = Value>>() {
        let _: fn(&mut Database, Symbol, A) = Database::insert;
    }
    fn iter(it: &Database) -> impl Iterator<Item = Fact> {
        Database::iter(it)
    }
}

fn dependencies() {
    implements! { Dependencies: Send + Sync + Unpin }
    let _: fn(&Dependencies) -> &[Vec<Predicate>] = Dependencies::components;
    let _: fn(&Dependencies, Predicate) -> Option<usize> = Dependencies::component;
    let _: fn(&Dependencies, Predicate, Predicate) -> bool = Dependencies::are_mutual;
    fn of<'a, A: IntoIterator<Item = &'a Rule>>() {
        let _: fn(A) -> Dependencies = Dependencies::of;
    }
    fn below<A: IntoIterator<Item = Predicate>>() {
        let _: fn(&Dependencies, A) -> BTreeSet<Predicate> = Dependencies::below;
    }
    fn recursive_negations<'a>(it: &Dependencies, rule: &'a Rule) -> impl Iterator<Item = &'a Atom> {
        Dependencies::recursive_negations(it, rule)
    }
}

fn encoding() {
    implements! { Encoding: Clone + Copy + Debug + FromStr<Err = &'static str> + Send + Sync + Unpin }
}

fn fact() {
    fields! { Fact { name: Symbol, arguments: Vec<Value> }}
    implements! { Fact:
        Clone + PartialEq + Eq + Hash + PartialOrd + Ord + Display + Debug + Send + Sync + Unpin
    }
    let _: fn(&Fact) -> Predicate = Fact::predicate;
    let _: fn(&Fact) -> Atom = Fact::to_atom;
    let _: fn(&Fact, &Atom) -> bool = Fact::matches;
}

fn head() {
    variants! { Head {
        Normal(Atom), Disjunction(Vec<Atom>), Choice(Vec<Atom>), Constraint, Dependency(Vec<Atom>), ..
    }}
    implements! { Head: Clone + PartialEq + Eq + Hash + PartialOrd + Ord + Send + Sync + Unpin }
    let _: fn(&Head) -> &[Atom] = Head::atoms;
    let _: fn(Vec<Atom>) -> Head = Head::one_of;
    fn map_atoms<A: FnMut(&Atom) -> Atom>() {
        let _: fn(&Head, A) -> Head = Head::map_atoms;
    }
}

fn input() {
    fields! { Input { program: Program, database: Database, warnings: Vec<String>, .. }}
    implements! { Input: Default + Send + Sync + Unpin }
    let _: fn(&Input, bool) -> Vec<String> = Input::doubts;
    let _: fn(&mut Input) = Input::use_active_domain;
    let _: fn(&Input) -> Result<(), ReadError> = Input::check_safety;
    let _: fn(&Input, &Rule) -> Option<Location> = Input::locate;
    fn add_data<A: AsRef<Path>>() {
        let _: fn(&mut Input, &[A], &DataFormat) -> Result<(), ReadError> = Input::add_data;
    }
}

fn language() {
    variants! { Language { Rules, Dependencies, .. }}
    implements! { Language: Clone + Copy + Debug + Default + PartialEq + Eq + Hash + Send + Sync + Unpin }
    let _: fn(Language) -> &'static str = Language::extension;
}

fn leading_zeros() {
    variants! { LeadingZeros { Keep, Drop, .. }}
    implements! { LeadingZeros:
        Clone + Copy + Debug + PartialEq + Eq + FromStr<Err = &'static str> + Send + Sync + Unpin
    }
}

fn literal() {
    variants! { Literal { Positive(Atom), Negative(Atom), Comparison(Comparison), .. }}
    implements! { Literal:
        Display + Debug + Clone + PartialEq + Eq + Hash + PartialOrd + Ord + Send + Sync + Unpin
    }
    let _: fn(Term, Comparator, Term) -> Literal = Literal::comparison;
    let _: fn(&Literal) -> Option<&Atom> = Literal::atom;
    let _: fn(&Literal) -> Option<&Atom> = Literal::as_positive;
    let _: fn(&Literal) -> Option<&Atom> = Literal::as_negative;
    let _: fn(&Literal) -> Option<&Comparison> = Literal::as_comparison;
    let _: fn(&Literal) -> Variables = Literal::variables;
    fn terms(it: &Literal) -> impl Iterator<Item = &Term> {
        Literal::terms(it)
    }
    fn map_terms<A: FnMut(&Term) -> Term>() {
        let _: fn(&Literal, A) -> Literal = Literal::map_terms;
    }
}

fn location() {
    fields! { Location { file: String, line: usize, column: usize, .. }}
    implements! { Location: Clone + Debug + PartialEq + Eq + Send + Sync + Unpin }
    fn annotate<A: Display>() {
        let _: fn(&Location, A) -> String = Location::annotate;
    }
}

fn names() {
    implements! { Names: Clone + Default + FromIterator<Symbol> + Send + Sync + Unpin }
    let _: fn(&Program) -> Names = Names::of_predicates;
    let _: fn(&Rule) -> Names = Names::of_variables;
    let _: fn(&mut Names, &str) -> Option<Symbol> = Names::take;
    let _: fn(&mut Names, &str) -> Symbol = Names::fresh;
}

fn not_stratified() {
    fields! { NotStratified { rule: Rule, reason: String, .. }}
    implements! { NotStratified: Clone + Debug + Error + Display + Send + Sync + Unpin }
}

fn not_weakly_acyclic() {
    fields! { NotWeaklyAcyclic { rule: Rule, .. }}
    implements! { NotWeaklyAcyclic: Clone + Debug + Error + Display + Send + Sync + Unpin }
}

fn operator() {
    variants! { Operator { Add, Subtract, Multiply, Divide, Remainder, Power, Distance, .. }}
    implements! { Operator:
        Display + Clone + Copy + Debug + PartialEq + Eq + Hash + PartialOrd + Ord + Send + Sync + Unpin
    }
}

fn per_file() {
    implements! { [T: Send] PerFile<T>: Send }
    implements! { [T: Sync] PerFile<T>: Sync }
    implements! { [T] PerFile<T>: Default + FromIterator<(Option<String>, T)> + Unpin }
    implements! { [T: Clone] PerFile<T>: Clone }
    implements! { [T: Debug] PerFile<T>: Debug }
}

fn predicate() {
    fields! { Predicate { name: Symbol, arity: usize }}
    implements! { Predicate:
        Display + Debug + Clone + Copy + PartialEq + Eq + Hash + PartialOrd + Ord + Send + Sync + Unpin
    }
    let _: fn(Predicate) -> bool = Predicate::is_equality;
    let _: fn(Predicate) -> Atom = Predicate::general_atom;
    fn new<A: Into<Symbol>>() {
        let _: fn(A, usize) -> Predicate = Predicate::new;
    }
}

fn program() {
    fields! { Program {
        rules: Vec<Rule>, defined: BTreeSet<Predicate>, shows: Option<Vec<Atom>>, query: Option<Atom>,
        language: Language, skolem: BTreeSet<Symbol>, una: bool, ..
    }}
    implements! { Program: Display + Debug + Clone + Default + PartialEq + Eq + Hash + Send + Sync + Unpin }
    let _: fn(&Program) -> Result<(), Box<NotWeaklyAcyclic>> = Program::weakly_acyclic;
    let _: fn(Vec<Rule>) -> Program = Program::new;
    let _: fn(Vec<Rule>) -> Program = Program::of_dependencies;
    let _: fn(&Program, Vec<Rule>) -> Program = Program::with_rules;
    let _: fn(&Program) -> Program = Program::showing_all;
    let _: fn(&Program) -> Vec<Atom> = Program::goals;
    let _: fn(&Program) -> BTreeSet<Predicate> = Program::predicates;
    let _: fn(&Program) -> BTreeSet<Predicate> = Program::derived;
    let _: fn(&Program) -> BTreeSet<Predicate> = Program::inputs;
    let _: fn(&Program) -> BTreeSet<Value> = Program::constants;
    let _: fn(&Program) -> String = Program::for_clingo;
    let _: fn(&Program) -> Dependencies = Program::dependencies;
    let _: fn(&Program) -> Result<Dependencies, Box<NotStratified>> = Program::stratified;
    let _: fn(&Program) -> Class = Program::class;
    fn map_atoms<A: FnMut(&Atom) -> Atom>() {
        let _: fn(&Program, A) -> Program = Program::map_atoms;
    }
}

fn ragged() {
    variants! { Ragged { Skip, Pad, .. }}
    implements! { Ragged:
        Clone + Copy + Debug + PartialEq + Eq + FromStr<Err = &'static str> + Send + Sync + Unpin
    }
}

fn read_error() {
    fields! { ReadError { message: String, location: Option<Box<Location>>, is_limit: bool, .. }}
    implements! { ReadError: Clone + Debug + Display + Error + Send + Sync + Unpin }
}

fn reader() {
    fields! { Reader { syntax: Option<Syntax>, encoding: Option<Encoding>, .. }}
    implements! { Reader: Default + Send + Sync + Unpin }
    let _: fn(&mut Reader, &Path) -> Result<(), ReadError> = Reader::file;
    let _: fn(&mut Reader, &str, String) = Reader::text;
    let _: fn(&mut Reader, &str) = Reader::query;
    let _: fn(&mut Reader, &str) = Reader::constant;
    let _: fn(Reader) -> Result<Input, ReadError> = Reader::finish;
    fn stream<A: Read>() {
        let _: fn(&mut Reader, &str, A) -> Result<(), ReadError> = Reader::stream;
    }
}

fn rule() {
    fields! { Rule { head: Head, body: Vec<Literal> }}
    implements! { Rule:
        Display + Debug + Clone + PartialEq + Eq + Hash + PartialOrd + Ord + Send + Sync + Unpin
    }
    let _: fn(&Rule) -> Variables = Rule::universal_variables;
    let _: fn(&Rule) -> Vec<Rule> = Rule::desugar;
    let _: fn(Atom, Vec<Literal>) -> Rule = Rule::normal;
    let _: fn(&Rule) -> Option<&Atom> = Rule::normal_head;
    let _: fn(&Rule) -> bool = Rule::is_fact;
    let _: fn(&Rule) -> Variables = Rule::variables;
    let _: fn(&Rule, Symbol, &Term) -> Rule = Rule::substitute;
    let _: fn(&Rule) -> Variables = Rule::unsafe_variables;
    fn dependency<A: IntoIterator<Item = Atom>>() {
        let _: fn(A, Vec<Atom>) -> Rule = Rule::dependency;
    }
    fn relational_atoms(it: &Rule) -> impl Iterator<Item = &Atom> {
        Rule::relational_atoms(it)
    }
    fn body_atoms(it: &Rule) -> impl Iterator<Item = &Atom> {
        Rule::body_atoms(it)
    }
    fn atoms(it: &Rule) -> impl Iterator<Item = &Atom> {
        Rule::atoms(it)
    }
    fn terms(it: &Rule) -> impl Iterator<Item = &Term> {
        Rule::terms(it)
    }
    fn map_terms<A: FnMut(&Term) -> Term>() {
        let _: fn(&Rule, A) -> Rule = Rule::map_terms;
    }
    fn map_atoms<A: FnMut(&Atom) -> Atom>() {
        let _: fn(&Rule, A) -> Rule = Rule::map_atoms;
    }
}

fn symbol() {
    implements! { Symbol:
        Clone + Copy + PartialEq + Eq + Hash + Ord + PartialOrd + for<'a> From<&'a str> + Display + Debug +
        Send + Sync + Unpin
    }
    let _: fn(&str) -> Symbol = Symbol::new;
    let _: fn(Symbol) -> &'static str = Symbol::as_str;
}

fn syntax() {
    variants! { Syntax { Clingo, Souffle, Nemo, Prolog, Dependencies, .. }}
    implements! { Syntax:
        Clone + Copy + Debug + PartialEq + Eq + FromStr<Err = &'static str> + Send + Sync + Unpin
    }
}

fn term() {
    variants! { Term {
        Value(Value), Variable(Symbol), Anonymous, Function(Symbol, Vec<Term>), Apply(Symbol, Vec<Term>),
        Minus(Box<Term>), Binary(Operator, Box<Term>, Box<Term>), Interval(Box<Term>, Box<Term>), ..
    }}
    implements! { Term:
        Display + Debug + Clone + PartialEq + Eq + Hash + PartialOrd + Ord + From<Value> + Send + Sync + Unpin
    }
    let _: fn(i64) -> Term = Term::integer;
    let _: fn(Symbol, Vec<Term>) -> Term = Term::function;
    let _: fn(Term) -> Term = Term::minus;
    let _: fn(Operator, Term, Term) -> Term = Term::binary;
    let _: fn(Term) -> Term = Term::absolute;
    let _: fn(Term, Term) -> Term = Term::interval;
    let _: fn(&Term) -> Option<&Value> = Term::as_value;
    let _: fn(&Term) -> Option<Symbol> = Term::as_variable;
    let _: fn(&Term) -> bool = Term::is_ground;
    let _: fn(&Term, &mut Variables) = Term::add_variables;
    let _: fn(&Term) -> Option<Value> = Term::constant;
    fn children(it: &Term) -> impl Iterator<Item = &Term> {
        Term::children(it)
    }
    fn map_children<A: FnMut(&Term) -> Term>() {
        let _: fn(&Term, A) -> Term = Term::map_children;
    }
    fn replace<A: FnMut(&Term) -> Option<Term>>() {
        let _: fn(&Term, &mut A) -> Term = Term::replace;
    }
    fn visit<'a, A: FnMut(&'a Term)>() {
        let _: fn(&'a Term, &mut A) = Term::visit;
    }
    fn contains<A: Fn(&Term) -> bool>() {
        let _: fn(&Term, &A) -> bool = Term::contains;
    }
}

fn value() {
    variants! { Value { Integer(i64), Symbol(Symbol), String(Symbol), Compound(Arc<Compound>) }}
    implements! { Value:
        Display + Debug + Clone + PartialEq + Eq + Hash + Ord + PartialOrd + From<i64> + Send + Sync + Unpin
    }
    let _: fn(&str) -> Value = Value::of_text;
    let _: fn(Symbol, Vec<Value>) -> Value = Value::function;
    let _: fn(&Value) -> Option<Value> = Value::negate;
    let _: fn(&Value) -> Option<i64> = Value::as_integer;
    let _: fn(&Value, Symbol, usize) -> Option<&[Value]> = Value::arguments_of;
    let _: fn(&Value) -> u32 = Value::depth;
    let _: fn(&Value) -> u32 = Value::size;
    fn visit<A: FnMut(&Value)>() {
        let _: fn(&Value, &mut A) = Value::visit;
    }
}
