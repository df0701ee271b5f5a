//! clingo's syntax, from tokens to statements.

mod aggregates;
mod directives;
mod heads;
pub(super) mod lexer;
mod literals;
pub(super) mod model;
pub(super) mod plain_facts;
pub(super) mod pools;
pub(super) mod statements;
pub(super) mod terms;
mod unpool;
