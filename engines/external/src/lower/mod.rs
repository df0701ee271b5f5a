//! A program in the terms that most engines share: plain names, explicit guards, and bodies in which
//! each variable is bound before it is used.

mod decline;
mod infix;
mod nested;
mod order;
mod program;
mod reduction;
mod values;

pub(crate) use self::decline::{check_integers, decline};
pub(crate) use self::infix::{expression, expression_over};
pub(crate) use self::order::{Clause, Fold, Goal, Style, is_operation};
pub(crate) use self::program::{Abilities, Lowered, Outputs, plain_names};
pub(crate) use self::reduction::{Aggregation, Reducer, Reduction};
pub(crate) use self::values::{Constant, Values};
