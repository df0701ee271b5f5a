//! The generators as a strategy of proptest. `tree` is the side that proptest sees, `search` runs the campaigns'
//! shrinker, and `promises` keeps what that proposes within the profile.

mod promises;
mod search;
mod tree;

use proptest::prelude::{Strategy, any};
use proptest::strategy::{NewTree, ValueTree};
use proptest::test_runner::TestRunner;

use self::tree::Tree;
use crate::case::Case;
use crate::profile::Profile;
use crate::programs::generate;

/// The cases of a profile, for property tests.
///
/// A failing case shrinks as in a campaign: it loses databases, rules, literals, columns and facts, and gets plain
/// values and names. Each smaller case still belongs to the profile, and has at least one rule and one database.
///
/// proptest stops shrinking after four times as many steps as it has cases. With few cases, raise its `max_shrink_iters`.
pub fn cases(profile: Profile) -> impl Strategy<Value = Case> {
    Cases(profile)
}

#[derive(Debug)]
struct Cases(Profile);

impl Strategy for Cases {
    type Tree = Tree;
    type Value = Case;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        let seed = any::<u64>().new_tree(runner)?.current();
        Ok(Tree::new(self.0, generate(self.0, seed, 0)))
    }
}
