//! From rule files to a program and its database.

mod outline;

use std::collections::BTreeSet;
use std::path::Path;

use itertools::Itertools;

use super::unset;
use crate::read::clingo::lexer::Kind;
use crate::read::clingo::plain_facts::{self, Run};
use crate::read::clingo::pools;
use crate::read::clingo::statements::{Statement, is_operation};
use crate::read::clingo::terms::Parser;
use crate::read::dialects::Dialects;
use crate::read::dialects::souffle::macros;
use crate::read::input::Input;
use crate::read::input::Written;
use crate::read::input::ground::{self, Consts};
use crate::read::input::lift::{Placeholder, lift};
use crate::read::input::provenance::Provenance;
use crate::read::text::error::{Fault, ReadError, clipped};
use crate::read::text::hints::first_few;
use crate::read::text::limits::{check_arity, check_rule};
use crate::read::text::source::{Place, Sources};
use crate::read::text::token::Cursor;
use crate::read::{Reader, Syntax};
use crate::{Atom, Database, Language, Predicate, Program, Rule, Symbol, Term, Threads, Value, shown};

/// `syntaxes` has one for each of the reader's sources.
pub(in crate::read) fn read(reader: Reader, syntaxes: Vec<Syntax>) -> Result<Input, ReadError> {
    read_sources(reader, syntaxes, false)
}

/// With `is_expanded`, the sources in Soufflé's syntax have been through the preprocessor.
fn read_sources(
    mut reader: Reader,
    mut syntaxes: Vec<Syntax>,
    is_expanded: bool,
) -> Result<Input, ReadError> {
    let (mut collected, mut number, named) = (Collected::default(), 0, syntaxes.len());
    collected.placeholders.clone_from(&reader.placeholders);
    collected.dialects.declarations.outline.clone_from(&reader.outline);
    let paths = reader.paths.clone();
    while let Some(&syntax) = syntaxes.get(number) {
        if syntax == Syntax::Souffle
            && !is_expanded
            && macros::first_macro(&reader.sources.0[number].text).is_some()
        {
            // A macro of an included file holds in the file that includes it, so the preprocessor does the including.
            reader.sources.0.truncate(named);
            syntaxes.truncate(named);
            reader.paths = paths;
            let sources = reader.sources.0.iter_mut().zip(&syntaxes);
            sources
                .filter(|(_, syntax)| **syntax == Syntax::Souffle)
                .try_for_each(|(source, _)| macros::expand(source))?;
            return read_sources(reader, syntaxes, true);
        }
        let text = &reader.sources.0[number].text;
        collected
            .file(syntax, number, text, reader.threads)
            .map_err(|fault| reader.sources.locate(number, fault))?;
        for (file, place, is_grounded) in std::mem::take(&mut collected.includes) {
            let before = reader.sources.0.len();
            include(&mut reader, &file, place)?;
            collected.ungrounded_sources.extend((before..reader.sources.0.len()).filter(|_| !is_grounded));
        }
        syntaxes.resize(reader.sources.0.len(), syntax);
        number += 1;
    }
    let lowered = collected
        .dialects
        .lower_souffle(reader.wraps)
        .map_err(|(source, fault)| reader.sources.locate(source, fault))?;
    for (statement, place) in lowered {
        collected.add(statement, place).map_err(|fault| reader.sources.locate(place.0, fault))?;
    }
    for text in std::mem::take(&mut reader.constants) {
        reader.text("--const", text);
        let number = reader.sources.0.len() - 1;
        collected
            .constant(number, &reader.sources.0[number].text)
            .map_err(|fault| reader.sources.locate(number, fault))?;
    }
    for (name, term) in std::mem::take(&mut reader.defaults) {
        if collected.consts.iter().all(|(other, ..)| *other != name) {
            collected.consts.push((name, term, Place(0, 0)));
        }
    }
    let overrides = syntaxes.len()..reader.sources.0.len();
    if let Some(number) = reader.add_query() {
        let text = collected.dialects.with_our_names(&reader.sources.0[number].text);
        collected.query(number, &text).map_err(|fault| fault.locate("--query", text.as_bytes()))?;
    }
    if let Some(outline) = collected.outline() {
        (outline.files, outline.has_new_query) = (syntaxes.len(), reader.sources.0.len() > overrides.end);
    }
    let provenance = Provenance::new(named, &collected.programs);
    let is_copyable = collected.ungrounded_sources.is_empty() && collected.placeholders.is_empty();
    let mut input = collected.finish(reader.sources, provenance)?;
    input.settle_names();
    input.turn_into_dependencies()?;
    input.auxiliary.append(&mut input.declarations.auxiliary);
    input.hide_auxiliary();
    input.bound_by_comparisons(|source| syntaxes[source] == Syntax::Clingo);
    if is_copyable
        && input.before_bounding.is_empty()
        && syntaxes.iter().all(|syntax| *syntax == Syntax::Clingo)
    {
        input.written =
            Some(Written { files: syntaxes.len(), overrides, shows: input.program.shows.clone() });
    }
    // The other syntaxes have no `#const`.
    input.unset.retain(|(_, place)| syntaxes[place.0] == Syntax::Clingo);
    input.warnings.splice(..0, reader.warnings);
    Ok(input)
}

/// Looks beside the including file, and then in the current folder.
fn include(reader: &mut Reader, file: &str, place: Place) -> Result<(), ReadError> {
    let Some(folder) = &reader.sources.0[place.0].folder else {
        return Err(reader.sources.error(place, "only a file can include another".to_owned()));
    };
    let beside = folder.join(file);
    let path = if !beside.exists() && Path::new(file).exists() { Path::new(file) } else { &beside };
    reader.file(path).map_err(|error| match error.location {
        Some(_) => error,
        None => ReadError { is_limit: error.is_limit, ..reader.sources.error(place, error.message) },
    })
}

#[derive(Default)]
struct Collected {
    rules: Vec<(Rule, Place)>,
    /// Facts from the fast path. Each run knows how many rules came before it, because the facts
    /// of a predicate that turns out to be derived become rules again. It also knows its source.
    plain_facts: Database,
    runs: Vec<(usize, usize, Run)>,
    /// The sources that have a rule which is no fact, or that name an output. The first is also one if
    /// it includes a file.
    programs: BTreeSet<usize>,
    consts: Vec<(Symbol, Term, Place)>,
    defined: BTreeSet<Predicate>,
    hides: bool,
    shows: Vec<(Atom, Place)>,
    named_shows: Vec<(Symbol, Place)>,
    /// The numbers of the rules that came from `#show` with a term.
    term_shows: Vec<usize>,
    query: Option<(Atom, Place)>,
    /// The flag says whether the statement is in a part that is grounded.
    includes: Vec<(String, Place, bool)>,
    /// The parts other than `base`, and the files that were included in one.
    ungrounded_parts: Vec<(Symbol, Place)>,
    ungrounded_sources: BTreeSet<usize>,
    /// The constants that are marked `[override]`.
    overriding: BTreeSet<Symbol>,
    placeholders: Vec<Placeholder>,
    dialects: Dialects,
}

impl Collected {
    fn query(&mut self, source: usize, text: &str) -> Result<(), Fault> {
        let mut parser = Parser::new(text)?;
        let _ = parser.eat("?")? && parser.eat("-")?;
        let query = parser.atom()?;
        if let Some(Term::Value(symbol)) =
            query.arguments.iter().find(|term| matches!(term, Term::Value(Value::Symbol(_))))
            && self.dialects.has_no_symbols
        {
            let symbol = clipped(&symbol.to_string());
            let message = format!(
                "write \"{symbol}\" for Soufflé's symbol, or start `{symbol}` with a capital for a variable"
            );
            return Err(Fault::new(0, message));
        }
        self.query = Some((query, Place(source, 0)));
        let _ = parser.eat("?")? || parser.eat(".")?;
        if parser.token.kind == Kind::End {
            Ok(())
        } else {
            Err(parser.expected("one atom and nothing more"))
        }
    }

    /// `name=term`, in place of any `#const` of that name.
    fn constant(&mut self, source: usize, text: &str) -> Result<(), Fault> {
        let mut parser = Parser::new(text)?;
        let (name, term) = parser.definition()?;
        if parser.token.kind != Kind::End {
            return Err(parser.expected("one term and nothing more"));
        }
        self.consts.retain(|(other, ..)| *other != name);
        self.consts.push((name, term, Place(source, 0)));
        Ok(())
    }

    fn file(&mut self, syntax: Syntax, source: usize, text: &str, threads: Threads) -> Result<(), Fault> {
        if syntax != Syntax::Clingo {
            let statements = self.dialects.read(syntax, source, text)?;
            return statements
                .into_iter()
                .try_for_each(|(statement, offset)| self.add(statement, Place(source, offset)));
        }
        let mut parser = Parser::new(text)?;
        let mut is_grounded = !self.ungrounded_sources.contains(&source);
        loop {
            // A fact that holds a placeholder is a rule, and an outline needs the place of each.
            if is_grounded && self.placeholders.is_empty() && self.outline().is_none() {
                let on_run = |run| self.runs.push((self.rules.len(), source, run));
                let start = parser.token.offset;
                parser.seek(plain_facts::read(
                    Language::Rules,
                    text,
                    start,
                    &mut self.plain_facts,
                    threads,
                    on_run,
                ))?;
            }
            if parser.token.kind == Kind::End {
                return Ok(());
            }
            let place = Place(source, parser.token.offset);
            let statement = parser.statement()?;
            if let Some(outline) = self.outline() {
                outline.note_statement(&statement, place, parser.consumed);
            }
            match statement {
                Statement::Part(name) => {
                    is_grounded = name.is_none();
                    self.ungrounded_parts.extend(name.map(|name| (name, place)));
                }
                // An included file goes on in the current part, and `base` follows it.
                Statement::Include(file) if !is_grounded => {
                    self.includes.push((file, place, false));
                    is_grounded = true;
                }
                statement if !is_grounded && statement.belongs_to_part() => {}
                statement => self.add(statement, place)?,
            }
        }
    }

    fn add(&mut self, statement: Statement, place: Place) -> Result<(), Fault> {
        match &statement {
            Statement::Rules(rules) | Statement::ShowTerm(rules) => {
                rules.iter().try_for_each(|rule| check_rule(rule, place.1))?
            }
            Statement::Query(goal) | Statement::ShowMatching(goal) => {
                check_arity(goal.arguments.len(), place.1)?
            }
            _ => {}
        }
        match &statement {
            Statement::Rules(rules) if rules.iter().all(Rule::is_fact) => {}
            Statement::Include(_) if place.0 > 0 => {}
            Statement::Const(..) | Statement::Defined(_) => {}
            _ => drop(self.programs.insert(place.0)),
        }
        match statement {
            Statement::Rules(rules) => self.rules.extend(rules.into_iter().map(|rule| (rule, place))),
            Statement::Query(_) if self.query.is_some() => {
                return Err(Fault::new(place.1, "a program has at most one query, and this is its second"));
            }
            Statement::Query(atom) => self.query = Some((atom, place)),
            Statement::Show(predicate) => {
                self.hides = true;
                self.shows.extend(predicate.map(|predicate| (predicate.general_atom(), place)));
            }
            Statement::ShowMatching(atom) => self.shows.push((atom, place)),
            Statement::ShowTerm(rules) => {
                self.term_shows.extend(self.rules.len()..self.rules.len() + rules.len());
                self.rules.extend(rules.into_iter().map(|rule| (rule, place)));
            }
            Statement::ShowNamed(name) => {
                self.hides = true;
                self.named_shows.push((name, place));
            }
            Statement::Include(file) => self.includes.push((file, place, true)),
            Statement::Const(name, _, false) if self.overriding.contains(&name) => {}
            Statement::Const(name, term, overrides) => {
                if overrides && self.overriding.insert(name) {
                    self.consts.retain(|(other, ..)| *other != name);
                }
                self.consts.push((name, term, place));
            }
            Statement::Defined(predicate) => drop(self.defined.insert(predicate)),
            Statement::Part(_) => {}
        }
        Ok(())
    }

    /// Turns the outputs that are terms or bare names into goals. That takes knowing every predicate.
    fn resolve_shows(&mut self) {
        if self.term_shows.is_empty() && self.named_shows.is_empty() {
            return;
        }
        let atoms = self.rules.iter().flat_map(|(rule, _)| rule.atoms()).map(Atom::predicate);
        let mut used: BTreeSet<Predicate> = atoms.chain(self.dialects.declared()).collect();
        used.extend(self.plain_facts.relations.keys().chain(&self.defined));
        for &number in &self.term_shows {
            let (rule, place) = &mut self.rules[number];
            shown::unwrap_head(rule, &used);
            self.shows.extend(rule.head.atoms().iter().map(|head| (head.predicate().general_atom(), *place)));
        }
        for &(name, place) in &self.named_shows {
            let arities = used.range(Predicate::new(name, 0)..=Predicate::new(name, usize::MAX)).copied();
            let predicates = arities.pad_using(1, |_| Predicate::new(name, 0));
            self.shows.extend(predicates.map(|predicate| (predicate.general_atom(), place)));
        }
    }

    /// Puts their values in place of constants, and gives the predicates that only placeholders make derived.
    fn substitute(&mut self, consts: &Consts) -> BTreeSet<Predicate> {
        let (mut lifted, mut derived) = (BTreeSet::new(), BTreeSet::new());
        consts.apply_to_plain_facts(&mut self.plain_facts);
        for (rule, _) in &mut self.rules {
            let was_fact = rule.is_fact();
            *rule = rule.map_terms(|term| consts.apply(term));
            if !self.placeholders.is_empty() && (lift(rule, &self.placeholders) || !was_fact) {
                if was_fact { &mut lifted } else { &mut derived }
                    .extend(rule.head.atoms().iter().map(Atom::predicate));
            }
        }
        self.defined.extend(self.placeholders.iter().map(|placeholder| placeholder.predicate));
        &lifted - &derived
    }

    /// Resolves `#const`, and parts the facts of input predicates from the rules.
    fn finish(mut self, sources: Sources, mut provenance: Provenance) -> Result<Input, ReadError> {
        self.prepare_outline();
        let mut consts = Consts::resolve(&self.consts, &self.placeholders)
            .map_err(|(source, fault)| sources.locate(source, fault))?;
        self.outline().into_iter().for_each(|outline| consts.leave_open(&outline.open));
        let lifted = if consts.is_empty() { BTreeSet::new() } else { self.substitute(&consts) };
        let unset = unset::operands(&self.rules);
        self.resolve_shows();
        self.complete_outline();
        let needs_data = self.outline().is_none();
        let goal = |(atom, place): &(Atom, Place)| {
            pattern(atom.map_terms(|term| consts.apply(term)), &self.placeholders)
                .map_err(|message| sources.error(*place, message))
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
        for (_, source, run) in self.runs.iter().filter(|(.., run)| !derived.contains(&run.predicate)) {
            provenance.note(*source, run.predicate, run.rows.clone());
        }
        let mut runs = self.runs.into_iter().filter(|(.., run)| derived.contains(&run.predicate)).peekable();
        let mut rules = self.rules.into_iter();
        for position in 0.. {
            while let Some((_, source, Run { predicate, rows, .. })) = runs.next_if(|run| run.0 == position) {
                let facts = rows.map(|row| database.fact(predicate, &database.relations[&predicate], row));
                program.rules.extend(facts.map(|fact| Rule::normal(fact.to_atom(), Vec::new())));
                places.resize(program.rules.len(), None);
                provenance.is_from_instance.resize(places.len(), provenance.instances.contains(&source));
            }
            let Some((rule, place)) = rules.next() else { break };
            match rule.normal_head().filter(|head| !derived.contains(&head.predicate())) {
                Some(fact) => {
                    let predicate = fact.predicate();
                    let rows = |database: &Database| database.relation(predicate).map_or(0, |r| r.rows);
                    let before = rows(&database);
                    program.defined.insert(predicate);
                    if needs_data {
                        ground::expand(fact, place.1, &mut database)
                            .map_err(|fault| sources.locate(place.0, fault))?;
                    }
                    provenance.note(place.0, predicate, before..rows(&database));
                }
                None => {
                    program.rules.push(rule);
                    places.push(Some(place));
                    provenance.is_from_instance.push(provenance.instances.contains(&place.0));
                }
            }
        }
        database.relations.retain(|predicate, _| !derived.contains(predicate));
        program.defined.extend(database.relations.keys().chain(self.defined.difference(&derived)));
        let goals =
            self.query.iter().chain(&self.shows).map(|(goal, place)| (goal.predicate(), *place)).collect();
        let declarations = self.dialects.finish();
        let ungrounded = |(name, place): (Symbol, Place)| {
            let name = clipped(name.as_str());
            sources
                .location(place)
                .annotate(format!("only `base` is grounded, so the part `{name}` is left out"))
        };
        let parts = self.ungrounded_parts.into_iter().unique_by(|(name, _)| *name).collect();
        let mut input = Input {
            warnings: first_few(parts, "parts are left out", ungrounded),
            program,
            database,
            sources,
            places,
            goals,
            unset,
            constants: self.consts.into_iter().map(|(name, term, _)| (name, term)).collect(),
            placeholders: self.placeholders,
            lifted,
            declarations,
            provenance,
            ..Input::default()
        };
        input.forbid_contradictions();
        Ok(input)
    }
}

/// A goal with its ground arithmetic worked out, if what is left can be matched against facts.
fn pattern(goal: Atom, placeholders: &[Placeholder]) -> Result<Atom, String> {
    if let Some(placeholder) = placeholders.iter().find(|p| goal.variables().contains(&p.variable())) {
        let name = clipped(placeholder.name.as_str());
        return Err(format!(
            "a query can't hold `{name}`, which is varied; put it in a rule, or use `--const {name}=...`"
        ));
    }
    let goal = goal.map_terms(|term| term.replace(&mut |term| term.constant().map(Term::Value)));
    if goal.arguments.iter().any(|term| term.contains(&pools::is_pool)) {
        return Err("a query can't hold a pool; put it in a rule".to_owned());
    }
    match goal.arguments.iter().find(|term| term.contains(&is_operation)) {
        Some(term) => Err(format!(
            "a query holds values, variables and function terms, but `{}` is none of these; put it in a rule",
            clipped(&term.to_string())
        )),
        None => Ok(goal),
    }
}
