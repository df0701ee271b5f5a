//! The SAT solver, within the limits of a run.

use std::cell::{Cell, RefCell};

use batsat::{Callbacks, Lit, Solver, SolverInterface, SolverOpts, lbool};
use rulediff_api::Stop;

pub(super) struct Sat<'a> {
    solver: Solver<Watch<'a>>,
    clause: Vec<Lit>,
}

struct Watch<'a> {
    check: &'a dyn Fn() -> Result<(), Stop>,
    calls: Cell<u32>,
    reached: RefCell<Option<Stop>>,
}

impl Callbacks for Watch<'_> {
    fn stop(&self) -> bool {
        self.calls.set(self.calls.get().wrapping_add(1));
        if self.calls.get().is_multiple_of(256) && self.reached.borrow().is_none() {
            self.reached.replace((self.check)().err());
        }
        self.reached.borrow().is_some()
    }
}

impl<'a> Sat<'a> {
    pub fn new(check: &'a dyn Fn() -> Result<(), Stop>) -> Self {
        let watch = Watch { check, calls: Cell::new(0), reached: RefCell::new(None) };
        Self { solver: Solver::new(SolverOpts::default(), watch), clause: Vec::new() }
    }

    pub fn new_literal(&mut self) -> Lit {
        Lit::new(self.solver.new_var_default(), true)
    }

    pub fn add(&mut self, clause: impl IntoIterator<Item = Lit>) {
        self.clause.clear();
        self.clause.extend(clause);
        self.solver.add_clause_reuse(&mut self.clause);
    }

    /// The truth of `literals` in some model of the clauses.
    pub fn solve(&mut self, literals: &[Lit]) -> Result<Option<Vec<bool>>, Stop> {
        let result = self.solver.solve_limited(&[]);
        if let Some(stop) = self.solver.cb().reached.take() {
            return Err(stop);
        }
        Ok((result == lbool::TRUE)
            .then(|| literals.iter().map(|literal| self.solver.value_lit(*literal) == lbool::TRUE).collect()))
    }
}
