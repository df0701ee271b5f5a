//! clingo's syntax, from tokens to statements.

pub(super) mod lexer;
pub(super) mod own_text;
pub(super) mod plain_facts;
pub(super) mod pools;
pub(super) mod statements;
pub(super) mod terms;
