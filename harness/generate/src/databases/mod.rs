//! Databases: those that a program is built around, and those that are made for a given program.

pub(crate) mod data;
pub(crate) mod for_program;
