//! What only Prolog has.

mod built_ins;
mod directives;

pub(super) use self::directives::with_one_query;
