//! What the reader makes of assumptions, guides and placeholders, run by the oracle.

mod formulas;
mod rules;
mod sides;

use rulediff_api::{Engine, Limits, Task};
use rulediff_reference::Reference;
use rulediff_syntax::{Answer, Assumptions, Guide, Input, Program, ReadError, Reader, parse_model};

/// The files of a check. One that is empty isn't given.
#[derive(Clone, Copy, Default)]
struct Files<'a> {
    program: &'a str,
    rival: &'a str,
    instance: &'a str,
    guide: &'a str,
    assume: &'a str,
    constant: &'a str,
}

struct Read {
    input: Input,
    rival: Option<Input>,
    assumptions: Option<Assumptions>,
    warnings: Vec<String>,
}

impl Files<'_> {
    fn read(self) -> Result<Read, ReadError> {
        let reader = |name, text: &str, instance: &str| {
            let mut reader = Reader::default();
            reader.text(name, text.to_owned());
            reader.text("instance.lp", instance.to_owned());
            self.constant.split_whitespace().for_each(|constant| reader.constant(constant));
            reader
        };
        let guide = (!self.guide.is_empty()).then(|| Guide::parse("g.ug", self.guide)).transpose()?;
        let rival = (!self.rival.is_empty()).then(|| reader("rival.lp", self.rival, self.instance));
        let program = reader("program.lp", self.program, self.instance);
        let ((mut input, mut rival), mut warnings) =
            (program.finish_varied(rival, guide.as_ref())?, Vec::new());
        for side in [&mut input].into_iter().chain(&mut rival) {
            guide.iter().try_for_each(|guide| side.declare(guide))?;
            side.check_safety()?;
        }
        if let Some(guide) = &guide {
            warnings = input.follow(rival.as_mut(), guide)?;
        }
        warnings.extend(rival.iter_mut().flat_map(|rival| input.align_with(rival, "rival.lp")));
        let assumed = (!self.assume.is_empty()).then(|| reader("assume.lp", self.assume, ""));
        let assumptions = input.assumptions(rival.as_ref(), guide.as_ref(), assumed, &mut warnings)?;
        Ok(Read { input, rival, assumptions, warnings })
    }

    #[track_caller]
    fn is_refused(self, expected: &str) {
        let error = self.read().err().expect("it was read").to_string();
        assert!(error.contains(expected), "{error}");
    }
}

impl Read {
    fn allows(&self, data: &str) -> bool {
        let program = &self.assumptions.as_ref().unwrap().program;
        assert!(program.derived().is_disjoint(&self.input.program.predicates()));
        assert!(program.inputs().is_subset(&self.input.program.inputs()));
        !answer(program, data).models.is_empty()
    }

    #[track_caller]
    fn tells(&self, allowed: &[&str], refused: &[&str]) {
        allowed.iter().for_each(|data| assert!(self.allows(data), "it refuses {data}"));
        refused.iter().for_each(|data| assert!(!self.allows(data), "it allows {data}"));
    }
}

fn answer(program: &Program, data: &str) -> Answer {
    Reference.run(Task::new(program, &parse_model(data).unwrap()), &Limits::default()).unwrap().answer
}
