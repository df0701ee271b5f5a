//! Where the statements of a program stand in its text, and what they were read as.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::read::Syntax;
use crate::read::clingo::statements::Statement;
use crate::read::text::source::{Place, Sources, marker};
use crate::{Predicate, Rule, Symbol, Value};

/// What a stretch of text is.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::read) enum Role {
    Rules,
    /// Rules in a component of Soufflé's, where names mean something else.
    InComponent,
    /// Soufflé's `inline`, or its `eqrel`, which stands for two rules.
    Qualifier,
    /// No result has it: an include, or what the command line replaces.
    Obsolete,
    /// clingo's `#const`.
    Const(Symbol),
    /// A query, or a `#show` that selects atoms.
    Goal,
}

#[derive(Clone)]
pub(in crate::read) struct Outline {
    pub syntax: Syntax,
    /// The sources that are data for clingo, and are left out.
    pub instances: Vec<usize>,
    /// How many sources are files.
    pub files: usize,
    /// The names that have no value yet.
    pub open: Vec<Symbol>,
    /// The end of what starts at each place.
    stretches: BTreeMap<Place, (usize, Role)>,
    /// All rules and facts.
    pub rules: Vec<(Rule, Place)>,
    /// The predicates that an instance may have facts for.
    pub given: BTreeSet<Predicate>,
    /// Each `inline`, with our name for its relation.
    pub inlined: Vec<(Symbol, Place)>,
    /// The predicates that stand for `#show` with a term.
    pub shown_terms: BTreeSet<Predicate>,
    /// Whether the text says which atoms are outputs, or else whether `--query` does.
    pub hides: bool,
    pub has_new_query: bool,
    pub has_other_parts: bool,
    /// How the user writes each variable, and in Nemo each name and string.
    pub variables: FxHashMap<Symbol, Symbol>,
    pub values: FxHashMap<Value, String>,
}

impl Outline {
    pub fn new(syntax: Syntax, instances: Vec<usize>, open: Vec<Symbol>) -> Self {
        let (stretches, rules, given, inlined, shown_terms, variables, values) = Default::default();
        let (files, hides, has_new_query, has_other_parts) = Default::default();
        Self {
            syntax,
            instances,
            files,
            open,
            stretches,
            rules,
            given,
            inlined,
            shown_terms,
            hides,
            has_new_query,
            has_other_parts,
            variables,
            values,
        }
    }

    pub fn note(&mut self, start: Place, end: usize, role: Role) {
        self.stretches.insert(start, (end, role));
    }

    /// Notes a statement of clingo's, unless every result keeps it.
    pub fn note_statement(&mut self, statement: &Statement, start: Place, end: usize) {
        let role = match statement {
            Statement::Rules(_) | Statement::ShowTerm(_) => Role::Rules,
            Statement::Query(_)
            | Statement::Show(_)
            | Statement::ShowMatching(_)
            | Statement::ShowNamed(_) => Role::Goal,
            Statement::Include(_) => Role::Obsolete,
            Statement::Const(name, ..) => Role::Const(*name),
            Statement::Defined(_) | Statement::Part(_) => return,
        };
        self.note(start, end, role);
    }

    pub fn role(&self, start: Place) -> Option<Role> {
        self.stretches.get(&start).map(|(_, role)| *role)
    }

    /// Leaves each stretch with this role out of the result.
    pub fn supersede(&mut self, old: Role) {
        self.stretches
            .values_mut()
            .filter(|(_, role)| *role == old)
            .for_each(|(_, role)| *role = Role::Obsolete);
    }

    /// One file after the other, each with its stretches replaced as `edits` says.
    pub fn spliced(&self, sources: &Sources, mut edits: FxHashMap<Place, String>) -> String {
        let mut whole = String::new();
        for source in (0..self.files).filter(|source| !self.instances.contains(source)) {
            let (text, mut edited, mut done) = (&sources.0[source].text, String::new(), 0);
            for (place, (end, role)) in self.stretches.range(Place(source, 0)..Place(source + 1, 0)) {
                let Some(new) = edits.remove(place).or((*role == Role::Obsolete).then(String::new)) else {
                    continue;
                };
                edited += &text[done..place.1];
                edited += new.trim_end();
                done = *end;
                if new.is_empty() {
                    done += close_gap(&mut edited, &text[done..]);
                }
            }
            edited += &text[done..];
            if text.lines().next().and_then(marker).is_some() {
                edited = without_markers(&edited);
            }
            whole += &edited;
            whole += if whole.is_empty() || whole.ends_with('\n') { "" } else { "\n" };
        }
        whole
    }
}

/// Takes away the blanks of a removed stretch, and its line if it had one to itself. Gives how much of `after` goes.
fn close_gap(before: &mut String, after: &str) -> usize {
    let rest = after.trim_start_matches([' ', '\t', '\r']);
    let Some(next_line) = rest.strip_prefix('\n').or(rest.is_empty().then_some(rest)) else {
        return after.len() - rest.len();
    };
    before.truncate(before.trim_end_matches([' ', '\t']).len());
    if before.is_empty() || before.ends_with('\n') { after.len() - next_line.len() } else { 0 }
}

/// The preprocessor leaves notes on lines, and empty lines where it took something out.
fn without_markers(text: &str) -> String {
    let lines = text.lines().filter(|line| marker(line).is_none()).map(str::trim_end);
    lines.skip_while(|line| line.is_empty()).dedup_by(|a, b| a.is_empty() && b.is_empty()).join("\n")
}
