//! What lies behind a difference: a model that tells two programs apart, and a rule that accounts for it.

use std::collections::{BTreeMap, HashSet};
use std::time::{Duration, Instant};

use itertools::Itertools;
use rulediff_api::{Limits, is_past_deadline, until};
use rulediff_native::{Choice, Miter, Standing};
use rulediff_rewrite::Chain;
use rulediff_syntax::{Database, Program, Rule, Symbol, Term};

use super::rival::{Rival, guarded};

/// For the model, and again for all the changes that are tried.
const TIME: Duration = Duration::from_secs(3);

/// Of the rules that only one program has, this many are tried in each other's places.
const MOST_SWAPPED: usize = 12;

/// Explains a difference between two programs on one database. Side 0 is the original, and side 1 the other
/// program.
pub struct Account {
    /// The side that has the model. The other has none with these outputs, or only at a higher cost.
    pub side: usize,
    /// The outputs of one optimal model.
    pub model: Database,
    /// Its total at each priority where that isn't 0.
    pub costs: BTreeMap<i64, i64>,
    /// A change of one rule after which the two agree on the database.
    pub change: Option<Change>,
}

/// An edit of one program that makes the two agree: it loses a rule of its own, gets one of the other's, or
/// both.
pub struct Change {
    /// The program that is edited: 0 for the original, and 1 for the other.
    pub side: usize,
    /// The rule that it loses.
    pub dropped: Option<Rule>,
    /// The rule of the other program that it gets.
    pub added: Option<Rule>,
}

impl Account {
    /// Explains how `chain` changes the answer of `program` on `database`. It gives nothing if the solver
    /// finds no difference within a few seconds.
    pub fn of(program: &Program, chain: &Chain, database: &Database, limits: &Limits) -> Option<Self> {
        let rival = Rival::new(program, chain).ok()?;
        let (none, facts) = (Database::default(), database.facts());
        let [subsets, whole] =
            [Choice { fixed: &none, optional: &facts }, Choice { fixed: database, optional: &[] }];
        let standing = |rival: &Rival, choice| {
            guarded(|| Miter::new(rival.pair(None), choice, limits)?.search(Instant::now() + TIME, limits))
        };
        let Ok(Standing::Different(difference)) =
            until(Some(Instant::now() + TIME), || standing(&rival, whole))
        else {
            return None;
        };
        let change = until(Some(Instant::now() + TIME), || {
            let mends = |change: &Change, choice| {
                !is_past_deadline()
                    && matches!(standing(&change.applied_to(&rival), choice), Ok(Standing::Same))
            };
            // A change that fails on a part of the database may mend the whole only by chance.
            let mut first = None;
            for change in changes(&rival).filter(|change| mends(change, whole)) {
                if mends(&change, subsets) {
                    return Some(change);
                }
                first.get_or_insert(change);
            }
            first
        });
        Some(Self { side: difference.side, model: difference.model, costs: difference.costs, change })
    }
}

impl Change {
    fn applied_to(&self, rival: &Rival) -> Rival {
        let (mut changed, program) = (rival.clone(), &rival.programs[self.side]);
        let kept = program.rules.iter().filter(|rule| Some(*rule) != self.dropped.as_ref());
        changed.programs[self.side] = program.with_rules(kept.chain(&self.added).cloned().collect());
        changed
    }
}

/// The changes worth trying, the most telling first.
fn changes(rival: &Rival) -> impl Iterator<Item = Change> {
    let [ours, theirs] = [0, 1].map(|side| {
        let others: HashSet<Rule> = rival.programs[1 - side].rules.iter().map(canonical).collect();
        rival.programs[side]
            .rules
            .iter()
            .filter(|rule| !others.contains(&canonical(rule)))
            .cloned()
            .collect_vec()
    });
    let change = |side, dropped: Option<&Rule>, added: Option<&Rule>| Change {
        side,
        dropped: dropped.cloned(),
        added: added.cloned(),
    };
    let heads =
        |rule: &Rule| rule.head.atoms().iter().map(|head| head.predicate()).sorted().dedup().collect_vec();
    let pairs = theirs.iter().take(MOST_SWAPPED).cartesian_product(ours.iter().take(MOST_SWAPPED));
    let swaps = pairs
        .filter(|(a, b)| heads(a) == heads(b))
        .map(|(dropped, added)| change(1, Some(dropped), Some(added)));
    let drops = theirs
        .iter()
        .map(|rule| change(1, Some(rule), None))
        .chain(ours.iter().map(|rule| change(0, Some(rule), None)));
    let additions = ours
        .iter()
        .map(|rule| change(1, None, Some(rule)))
        .chain(theirs.iter().map(|rule| change(0, None, Some(rule))));
    swaps.chain(drops).chain(additions).collect_vec().into_iter()
}

/// The same whatever its variables are called.
fn canonical(rule: &Rule) -> Rule {
    let variables = rule.variables();
    let mut numbered = |term: &Term| {
        Some(Term::Variable(Symbol::new(&format!("X{}", variables.get_index_of(&term.as_variable()?)?))))
    };
    rule.map_terms(|term| term.replace(&mut numbered))
}
