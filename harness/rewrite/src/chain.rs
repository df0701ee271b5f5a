//! Rewritings applied one after another, as in `casf+edt`.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use itertools::Itertools;
use rulediff_syntax::{Database, Original, Predicate, Program};

use crate::filtering::{CASF, SF, StaticFiltering};
use crate::variation::Variation;
use crate::{Declined, Rewriting, Rewritten};

/// Rewritings that are applied one after another. It is parsed from a text such as `casf+edt`, and the empty
/// chain is `none`.
#[derive(Clone, Default)]
pub struct Chain {
    rewritings: Vec<Arc<dyn Rewriting>>,
    /// The input predicates that may serve as filters, if not all may.
    filters: Option<Vec<Predicate>>,
}

/// The error for a chain that names no known rewriting. Its message lists those that there are.
#[derive(Clone, Debug, thiserror::Error)]
#[error("there is no rewriting `{name}`; there are none, {}, and chains such as casf+edt", crate::all().iter().map(|r| r.name()).join(", "))]
pub struct UnknownRewriting {
    name: String,
}

impl Chain {
    /// Chains `rewritings`, of which the first is applied first.
    pub fn new(rewritings: Vec<Arc<dyn Rewriting>>) -> Self {
        Self { rewritings, filters: None }
    }

    /// Returns its rewritings, in the order in which they are applied.
    pub fn stages(&self) -> &[Arc<dyn Rewriting>] {
        &self.rewritings
    }

    /// Returns the same chain, in which `sf` and `casf` may use only these input predicates as filters.
    #[doc(hidden)]
    pub fn with_filters(&self, inputs: &[Predicate]) -> Self {
        let restricted =
            |rewriting: &Arc<dyn Rewriting>| match filtering_named(rewriting.name(), Some(inputs)) {
                Some(filtering) => Arc::new(filtering),
                None => rewriting.clone(),
            };
        Self { rewritings: self.rewritings.iter().map(restricted).collect(), filters: Some(inputs.to_vec()) }
    }

    /// Applies each rewriting in turn, and collects the notes and steps of all. The result has no invariants,
    /// since each of those is about one rewriting alone.
    pub fn rewrite(&self, program: &Program) -> Result<Rewritten, Declined> {
        self.rewrite_for(program, &Database::default())
    }

    /// Does what [`rewrite`](Self::rewrite) does, but the result need hold only on `data`, unless that is
    /// empty.
    pub fn rewrite_for(&self, program: &Program, data: &Database) -> Result<Rewritten, Declined> {
        let (mut result, mut notes, mut steps, mut text) = (None, Vec::new(), Vec::new(), None);
        for rewriting in &self.rewritings {
            let rewritten = apply(rewriting, result.as_ref().unwrap_or(program), data)?;
            notes.extend(rewritten.notes.iter().map(|note| format!("{}: {note}", rewriting.name())));
            steps.extend(rewritten.steps);
            (result, text) = (Some(rewritten.program), rewritten.text);
        }
        Ok(Rewritten {
            program: result.unwrap_or_else(|| program.clone()),
            invariants: Vec::new(),
            notes,
            steps,
            text,
        })
    }

    /// Rewrites `original`, and returns the result if that can take the place of the original's text.
    #[doc(hidden)]
    pub fn drop_in(&self, original: &Original) -> Option<Program> {
        let result = self.rewrite(&original.input.program).ok()?.program;
        original.replaced_by(&result).is_ok().then_some(result)
    }

    /// Describes what each rewriting does in turn, each on the result of those before it.
    pub fn explain(&self, program: &Program, data: &Database) -> Result<String, Declined> {
        let mut program = program.clone();
        let mut text = String::new();
        for rewriting in &self.rewritings {
            let result = apply(rewriting, &program, data)?.program;
            let working = rewriting.explain(&program, data).map_err(|declined| blame(rewriting, declined))?;
            text += &format!("{}: {}\n\n{working}\n", rewriting.name(), rewriting.description());
            program = result;
        }
        Ok(text)
    }

    /// Draws Chang's system graph in Graphviz's syntax, with a filter on each port. If the chain ends in `sf`
    /// or `casf`, it shows the program which that is given, with its filters. Otherwise it shows the result,
    /// with the filters of `sf`.
    #[doc(hidden)]
    pub fn system_graph(&self, program: &Program) -> Result<String, Declined> {
        let filters = self.filters.as_deref();
        let last = self.rewritings.last().and_then(|last| filtering_named(last.name(), filters));
        let before = &self.rewritings[..self.rewritings.len() - usize::from(last.is_some())];
        let filtering = last.or_else(|| filtering_named(SF.name(), filters)).unwrap_or(SF);
        filtering.contract().admit(program)?;
        Ok(filtering.system_graph(&Self::new(before.to_vec()).rewrite(program)?.program))
    }
}

fn filtering_named(name: &str, inputs: Option<&[Predicate]>) -> Option<StaticFiltering> {
    let mut filtering = [SF, CASF].into_iter().find(|filtering| filtering.name() == name)?;
    filtering.inputs = inputs.map(<[_]>::to_vec);
    Some(filtering)
}

fn apply(rewriting: &Arc<dyn Rewriting>, program: &Program, data: &Database) -> Result<Rewritten, Declined> {
    let rewritten = rewriting.contract().admit(program).and_then(|()| rewriting.rewrite_for(program, data));
    rewritten.map_err(|declined| blame(rewriting, declined))
}

fn blame(rewriting: &Arc<dyn Rewriting>, declined: Declined) -> Declined {
    Declined { message: format!("{} doesn't apply: {declined}", rewriting.name()), ..declined }
}

impl FromStr for Chain {
    type Err = UnknownRewriting;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let named = |name: &str| {
            let found = crate::all()
                .into_iter()
                .chain([Arc::new(Variation) as _])
                .find(|rewriting| rewriting.name() == name);
            found.ok_or_else(|| UnknownRewriting { name: name.to_owned() })
        };
        let names = text.split('+').map(str::trim).filter(|name| *name != "none").map(str::to_owned);
        // A rewriting may have a name like a chain's.
        let join = |a: String, b: String| {
            let joined = format!("{a}+{b}");
            if named(&joined).is_ok() { Ok(joined) } else { Err((a, b)) }
        };
        names.coalesce(join).map(|name| named(&name)).try_collect().map(Self::new)
    }
}

impl fmt::Display for Chain {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.rewritings.is_empty() {
            f.write_str("none")
        } else {
            self.rewritings.iter().map(|rewriting| rewriting.name()).format("+").fmt(f)
        }
    }
}
