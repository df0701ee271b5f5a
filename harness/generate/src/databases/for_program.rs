//! Databases made to suit a given program. Their values are its constants and those next to them, in
//! the columns that those can meet, and their rows are planted so that its rules fire.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use rulediff_syntax::{
    Comparator, Database, Fact, Head, Language, Literal, Operator, Predicate, Program, Rule, Symbol, Term,
    Value,
};

use crate::dice::Dice;

/// How many rules deep a planted derivation goes.
const MAX_DEPTH: usize = 5;
/// So many of the given facts of each predicate are drawn on.
const SAMPLE: usize = 12;

/// Databases for one program.
pub struct ForProgram {
    language: Language,
    rules: Vec<Rule>,
    inputs: Vec<Predicate>,
    samples: Vec<Fact>,
    /// Places that are joined, compared or computed from each other are of one sort.
    sorts: BTreeMap<Place, usize>,
    /// For each sort, the values that the program and the data have there.
    values: BTreeMap<usize, Vec<Value>>,
    /// The sorts that arithmetic or an order applies to.
    numeric: BTreeSet<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    Column(Predicate, usize),
    Variable(usize, Symbol),
    Literal(usize, usize),
}

/// The values of each sort in one database.
type Pools = BTreeMap<usize, Vec<Value>>;

impl ForProgram {
    /// Rows of `given` serve as examples. The rules of `others` count too, as for another encoding.
    pub fn new(program: &Program, others: &[Rule], given: &Database) -> Self {
        let goals = program
            .goals()
            .into_iter()
            .map(|goal| Rule { head: Head::Constraint, body: vec![Literal::Positive(goal)] });
        let rules = program
            .rules
            .iter()
            .chain(others)
            .cloned()
            .chain(goals)
            .flat_map(|rule| rule.desugar())
            .collect_vec();
        let samples = given
            .iter()
            .into_group_map_by(Fact::predicate)
            .into_values()
            .flat_map(|facts| facts.into_iter().take(SAMPLE))
            .sorted()
            .collect_vec();

        let mut terms: Vec<(Place, usize, &Term, bool)> = Vec::new();
        for (number, rule) in rules.iter().enumerate() {
            for atom in rule.atoms() {
                let place =
                    |column| Place::Column(atom.predicate(), if atom.is_equality() { 0 } else { column });
                terms.extend(
                    atom.arguments
                        .iter()
                        .enumerate()
                        .map(|(column, term)| (place(column), number, term, false)),
                );
            }
            for (i, comparison) in
                rule.body.iter().enumerate().filter_map(|(i, literal)| Some((i, literal.as_comparison()?)))
            {
                let is_order = !matches!(comparison.comparator, Comparator::Equal | Comparator::NotEqual);
                terms.extend(
                    [&comparison.left, &comparison.right]
                        .map(|term| (Place::Literal(number, i), number, term, is_order)),
                );
            }
        }
        let (mut links, mut met, mut numeric) = (Vec::new(), Vec::new(), Vec::new());
        for (place, number, term, is_order) in terms {
            links.push((place, place));
            numeric.extend((is_order || term.has_binary()).then_some(place));
            term.visit(&mut |term| {
                links.extend(term.as_variable().map(|name| (place, Place::Variable(number, name))));
                met.extend(term.as_value().map(|value| (place, value.clone())));
            });
        }
        let inputs = (&program.inputs() | &program.defined).into_iter().collect_vec();
        links.extend(
            inputs
                .iter()
                .flat_map(|input| (0..input.arity).map(|column| Place::Column(*input, column)))
                .map(|place| (place, place)),
        );
        met.extend(samples.iter().flat_map(|fact| {
            fact.arguments
                .iter()
                .enumerate()
                .map(|(column, value)| (Place::Column(fact.predicate(), column), value.clone()))
        }));

        let mut sorts: BTreeMap<Place, usize> =
            links.iter().flat_map(|(a, b)| [*a, *b]).sorted().dedup().zip(0..).collect();
        let mut classes = UnionFind::new(sorts.len());
        for (a, b) in &links {
            classes.union(sorts[a], sorts[b]);
        }
        sorts.values_mut().for_each(|sort| *sort = classes.find(*sort));
        let values = met
            .into_iter()
            .filter_map(|(place, value)| Some((*sorts.get(&place)?, value)))
            .unique()
            .into_group_map()
            .into_iter()
            .collect();
        let numeric = numeric.iter().map(|place| sorts[place]).collect();
        Self { language: program.language, rules, inputs, samples, sorts, values, numeric }
    }

    pub fn database(&self, seed: u64, index: u64) -> Database {
        let dice = &mut Dice::named("suited", seed, index);
        let pools: Pools =
            self.sorts.values().sorted().dedup().map(|sort| (*sort, self.pool(dice, *sort))).collect();
        let keeps_samples = dice.percent(25);
        let mut facts =
            self.samples.iter().filter(|_| keeps_samples && dice.percent(60)).cloned().collect_vec();
        for _ in 0..if self.rules.is_empty() { 0 } else { dice.one_of(&[0, 1, 1, 2, 2, 3, 5]) } {
            let number = dice.count(0..=self.rules.len() - 1);
            self.plant(dice, &pools, number, Vec::new(), 0, &mut facts);
        }
        let density = dice.one_of(&[0, 1, 1, 2, 3, 5]);
        for input in &self.inputs {
            for _ in
                0..dice.count(0..=density * input.arity.max(1)).min(if input.arity == 0 { 1 } else { 12 })
            {
                let arguments = (0..input.arity)
                    .map(|column| dice.one_of(&pools[&self.sorts[&Place::Column(*input, column)]]))
                    .collect();
                facts.push(Fact { name: input.name, arguments });
            }
        }
        facts.into_iter().sorted().dedup().collect()
    }

    /// A few values, so that joins match. They are integers or symbols, as the sort's known ones are.
    fn pool(&self, dice: &mut Dice, sort: usize) -> Vec<Value> {
        let known = self.values.get(&sort).map_or(&[][..], Vec::as_slice);
        let has_integers =
            self.numeric.contains(&sort) || known.iter().any(|value| value.as_integer().is_some());
        let is_numeric = self.language == Language::Rules && (has_integers || known.is_empty());
        let value = |_| match (dice.pick(known).filter(|_| dice.percent(60)), is_numeric) {
            (Some(Value::Integer(n)), true) => Value::Integer(n.saturating_add(dice.one_of(&[-1, 0, 0, 1]))),
            (Some(value), _) => value,
            (None, true) => Value::Integer(dice.one_of(&[-2, -1, 0, 0, 1, 1, 2, 2, 3, 3, 4, 5, 6, 8])),
            (None, false) => Value::of_text(dice.one_of(&["a", "b", "c", "d", "e"])),
        };
        let size = 2 + (known.len() + sort) % 2;
        (0..size + 3).map(value).collect_vec().into_iter().take(dice.count(2..=size + 3)).collect()
    }

    /// Adds input facts for an instance of a rule that meets `equations`, if a few tries find one.
    fn plant(
        &self,
        dice: &mut Dice,
        pools: &Pools,
        number: usize,
        equations: Vec<Literal>,
        depth: usize,
        facts: &mut Vec<Fact>,
    ) {
        let mut rule = self.rules[number].clone();
        rule.body.extend(equations);
        let Some(instance) = (0..20).find_map(|_| self.instance(dice, pools, number, rule.clone())) else {
            return;
        };
        // Mostly the negated atoms are left out. Now and then one is planted, to see it block the rule.
        for atom in instance
            .body
            .iter()
            .filter(|literal| literal.as_positive().is_some() || dice.percent(15))
            .filter_map(Literal::atom)
            .collect_vec()
        {
            if self.inputs.contains(&atom.predicate()) {
                let filled = atom.arguments.iter().enumerate().map(|(column, term)| {
                    term.constant().unwrap_or_else(|| {
                        dice.one_of(&pools[&self.sorts[&Place::Column(atom.predicate(), column)]])
                    })
                });
                facts.push(Fact { name: atom.name, arguments: filled.collect() });
                continue;
            }
            let heads = self
                .rules
                .iter()
                .enumerate()
                .flat_map(|(number, rule)| rule.head.atoms().iter().map(move |head| (number, head)));
            let heads = heads.filter(|(_, head)| head.predicate() == atom.predicate()).collect_vec();
            let Some((number, head)) = dice.pick(&heads).filter(|_| depth < MAX_DEPTH && facts.len() < 200)
            else {
                continue;
            };
            let equation = |(pattern, value): (&Term, &Term)| {
                Some(Literal::comparison(pattern.clone(), Comparator::Equal, value.constant()?.into()))
            };
            self.plant(
                dice,
                pools,
                number,
                head.arguments.iter().zip(&atom.arguments).filter_map(equation).collect(),
                depth + 1,
                facts,
            );
        }
    }

    /// A ground instance whose comparisons hold. Equations give values where they can, and chance elsewhere.
    fn instance(&self, dice: &mut Dice, pools: &Pools, number: usize, mut rule: Rule) -> Option<Rule> {
        loop {
            let equations = rule
                .body
                .iter()
                .filter_map(Literal::as_comparison)
                .filter(|c| c.comparator == Comparator::Equal);
            let solved = equations.flat_map(|c| [(&c.left, &c.right), (&c.right, &c.left)]).find_map(
                |(pattern, known)| match known {
                    Term::Interval(low, high) => {
                        let (low, high) = (low.constant()?.as_integer()?, high.constant()?.as_integer()?);
                        solve(pattern, &Value::Integer(dice.integer(low..=high.max(low))))
                    }
                    _ => solve(pattern, &known.constant()?),
                },
            );
            let in_atoms = rule
                .body
                .iter()
                .filter(|literal| literal.as_positive().is_some())
                .flat_map(Literal::variables)
                .collect_vec();
            let free = || dice.pick(&in_atoms).or(rule.variables().first().copied());
            let (variable, value) = match solved.ok_or_else(free) {
                Ok(solution) => solution,
                Err(Some(variable)) => {
                    (variable, dice.one_of(&pools[&self.sorts[&Place::Variable(number, variable)]]))
                }
                Err(None) => break,
            };
            rule = rule.substitute(variable, &value.into());
        }
        let holds = |literal: &Literal| match literal
            .as_comparison()
            .map(|c| (c.left.constant(), c.comparator, c.right.constant(), &c.right))
        {
            Some((Some(left), comparator, Some(right), _)) => comparator.holds(left.cmp(&right)),
            Some((left, _, _, Term::Interval(low, high))) => {
                low.constant() <= left && left <= high.constant()
            }
            other => other.is_none(),
        };
        rule.body.iter().all(holds).then_some(rule)
    }
}

/// A value for one variable of `pattern` that brings it nearer to being `value`.
fn solve(pattern: &Term, value: &Value) -> Option<(Symbol, Value)> {
    match pattern {
        Term::Variable(name) => Some((*name, value.clone())),
        Term::Function(name, patterns) => patterns
            .iter()
            .zip(value.arguments_of(*name, patterns.len())?)
            .find_map(|(pattern, value)| solve(pattern, value)),
        _ => {
            let linear = Term::binary(Operator::Add, pattern.clone(), Term::integer(0)).linear()?;
            Some((
                linear.variable,
                Value::Integer(value.as_integer()?.checked_sub(linear.offset)?.checked_div(linear.factor)?),
            ))
        }
    }
}
