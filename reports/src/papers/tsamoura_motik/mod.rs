//! Tsamoura and Motik, "Goal-Driven Query Answering over First- and Second-Order Dependencies with Equality".

mod claims;
mod scenario;
mod tables;

pub(super) use self::claims::claims;
pub(super) use self::tables::tables;
