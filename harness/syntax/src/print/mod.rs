//! The printer. `Display` writes our own syntax, which reads back as the same thing.
//!
//! The formatter's alternate flag carries the choice of [`Clingo`] syntax down to the terms, so
//! parts are written with `fmt` and not with `write!`, which would drop it.

mod rules;
mod terms;

use std::fmt::{self, Display, Formatter, Result, Write};

use crate::{
    Aggregate, Atom, Comparator, Comparison, Database, Element, Fact, Head, Language, Literal, Predicate,
    Program, Rule, Symbol, Term, Value, dependency,
};

/// Prints in plain clingo syntax: lists as function terms, and a query as `#show` statements.
pub struct Clingo<T>(pub T);

impl<T: Display> Display for Clingo<T> {
    fn fmt(&self, f: &mut Formatter) -> Result {
        write!(f, "{:#}", self.0)
    }
}

fn separated<T: Display>(f: &mut Formatter, items: &[T], separator: &str) -> Result {
    items.iter().enumerate().try_for_each(|(i, item)| {
        f.write_str(if i > 0 { separator } else { "" })?;
        item.fmt(f)
    })
}

fn application<T: Display>(f: &mut Formatter, name: Symbol, arguments: &[T]) -> Result {
    let is_tuple = name.as_str().is_empty();
    name.fmt(f)?;
    if arguments.is_empty() && !is_tuple {
        return Ok(());
    }
    f.write_char('(')?;
    separated(f, arguments, ",")?;
    f.write_str(if is_tuple && arguments.len() == 1 { ",)" } else { ")" })
}

impl Display for Comparator {
    fn fmt(&self, f: &mut Formatter) -> Result {
        f.write_str(match self {
            Self::Equal => "=",
            Self::NotEqual => "!=",
            Self::Less => "<",
            Self::LessOrEqual => "<=",
            Self::Greater => ">",
            Self::GreaterOrEqual => ">=",
        })
    }
}

impl Display for Predicate {
    fn fmt(&self, f: &mut Formatter) -> Result {
        write!(f, "{}/{}", self.name, self.arity)
    }
}

impl Display for Atom {
    fn fmt(&self, f: &mut Formatter) -> Result {
        application(f, self.name, &self.arguments)
    }
}

impl Display for Fact {
    fn fmt(&self, f: &mut Formatter) -> Result {
        application(f, self.name, &self.arguments)
    }
}

impl Display for Comparison {
    fn fmt(&self, f: &mut Formatter) -> Result {
        self.left.fmt(f)?;
        write!(f, " {} ", self.comparator)?;
        self.right.fmt(f)
    }
}

fn shows(f: &mut Formatter, goals: &[Atom]) -> Result {
    // Only `#show.` and `#show p/n.` hide the other atoms.
    if !goals.iter().any(Atom::is_general) {
        f.write_str("#show.\n")?;
    }
    for goal in goals {
        if goal.is_general() {
            writeln!(f, "#show {}.", goal.predicate())?;
            continue;
        }
        // A shown term is a head, where `_` would be unsafe.
        let rule = Rule { head: Head::Constraint, body: vec![Literal::Positive(goal.clone())] };
        for named in rule.desugar().iter().flat_map(Rule::body_atoms) {
            f.write_str("#show ")?;
            separated(f, &[named, named], " : ")?;
            f.write_str(".\n")?;
        }
    }
    Ok(())
}

/// One statement on each line.
impl Display for Program {
    fn fmt(&self, f: &mut Formatter) -> Result {
        if self.language == Language::Dependencies {
            return dependency::print::program(f, self);
        }
        self.defined.iter().try_for_each(|predicate| writeln!(f, "#defined {predicate}."))?;
        self.rules.iter().try_for_each(|rule| rule.fmt(f).and_then(|()| f.write_char('\n')))?;
        match &self.query {
            Some(query) if f.alternate() => shows(f, std::slice::from_ref(query)),
            query => {
                self.shows.iter().try_for_each(|goals| shows(f, goals))?;
                query.iter().try_for_each(|query| writeln!(f, "{query}?"))
            }
        }
    }
}

/// One fact on each line, as they are stored.
impl Display for Database {
    fn fmt(&self, f: &mut Formatter) -> Result {
        self.iter().try_for_each(|fact| fact.fmt(f).and_then(|()| f.write_str(".\n")))
    }
}

macro_rules! debug_as_display {
    ($($type:ty),*) => {$(
        impl fmt::Debug for $type {
            fn fmt(&self, f: &mut Formatter) -> Result {
                write!(f, "{self}")
            }
        }
    )*};
}

debug_as_display!(Aggregate, Element);
debug_as_display!(Value, Term, Predicate, Atom, Fact, Comparison, Literal, Rule, Program, Database);
