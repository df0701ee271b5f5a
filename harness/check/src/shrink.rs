//! Makes a failing case smaller. The code is in `generate`, whose strategies for proptest shrink with it too.

pub(crate) use rulediff_generate::shrink::{sample, shrinker};
