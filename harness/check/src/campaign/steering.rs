//! Which profiles an engine's own cases are of: those that have promised it most come up most.

use std::collections::BTreeMap;

use rulediff_generate::Profile;

/// The weight of the latest case in a profile's mean promise.
const MEMORY: f64 = 0.05;

/// Chooses the profiles for one engine's own cases.
#[derive(Default)]
pub(super) struct Steering {
    promises: BTreeMap<Profile, f64>,
    /// How many cases each profile is owed.
    owed: BTreeMap<Profile, f64>,
}

impl Steering {
    /// Notes how promising a case of `profile` was.
    pub fn add(&mut self, profile: Profile, promise: f64) {
        self.promises
            .entry(profile)
            .and_modify(|mean| *mean += MEMORY * (promise - *mean))
            .or_insert(promise);
    }

    /// The cases are shared out by the squares of the promises. `None` while there are none.
    pub fn next(&mut self) -> Option<Profile> {
        let total = Some(self.promises.values().map(|promise| promise.powi(2)).sum::<f64>())
            .filter(|total| *total > 0.0)?;
        for (profile, promise) in &self.promises {
            *self.owed.entry(*profile).or_default() += promise.powi(2) / total;
        }
        let (profile, owed) = self.owed.iter_mut().max_by(|a, b| a.1.total_cmp(b.1))?;
        *owed -= 1.0;
        Some(*profile)
    }
}

#[test]
fn a_profile_that_promises_twice_as_much_comes_four_times_as_often() {
    let mut steering = Steering::default();
    assert_eq!(steering.next(), None);
    for (profile, promise) in [(Profile::Asp, 0.2), (Profile::Positive, 0.1), (Profile::Tgd, 0.0)] {
        steering.add(profile, promise);
    }
    let chosen: Vec<_> = (0..100).filter_map(|_| steering.next()).collect();
    let count = |profile| chosen.iter().filter(|other| **other == profile).count();
    assert_eq!([Profile::Asp, Profile::Positive, Profile::Tgd].map(count), [80, 20, 0]);
}
