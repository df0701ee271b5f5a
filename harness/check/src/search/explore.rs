//! For what is beyond a proof: keeps the databases on which a program does something new, and varies them.

use std::collections::{HashMap, HashSet};
use std::time::{Duration, Instant};

use itertools::Itertools;
use rulediff_api::{Limits, Task};
use rulediff_generate::Breadth;
use rulediff_native::{Choice, Difference, Miter, Native, Standing};
use rulediff_syntax::{Atom, Database, Fact, Head, Literal, Names, Predicate, Program, Rule};

use super::firings::{Firings, whole_body};
use super::rival::{Rival, guarded, is_cost};
use super::space::{Space, brief};
use crate::oracle::run;

/// For each question on one database.
const TIME: Duration = Duration::from_millis(300);

/// Of the facts over a few values, the solver gets no more than this to make a database from.
const MOST_FILLERS: usize = 600;

/// A larger database isn't kept.
const MOST_ROWS: usize = 400;

/// The campaign's own cases have the indexes below.
const FIRST_INDEX: u64 = 1 << 62;

/// Something that one of the programs does on a database.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Sign {
    Fires(usize),
    /// With the logarithm of the number of its possible facts.
    Size(Predicate, Option<u32>),
}

/// A coverage-guided search for a difference, among databases that are too large for a proof.
pub(super) struct Explorer {
    seed: u64,
    round: u64,
    /// Each program without its costs, and with no outputs.
    plain: [Program; 2],
    firings: Firings,
    /// The side and number of each rule, those that the other side lacks more than once.
    aims: Vec<(usize, usize)>,
    /// With the side, and whether that had a model.
    reached: HashSet<(usize, bool, Sign)>,
    /// The first have a model on neither side.
    kept: [Vec<Database>; 2],
    fillers: HashMap<usize, Vec<Fact>>,
    /// The databases on which the solver has found the two the same.
    pub compared: u64,
}

/// What has come of one database.
pub(super) enum Explored {
    Nothing,
    Kept(Database),
    Different(Box<Difference>),
}

impl Explorer {
    /// `given` is the first to be varied.
    pub fn new(rival: &Rival, given: &Database, seed: u64) -> Self {
        let plain = rival.programs.each_ref().map(|program| {
            let mut plain =
                program.with_rules(program.rules.iter().filter(|rule| !is_cost(rule)).cloned().collect());
            (plain.query, plain.shows) = (None, Some(Vec::new()));
            plain
        });
        let rules = rival.programs.each_ref().map(|program| HashSet::<_>::from_iter(&program.rules));
        let aims = |side: usize| {
            let numbered =
                rival.programs[side].rules.iter().enumerate().filter(|(_, rule)| !rule.body.is_empty());
            let others = &rules[1 - side];
            numbered.flat_map(move |(number, rule)| {
                vec![(side, number); if others.contains(rule) { 1 - side } else { 4 }]
            })
        };
        Self {
            seed,
            round: 0,
            plain,
            firings: Firings::of(&rival.programs[1]),
            aims: aims(0).chain(aims(1)).collect(),
            reached: HashSet::new(),
            kept: [
                Vec::new(),
                Vec::from_iter((1..=MOST_ROWS).contains(&given.rows()).then(|| given.clone())),
            ],
            fillers: HashMap::new(),
            compared: 0,
        }
    }

    /// Tries one more database. `firings` are those of the original.
    pub fn step(&mut self, rival: &Rival, space: &Space, firings: &Firings, limits: &Limits) -> Explored {
        self.round += 1;
        let (limits, none, index) = (&brief(limits, TIME), Database::default(), FIRST_INDEX + self.round);
        let mut database = match self.pick() {
            Some(kept) => space.varied(kept, self.seed, index, limits),
            None => space.generated(self.seed, index, limits),
        };
        if self.draw("made", 3) == 0 {
            database = self.made_near(&database, rival, space, limits).unwrap_or(database);
        }
        let search = |choice: Choice| {
            guarded(|| {
                Miter::new(rival.pair(space.assumptions()), choice, limits)?
                    .search(Instant::now() + TIME / 3, limits)
            })
        };
        match search(Choice { fixed: &database, optional: &[] }) {
            Ok(Standing::Same) => self.compared += 1,
            Ok(Standing::Different(whole)) => {
                // The solver does without the facts that it can.
                let part = search(Choice { fixed: &none, optional: &database.facts() });
                return Explored::Different(if let Ok(Standing::Different(part)) = part {
                    part
                } else {
                    whole
                });
            }
            Ok(Standing::Undecided) | Err(_) => return Explored::Nothing,
        }
        let is_new = database.rows() <= MOST_ROWS && self.keeps(&database, firings, limits);
        if is_new || self.draw("parts", 8) == 0 {
            let changed = space.varied(&database, !self.seed, index, limits);
            let optional = database.iter().chain(changed.iter()).collect_vec();
            if let Ok(Standing::Different(difference)) = search(Choice { fixed: &none, optional: &optional })
            {
                return Explored::Different(difference);
            }
        }
        if is_new { Explored::Kept(database) } else { Explored::Nothing }
    }

    /// A number below `count` that depends only on the seed, the round and the purpose.
    fn draw(&self, purpose: &str, count: usize) -> usize {
        use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
        let bits = BuildHasherDefault::<DefaultHasher>::default().hash_one((self.seed, self.round, purpose));
        bits as usize % count.max(1)
    }

    /// Mostly one with a model, and rather a late one. Now and then none.
    fn pick(&self) -> Option<&Database> {
        let kept = match self.draw("kind", 8) {
            0..=2 => return None,
            3 => &self.kept[0],
            _ => &self.kept[1],
        };
        kept.get(self.draw("one", kept.len()).max(self.draw("other", kept.len())))
    }

    /// A database like `database` on which one rule fires in a model, or one constraint removes a model.
    fn made_near(
        &mut self,
        database: &Database,
        rival: &Rival,
        space: &Space,
        limits: &Limits,
    ) -> Option<Database> {
        let (side, number) = *self.aims.get(self.draw("aim", self.aims.len()))?;
        let aim = &rival.programs[side].rules[number];
        let mut program = self.plain[side].clone();
        program.rules.retain(|rule| rule != aim || aim.head != Head::Constraint);
        program
            .rules
            .extend(space.assumptions().into_iter().flat_map(|assumed| assumed.rules.iter().cloned()));
        let fired = Atom::new(Names::of_predicates(&program).fresh("the aim"), Vec::new());
        program.rules.push(Rule::normal(fired.clone(), whole_body(aim)));
        program.rules.push(Rule { head: Head::Constraint, body: vec![Literal::Negative(fired)] });

        let more = self.draw("values", 5);
        let fillers = self
            .fillers
            .entry(more)
            .or_insert_with(|| space.candidates(more, Breadth::Fitting).unwrap_or_default());
        let step = fillers.len().div_ceil(MOST_FILLERS).max(1);
        // A sample that is far from any pattern in their order.
        let is_drawn = |place: &usize| {
            (place.wrapping_add(self.round as usize).wrapping_mul(0x9e37_79b9) >> 12).is_multiple_of(step)
        };
        let wanted = database.facts();
        let optional = wanted
            .iter()
            .chain((0..fillers.len()).filter(is_drawn).map(|place| &fillers[place]))
            .cloned()
            .collect_vec();
        guarded(|| {
            Choice { fixed: &Database::default(), optional: &optional }.nearest(&program, &wanted, limits)
        })
        .ok()?
    }

    /// Keeps `database` if a program does something new on it.
    fn keeps(&mut self, database: &Database, original: &Firings, limits: &Limits) -> bool {
        let (before, mut has_any_model) = (self.reached.len(), false);
        for (side, firings) in [original, &self.firings].into_iter().enumerate() {
            let mut task = Task::new(&self.plain[side], database);
            task.most_models = Some(1);
            let Ok(outcome) = run(&Native, task, limits) else { return false };
            let has_model = !outcome.answer.models.is_empty();
            let sizes = outcome
                .stats
                .sizes
                .into_iter()
                .flatten()
                .map(|(predicate, size)| Sign::Size(predicate, size.checked_ilog2()));
            let fired = firings.on(database, limits).into_iter().flatten().map(Sign::Fires);
            self.reached.extend(sizes.chain(fired).map(|sign| (side, has_model, sign)));
            has_any_model |= has_model;
        }
        let is_new = self.reached.len() > before;
        self.kept[usize::from(has_any_model)].extend(is_new.then(|| database.clone()));
        is_new
    }
}
