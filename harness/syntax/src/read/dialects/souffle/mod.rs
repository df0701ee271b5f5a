//! Programs in Soufflé's syntax.
//!
//! After any `macros`, each file is read into a `tree`, by `parser` and `statements`. Once all are, the instances of
//! `components` are written out and the `schema` is known. Then `clauses` become rules, with their `functors` and
//! `aggregates`, by the types that `inference` finds. `transfers` and `values` are about data files. For a
//! drop-in result, functors stay `uninterpreted`, so that they can be written back.

pub(in crate::read) mod aggregates;
mod clauses;
mod components;
mod functors;
mod inference;
pub(in crate::read) mod macros;
mod parser;
pub(in crate::read) mod schema;
mod statements;
mod transfers;
mod tree;
pub(in crate::read) mod uninterpreted;
mod values;

use std::collections::HashMap;

use self::clauses::{Clause, Level};
use self::components::Scoped;
use self::inference::Typing;
use self::parser::Parser;
use self::schema::Schema;
use self::transfers::Export;
pub(in crate::read) use self::transfers::Files;
use self::tree::{Component, Direction, Item, Setting};
use self::uninterpreted::Functors;
use super::{Dialects, Printed};
use crate::read::clingo::statements::Statement;
use crate::read::imports::Column;
use crate::read::outline::Role;
use crate::read::text::error::Fault;
use crate::read::text::limits::Allowance;
use crate::read::text::source::Place;
use crate::{Atom, Literal, Names, Predicate, Rule, Symbol, Term};

/// The files that have been read.
#[derive(Default)]
pub(super) struct Texts {
    items: Vec<Item>,
    components: Vec<Component>,
    /// For each source that rulediff has printed, its legend.
    printed: HashMap<usize, Printed>,
    bytes: usize,
    /// Each clause, include, `eqrel` and `inline`, with its end.
    stretches: Vec<(Place, usize, Role)>,
}

impl Texts {
    /// Adds a file, and gives those that it includes.
    pub fn read(
        &mut self,
        source: usize,
        text: &str,
        printed: Option<Printed>,
    ) -> Result<Vec<(Statement, usize)>, Fault> {
        self.printed.extend(printed.map(|printed| (source, printed)));
        self.bytes += text.len();
        let mut file = statements::File {
            texts: self,
            parser: Parser::new(text)?,
            source,
            open: Vec::new(),
            includes: Vec::new(),
        };
        file.read()?;
        Ok(file.includes.into_iter().map(|(name, offset)| (Statement::Include(name), offset)).collect())
    }
}

/// The lowering of a whole program.
struct Lowering<'a> {
    dialects: &'a mut Dialects,
    texts: &'a Texts,
    /// Of the statement at hand.
    source: usize,
    allowance: Allowance,
    /// Each result is cut to 32 bits. It is so if any operation has needed that.
    wraps: bool,
    needs_wrapping: bool,
    /// The rules for the conditions of aggregates that hold others, of the clause at hand.
    conditions: Vec<Rule>,
    statements: Vec<(Statement, Place)>,
    functors: Functors,
}

impl Dialects {
    /// The statements of all files in Soufflé's syntax. With `wraps`, each result is cut to 32 bits. A fault comes with its source.
    pub fn lower_souffle(&mut self, wraps: bool) -> Result<Vec<(Statement, Place)>, (usize, Fault)> {
        let texts = std::mem::take(&mut self.souffle);
        let program = components::flattened(&texts)?;
        let schema = Schema::of(&program);
        let (conditions, statements, allowance) = (Vec::new(), Vec::new(), Allowance::of_bytes(texts.bytes));
        let mut lowering = Lowering {
            dialects: self,
            texts: &texts,
            source: 0,
            allowance,
            wraps: false,
            needs_wrapping: wraps,
            conditions,
            statements,
            functors: Functors::default(),
        };
        lowering.add_rules(&program, &schema)?;
        if lowering.needs_wrapping {
            (lowering.wraps, lowering.statements, lowering.allowance) =
                (true, Vec::new(), Allowance::of_bytes(4 * texts.bytes));
            lowering.add_rules(&program, &schema)?;
        }
        let may_wrap = !lowering.wraps && texts.printed.is_empty();
        let mut files = Files { schema, may_wrap, ..Files::default() };
        lowering.declare(&program, &mut files)?;
        let statements = lowering.statements;
        files.functors = lowering.functors;
        if let Some(outline) = &mut self.declarations.outline {
            texts.stretches.iter().for_each(|(start, end, role)| outline.note(*start, *end, *role));
        }
        self.has_no_symbols = !files.schema.relations.is_empty()
            && texts.printed.is_empty()
            && files.schema.records.is_empty()
            && files.schema.branches.is_empty();
        self.declarations.souffle = (!program.is_empty()).then_some(files);
        Ok(statements)
    }
}

impl Lowering<'_> {
    fn printed(&self) -> Option<&Printed> {
        self.texts.printed.get(&self.source)
    }

    /// Our name for a relation.
    fn name(&mut self, theirs: Symbol) -> Symbol {
        let printed =
            self.printed().and_then(|(predicates, _)| predicates.get(&theirs)).map(|ours| ours.name);
        printed.unwrap_or_else(|| self.dialects.name(theirs.as_str()))
    }

    fn add_rules(&mut self, program: &[Scoped], schema: &Schema) -> Result<(), (usize, Fault)> {
        for scoped in program {
            self.source = scoped.place.0;
            let place = match scoped.statement {
                tree::Statement::Relation { eqrel: Some(offset), .. } => Place(self.source, *offset),
                _ => scoped.place,
            };
            for rule in self.rules(scoped, schema).map_err(|fault| (scoped.place.0, fault))? {
                self.allowance
                    .spend(rule.atoms().count(), rule.terms(), scoped.place.1)
                    .map_err(|fault| (scoped.place.0, fault))?;
                self.statements.push((Statement::Rules(vec![rule]), place));
            }
        }
        Ok(())
    }

    /// A relation gets its name where it is first mentioned.
    fn rules(&mut self, scoped: &Scoped, schema: &Schema) -> Result<Vec<Rule>, Fault> {
        let scope = &*scoped.scope;
        match scoped.statement {
            tree::Statement::Clause { heads, body } => {
                let heads = Vec::from_iter(heads.iter().filter(|head| !scoped.is_overridden(head.form)));
                let level = Level::new(Typing { schema, scope, variables: HashMap::new() });
                let mut rules =
                    Clause { program: self, names: Names::default(), offset: scoped.place.1, level }
                        .rules(&heads, body.as_ref())?;
                let (conditions, mut more) = (std::mem::take(&mut self.conditions), Vec::new());
                rules.iter().for_each(|rule| aggregates::add_conditions(rule, &conditions, &mut more));
                self.dialects
                    .declarations
                    .auxiliary
                    .extend(more.iter().flat_map(Rule::normal_head).map(Atom::predicate));
                rules.append(&mut more);
                Ok(rules)
            }
            tree::Statement::Relation { name, eqrel, .. } if self.printed().is_none() => {
                let name = self.name(scope.own(*name));
                Ok(eqrel.map_or(Vec::new(), |_| equivalence(name)))
            }
            tree::Statement::Transfer(_, name, _) if self.printed().is_none() => {
                self.name(schema.relation(*name, scope).0);
                Ok(Vec::new())
            }
            _ => Ok(Vec::new()),
        }
    }

    fn declare(&mut self, program: &[Scoped], files: &mut Files) -> Result<(), (usize, Fault)> {
        let mut declared = Vec::new();
        for Scoped { statement, place, scope, .. } in program {
            self.source = place.0;
            match statement {
                // In a printed program, codes may stand in for values, and only an import has its true types.
                tree::Statement::Relation { name, inline, .. } if self.printed().is_none() => {
                    let name = self.declare_columns(scope.own(*name), files);
                    declared.push(name);

                    if let Some(outline) = &mut self.dialects.declarations.outline {
                        outline.inlined.extend(inline.map(|offset| (name, Place(place.0, offset))));
                    }
                }
                tree::Statement::Transfer(direction, name, settings) => {
                    let theirs = files.schema.relation(*name, scope).0;
                    self.transfer(*direction, theirs, settings, *place, files)
                        .map_err(|fault| (place.0, fault))?;
                }
                _ => {}
            }
        }
        let imported = self.dialects.declarations.imported();
        files.closed = declared.into_iter().filter(|name| !imported.contains(name)).collect();
        Ok(())
    }

    /// Gives our name for the relation. Its records are loaded as text, and parsed afterwards.
    fn declare_columns(&mut self, theirs: Symbol, files: &Files) -> Symbol {
        let name = self.name(theirs);
        if let Some((_, types)) = files.schema.relations.get(&theirs) {
            let columns =
                types.iter().map(|own| if own.is_structured() { Column::Text } else { own.column() });
            self.dialects.declarations.columns.insert(name, columns.collect());
        }
        name
    }

    fn transfer(
        &mut self,
        direction: Direction,
        theirs: Symbol,
        settings: &[Setting],
        place: Place,
        files: &mut Files,
    ) -> Result<(), Fault> {
        let types = files.schema.relations.get(&theirs).map(|(_, types)| types);
        if direction == Direction::Input {
            let mut import = transfers::import(self.declare_columns(theirs, files), theirs, settings, place)?;
            import.columns = types.into_iter().flatten().map(|own| own.column()).collect();
            files.structured.extend(
                types.into_iter().flatten().any(|own| own.is_structured()).then_some((import.name, theirs)),
            );
            self.dialects.declarations.imports.push(import);
        } else if self.printed().is_none() {
            // A legend names the outputs itself.
            let name = self.name(theirs);
            self.statements.push((Statement::ShowNamed(name), place));
            let export = |types: &Vec<_>| Export {
                predicate: Predicate::new(name, types.len()),
                place,
                theirs,
                settings: settings.to_vec(),
            };
            files.exports.extend(types.filter(|_| direction == Direction::Output).map(export));
        }
        Ok(())
    }
}

/// Symmetry and transitivity make a relation reflexive on what it holds.
fn equivalence(name: Symbol) -> Vec<Rule> {
    let atom =
        |pair: [&str; 2]| Atom::new(name, pair.map(|variable| Term::Variable(variable.into())).to_vec());
    let [first, second] = [["X", "Y"], ["Y", "Z"]].map(atom).map(Literal::Positive);
    vec![
        Rule::normal(atom(["Y", "X"]), vec![first.clone()]),
        Rule::normal(atom(["X", "Z"]), vec![first, second]),
    ]
}
