//! z3's Datalog engine, in SMT-LIB. Its sorts are finite, so each value is its rank as a bit-vector.

use std::collections::BTreeSet;

use itertools::Itertools;
use rulediff_api::{Mode, Stop, Task};
use rulediff_syntax::{Answer, Atom, Comparator, Constructs, Database, Term, Value};

use crate::job::{END, Job, Setup, words};
use crate::kind::{Batching, Kind, on_path};
use crate::lower::{Abilities, Aggregation, Goal, Lowered, Outputs, Style, decline, is_operation};

pub(crate) const KIND: Kind = Kind {
    name: "z3",
    runs: "stratified programs without arithmetic or function terms",
    install_hint: "`apt-get install z3`, `brew install z3`, or `just engines`",
    is_verified: true,
    variants: &[],
    locate: |_| on_path(&["z3"]),
    package: None,
    semantics: Mode::Models,
    constructs: Constructs::of(&[]),
    success: &[0],
    batching: Batching::Apart(8),
    switches: &[],
    translate,
};

const INPUT: &str = "input.smt2";

/// The last two keep `let` out of the answers.
const OPTIONS: &str = "(set-option :fp.engine datalog)
(set-option :pp.min_alias_size 1000000000)
(set-option :pp.max_depth 1000000000)
";

fn translate(task: Task, _: &Setup) -> Result<Job, Stop> {
    let Task { program, database, .. } = task;
    Stop::unless_rules(program)?;
    program.stratified()?;
    let mut folded = program.clone();
    for rule in &mut folded.rules {
        *rule = rule.map_terms(|term| term.replace(&mut |term| term.constant().map(Term::Value)));
    }
    // For an equation it would go through a table of all bit-vectors.
    if let Some(i) =
        folded.rules.iter().position(|rule| rule.terms().any(|term| term.contains(&is_operation)))
    {
        return Err(decline("arithmetic", Some(&program.rules[i])));
    }
    let abilities = Abilities {
        style: Style::Declarative,
        has_function_terms: false,
        has_ranges: false,
        has_wildcards: false,
        aggregation: Aggregation::InBodies,
    };
    let lowered = Lowered::new(Task::new(&folded, database), abilities)?;
    let cells: BTreeSet<_> = database.relations().flat_map(|(_, relation)| &relation.cells).collect();
    let given = cells.into_iter().map(|cell| database.dictionary().value(*cell));
    let domain =
        lowered.terms().filter_map(Term::as_value).cloned().chain(given).sorted().dedup().collect_vec();
    let digits = domain.len().max(1).ilog(16) as usize + 1;

    let term = |term: &Term| match term {
        Term::Value(value) => format!("#x{:0digits$x}", domain.partition_point(|other| other < value)),
        other => other.to_string(),
    };
    let atom = |atom: &Atom| match lowered.names[&atom.predicate()] {
        name if atom.arguments.is_empty() => name.to_string(),
        name => format!("({name} {})", atom.arguments.iter().map(term).join(" ")),
    };
    let integers = domain.iter().take_while(|value| value.as_integer().is_some()).count();
    let goal = |goal: &Goal| match goal {
        Goal::Atom(positive) => atom(positive),
        Goal::Not(negative) => format!("(not {})", atom(negative)),
        Goal::Assign(left, right) | Goal::Test(left, Comparator::Equal, right) => {
            format!("(= {} {})", term(left), term(right))
        }
        Goal::Test(left, Comparator::NotEqual, right) => format!("(not (= {} {}))", term(left), term(right)),
        Goal::Test(left, comparator, right) => {
            let test = ["bvult", "bvule", "bvugt", "bvuge"]
                [Comparator::ALL[2..].iter().position(|other| other == comparator).unwrap_or_default()];
            format!("({test} {} {})", term(left), term(right))
        }
        Goal::IsInteger(value) | Goal::IsNonZero(value) | Goal::Range(value, ..) => {
            format!("(bvult {} #x{integers:0digits$x})", term(value))
        }
        Goal::Reduce(_) | Goal::Fold(_) => unreachable!("its kind takes no aggregates"),
    };

    let mut text = format!("{OPTIONS}(define-sort Value () (_ BitVec {}))\n", 4 * digits);
    text.extend(domain.iter().map(|value| {
        format!("; {} is {}\n", term(&value.clone().into()), value.to_string().replace(char::is_control, " "))
    }));
    text.extend(lowered.names.iter().map(|(predicate, name)| {
        format!("(declare-rel {name} ({}))\n", vec!["Value"; predicate.arity].join(" "))
    }));
    text.extend(
        lowered
            .terms()
            .filter_map(Term::as_variable)
            .unique()
            .map(|name| format!("(declare-var {name} Value)\n")),
    );
    text.extend(database.iter().map(|fact| format!("(rule {})\n", atom(&fact.to_atom()))));
    for clause in &lowered.clauses {
        text += &match (atom(&clause.head.atoms()[0]), &clause.body[..]) {
            (head, []) => format!("(rule {head})\n"),
            (head, body) => format!("(rule (=> (and {}) {head}))\n", body.iter().map(goal).join(" ")),
        };
    }
    text.extend(
        lowered
            .outputs
            .relations
            .keys()
            .map(|predicate| format!("(query {} :print-answer true)\n", lowered.names[predicate])),
    );
    text += &format!("(echo \"{}\")\n", END.trim_end());
    let legend = lowered.legend((0..).map(Value::Integer).zip(domain.clone()).collect());
    let outputs = lowered.outputs;
    Ok(Job::new(INPUT, text, words([INPUT]), move |output| answer(output, &outputs, &domain))
        .with_legend(legend))
}

/// A row, some of whose columns a formula may leave open.
type Partial = Vec<Option<usize>>;

/// For each query, `unsat`, or `sat` and a formula over `(:var N)` that is true of just its rows.
fn answer(output: &str, outputs: &Outputs, domain: &[Value]) -> Option<Answer> {
    let spaced = output.strip_suffix(END)?.replace('(', " ( ").replace(')', " ) ");
    let (mut tokens, mut model) = (spaced.split_whitespace().peekable(), Database::default());
    for (printed, predicate) in &outputs.relations {
        let rows = match tokens.next()? {
            "unsat" => Vec::new(),
            "sat" => formula(&mut tokens, printed.arity, 0)?,
            _ => return None,
        };
        let column = |rank: &Option<usize>| rank.map_or(Some(domain), |rank| domain.get(rank..=rank));
        for row in rows {
            let columns: Vec<&[Value]> = row.iter().map(column).collect::<Option<_>>()?;
            columns
                .into_iter()
                .multi_cartesian_product()
                .for_each(|row| model.insert(predicate.name, row.into_iter().cloned()));
        }
    }
    tokens.next().is_none().then(|| Answer::single(model.select(&outputs.goals)))
}

fn formula<'a>(
    tokens: &mut std::iter::Peekable<impl Iterator<Item = &'a str>>,
    arity: usize,
    depth: u32,
) -> Option<Vec<Partial>> {
    let mut open = vec![None; arity];
    let connective = match tokens.next()? {
        "true" => return Some(vec![open]),
        "false" => return Some(Vec::new()),
        "(" if depth < 100 => tokens.next()?,
        _ => return None,
    };
    if connective == "=" {
        let ["(", ":var", column, ")", rank, ")"] = tokens.next_array()? else { return None };
        *open.get_mut(column.parse::<usize>().ok()?)? =
            Some(usize::from_str_radix(rank.strip_prefix("#x")?, 16).ok()?);
        return Some(vec![open]);
    }
    let both = |(a, b): (&Partial, &Partial)| -> Option<Partial> {
        a.iter().zip(b).map(|(a, b)| a.zip(*b).is_none_or(|(a, b)| a == b).then_some(a.or(*b))).collect()
    };
    let mut rows = if connective == "and" { vec![open] } else { Vec::new() };
    while tokens.next_if_eq(&")").is_none() {
        let part = formula(tokens, arity, depth + 1)?;
        match connective {
            "and" => rows = rows.iter().cartesian_product(&part).filter_map(both).collect(),
            "or" => rows.extend(part),
            _ => return None,
        }
    }
    Some(rows)
}
