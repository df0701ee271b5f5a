//! Symbols that stand where only an integer makes sense, mostly for want of a `#const`.

use indexmap::IndexMap;
use itertools::Itertools;

use crate::read::clingo::lexer::{self, Token};
use crate::read::input::Input;
use crate::read::input::ground::symbol_in;
use crate::read::text::error::clipped;
use crate::read::text::hints::first_few;
use crate::read::text::source::Place;
use crate::{Rule, Symbol, Term};

/// Each symbol that is an operand of arithmetic or a bound of an interval, with the first rule that has it.
/// `-a` by itself is a value.
pub(in crate::read) fn operands(rules: &[(Rule, Place)]) -> Vec<(Symbol, Place)> {
    let mut found = IndexMap::<_, _, rustc_hash::FxBuildHasher>::default();
    for (rule, place) in rules {
        let mut note = |term: &Term| {
            if term.takes_integers() {
                let names = term.children().filter_map(Term::as_value).filter_map(symbol_in);
                names
                    .filter(|name| can_be_defined(*name))
                    .for_each(|name| _ = found.entry(name).or_insert(*place));
            }
        };
        rule.terms().for_each(|term| term.visit(&mut note));
    }
    found.into_iter().collect()
}

/// `()` and `[]` are symbols too.
pub(super) fn can_be_defined(name: Symbol) -> bool {
    !matches!(name.as_str(), "" | crate::value::NIL)
}

impl Input {
    /// Iterates over the symbols that stand in arithmetic or as a bound of an interval, and that no `#const`
    /// defines. A rule with one never applies.
    #[doc(hidden)]
    pub fn unset_constants(&self) -> impl Iterator<Item = Symbol> {
        self.unset.iter().map(|(name, _)| *name)
    }

    pub(in crate::read) fn unset_warnings(&self) -> Vec<String> {
        first_few(
            self.unset.clone(),
            "symbols stand where an integer must",
            |(name, Place(source, start))| {
                let offset = find_operand(&self.sources.0[source].text, start, name).unwrap_or(start);
                let name = clipped(name.as_str());
                self.sources.location(Place(source, offset)).annotate(format!(
                    "`{name}` stands where an integer must, so this statement gives nothing; \
                 give it a value with `#const {name} = ...` or `--const {name}=...`"
                ))
            },
        )
    }
}

/// Where `name` is next to an operator in the statement at `start`. It may also name a predicate there.
fn find_operand(text: &str, start: usize, name: Symbol) -> Option<usize> {
    let is_operator = |token: &Token| matches!(token.text, ".." | "+" | "-" | "*" | "/" | "\\" | "**" | "|");
    let statement = lexer::tokens(text, start).take_while_inclusive(|token| token.text != ".");
    statement.tuple_windows().find_map(|(before, token, after)| {
        let is_operand = after.text != "(" && (is_operator(&before) || is_operator(&after));
        (token.text == name.as_str() && is_operand).then_some(token.offset)
    })
}
