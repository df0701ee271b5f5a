//! From ChaseBench's files to a program of dependencies.

mod lexer;
mod parser;
mod recognise;

use crate::read::text::token::Cursor;
use std::collections::BTreeSet;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use self::lexer::{Kind, token};
pub(super) use self::parser::is_identifier;
use self::parser::{Parser, Statement, Use};
pub(super) use self::recognise::is_recognised;
use crate::dependency::normalise::normalise;
use crate::read::clingo::plain_facts::{self, Run};
use crate::read::input::Input;
use crate::read::text::error::{Fault, ReadError, clipped};
use crate::read::text::limits::{check_arity, check_rule};
use crate::read::text::source::{Place, Source, Sources};
use crate::{Atom, Database, Language, Names, Predicate, Program, Rule, Symbol, Term, Threads};

#[derive(Default)]
struct Collected {
    rules: Vec<(Rule, Place)>,
    queries: Vec<usize>,
    database: Database,
    program: Program,
    /// Those of the schemas come first, so that they are what a clash is measured against.
    declared: Vec<(Use, usize)>,
    uses: Vec<(Use, usize)>,
}

/// `query` is the number of the source that `--query` gave.
pub(super) fn read(sources: Sources, query: Option<usize>, threads: Threads) -> Result<Input, ReadError> {
    let mut collected = Collected::default();
    for (number, Source { text, .. }) in
        sources.0.iter().enumerate().filter(|(number, _)| Some(*number) != query)
    {
        collected.file(number, text, threads).map_err(|fault| sources.locate(number, fault))?;
    }
    if let Some(number) = query {
        collected.query(number, &sources.0[number].text).map_err(|fault| sources.locate(number, fault))?;
    }
    collected.check_arities(&sources)?;
    let Collected { rules, queries, database, mut program, declared, uses } = collected;

    (program.language, program.defined) =
        (Language::Dependencies, database.relations().map(|(p, _)| p).collect());
    program.shows = program.shows.map(|shows| shows.into_iter().unique().collect());
    let mut names: Names = declared.iter().chain(&uses).map(|(used, _)| used.name).collect();
    let mut places = Vec::new();
    for (number, (rule, place)) in rules.into_iter().enumerate() {
        check_rule(&rule, place.1).map_err(|fault| sources.locate(place.0, fault))?;
        let at = |variable: Symbol, problem: &str| {
            let offset = find(&sources.0[place.0].text, place.1, &format!("?{variable}"));
            sources.error(
                Place(place.0, offset),
                format!("unsafe variable `?{}`: {problem}", clipped(variable.as_str())),
            )
        };
        if queries.binary_search(&number).is_ok() {
            let known: BTreeSet<Symbol> = rule.body_atoms().flat_map(Atom::variables).collect();
            if let Some(variable) = rule.variables().into_iter().find(|variable| !known.contains(variable)) {
                return Err(at(variable, "the body of the query doesn't have it"));
            }
        }
        let normal = normalise(rule, &mut names)
            .map_err(|variable| at(variable, "it is no argument of a relational body atom"))?;
        program.rules.extend(normal);
        places.resize(program.rules.len(), Some(place));
    }
    let written: BTreeSet<Symbol> =
        uses.iter().filter(|(used, _)| !used.is_function).map(|(used, _)| used.name).collect();
    let auxiliary = program.predicates().into_iter().filter(|p| !written.contains(&p.name)).collect();
    let schema = declared.iter().map(|(used, _)| Predicate::new(used.name, used.arity)).collect();
    let mut input = Input { program, database, sources, places, schema, auxiliary, ..Input::default() };
    input.hide_auxiliary();
    Ok(input)
}

/// The offset of the first token `wanted` from `start` on.
fn find(text: &str, start: usize, wanted: &str) -> usize {
    let next = |before: &lexer::Token| token(text, before.end()).ok();
    let mut tokens =
        std::iter::successors(token(text, start).ok(), next).take_while(|token| token.kind != Kind::End);
    tokens.find(|token| token.text == wanted).map_or(start, |token| token.offset)
}

fn goal(atom: Atom, offset: usize) -> Result<Atom, Fault> {
    if atom.is_equality() || atom.arguments.iter().any(|term| matches!(term, Term::Apply(..))) {
        return Err(Fault::new(
            offset,
            "an output is a relational atom of variables and constants; write a query with `<-`",
        ));
    }
    Ok(atom)
}

impl Collected {
    fn file(&mut self, source: usize, text: &str, threads: Threads) -> Result<(), Fault> {
        let mut parser = Parser::new(text)?;
        loop {
            let on_run = |Run { predicate: Predicate { name, arity }, rows, offset }| {
                self.uses.extend(
                    (rows.start == 0).then_some((Use { name, arity, is_function: false, offset }, source)),
                );
            };
            parser.skip_to(plain_facts::read(
                Language::Dependencies,
                text,
                parser.token.offset,
                &mut self.database,
                threads,
                on_run,
            ))?;
            if parser.token.kind == Kind::End {
                return Ok(());
            }
            let offset = parser.token.offset;
            match parser.statement()? {
                Statement::Dependency(rule) => self.rules.push((rule, Place(source, offset))),
                Statement::Query(rule) => {
                    let goal = self.add_query(rule, Place(source, offset));
                    self.program.shows.get_or_insert_default().push(goal);
                }
                Statement::Fact(atom) => {
                    let message = "a fact holds constants alone; a dependency needs `->`, and a query `<-`";
                    let fact = atom.as_fact().ok_or_else(|| Fault::new(offset, message))?;
                    if self.database.relation(fact.predicate()).is_some() {
                        parser.uses.clear();
                    }
                    self.database.extend([fact]);
                }
                Statement::Schema => self.declared.extend(parser.uses.drain(..).map(|used| (used, source))),
                Statement::Show(atom) => {
                    self.program
                        .shows
                        .get_or_insert_default()
                        .extend(atom.map(|atom| goal(atom, offset)).transpose()?);
                }
                Statement::Skolem(names) => self.program.skolem.extend(names),
                Statement::Una => self.program.una = true,
                Statement::Nothing => {}
            }
            self.uses.extend(parser.uses.drain(..).map(|used| (used, source)));
        }
    }

    /// Gives the pattern of its answers.
    fn add_query(&mut self, rule: Rule, place: Place) -> Atom {
        let goal = rule.head.atoms()[0].predicate().general_atom();
        self.queries.push(self.rules.len());
        self.rules.push((rule, place));
        goal
    }

    /// An atom, the bare name of a relation, or a whole query.
    fn query(&mut self, source: usize, text: &str) -> Result<(), Fault> {
        let mut relations = self.declared.iter().chain(&self.uses).filter(|(used, _)| !used.is_function);
        if let Some((used, _)) = relations.find(|(used, _)| used.name.as_str() == text.trim()) {
            self.program.query = Some(Predicate::new(used.name, used.arity).general_atom());
            return Ok(());
        }
        let mut parser = Parser::new(text)?;
        self.program.query = Some(match parser.implication()? {
            Statement::Query(rule) => self.add_query(rule, Place(source, 0)),
            Statement::Fact(atom) => goal(atom, 0)?,
            _ => return Err(Fault::new(0, "expected an atom, or a query with `<-`")),
        });
        parser.eat(".")?;
        if parser.token.kind != Kind::End {
            return Err(parser.expected("one query and nothing more"));
        }
        self.uses.extend(parser.uses.into_iter().map(|used| (used, source)));
        Ok(())
    }

    fn check_arities(&self, sources: &Sources) -> Result<(), ReadError> {
        let mut first = FxHashMap::default();
        for (i, (used, source)) in self.declared.iter().chain(&self.uses).enumerate() {
            check_arity(used.arity, used.offset).map_err(|fault| sources.locate(*source, fault))?;
            let is_declared = i < self.declared.len();
            let (earlier, at, by_schema) =
                *first.entry((used.name, used.is_function)).or_insert((used, *source, is_declared));
            if earlier.arity != used.arity {
                let at = sources.location(Place(at, earlier.offset));
                let message = format!(
                    "`{}` has {} arguments here, but {} {}at {}:{}",
                    clipped(used.name.as_str()),
                    used.arity,
                    earlier.arity,
                    if by_schema { "in the schema " } else { "" },
                    at.file,
                    at.line
                );
                return Err(sources.error(Place(*source, used.offset), message));
            }
        }
        Ok(())
    }
}
