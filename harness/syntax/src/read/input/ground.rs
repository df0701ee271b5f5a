//! What is worked out while reading: `#const` names, and facts that hold arithmetic or intervals.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::lift::Placeholder;
use crate::read::clingo::pools::is_pool;
use crate::read::text::error::{Fault, clipped};
use crate::read::text::limits::MAX_INTERVAL_FACTS;
use crate::read::text::source::Place;
use crate::{Atom, Database, MAX_DEPTH, Symbol, Term, Value};

/// How many nodes the value of a `#const` may have. Each definition can double them.
const MAX_CONST_SIZE: u32 = 1_000_000;

/// Each name has a value, or else a term over the variables of placeholders.
pub(in crate::read) struct Consts(FxHashMap<Symbol, Term>);

impl Consts {
    /// Resolves definitions, which may use each other in any order. A fault comes with its source.
    pub fn resolve(
        definitions: &[(Symbol, Term, Place)],
        placeholders: &[Placeholder],
    ) -> Result<Self, (usize, Fault)> {
        let mut consts = Self(placeholders.iter().map(|p| (p.name, Term::Variable(p.variable()))).collect());
        let definitions = definitions.iter().filter(|(name, ..)| !consts.0.contains_key(name)).collect_vec();
        let fault = |name: &Symbol, Place(source, offset): Place, problem: &str| {
            (source, Fault::new(offset, format!("the constant `{}` {problem}", clipped(name.as_str()))))
        };
        let mut graph = petgraph::graph::DiGraph::<usize, ()>::new();
        let mut nodes = FxHashMap::default();
        for (i, (name, _, place)) in definitions.iter().enumerate() {
            if nodes.insert(*name, graph.add_node(i)).is_some() {
                return Err(fault(name, *place, "is defined twice"));
            }
        }
        for (name, term, _) in &definitions {
            let mut uses = |value: &Value| {
                if let Some(used) = symbol_in(value).and_then(|symbol| nodes.get(&symbol)) {
                    graph.add_edge(*used, nodes[name], ());
                }
            };
            term.visit(&mut |term| term.as_value().into_iter().for_each(|value| value.visit(&mut uses)));
        }
        let order = petgraph::algo::toposort(&graph, None).map_err(|cycle| {
            let (name, _, place) = &definitions[graph[cycle.node_id()]];
            fault(name, *place, "is defined in terms of itself")
        })?;
        for (name, term, place) in order.into_iter().map(|node| &definitions[graph[node]]) {
            let (applied, mut size) = (consts.apply(term), 0);
            applied.visit(&mut |_| size += 1);
            let is_single =
                term.is_ground() && !term.contains(&|t| matches!(t, Term::Interval(..)) || is_pool(t));
            if is_single && !applied.is_ground() && size <= MAX_DEPTH {
                consts.0.insert(*name, applied);
                continue;
            }
            let Some(value) = applied.constant() else {
                return Err(fault(name, *place, "needs one defined value within 64 bits"));
            };
            if value.depth() > MAX_DEPTH || value.size() > MAX_CONST_SIZE {
                let limit = format!("passes the nesting limit ({MAX_DEPTH} deep, {MAX_CONST_SIZE} nodes)");
                let (source, fault) = fault(name, *place, &limit);
                return Err((source, Fault { is_limit: true, ..fault }));
            }
            consts.0.insert(*name, value.into());
        }
        Ok(consts)
    }

    /// Makes an uninterpreted constant of each of `names` that has no value.
    pub fn leave_open(&mut self, names: &[Symbol]) {
        names.iter().for_each(|name| _ = self.0.entry(*name).or_insert(Term::Apply(*name, Vec::new())));
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn apply(&self, term: &Term) -> Term {
        term.replace(&mut |term| term.as_value().map(|value| self.apply_to_value(value)))
    }

    fn apply_to_value(&self, value: &Value) -> Term {
        match value {
            Value::Symbol(name) => self.0.get(name).cloned().unwrap_or_else(|| value.clone().into()),
            Value::Compound(c) if !value.is_extreme() => {
                let arguments = c.arguments().iter().map(|argument| self.apply_to_value(argument));
                let term = match c.arguments() {
                    [] => self.apply_to_value(&Value::Symbol(c.name())),
                    _ => Term::function(c.name(), arguments.collect()),
                };
                if c.is_negated() { Term::minus(term) } else { term }
            }
            _ => value.clone().into(),
        }
    }

    /// For the facts of the fast path, which hold no compounds.
    pub fn apply_to_plain_facts(&self, database: &mut Database) {
        for cell in database.relations.values_mut().flat_map(|relation| &mut relation.cells) {
            if let Value::Symbol(name) = database.dictionary.value(*cell)
                && let Some(value) = self.0.get(&name).and_then(Term::as_value)
            {
                *cell = database.dictionary.intern(value.clone());
            }
        }
    }
}

/// The symbol that a value is, or is the negation of.
pub(in crate::read) fn symbol_in(value: &Value) -> Option<Symbol> {
    match value {
        Value::Symbol(name) => Some(*name),
        Value::Compound(c) if c.arguments().is_empty() && c.is_negated() => Some(c.name()),
        _ => None,
    }
}

/// Inserts the facts that a ground atom stands for. `offset` is where to report a limit.
pub(in crate::read) fn expand(atom: &Atom, offset: usize, database: &mut Database) -> Result<(), Fault> {
    let rows = combinations(atom.arguments.iter()).map_err(|message| Fault::limit(offset, message))?;
    rows.for_each(|row| database.insert(atom.name, row.into_iter()));
    Ok(())
}

fn too_many() -> String {
    format!("these intervals pass the interval size limit of {MAX_INTERVAL_FACTS} facts")
}

fn combinations<'a>(
    terms: impl Iterator<Item = &'a Term>,
) -> Result<impl Iterator<Item = Vec<Value>>, String> {
    let mut count = 1usize;
    let columns = terms.map(|term| {
        let column = values(term)?;
        count = count.saturating_mul(column.len());
        if count > MAX_INTERVAL_FACTS { Err(too_many()) } else { Ok(column) }
    });
    Ok(columns.collect::<Result<Vec<_>, _>>()?.into_iter().multi_cartesian_product())
}

fn values(term: &Term) -> Result<Vec<Value>, String> {
    if let Term::Value(value) = term {
        return Ok(vec![value.clone()]);
    }
    let fit = |n: i128| {
        i64::try_from(n).map(Value::Integer).map_err(|_| "integer overflow: the result passes 64 bits")
    };
    let mut found = Vec::new();
    for operands in combinations(term.children())? {
        match (term, &operands[..]) {
            (Term::Function(name, _), _) => found.push(Value::function(*name, operands)),
            (Term::Minus(_), [Value::Integer(n)]) => found.push(fit(-i128::from(*n))?),
            (Term::Minus(_), [value]) => found.extend(value.negate()),
            (Term::Binary(operator, ..), &[Value::Integer(a), Value::Integer(b)]) => {
                found.extend(operator.apply(a, b).map(fit).transpose()?);
            }
            (Term::Interval(..), &[Value::Integer(low), Value::Integer(high)]) => {
                if i128::from(high) - i128::from(low) + found.len() as i128 >= MAX_INTERVAL_FACTS as i128 {
                    return Err(too_many());
                }
                found.extend((low..=high).map(Value::Integer));
            }
            _ => {}
        }
    }
    Ok(found)
}
