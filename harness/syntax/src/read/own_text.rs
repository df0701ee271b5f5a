//! The user's text for clingo to read by itself, so that a fault in our reader or desugaring can show.
//!
//! Statements are copied, or left out whole. They are found by parsing the sources again, so a command
//! that doesn't ask for the text pays nothing for it.

use std::collections::BTreeSet;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::read::clingo::lexer::{self, Kind};
use crate::read::clingo::statements::Statement;
use crate::read::clingo::terms::Parser;
use crate::read::input::Input;
use crate::read::input::ground::symbol_in;
use crate::read::text::source::Place;
use crate::read::text::token::Cursor;
use crate::shown::SHOWN_TERM;
use crate::{Atom, Clingo, Database, Head, Predicate, Program, Rule, Symbol, Value};

/// A program as its author wrote it. What clingo prints for it are the program's outputs.
#[derive(Clone, Debug)]
pub struct OwnText {
    /// The text of all files, with the constants, the outputs and the data that the command line added.
    pub whole: String,
    /// That text without the facts of the input's database, to be run with any other database that
    /// [fits](Self::fits).
    pub rules: String,
}

impl OwnText {
    /// Whether `database` can stand beside `rules`. It can't if it holds a symbol that a `#const` defines,
    /// since clingo would replace that.
    pub fn fits(&self, database: &Database) -> bool {
        let defined = defined_names(&self.rules);
        defined.is_empty()
            || !database.iter().flat_map(|fact| fact.arguments).any(|v| holds_any(&v, &defined))
    }

    fn push(&mut self, text: &str) {
        self.whole += text;
        self.rules += text;
    }
}

impl Input {
    /// Returns the text that was read, for clingo to read by itself. It follows what this type's methods did
    /// to the program, and any change of its outputs, but no other change to the fields `program` and
    /// `database`.
    ///
    /// It is `None` where clingo would read the text otherwise than we mean to, or not at all:
    /// - a file is in another syntax, or has a list, `\+`, a function on strings or a chain of comparisons;
    /// - a rule is unsafe, or was made safe by its comparisons or by the active domain;
    /// - a value is an integer beyond 32 bits;
    /// - loaded data holds a symbol that a `#const` defines;
    /// - the outputs select among shown terms, or were wrapped to match those of another encoding;
    /// - one pool stands for both data and rules.
    #[doc(hidden)]
    pub fn own_text(&self) -> Option<OwnText> {
        let written = self.written.as_ref()?;
        let is_safe = self.program.rules.iter().all(|rule| rule.unsafe_variables().is_empty());
        if !is_safe || self.has_wide_integer() {
            return None;
        }
        let keeps_shows = self.program.query.is_none() && self.program.shows == written.shows;
        let mut copier = Copier {
            input: self,
            derived: self.program.derived(),
            goals: (!keeps_shows).then(|| self.program.goals()),
            overridden: FxHashSet::default(),
            text: OwnText { whole: String::new(), rules: String::new() },
        };
        // The last definition of a name counts.
        written.overrides.clone().rev().try_for_each(|source| copier.definition(source))?;
        (0..written.files).try_for_each(|source| copier.file(source))?;

        let Copier { mut text, goals, .. } = copier;
        let added = Program { rules: self.added_rules(), shows: goals, ..Program::default() };
        let (loaded, defined) = (self.loaded_facts(), defined_names(&text.rules));
        if added.constants().iter().chain(loaded.dictionary().entries()).any(|v| holds_any(v, &defined)) {
            return None;
        }
        text.push(&Clingo(added).to_string());
        text.whole += &Clingo(loaded).to_string();
        Some(text)
    }

    fn has_wide_integer(&self) -> bool {
        let mut found = false;
        for value in self.program.constants().iter().chain(self.database.dictionary().entries()) {
            value.visit(&mut |value| found |= value.as_integer().is_some_and(|n| i32::try_from(n).is_err()));
        }
        found
    }

    /// The rules that no statement stands for. clingo forbids contradictions by itself.
    fn added_rules(&self) -> Vec<Rule> {
        let is_stated_fact = |rule: &Rule| {
            rule.body_atoms().next().is_none()
                && rule
                    .normal_head()
                    .is_some_and(|head| self.provenance.stated.contains_key(&head.predicate()))
        };
        let later = self.program.rules.iter().skip(self.places.len());
        later.filter(|rule| rule.head != Head::Constraint && !is_stated_fact(rule)).cloned().collect()
    }

    fn loaded_facts(&self) -> Database {
        let facts = self.database.relations().flat_map(|(predicate, relation)| {
            let stated = self.provenance.stated.get(&predicate).copied().unwrap_or(0);
            (stated..relation.rows).map(move |row| self.database.fact(predicate, relation, row))
        });
        facts.collect()
    }
}

struct Copier<'a> {
    input: &'a Input,
    derived: BTreeSet<Predicate>,
    /// The outputs, unless the text's own `#show` statements give them.
    goals: Option<Vec<Atom>>,
    overridden: FxHashSet<Symbol>,
    text: OwnText,
}

impl Copier<'_> {
    fn definition(&mut self, source: usize) -> Option<()> {
        let text = &self.input.sources.0[source].text;
        let mut parser = Parser::new(text).ok()?;
        let (name, _) = parser.definition().ok()?;
        if self.overridden.insert(name) {
            // It may end in a comment.
            let end = if text.contains('%') { "\n." } else { "." };
            self.text.push(&format!("#const {}{end}\n", for_clingo(&parser, text)?));
        }
        Some(())
    }

    fn file(&mut self, source: usize) -> Option<()> {
        let text = &self.input.sources.0[source].text;
        let (mut parser, mut is_grounded) = (Parser::new(text).ok()?, true);
        self.text.push(&text[..parser.token.offset]);
        while parser.token.kind != Kind::End {
            let start = parser.token.offset;
            let statement = parser.statement().ok()?;
            // With the blanks and comments after it.
            let written = &text[start..parser.token.offset];
            match statement {
                Statement::Part(Some(_)) => is_grounded = false,
                Statement::Part(None) => {
                    is_grounded = true;
                    self.text.push(written);
                }
                _ if !is_grounded && statement.belongs_to_part() => {}
                Statement::Rules(rules) => {
                    let is_data = rules
                        .iter()
                        .map(|rule| self.is_data(source, rule))
                        .chain(rules.is_empty().then_some(false))
                        .all_equal_value()
                        .ok()?;
                    self.text.whole += for_clingo(&parser, written)?;
                    self.text.rules += if is_data { "" } else { written };
                }
                Statement::ShowTerm(_) => {
                    self.shown_term(Place(source, start), for_clingo(&parser, written)?)?
                }
                Statement::Show(_) | Statement::ShowMatching(_) if self.goals.is_some() => {}
                Statement::Const(name, ..) if self.overridden.contains(&name) => {}
                Statement::Query(_) | Statement::Include(_) => {}
                _ => self.text.push(for_clingo(&parser, written)?),
            }
        }
        self.text.push(if text.ends_with('\n') { "" } else { "\n" });
        Some(())
    }

    fn is_data(&self, source: usize, rule: &Rule) -> bool {
        let Input { provenance, moved, .. } = self.input;
        rule.normal_head().map(Atom::predicate).is_some_and(|predicate| {
            !self.derived.contains(&predicate)
                || (moved.contains(&predicate) && provenance.instances.contains(&source))
        })
    }

    /// `#show T : Body.` has to show a wrapped term where the program does.
    fn shown_term(&mut self, place: Place, written: &str) -> Option<()> {
        let Input { program, places, .. } = self.input;
        let rules = program.rules.iter().zip(places).filter(|(_, other)| **other == Some(place));
        let heads = rules.flat_map(|(rule, _)| rule.head.atoms()).map(Atom::predicate).collect_vec();
        if let Some(goals) = &self.goals {
            let asked = goals.iter().filter(|goal| heads.contains(&goal.predicate())).collect_vec();
            let is_whole = |head: &Predicate| asked.iter().any(|g| g.predicate() == *head && g.is_general());
            if !heads.iter().all(is_whole) {
                return asked.is_empty().then_some(());
            }
        }
        if !heads.iter().map(|head| head.name.as_str() == SHOWN_TERM).all_equal_value().ok()? {
            self.text.push(written);
            return Some(());
        }
        let mut parser = Parser::new(written).ok()?;
        parser.advance().ok()?;
        let start = Some(parser.token).filter(|token| token.text != SHOWN_TERM)?.offset;
        parser.term().ok()?;
        let (term, rest) = written[start..].split_at(parser.token.offset - start);
        self.text.push(&format!("#show {SHOWN_TERM}({term}){rest}"));
        Some(())
    }
}

/// The `text` that `parser` has just read, unless some clingo can't read it.
fn for_clingo<'a>(parser: &Parser, text: &'a str) -> Option<&'a str> {
    (!parser.has_own_syntax).then_some(text)
}

/// The names that the `#const` statements of `text` define.
fn defined_names(text: &str) -> FxHashSet<Symbol> {
    let tokens = lexer::tokens(if text.contains("#const") { text } else { "" }, 0);
    tokens.tuple_windows().filter(|(a, _)| a.text == "#const").map(|(_, name)| name.text.into()).collect()
}

fn holds_any(value: &Value, names: &FxHashSet<Symbol>) -> bool {
    let mut found = false;
    value.visit(&mut |value| found |= symbol_in(value).is_some_and(|s| names.contains(&s)));
    found
}
