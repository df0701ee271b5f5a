//! The syntaxes that programs are read in.

use std::str::FromStr;

/// A syntax that programs are read in. docs/language.md says how much of each is understood.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Syntax {
    /// The input language of clingo, with queries and a few additions of rulediff's own.
    Clingo,
    /// The Datalog of Soufflé, whose relations are declared with `.decl`.
    Souffle,
    /// The rule language of Nemo, whose files end in `.rls`.
    Nemo,
    /// The clauses of tabled Prolog, without the cut and other control.
    Prolog,
    /// Dependencies and queries, as ChaseBench writes them.
    Dependencies,
}

impl FromStr for Syntax {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        match name {
            "clingo" => Ok(Self::Clingo),
            "souffle" => Ok(Self::Souffle),
            "nemo" => Ok(Self::Nemo),
            "prolog" => Ok(Self::Prolog),
            "dependencies" => Ok(Self::Dependencies),
            _ => Err("a syntax is clingo, souffle, nemo, prolog or dependencies"),
        }
    }
}

impl Syntax {
    /// Returns the mark that starts a comment up to the end of its line.
    #[doc(hidden)]
    pub fn comment_mark(self) -> &'static str {
        if self == Self::Souffle { "//" } else { "%" }
    }
}
