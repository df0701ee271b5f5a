//! The names of the inferred types and their branches, and how their values are written.

use std::collections::{BTreeMap, HashMap};

use itertools::Itertools;
use rulediff_api::{Stop, Task};
use rulediff_syntax::{Names, Operator, Predicate, Symbol, Term, Value};

use super::notation::Declared;
use super::types::{Constructor, Place, Shape, Type, Types, parts};
use crate::lower::{Lowered, Outputs, check_integers, decline};

/// The inferred types of one task, with Soufflé's names for them.
pub(super) struct Typed {
    pub types: Types,
    /// The number in the name of each declared type.
    numbers: HashMap<Type, usize>,
    /// Soufflé's name for each branch. No two types may share one.
    pub branches: BTreeMap<(Type, Constructor), Symbol>,
    pub outputs: Outputs,
    /// The output relations, by Soufflé's names.
    pub printed: HashMap<Symbol, Predicate>,
    /// Whether a text may have a double quote.
    pub has_quotes: bool,
}

/// A text as a constant of a program.
fn quoted(text: &str) -> String {
    Value::String(text.into()).to_string().replace('\t', "\\t").replace('\r', "\\r")
}

/// Whether `character` is in a string of the data, or in one of the rules that isn't only tested.
fn may_print(task: Task, lowered: &Lowered, character: char) -> bool {
    let has = |value: &Value| {
        let mut has = false;
        value.visit(&mut |part| {
            has |= matches!(part, Value::String(text) if text.as_str().contains(character))
        });
        has
    };
    let is_test = |term: &&Term| matches!(term, Term::Binary(Operator::Contains | Operator::Matches, ..));
    task.database.dictionary().entries().any(has)
        || lowered
            .terms()
            .filter(|term| !is_test(term))
            .any(|term| term.contains(&|term| term.as_value().is_some_and(has)))
}

impl Typed {
    pub fn new(task: Task, lowered: &Lowered, bits: u32, declared: &[Declared]) -> Result<Self, Stop> {
        let types = Types::infer(task.database, lowered, declared)?;
        check_integers(task, bits)?;
        let numbers: HashMap<_, _> = types.constructed().map(|(of, _)| of).zip(0..).collect();
        let (mut names, mut branches) = (Names::default(), BTreeMap::new());
        for (of, constructors) in types.constructed().filter(|(of, _)| types.record(*of).is_none()) {
            for constructor in constructors.keys() {
                let plain = constructor.0.as_str().replace(|c: char| !c.is_ascii_alphanumeric(), "_");
                branches.insert((of, *constructor), names.fresh(&format!("t{}_{plain}", numbers[&of])));
            }
        }
        let [has_quotes, has_backslashes] = ['"', '\\'].map(|c| may_print(task, lowered, c));
        let outputs = lowered.outputs.clone();
        let printed =
            outputs.relations.keys().map(|predicate| (lowered.names[predicate], *predicate)).collect();
        let typed = Self { types, numbers, branches, outputs, printed, has_quotes };
        if has_quotes && has_backslashes && typed.prints_text_in_record() {
            return Err(decline("quotes and backslashes, which it prints alike in a record", None));
        }
        Ok(typed)
    }

    fn prints_text_in_record(&self) -> bool {
        let columns = self.printed.values().flat_map(|p| (0..p.arity).map(|i| Place::Column(*p, i)));
        let (mut reached, mut next) = (columns.map(|column| self.types.of(column)).unique().collect_vec(), 0);
        while let Some(of) = reached.get(next) {
            next += 1;
            let Shape::Constructed(constructors) = self.types.shape(*of) else { continue };
            for field in constructors.values().flatten().map(|field| self.types.root(*field)) {
                if matches!(self.types.shape(field), Shape::Text { .. }) {
                    return true;
                }
                reached.extend((!reached.contains(&field)).then_some(field));
            }
        }
        false
    }

    pub fn name(&self, of: Type) -> String {
        match self.types.shape(of) {
            Shape::Text { .. } => "symbol".to_owned(),
            Shape::Constructed(_) => format!("T{}", self.numbers[&self.types.root(of)]),
            _ => "number".to_owned(),
        }
    }

    /// A value of the type `of`, from the texts of its fields.
    pub fn constructed(&self, of: Type, constructor: Constructor, fields: &[String]) -> String {
        match self.branches.get(&(self.types.root(of), constructor)) {
            Some(branch) => format!("${branch}({})", fields.join(",")),
            None if fields.is_empty() => "nil".to_owned(),
            None => format!("[{}]", fields.join(",")),
        }
    }

    /// A value as a constant of a program. `of` matters only for a symbol or a compound.
    pub fn literal(&self, value: &Value, of: Type) -> String {
        self.written(value, of, &|text| Some(quoted(text))).unwrap_or_default()
    }

    /// `None` if `text` has no way to write one of its strings.
    pub fn written(&self, value: &Value, of: Type, text: &dyn Fn(&str) -> Option<String>) -> Option<String> {
        match (value, parts(value)) {
            (Value::String(string), _) => text(string.as_str()),
            (_, Some((constructor, arguments))) => {
                let fields = arguments.iter().zip(self.types.fields(of, constructor));
                let fields: Option<Vec<_>> =
                    fields.map(|(value, of)| self.written(value, *of, text)).collect();
                Some(self.constructed(of, constructor, &fields?))
            }
            _ => Some(value.to_string()),
        }
    }

    pub fn declaration(&self, of: Type, constructors: &BTreeMap<Constructor, Vec<Type>>) -> String {
        let attributes = |fields: &[Type]| {
            fields.iter().enumerate().map(|(i, of)| format!("f{i}:{}", self.name(*of))).join(", ")
        };
        let branch = |(constructor, fields): (&Constructor, &Vec<Type>)| {
            format!("{} {{{}}}", self.branches[&(of, *constructor)], attributes(fields))
        };
        let definition = match self.types.record(of) {
            Some(fields) => format!("[{}]", attributes(fields)),
            None => constructors.iter().map(branch).join(" | "),
        };
        format!(".type {} = {definition}\n", self.name(of))
    }
}
