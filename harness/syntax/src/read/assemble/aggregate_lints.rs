//! Warnings on aggregates and costs that are legal, but seldom what was meant.

use itertools::Itertools;

use crate::read::input::ground::symbol_in;
use crate::read::input::{Input, find_token};
use crate::read::text::error::clipped;
use crate::read::text::hints::first_few;
use crate::read::text::source::Place;
use crate::{Aggregate, Directive, Function, Rule, Symbol, Term};

impl Input {
    pub(super) fn aggregate_warnings(&self) -> Vec<String> {
        let written =
            self.program.rules.iter().zip(&self.places).filter_map(|(rule, place)| Some((rule, (*place)?)));
        let slips = written.flat_map(|(rule, place)| slips(rule).into_iter().map(move |slip| (slip, place)));
        let slips = slips.unique_by(|(slip, place)| (*slip, place.0, place.1)).collect();
        first_few(slips, "aggregates or costs are doubtful", |((name, problem), Place(source, start))| {
            let offset = find_token(&self.sources.0[source].text, start, name.as_str()).unwrap_or(start);
            self.sources
                .location(Place(source, offset))
                .annotate(format!("`{}` {problem}", clipped(name.as_str())))
        })
    }
}

/// Each name that is likely a slip, and why.
fn slips(rule: &Rule) -> Vec<(Symbol, &'static str)> {
    const BOUND: &str = "bounds a count or a sum, and is greater than any integer; give it a value with `#const` or `--const`";
    const WEIGHT: &str = "is a weight or a priority, and no integer, so it counts for nothing; give it a value with `#const` or `--const`";
    const GLOBAL: &str =
        "is in the tuple of an element, but also outside it, so the aggregate doesn't range over it";
    let symbol = |term: &Term| symbol_in(term.as_value()?);
    let mut slips = Vec::new();
    if let Some(Directive::Cost { weight, priority, .. }) = rule.head.as_directive() {
        slips.extend([weight, priority].into_iter().filter_map(symbol).map(|name| (name, WEIGHT)));
    }

    for Aggregate { function, guards, elements, .. } in rule.aggregates() {
        if !matches!(function, Function::Min | Function::Max) {
            slips.extend(guards.iter().filter_map(|guard| symbol(&guard.term)).map(|name| (name, BOUND)));
        }
        if matches!(function, Function::Sum | Function::SumPlus) {
            slips.extend(
                elements
                    .iter()
                    .filter_map(|element| symbol(element.tuple.first()?))
                    .map(|name| (name, WEIGHT)),
            );
        }
        // A global weight beside local terms is common, and meant.
        let globals = rule.global_variables();
        let fixed = elements.iter().filter(|element| {
            !element.condition.is_empty() && element.tuple.iter().all(|term| term.is_bound(&globals))
        });
        slips.extend(
            fixed
                .flat_map(|element| &element.tuple)
                .filter_map(Term::as_variable)
                .filter(|_| elements.len() == 1)
                .map(|name| (name, GLOBAL)),
        );
    }
    slips
}
