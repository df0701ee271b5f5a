//! Precise complexity (Tekle and Liu, §5): a bound on each rule's firings, once no rule has more
//! than two hypotheses.

mod decompose;
mod formula;

use rulediff_syntax::{Database, Names, Program};

use self::formula::{Formula, Sizes};

/// A program whose rules are split to have at most two hypotheses, with a formula for each that bounds its
/// firings.
#[non_exhaustive]
pub struct Decomposition {
    /// The split rules. Their model is the original's with facts of intermediate predicates added, and all of
    /// it is shown.
    pub program: Program,
    /// For each rule, or else what it has that no formula covers.
    formulas: Vec<Result<Formula, &'static str>>,
}

impl Decomposition {
    /// Splits the rules of `original`, and derives the formula of each new rule.
    pub fn of(original: &Program) -> Self {
        let mut decomposer = decompose::Decomposer::new(Names::of_predicates(original));
        original.desugared_rules().iter().for_each(|rule| decomposer.add(rule));
        let (rules, formulas) = decomposer.rules.into_iter().unzip();
        let mut program = Program::new(rules);
        (program.defined, program.complements) = (original.defined.clone(), original.complements.clone());
        // Desugaring drops a rule that can never apply, and it may be the only one to read an input.
        program.keep_predicates(original.predicates());
        Self { program, formulas }
    }

    /// Evaluates the formula of each rule, if it has one, on a model of [`program`](Self::program).
    pub fn bounds(&self, model: &Database) -> Vec<Option<u64>> {
        let mut sizes = Sizes::new(model);
        self.formulas.iter().map(|formula| Some(formula.as_ref().ok()?.value(&mut sizes))).collect()
    }

    /// Lists each rule with its formula. Given a model and the firings of a run, it adds the formula's value
    /// and the rule's firings.
    pub fn explain(&self, run: Option<(&Database, Option<&[u64]>)>) -> String {
        let mut text =
            "Time formulas, after decomposition into rules of at most two hypotheses.\n".to_owned();
        text += "#p is the number of facts of p, and #p.2/1 the most second arguments that go with one first argument.\n";
        let bounds = run.map(|(model, _)| self.bounds(model));
        for (i, (rule, formula)) in self
            .program
            .rules
            .iter()
            .zip(&self.formulas)
            .enumerate()
            .filter(|(_, (rule, formula))| !rule.body.is_empty() || formula.is_err())
        {
            text += &match formula {
                Ok(formula) => format!("  {rule}\n      O({formula})"),
                Err(what) => format!("  {rule}\n      no formula for {what}"),
            };
            if let Some((bound, (_, firings))) = bounds.as_ref().and_then(|bounds| bounds[i]).zip(run) {
                let firings =
                    firings.map_or("not counted by this engine".to_owned(), |firings| firings[i].to_string());
                text += &format!(" = {bound}, firings: {firings}");
            }
            text += "\n";
        }
        text
    }
}
