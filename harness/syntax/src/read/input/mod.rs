//! What is done to a program between reading its rules and running it.

pub(super) mod binding;
pub(super) mod ground;
mod iris;
pub(super) mod lift;
pub(super) mod provenance;

use std::collections::BTreeSet;
use std::ops::Range;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use self::lift::Placeholder;
use self::provenance::Provenance;
use crate::read::clingo::lexer;
use crate::read::dialects::Declarations;
use crate::read::imports::Import;
use crate::read::text::error::{Location, ReadError, clipped};
use crate::read::text::source::{Place, Sources};
use crate::{
    Atom, Database, Head, Language, Literal, Names, Predicate, Program, Rule, Symbol, Term, active_domain,
};

/// A program and its data, as they were read.
#[derive(Default)]
pub struct Input {
    /// The rules and outputs of all files, with the value of each `#const` filled in.
    pub program: Program,
    /// The facts of the input predicates, from the program's text and from any data files that were added.
    pub database: Database,
    /// Messages about what was read, but perhaps not as the user meant it.
    pub warnings: Vec<String>,
    /// Messages that tell the user what was decided for them, such as which constants are varied.
    #[doc(hidden)]
    pub notes: Vec<String>,
    pub(in crate::read) sources: Sources,
    /// Where each of the program's first rules came from.
    pub(in crate::read) places: Vec<Option<Place>>,
    /// Where the query and the outputs were named.
    pub(in crate::read) goals: Vec<(Predicate, Place)>,
    /// The symbols that stand where an integer must, in clingo's syntax.
    pub(in crate::read) unset: Vec<(Symbol, Place)>,
    /// The definitions of `#const` and `--const`.
    pub(in crate::read) constants: Vec<(Symbol, Term)>,
    pub(in crate::read) placeholders: Vec<Placeholder>,
    /// The predicates that are derived only because a fact of theirs holds a placeholder.
    pub(in crate::read) lifted: BTreeSet<Predicate>,
    pub(in crate::read) declarations: Declarations,
    /// The relations that schema files declare.
    pub(in crate::read) schema: Vec<Predicate>,
    /// Predicates that the reader invented. They are no outputs, and have no data.
    pub(in crate::read) auxiliary: BTreeSet<Predicate>,
    /// The names that data files were read for.
    pub(in crate::read) loaded: BTreeSet<Symbol>,
    /// The rules that copy data into derived predicates.
    pub(in crate::read) copies: Vec<Rule>,
    /// The derived predicates whose facts in instance files became data for such a rule.
    pub(in crate::read) moved: BTreeSet<Predicate>,
    pub(in crate::read) provenance: Provenance,
    /// The rules in which comparisons bound a variable, as they were written and as they became.
    pub(in crate::read) before_bounding: Vec<(Rule, Rule)>,
    /// `None` unless clingo could read the program from its sources.
    pub(in crate::read) written: Option<Written>,
}

/// What is noted of files that are all in clingo's syntax.
pub(in crate::read) struct Written {
    /// How many of the sources are files.
    pub files: usize,
    /// The sources that are definitions from `--const`.
    pub overrides: Range<usize>,
    /// What the files show. If the program's outputs are others by now, these statements must go.
    pub shows: Option<Vec<Atom>>,
}

impl Input {
    /// Adds `:- p(X), -p(X).` for each classically negated predicate, as clingo does.
    pub(in crate::read) fn forbid_contradictions(&mut self) {
        let atoms = self.program.rules.iter().flat_map(Rule::atoms).map(|atom| atom.predicate());
        let is_negated = |predicate: &Predicate| predicate.name.as_str().starts_with('-');
        let negated: BTreeSet<Predicate> =
            atoms.chain(self.program.defined.iter().copied()).filter(is_negated).collect();
        if negated.is_empty() {
            return;
        }
        let (known, written) = (self.program.predicates(), FxHashSet::from_iter(&self.program.rules));
        let pairs = negated.into_iter().map(|p| [Predicate::new(&p.name.as_str()[1..], p.arity), p]);
        let constraints = pairs.filter(|[positive, _]| known.contains(positive)).map(|pair| Rule {
            head: Head::Constraint,
            body: pair.map(|predicate| Literal::Positive(predicate.general_atom())).to_vec(),
        });
        let missing = constraints.filter(|constraint| !written.contains(constraint)).collect_vec();
        self.program.rules.extend(missing);
    }

    pub(in crate::read) fn hide_auxiliary(&mut self) {
        if !self.auxiliary.is_empty() && self.program.shows.is_none() {
            let written = &self.program.predicates() - &self.auxiliary;
            self.program.shows = Some(written.into_iter().map(Predicate::general_atom).collect());
        }
    }

    pub(in crate::read) fn split_off_data(&mut self) {
        let both = &self.program.defined & &self.program.derived();
        if both.is_empty() {
            return;
        }
        let mut names = Names::of_predicates(&self.program);
        self.program = self.program.with_rules(self.program.rules.clone());
        both.into_iter().for_each(|predicate| _ = self.add_copy(predicate, &mut names));
    }

    /// Moves the data of `predicate` to a new input predicate, which a new rule copies from.
    pub(in crate::read) fn add_copy(&mut self, predicate: Predicate, names: &mut Names) -> Predicate {
        let given = Predicate::new(names.fresh(&format!("{}_given", predicate.name)), predicate.arity);
        let copy = Rule::normal(predicate.general_atom(), vec![Literal::Positive(given.general_atom())]);
        self.program.rules.push(copy.clone());
        self.copies.push(copy);
        self.program.defined.remove(&predicate);
        self.program.defined.insert(given);
        let rows = self.database.relations.swap_remove(&predicate);
        self.database.relations.extend(rows.map(|rows| (given, rows)));
        self.loaded.insert(given.name);
        for import in self.declarations.imports.iter_mut().filter(|import| import.name == predicate.name) {
            import.name = given.name;
        }
        given
    }

    /// Returns the data files that the program's own directives ask for.
    #[doc(hidden)]
    pub fn imports(&self) -> &[Import] {
        &self.declarations.imports
    }

    /// Returns our name for the predicate that the program's own syntax calls `theirs`.
    #[doc(hidden)]
    pub fn our_name(&self, theirs: &str) -> Symbol {
        self.declarations.names.get(theirs).copied().unwrap_or_else(|| theirs.into())
    }

    /// Lets each unbound variable range over the constants of the program and its data.
    pub fn use_active_domain(&mut self) {
        if self.program.language == Language::Dependencies {
            return;
        }
        let written: FxHashMap<Rule, Rule> =
            self.before_bounding.drain(..).map(|(written, bounded)| (bounded, written)).collect();
        for rule in &mut self.program.rules {
            if let Some(written) = written.get(rule) {
                rule.clone_from(written);
            }
        }
        let before = self.program.rules.len();
        if active_domain::close(&mut self.program, &mut self.database) {
            self.written = None;
        }
        if self.program.rules.len() != before {
            self.places.clear();
            self.provenance.is_from_instance.clear();
        }
    }

    /// Read as an ordinary predicate, one of Prolog's library would just be empty.
    fn check_library_calls(&self) -> Result<(), ReadError> {
        let calls = &self.declarations.library_calls;
        let derived = if calls.is_empty() { BTreeSet::new() } else { self.program.derived() };
        let is_own = |predicate| derived.contains(predicate) || self.program.defined.contains(predicate);
        let Some((predicate, place)) = calls.iter().find(|(predicate, _)| !is_own(predicate)) else {
            return Ok(());
        };
        let message = format!(
            "Prolog's library predicate {predicate} is not part of rulediff's rule language; if it is your own, \
             give it rules or facts, or write `:- dynamic {predicate}.`"
        );
        Err(self.sources.error(*place, message))
    }

    /// Fails at the first unsafe rule, pointing at its variable. Call it once the data has been added.
    pub fn check_safety(&self) -> Result<(), ReadError> {
        self.check_library_calls()?;
        for (index, rule) in self.program.rules.iter().enumerate() {
            let variables = rule.unsafe_variables();
            let Some(first) = variables.first() else { continue };
            let names =
                variables.iter().take(5).map(|name| format!("`{}`", clipped(name.as_str()))).join(", ");
            let (noun, pronoun) =
                if variables.len() == 1 { ("variable", "it") } else { ("variables", "them") };
            let is_local = *first != Symbol::new("_") && !rule.global_variables().contains(first);
            let binder = if is_local { "atom or equation of the condition" } else { "body atom or equation" };
            let message = format!(
                "unsafe {noun} {names}: no positive {binder} binds {pronoun} \
                 (--active-domain lets {pronoun} range over all constants)"
            );
            return Err(match self.places.get(index).copied().flatten() {
                Some(Place(source, start)) => {
                    let offset = find_token(&self.sources.0[source].text, start, first.as_str());
                    self.sources.error(Place(source, offset.unwrap_or(start)), message)
                }
                None => ReadError::new(format!("{message}, in {rule}")),
            });
        }
        Ok(())
    }

    /// Finds the place where `rule` was written. It is `None` for a rule that the reader or a rewriting made.
    pub fn locate(&self, rule: &Rule) -> Option<Location> {
        let index = self.program.rules.iter().position(|candidate| candidate == rule)?;
        Some(self.sources.location((*self.places.get(index)?)?))
    }
}

/// The offset of the first token `wanted` in the statement at `offset`.
pub(in crate::read) fn find_token(text: &str, offset: usize, wanted: &str) -> Option<usize> {
    let tokens = lexer::tokens(text, offset).tuple_windows();
    // The brackets of a weak constraint come after its full stop.
    let mut statement = tokens.take_while(|(token, next)| token.text != "." || next.text == "[");
    statement.find(|(token, _)| token.text == wanted).map(|(token, _)| token.offset)
}
