//! Reduces a user's failing program to its core, in its own syntax. The work is done on the text, so that it serves for
//! every syntax, and for text that we can't read. Where we also print the syntax, `shrink` takes it further.

mod edits;
pub(crate) mod source;
mod statements;
pub(crate) mod symptom;
mod tokens;

use std::collections::{BTreeSet, HashSet};
use std::hash::BuildHasher;

use itertools::Itertools;
use rulediff_api::Limits;
use rulediff_syntax::{Clingo, Fact, Input, Predicate, ReadError, Syntax};

use self::source::Files;
use self::statements::{on_one_line, statements};
use self::symptom::{NotShown, Symptom, Test};
use crate::finding::prober::largest_model;
use crate::shrink::sample::Sample;
use crate::shrink::shrinker::{Probe, Scope, shrink};

/// Edits with a candidate for each name or literal wait until there are no more statements than this.
const FEW: usize = 1000;

/// `shrink` has a candidate for nearly every term, so it gets no more tests than this.
const SHRINK_TESTS: u64 = 3000;

/// How far a reduction has come.
#[derive(Clone, Copy)]
pub struct Progress {
    /// The size of the smallest text so far that shows the fault.
    pub statements: usize,
    /// How many candidates have been tried, the whole input among them.
    pub tests: u64,
}

/// The smallest text that shows the fault.
pub struct Reduced {
    /// The program, with one statement on each line where its syntax allows.
    pub text: String,
    /// What is wrong on it, if the oracle has judged.
    pub fault: Option<String>,
    /// The error that kept us from reading the input, if any. Only whole statements and lines were dropped
    /// then.
    pub unread: Option<ReadError>,
    /// Whether the fault shows only with the data in its files, so that `text` doesn't stand alone.
    pub needs_files: bool,
    /// The final counts.
    pub progress: Progress,
}

/// Why there is nothing to reduce.
pub enum Irreducible {
    /// The test needs a program that we can read and that is safe, and this is none.
    Unreadable(ReadError),
    /// The whole input doesn't show a fault.
    NotShown(NotShown),
}

struct Reducer<'a> {
    files: Files<'a>,
    syntax: Syntax,
    symptom: Symptom,
    /// A program that can be read stays one, and a safe one stays safe.
    is_program: bool,
    is_safe: bool,
    /// Our reader can do without these of Soufflé's declarations and without outputs, but the engine itself can't.
    declared: BTreeSet<String>,
    needs_output: bool,
    best: Vec<String>,
    /// The hashes of the texts that didn't show it.
    refuted: HashSet<u64>,
    tests: u64,
    report: &'a mut dyn FnMut(Progress),
}

/// Cuts `files` down to a small text on which `test` still sees the fault. It goes on until no edit helps, or
/// until the interrupt of `limits` is requested. `report` is called after each candidate.
pub fn reduce<'a>(
    files: Files<'a>,
    test: Test,
    limits: &Limits,
    report: &'a mut dyn FnMut(Progress),
) -> Result<Reduced, Irreducible> {
    let (mut symptom, text, syntax) = (Symptom::new(test, limits), files.text(), files.syntax());
    let (whole, unread) = match files.read_all() {
        Ok(whole) => (Some(whole), None),
        Err(error) if symptom.needs_program() => return Err(Irreducible::Unreadable(error)),
        Err(error) => (None, Some(error)),
    };
    let unsafety = whole.as_ref().and_then(|whole| whole.check_safety().err());
    let alone = whole.as_ref().map(|whole| files.self_contained(whole));
    // A command sees nothing but the one file.
    let first_look = symptom.first_look(&text, whole.as_ref()).or_else(|not_shown| match &alone {
        Some(alone) if !symptom.needs_program() => symptom.first_look(&alone.join("\n"), None),
        _ => Err(not_shown),
    });
    let is_safe = unsafety.is_none();
    first_look.map_err(|not_shown| match unsafety.filter(|_| symptom.needs_program()) {
        Some(error) => Irreducible::Unreadable(error),
        None => Irreducible::NotShown(not_shown),
    })?;

    let (best, is_program, folders) = (lines(&text), whole.is_some(), files.folders);
    let files = Files { folders: &[], ..files };
    let declared =
        alone.as_deref().filter(|_| syntax == Syntax::Souffle).map(edits::declared).unwrap_or_default();
    let needs_output = symptom.needs_program()
        && matches!(syntax, Syntax::Souffle | Syntax::Nemo)
        && whole.as_ref().is_some_and(has_output);
    let mut reducer = Reducer {
        declared,
        needs_output,
        files,
        syntax,
        symptom,
        is_program,
        is_safe,
        best,
        refuted: HashSet::new(),
        tests: 1,
        report,
    };
    let stands_alone =
        alone.is_some_and(|alone| reducer.accept(reducer.flattened(&alone)) || reducer.accept(alone));
    if !stands_alone {
        reducer.files.folders = folders;
    }
    let needs_files =
        !stands_alone && whole.is_some_and(|whole| !folders.is_empty() || !whole.imports().is_empty());
    reducer.reduce_text();
    if is_program && !needs_files {
        reducer.reduce_program();
    }
    let fault = reducer.symptom.fault.as_ref().map(ToString::to_string);
    Ok(Reduced { text: text_of(&reducer.best), fault, unread, needs_files, progress: reducer.progress() })
}

fn has_output(input: &Input) -> bool {
    input.program.shows.as_ref().is_some_and(|shows| !shows.is_empty())
}

fn lines(text: &str) -> Vec<String> {
    text.split_terminator('\n').map(str::to_owned).collect()
}

fn text_of(pieces: &[String]) -> String {
    pieces.iter().flat_map(|piece| [piece, "\n"]).collect()
}

/// Smaller is better.
fn size(pieces: &[String]) -> (usize, usize) {
    (pieces.len(), pieces.iter().map(String::len).sum())
}

impl Reducer<'_> {
    fn progress(&self) -> Progress {
        Progress { statements: self.best.len(), tests: self.tests }
    }

    fn is_interrupted(&self) -> bool {
        self.symptom.judge.oracle.limits.interrupt.is_requested()
    }

    fn read(&self, text: &str) -> Option<Input> {
        let input = self.files.read(text, self.syntax).ok()?;
        ((!self.is_safe || input.check_safety().is_ok()) && (!self.needs_output || has_output(&input)))
            .then_some(input)
    }

    fn lacks_declaration(&self, candidate: &[String]) -> bool {
        let gone = &self.declared - &edits::declared(candidate);
        !gone.is_empty()
            && candidate
                .iter()
                .flat_map(|statement| edits::names(statement, self.syntax))
                .any(|name| gone.contains(name))
    }

    fn shows(&mut self, text: &str) -> bool {
        let hash = self.refuted.hasher().hash_one(text);
        if self.is_interrupted() || self.refuted.contains(&hash) {
            return false;
        }
        let input = self.is_program.then(|| self.read(text)).flatten();
        let shows = (input.is_some() || !self.is_program) && {
            self.tests += 1;
            self.symptom.look(text, input.as_ref()).is_ok()
        };
        self.refuted.extend((!shows).then_some(hash));
        shows
    }

    fn accept(&mut self, candidate: Vec<String>) -> bool {
        let text = text_of(&candidate);
        let shows = (candidate.len() != self.best.len() && text == text_of(&self.best))
            || (!self.lacks_declaration(&candidate) && self.shows(&text));
        if shows {
            self.best = candidate;
        }
        let progress = self.progress();
        (self.report)(progress);
        shows
    }

    fn flattened(&self, statements: &[String]) -> Vec<String> {
        statements.iter().filter_map(|statement| on_one_line(statement, self.syntax)).collect()
    }

    fn reduce_text(&mut self) {
        loop {
            let before = text_of(&self.best);
            let cut = statements(&before, self.syntax);
            let is_cut = cut == self.best || self.accept(cut);
            self.remove_runs();
            if self.is_program && is_cut && self.best.len() <= FEW {
                self.remove_names();
                self.shorten_statements();
                self.remove_columns();
            } else if !self.is_program || !is_cut {
                self.accept(lines(&text_of(&self.best)));
                self.remove_runs();
            }
            if text_of(&self.best).len() >= before.len() || self.is_interrupted() {
                break;
            }
        }
        // Lines that no full stop ends are no statement.
        let cut = statements(&text_of(&self.best), self.syntax);
        if self.is_program
            || cut.iter().all(|statement| statement.ends_with(['.', ']']) || !statement.contains('\n'))
        {
            self.accept(self.flattened(&cut));
        }
    }

    /// Delta debugging, from the end, since a statement mostly comes after those that it needs.
    fn remove_runs(&mut self) {
        let mut length = self.best.len().div_ceil(2);
        while length > 0 {
            // Two neighbours, such as the braces of a component, may only go together.
            let (mut end, step) =
                (self.best.len(), if length == 2 && self.best.len() < 32 { 1 } else { length });
            while end > 0 && !self.is_interrupted() {
                let start = end.saturating_sub(length);
                let is_gone = self.accept([&self.best[..start], &self.best[end..]].concat());
                end = if is_gone { start } else { end.saturating_sub(step) };
            }
            length = if length == 3 { 2 } else { length / 2 };
        }
    }

    fn names(&self) -> Vec<String> {
        self.best
            .iter()
            .flat_map(|statement| edits::names(statement, self.syntax))
            .unique()
            .map(str::to_owned)
            .collect()
    }

    /// A declaration can only go with all that uses it.
    fn remove_names(&mut self) {
        for name in self.names() {
            let lacks = |statement: &&String| edits::names(statement, self.syntax).all(|word| word != name);
            let others = self.best.iter().filter(lacks).cloned().collect_vec();
            if others.len() + 1 < self.best.len() {
                self.accept(others);
            }
        }
    }

    fn shorten_statements(&mut self) {
        for i in 0..self.best.len() {
            let replaced = |reducer: &mut Self, variant: String| {
                let mut candidate = reducer.best.clone();
                candidate[i] = variant;
                reducer.accept(candidate)
            };
            while edits::shorter(&self.best[i], self.syntax)
                .into_iter()
                .any(|variant| replaced(self, variant))
            {}
        }
    }

    fn remove_columns(&mut self) {
        // Elsewhere `shrink` does it better.
        for name in self.names().into_iter().filter(|_| self.syntax != Syntax::Clingo).collect_vec() {
            let mut column = 0;
            loop {
                let narrowed =
                    |statement: &String| edits::without_column(statement, self.syntax, &name, column);
                let candidate = self.best.iter().map(narrowed).collect_vec();
                if size(&candidate) >= size(&self.best) || self.is_interrupted() {
                    break;
                }
                column += usize::from(!self.accept(candidate));
            }
        }
    }

    /// Lets `shrink` unfold rules, merge predicates and simplify values, if the result prints in the input's syntax.
    fn reduce_program(&mut self) {
        let is_printed =
            matches!(self.syntax, Syntax::Clingo | Syntax::Dependencies) && self.best.len() <= FEW;
        let Some(input) = is_printed.then(|| self.read(&text_of(&self.best))).flatten() else { return };
        let (so_far, fault) = (self.best.clone(), self.symptom.fault.clone());
        let is_for_clingo = self.syntax == Syntax::Clingo && input.program.query.is_none();
        let mut probe = Printed { last_test: self.tests + SHRINK_TESTS, reducer: self, is_for_clingo };
        shrink(Sample { facts: input.database.facts(), program: input.program }, Scope::Named, &mut probe);
        if self.best != so_far {
            self.reduce_text();
        }
        if size(&self.best) >= size(&so_far) {
            (self.best, self.symptom.fault) = (so_far, fault);
        }
    }
}

/// Tries each sample as its text. One that shows the fault becomes the reducer's best.
struct Printed<'r, 'a> {
    reducer: &'r mut Reducer<'a>,
    is_for_clingo: bool,
    last_test: u64,
}

impl Probe for Printed<'_, '_> {
    fn fails(&mut self, sample: &Sample) -> bool {
        let text = match self.is_for_clingo {
            true => format!("{}{}", sample.program.for_clingo(), Clingo(&sample.database())),
            false => format!("{}{}", sample.program, sample.database()),
        };
        let shows = self.reducer.shows(&text);
        if shows {
            self.reducer.best = lines(&text);
        }
        let progress = self.reducer.progress();
        (self.reducer.report)(progress);
        shows
    }

    fn model(&self, sample: &Sample) -> Vec<Fact> {
        largest_model(&self.reducer.symptom.judge, sample)
    }

    fn culprits(&self) -> BTreeSet<Predicate> {
        self.reducer.symptom.fault.as_ref().map(|fault| fault.culprits()).unwrap_or_default()
    }

    fn is_out_of_time(&self) -> bool {
        self.reducer.is_interrupted() || self.reducer.tests >= self.last_test
    }
}
