//! Databases that a solver finds. They are only proposals: the judge has the last word on each.
//!
//! `space` says which databases count. For one `rival` of the program, the `ladder` has the solver try ever more
//! values, and `explore` goes by what the programs reach. `turns` shares the time between those, and `account` says
//! what lies behind a difference.

pub(crate) mod account;
pub(crate) mod case;
mod explore;
pub(crate) mod firings;
mod ladder;
pub(crate) mod rival;
pub(crate) mod space;
#[cfg(test)]
mod tests;
pub(crate) mod turns;
mod values;
