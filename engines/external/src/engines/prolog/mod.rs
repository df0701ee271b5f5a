//! Tabled Prolog, which gives the well-founded model: SWI-Prolog, and XSB. The latter is unverified:
//! no build of XSB has run it.

mod terms;

use std::collections::BTreeMap;

use itertools::Itertools;
use rulediff_api::{Mode, Stop, Task};
use rulediff_syntax::{
    Answer, Atom, Class, Comparator, Constructs, Database, Legend, Operator, Predicate, Term, Value,
};

use self::terms::{check_order, read_fact, term};
use crate::job::{END, Job, Setup};
use crate::kind::{Batching, Kind, on_path};
use crate::lower::{
    Abilities, Aggregation, Clause, Goal, Lowered, Reducer, Reduction, Style, check_integers, decline,
    expression, is_operation,
};
use crate::switches::Choice;

/// The kinds of tabling in the manual's entry for `table/1`, besides the default.
const TABLINGS: [&str; 4] = ["subsumptive", "incremental", "shared", "dynamic"];

pub(crate) const SWIPL: Kind = Kind {
    name: "swipl",
    runs: "normal programs, under the well-founded semantics",
    install_hint: "`apt-get install swi-prolog-nox`, `brew install swi-prolog`, or `just engines`",
    is_verified: true,
    variants: &[],
    locate: |_| on_path(&["swipl"]),
    package: None,
    semantics: Mode::WellFounded,
    constructs: Constructs::STRATIFIED.without(Constructs::OWN),
    success: &[0],
    batching: Batching::Sequence(128),
    // Monotonic tabling is left out, since it takes no negation.
    switches: &[Choice::of(&TABLINGS), Choice::of(&["-O"])],
    translate: |task, setup| translate(task, setup, &SWI_PROLOG),
};

pub(crate) const XSB: Kind = Kind {
    name: "xsb",
    install_hint: "a build from xsb.sourceforge.net",
    is_verified: false,
    locate: |_| on_path(&["xsb"]),
    constructs: Constructs::of(&[]),
    batching: Batching::Alone,
    switches: &[],
    translate: |task, setup| translate(task, setup, &XSB_PROLOG),
    ..SWIPL
};

struct System {
    file: &'static str,
    /// The last one loads the file.
    arguments: &'static [&'static str],
    bits: u32,
    preamble: &'static str,
    /// It defines `truth(Goal, Truth)`, where Truth is `true` or `undefined`.
    truth: &'static str,
    ending: &'static str,
}

/// Without `--on-error=status` a syntax error drops a clause in silence. Our own limit on memory is
/// the one that counts. Each file is a module, so that a batch can have many.
const SWI_PROLOG: System = System {
    file: "input.pl",
    arguments: &[
        "-q",
        "-f",
        "none",
        "--no-packs",
        "--on-error=status",
        "--table-space=64g",
        "--stack-limit=16g",
        "-g",
        "halt",
        "input.pl",
    ],
    bits: 64,
    preamble: ":- encoding(utf8).\n:- module(_, []).\n:- style_check(-singleton), style_check(-no_effect).\n",
    truth: "truth(Goal, Truth) :- call_delays(Goal, Delays), (Delays == true -> Truth = true ; Truth = undefined).\n",
    ending: ":- initialization((set_stream(user_output, encoding(utf8)), answers, abolish_all_tables)).\n",
};

/// An argument of its own would name a compiled module, so the source is consulted.
const XSB_PROLOG: System = System {
    file: "input.P",
    arguments: &["--nobanner", "--quietload", "--noprompt", "--nofeedback", "-e", "consult('input.P')."],
    bits: 56,
    preamble: ":- import between/3 from basics.\n",
    truth: "truth(Goal, Truth) :- call_tv(Goal, Truth).\n",
    ending: "?- catch(answers, _, true), halt.\n",
};

fn translate(task: Task, setup: &Setup, system: &System) -> Result<Job, Stop> {
    let Task { program, database, mode, .. } = task;
    Stop::unless_rules(program)?;
    Stop::unless_normal(program)?;
    check_integers(task, system.bits)?;
    let mut is_negated = false;
    for value in program.constants().iter().chain(database.dictionary().entries()) {
        value.visit(&mut |value| {
            is_negated |= matches!(value, Value::Compound(compound) if compound.is_negated())
        });
    }
    if is_negated {
        return Err(decline("negated symbols", None));
    }
    let abilities = Abilities {
        style: Style::Stepwise,
        has_function_terms: true,
        has_ranges: true,
        has_wildcards: false,
        aggregation: Aggregation::OnDemand,
    };
    let lowered = Lowered::new(task, abilities)?;
    check_order(lowered.terms(), database)?;

    let (mut text, legend) = (system.preamble.to_owned(), lowered.legend(Vec::new()));
    text.extend(setup.is_one_file.then(|| legend.lines("%")));
    let mut clauses: BTreeMap<Predicate, String> = BTreeMap::new();
    // The manual says that shared tables don't yet work with the well-founded semantics.
    let is_allowed = |kind: &str| kind != "shared" || program.class() == Class::Positive;
    let tabling = TABLINGS
        .iter()
        .filter(|kind| setup.has(kind) && is_allowed(kind))
        .map(|kind| format!(" as {kind}"))
        .join("");
    for (predicate, name) in &lowered.names {
        let is_derived = lowered.derived.contains(predicate);
        let (directive, kind) = match is_derived {
            true => ("table", &*tabling),
            false => ("dynamic", if setup.has("incremental") { &*tabling } else { "" }),
        };
        text += &format!(":- {directive} {name}/{}{kind}.\n", predicate.arity);
    }
    database.iter().for_each(|fact| {
        *clauses.entry(fact.predicate()).or_default() += &format!("{}.\n", atom(&fact.to_atom(), &lowered))
    });
    lowered.clauses.iter().for_each(|rule| {
        *clauses.entry(rule.head.atoms()[0].predicate()).or_default() += &clause(rule, &lowered)
    });
    text.extend(clauses.into_values().chain(setup.is_one_file.then(|| Legend::end("%"))));
    text += system.truth;

    // The well-founded model is the one stable model only if nothing at all is undefined in it.
    let may_be_undefined =
        mode != Mode::WellFounded && program.complements.is_empty() && program.class() > Class::Stratified;
    let general = |predicate: &Predicate| atom(&predicate.general_atom(), &lowered);
    let probes = lowered
        .derived
        .iter()
        .filter(|_| may_be_undefined)
        .map(|predicate| format!("show({}, undefined)", general(predicate)));
    let shown = lowered.outputs.relations.keys().map(|predicate| format!("show({}, _)", general(predicate)));
    text += "show(Goal, Truth) :- truth(Goal, Truth), write(Truth), write(' '), write_canonical(Goal), nl, fail.\nshow(_, _).\n";
    text += &format!(
        "answers :- {}.\n{}",
        probes.chain(shown).chain([format!("write({}), nl", END.trim_end())]).join(", "),
        system.ending
    );

    let arguments = system.arguments.iter().map(|word| (*word).to_owned()).collect();
    let (names, outputs) = (lowered.names, lowered.outputs);
    let read = move |output: &str| {
        let (mut truths, mut undefined) = (Database::default(), Database::default());
        for line in output.strip_suffix(END)?.lines() {
            let (model, fact) = match line.split_once(' ')? {
                ("true", fact) => (&mut truths, read_fact(fact)?),
                ("undefined", _) if mode != Mode::WellFounded => {
                    let message = "the well-founded model that it gives has undefined atoms, and so says nothing of stable models; try --mode well-founded";
                    return Some(Err(Stop::declined("no stable model semantics", message, None)));
                }
                ("undefined", fact) => (&mut undefined, read_fact(fact)?),
                _ => return None,
            };
            let (_, predicate) = outputs
                .relations
                .iter()
                .find(|(printed, _)| names[printed] == fact.name && printed.arity == fact.arguments.len())?;
            model.insert(predicate.name, fact.arguments.into_iter());
        }
        Some(Ok(Answer { models: vec![truths], undefined }.select(&outputs.goals)))
    };
    Ok(Job::of_files(vec![(system.file.to_owned(), text)], arguments, Box::new(read)).with_legend(legend))
}

fn atom(atom: &Atom, lowered: &Lowered) -> String {
    if atom.arguments.is_empty() {
        lowered.names[&atom.predicate()].to_string()
    } else {
        lowered.atom(atom, "", term)
    }
}

/// The rows are tabled and of a lower stratum, so each comes once, and all have come when the call ends.
fn aggregate(reduction: &Reduction, lowered: &Lowered) -> String {
    let (rows, weight, value) = (atom(&reduction.rows, lowered), reduction.weight(), term(&reduction.value));
    match reduction.reducer {
        Reducer::Count => format!("aggregate_all(count, {rows}, {value})"),
        Reducer::Sum => format!("aggregate_all(sum({weight}), {rows}, {value})"),
        // `min(W)` and `max(W)` would evaluate the weights, and these go by the standard order.
        Reducer::Min | Reducer::Max => {
            let function = reduction.reducer.name();
            format!("aggregate_all(set({weight}), {rows}, L{weight}), {function}_member({value}, L{weight})")
        }
    }
}

fn clause(clause: &Clause, lowered: &Lowered) -> String {
    // `mod` would floor.
    let sign = |operator| match operator {
        Operator::Remainder => "rem",
        Operator::And => "/\\",
        Operator::Or => "\\/",
        Operator::Xor => "xor",
        _ => "//",
    };
    let binary = |operator, a, b| format!("({a} {} {b})", sign(operator));
    let arithmetic = |term: &Term| expression(term, &Value::to_string, &binary, |a| format!("abs({a})"));
    let goal = |goal: &Goal| match goal {
        Goal::Atom(positive) => atom(positive, lowered),
        Goal::Not(negative) if lowered.derived.contains(&negative.predicate()) => {
            format!("tnot({})", atom(negative, lowered))
        }
        Goal::Not(negative) => format!("\\+ {}", atom(negative, lowered)),
        Goal::Assign(a, b) | Goal::Test(a, _, b) | Goal::Test(b, _, a) if is_operation(b) => {
            format!("{} is {}", term(a), arithmetic(b))
        }
        Goal::Assign(a, b) => format!("{} = {}", term(a), term(b)),
        Goal::Test(a, comparator, b) => {
            let test = ["==", "\\==", "@<", "@=<", "@>", "@>="]
                [Comparator::ALL.iter().position(|other| other == comparator).unwrap_or_default()];
            format!("{} {test} {}", term(a), term(b))
        }
        // The caller may have bound the member to something that `between` would throw on.
        Goal::Range(member, low, high) => {
            format!("between({}, {}, I{member}), {member} = I{member}", term(low), term(high))
        }
        // `e`, `pi` and `inf` would evaluate.
        Goal::IsInteger(value) => format!("integer({value})"),
        Goal::IsNonZero(divisor) => format!("{} =\\= 0", arithmetic(divisor)),
        Goal::Reduce(reduction) => aggregate(reduction, lowered),
        Goal::Fold(_) => unreachable!("its style has none"),
    };
    let neck = if clause.body.is_empty() { "" } else { " :- " };
    format!("{}{neck}{}.\n", atom(&clause.head.atoms()[0], lowered), clause.body.iter().map(goal).join(", "))
}
