//! Infers sorts by unification. Two function terms of one sort and one functor have arguments of the same sorts.

use std::collections::{BTreeMap, HashMap};

use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use rulediff_syntax::{
    Aggregate, Comparator, Comparison, Directive, Element, Function, Literal, Operator, Predicate, Rule,
    Symbol, Term, Value,
};

use super::sorts::{Functor, MAX_SIZE, Place, Sort, Sorts};

/// Up to here, a comparison that isn't linear is searched for the integer at which it turns.
const MAX_ROOT: i64 = 128;

/// The sorts of `rules`, whose local variables have names of their own.
pub(super) fn infer(rules: &[Rule], inputs: &[Predicate]) -> Sorts {
    let mut inference = Inference { tags: tags(rules), ..Inference::default() };
    for (number, rule) in rules.iter().enumerate() {
        inference.number = number;
        inference.rule(rule);
    }
    for input in inputs {
        (0..input.arity).for_each(|column| _ = inference.place(Place::Column(*input, column)));
    }
    inference.finish()
}

/// The sign, the name and the arguments of a function term, ground or not.
pub(super) fn as_function(term: &Term) -> Option<(bool, Symbol, Vec<Term>)> {
    match term {
        Term::Function(name, arguments) => Some((false, *name, arguments.clone())),
        Term::Minus(term) => as_function(term).map(|(is_negated, name, terms)| (!is_negated, name, terms)),
        Term::Value(value @ Value::Compound(compound)) if (2..=MAX_SIZE).contains(&value.size()) => {
            let arguments = compound.arguments().iter().cloned().map(Term::Value).collect();
            Some((compound.is_negated(), compound.name(), arguments))
        }
        _ => None,
    }
}

/// For each argument of each function, whether it is always a symbol or a string.
fn tags(rules: &[Rule]) -> HashMap<(Symbol, usize), Vec<bool>> {
    let mut tags = HashMap::new();
    let mut pending = rules.iter().flat_map(Rule::terms).cloned().collect_vec();
    while let Some(term) = pending.pop() {
        let Some((_, name, arguments)) = as_function(&term) else {
            pending.extend(term.children().cloned());
            continue;
        };
        let are_tags = tags.entry((name, arguments.len())).or_insert_with(|| vec![true; arguments.len()]);
        for (is_tag, argument) in are_tags.iter_mut().zip(&arguments) {
            *is_tag &= matches!(argument, Term::Value(Value::Symbol(_) | Value::String(_)));
        }
        pending.extend(arguments);
    }
    tags
}

/// What a rule says of a sort.
enum Use {
    Constant(Value),
    Arithmetic,
    Order,
    Linear(i64, i64),
    Threshold(i64),
}

/// Each term has a node, and the classes of nodes become the sorts.
#[derive(Default)]
struct Inference {
    tags: HashMap<(Symbol, usize), Vec<bool>>,
    /// Of the rule at hand.
    number: usize,
    places: HashMap<Place, usize>,
    classes: UnionFind<usize>,
    /// Those of a class are kept at its root.
    shapes: Vec<BTreeMap<Functor, Vec<usize>>>,
    uses: Vec<(usize, Use)>,
}

impl Inference {
    fn rule(&mut self, rule: &Rule) {
        for atom in rule.atoms() {
            for (column, term) in atom.arguments.iter().enumerate() {
                self.put(term, Place::Column(atom.predicate(), if atom.is_equality() { 0 } else { column }));
            }
        }
        let literals = rule.body.iter().chain(rule.elements().flat_map(Element::all_literals));
        literals.filter_map(Literal::as_comparison).for_each(|comparison| self.comparison(comparison));
        let in_body = rule.body.iter().filter_map(Literal::as_aggregate);
        rule.head.as_aggregate().into_iter().chain(in_body).for_each(|aggregate| self.aggregate(aggregate));
        rule.head.as_directive().into_iter().for_each(|directive| self.directive(directive));
    }

    fn comparison(&mut self, comparison: &Comparison) {
        let (left, right) = (self.term(&comparison.left), self.term(&comparison.right));
        self.unify(left, right);
        if !matches!(comparison.comparator, Comparator::Equal | Comparator::NotEqual) {
            self.uses.push((left, Use::Order));
        }
        self.uses.extend(turning_point(comparison).map(|n| (left, Use::Threshold(n))));
    }

    /// Equal tuples count once, also if they come from different elements.
    fn aggregate(&mut self, aggregate: &Aggregate) {
        let value = self.node();
        let is_count = matches!(aggregate.function, Function::Count | Function::Cardinality);
        let mut positions = if is_count { Vec::new() } else { vec![value] };
        for (position, term) in aggregate.elements.iter().flat_map(|element| element.tuple.iter().enumerate())
        {
            let node = self.term(term);
            match positions.get(position) {
                Some(earlier) => self.unify(*earlier, node),
                None => positions.push(node),
            }
        }
        let is_extreme = matches!(aggregate.function, Function::Min | Function::Max);
        self.uses.push((value, if is_extreme { Use::Order } else { Use::Arithmetic }));
        for guard in &aggregate.guards {
            match guard.term.constant().and_then(|bound| bound.as_integer()).filter(|_| !is_extreme) {
                Some(bound) => self.uses.push((value, Use::Threshold(bound))),
                None => {
                    let node = self.term(&guard.term);
                    self.unify(value, node);
                }
            }
        }
    }

    fn directive(&mut self, directive: &Directive) {
        match directive {
            Directive::Cost { .. } => {
                for (position, term) in directive.terms().into_iter().enumerate() {
                    let node = self.put(term, Place::Cost(position));
                    self.uses.extend((position < 2).then_some((node, Use::Arithmetic)));
                }
            }
            Directive::Heuristic { weight, priority, modifier, .. } => {
                for number in [weight, priority] {
                    let node = self.term(number);
                    self.uses.push((node, Use::Arithmetic));
                }
                self.term(modifier);
            }
            Directive::External { value, .. } => _ = self.term(value),
            Directive::Edge(from, to) => _ = [from, to].map(|end| self.put(end, Place::Edge)),
            Directive::Project(_) => {}
        }
    }

    fn put(&mut self, term: &Term, place: Place) -> usize {
        let (place, node) = (self.place(place), self.term(term));
        self.unify(place, node);
        node
    }

    fn term(&mut self, term: &Term) -> usize {
        if let Some(name) = term.as_variable() {
            return self.place(Place::Variable(self.number, name));
        }
        let node = self.node();
        if let Some((is_negated, name, arguments)) = as_function(term) {
            let are_tags = self.tags[&(name, arguments.len())].iter();
            let tags =
                are_tags.zip(&arguments).map(|(is_tag, term)| term.as_value().filter(|_| *is_tag).cloned());
            let functor = Functor { is_negated, name, tags: tags.collect() };
            let children = arguments.iter().map(|argument| self.term(argument)).collect();
            self.shapes[node].insert(functor, children);
            self.uses.extend(term.as_value().map(|value| (node, Use::Constant(value.clone()))));
        } else if let Term::Apply(name, arguments) = term {
            // A function of a dependency is a relation whose last column holds the result.
            let column = |i| Place::Column(Predicate::new(*name, arguments.len() + 1), i);
            arguments.iter().enumerate().for_each(|(i, argument)| _ = self.put(argument, column(i)));
            return self.place(column(arguments.len()));
        } else if let Some(value) = term.as_value() {
            self.uses.push((node, Use::Constant(value.clone())));
        } else if let Some(value) = term.constant() {
            self.uses.extend(value.as_integer().map(|n| (node, Use::Threshold(n))));
        } else if let Term::Binary(operator, left, right) = term
            && operator.is_on_strings()
        {
            self.string_function(*operator, [left, right]);
            self.uses.extend(term.computes_integer().then_some((node, Use::Arithmetic)));
        } else if *term != Term::Anonymous {
            self.arithmetic(term, node);
        }
        node
    }

    /// A place of strings is given some, so that the function is defined on the data.
    fn string_function(&mut self, operator: Operator, operands: [&Term; 2]) {
        use Operator::{Drop, DropBytes, Take, TakeBytes, ToInteger, ToText};
        let samples = if operator == ToInteger { ["1", "-20"] } else { ["a", "ab"] };
        let are_integers = [operator == ToText, matches!(operator, DropBytes | TakeBytes | Drop | Take)];
        for (operand, is_integer) in operands.into_iter().zip(are_integers) {
            let operand = self.term(operand);
            if is_integer {
                self.uses.push((operand, Use::Arithmetic));
            } else {
                self.uses.extend(samples.map(|text| (operand, Use::Constant(Value::String(text.into())))));
            }
        }
    }

    /// Operands are of the sort of the result. The ends of an interval are values of it, but the 1 of `T-1` isn't.
    fn arithmetic(&mut self, term: &Term, node: usize) {
        self.uses.push((node, Use::Arithmetic));
        let linear = term.linear().map(|linear| Use::Linear(linear.factor, linear.offset));
        let linear = linear.or(matches!(term, Term::Minus(_)).then_some(Use::Linear(-1, 0)));
        let is_linear = linear.is_some();
        self.uses.extend(linear.map(|linear| (node, linear)));
        for operand in term.children() {
            match operand.constant().filter(|_| !matches!(term, Term::Interval(..))) {
                Some(value) => {
                    let threshold = value.as_integer().filter(|n| !is_linear && n.unsigned_abs() > 2);
                    self.uses.extend(threshold.map(|n| (node, Use::Threshold(n))));
                }
                None => {
                    let operand = self.term(operand);
                    self.unify(node, operand);
                }
            }
        }
    }

    fn node(&mut self) -> usize {
        self.shapes.push(BTreeMap::new());
        self.classes.new_set()
    }

    fn place(&mut self, place: Place) -> usize {
        self.places.get(&place).copied().unwrap_or_else(|| {
            let node = self.node();
            self.places.insert(place, node);
            node
        })
    }

    fn unify(&mut self, a: usize, b: usize) {
        let mut pending = vec![(a, b)];
        while let Some((a, b)) = pending.pop() {
            let (a, b) = (self.classes.find_mut(a), self.classes.find_mut(b));
            if !self.classes.union(a, b) {
                continue;
            }
            let mut both = [a, b].map(|root| std::mem::take(&mut self.shapes[root]));
            both.sort_by_key(BTreeMap::len);
            let [fewer, mut more] = both;
            for (functor, children) in fewer {
                let others = more.insert(functor, children.clone()).unwrap_or_default();
                pending.extend(children.into_iter().zip(others));
            }
            self.shapes[self.classes.find_mut(a)] = more;
        }
    }

    fn finish(self) -> Sorts {
        let roots = self.classes.into_labeling();
        let numbers: HashMap<usize, usize> = roots.iter().copied().unique().zip(0..).collect();
        let sort_of = |node: usize| numbers[&roots[node]];
        let mut all = (0..numbers.len()).map(|_| Sort::default()).collect_vec();
        for (node, shapes) in self.shapes.into_iter().enumerate() {
            for (functor, children) in shapes {
                all[sort_of(node)].shapes.insert(functor, children.into_iter().map(sort_of).collect());
            }
        }
        let mut ordered = Vec::new();
        for (node, found) in self.uses {
            let sort = &mut all[sort_of(node)];
            match found {
                Use::Constant(value) => _ = sort.constants.insert(value),
                Use::Arithmetic => sort.is_arithmetic = true,
                Use::Order => ordered.push(sort_of(node)),
                Use::Linear(factor, offset) => _ = sort.linear.insert((factor, offset)),
                Use::Threshold(n) => _ = sort.thresholds.insert(n),
            }
        }
        // Function terms are ordered by their arguments.
        while let Some(sort) = ordered.pop() {
            if !std::mem::replace(&mut all[sort].is_ordered, true) {
                ordered.extend(all[sort].shapes.values().flatten());
            }
        }
        Sorts { places: self.places.into_iter().map(|(place, node)| (place, sort_of(node))).collect(), all }
    }
}

/// The least natural number at which a comparison in one variable turns, as 7 for `X*X >= 49`.
fn turning_point(Comparison { left, comparator, right }: &Comparison) -> Option<i64> {
    [left, right].into_iter().find(|side| side.has_binary() && side.linear().is_none())?;
    Literal::comparison(left.clone(), *comparator, right.clone()).variables().iter().exactly_one().ok()?;
    let holds = |n| {
        let at =
            |side: &Term| side.replace(&mut |term| term.as_variable().map(|_| Term::integer(n))).constant();
        Some(comparator.holds(at(left)?.cmp(&at(right)?)))
    };
    let first = holds(1)?;
    (2..=MAX_ROOT).find(|n| holds(*n) == Some(!first))
}
