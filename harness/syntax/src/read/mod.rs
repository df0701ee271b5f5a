//! From files to a program and its database.

mod error;
mod ground;
mod input;
mod lexer;
mod plain_facts;
mod source;
mod statements;
mod tables;
mod terms;

use std::collections::BTreeSet;
use std::path::Path;

use itertools::Itertools;

use self::error::{Fault, clipped};
pub use self::error::{Location, ReadError};
use self::ground::Consts;
pub use self::input::Input;
use self::lexer::Kind;
use self::plain_facts::Run;
use self::source::{Place, Source, Sources, read_text};
use self::statements::Statement;
pub use self::tables::Cells;
use self::terms::Parser;
use crate::{Atom, Database, Predicate, Program, Rule, Symbol, Term};

/// Reads one text, and checks that its rules are safe.
pub fn parse(text: &str) -> Result<Input, ReadError> {
    let mut reader = Reader::default();
    reader.text("<text>", text.to_owned())?;
    let input = reader.finish()?;
    input.check_safety()?;
    Ok(input)
}

/// Reads ground atoms with white space between them, as engines print a model.
pub fn parse_model(text: &str) -> Result<Database, ReadError> {
    let read = || {
        let (mut parser, mut model) = (Parser::new(text)?, Database::default());
        while parser.token.kind != Kind::End {
            let offset = parser.token.offset;
            let fact =
                parser.atom()?.as_fact().ok_or_else(|| Fault::new(offset, "expected a ground atom"))?;
            model.extend([fact]);
        }
        Ok(model)
    };
    read().map_err(|fault: Fault| fault.locate("<model>", text.as_bytes()))
}

/// Collects rule files, and a query, into one [`Input`].
#[derive(Default)]
pub struct Reader {
    sources: Sources,
    rules: Vec<(Rule, Place)>,
    /// Facts from the fast path. Each run knows how many rules came before it, because the facts
    /// of a predicate that turns out to be derived become rules again.
    plain_facts: Database,
    runs: Vec<(usize, Run)>,
    consts: Vec<(Symbol, Term, Place)>,
    defined: BTreeSet<Predicate>,
    hides: bool,
    shows: Vec<(Atom, Place)>,
    query: Option<(Atom, Place)>,
}

impl Reader {
    pub fn file(&mut self, path: &Path) -> Result<(), ReadError> {
        self.text(&path.display().to_string(), read_text(path)?)
    }

    /// Reads `text`, which errors will call `name`.
    pub fn text(&mut self, name: &str, text: String) -> Result<(), ReadError> {
        self.statements(&text).map_err(|fault| fault.locate(name, text.as_bytes()))?;
        self.sources.0.push(Source(name.to_owned(), text));
        Ok(())
    }

    /// Sets the query, in place of any that the files read so far have.
    pub fn query(&mut self, text: &str) -> Result<(), ReadError> {
        let read = || {
            let mut parser = Parser::new(text)?;
            let atom = parser.atom()?;
            let _ = parser.eat("?")? || parser.eat(".")?;
            if parser.token.kind == Kind::End {
                Ok(atom)
            } else {
                Err(parser.expected("one atom and nothing more"))
            }
        };
        let atom = read().map_err(|fault| fault.locate("--query", text.as_bytes()))?;
        self.query = Some((atom, Place(self.sources.0.len(), 0)));
        self.sources.0.push(Source("--query".to_owned(), text.to_owned()));
        Ok(())
    }

    fn statements(&mut self, text: &str) -> Result<(), Fault> {
        let mut parser = Parser::new(text)?;
        loop {
            let on_run = |run| self.runs.push((self.rules.len(), run));
            let offset = plain_facts::read(text, parser.token.offset, &mut self.plain_facts, on_run);
            parser.seek(offset)?;
            if parser.token.kind == Kind::End {
                return Ok(());
            }
            let place = Place(self.sources.0.len(), parser.token.offset);
            match parser.statement()? {
                Statement::Rule(rule) => self.rules.push((rule, place)),
                Statement::Query(_) if self.query.is_some() => {
                    return Err(Fault::new(
                        place.1,
                        "a program has at most one query, and this is its second",
                    ));
                }
                Statement::Query(atom) => self.query = Some((atom, place)),
                Statement::Show(predicate) => {
                    self.hides = true;
                    self.shows.extend(predicate.map(|predicate| (predicate.general_atom(), place)));
                }
                Statement::ShowMatching(atom) => self.shows.push((atom, place)),
                Statement::Const(name, term) => self.consts.push((name, term, place)),
                Statement::Defined(predicate) => drop(self.defined.insert(predicate)),
                Statement::Nothing => {}
            }
        }
    }

    /// Resolves `#const`, and parts the facts of input predicates from the rules.
    pub fn finish(mut self) -> Result<Input, ReadError> {
        let consts =
            Consts::resolve(&self.consts).map_err(|(place, message)| self.sources.error(place, message))?;
        if !consts.is_empty() {
            consts.apply_to_plain_facts(&mut self.plain_facts);
            self.rules.iter_mut().for_each(|(rule, _)| *rule = rule.map_terms(|term| consts.apply(term)));
        }
        let goal = |(atom, place): &(Atom, Place)| {
            pattern(atom.map_terms(|term| consts.apply(term)))
                .map_err(|message| self.sources.error(*place, message))
        };
        let mut program = Program {
            query: self.query.as_ref().map(goal).transpose()?,
            shows: Some(self.shows.iter().map(goal).collect::<Result<Vec<_>, _>>()?)
                .map(|shows| shows.into_iter().unique().collect())
                .filter(|_| self.hides),
            ..Program::default()
        };

        let proper_rules = self.rules.iter().filter(|(rule, _)| !rule.is_fact());
        let derived: BTreeSet<_> =
            proper_rules.flat_map(|(rule, _)| rule.head.atoms()).map(Atom::predicate).collect();
        let (mut database, mut places) = (self.plain_facts, Vec::new());
        let mut runs = self.runs.into_iter().filter(|(_, run)| derived.contains(&run.predicate)).peekable();
        let mut rules = self.rules.into_iter();
        for position in 0.. {
            while let Some((_, Run { predicate, rows })) = runs.next_if(|(before, _)| *before == position) {
                let facts = rows.map(|row| database.fact(predicate, &database.relations[&predicate], row));
                program.rules.extend(facts.map(|fact| Rule::normal(fact.to_atom(), Vec::new())));
                places.resize(program.rules.len(), None);
            }
            let Some((rule, place)) = rules.next() else { break };
            match rule.normal_head().filter(|head| !derived.contains(&head.predicate())) {
                Some(fact) => {
                    program.defined.insert(fact.predicate());
                    ground::expand(fact, place.1, &mut database)
                        .map_err(|fault| self.sources.locate(place.0, fault))?;
                }
                None => {
                    program.rules.push(rule);
                    places.push(Some(place));
                }
            }
        }
        database.relations.retain(|predicate, _| !derived.contains(predicate));
        program.defined.extend(database.relations.keys().chain(self.defined.difference(&derived)));
        Ok(Input { program, database, warnings: Vec::new(), sources: self.sources, places })
    }
}

/// A goal with its ground arithmetic worked out, if what is left can be matched against facts.
fn pattern(goal: Atom) -> Result<Atom, String> {
    let goal = goal.map_terms(|term| term.replace(&mut |term| term.constant().map(Term::Value)));
    let is_operation = |term: &Term| matches!(term, Term::Minus(_) | Term::Binary(..) | Term::Interval(..));
    match goal.arguments.iter().find(|term| term.contains(&is_operation)) {
        Some(term) => Err(format!(
            "a query holds values, variables and function terms, but `{}` is none of these; put it in a rule",
            clipped(&term.to_string())
        )),
        None => Ok(goal),
    }
}
