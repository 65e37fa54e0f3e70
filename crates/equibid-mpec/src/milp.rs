//! The MILP solver of this build.

use std::time::Instant;

use good_lp::{
    Constraint, Expression, ProblemVariables, ResolutionError, Solution, SolutionStatus,
    SolverModel, Variable, variable::UnsolvedProblem,
};

use crate::deadline::Deadline;

/// The solvers that the big-M engine uses in this build.
pub const SOLVERS: &str =
    if cfg!(feature = "highs") { "HiGHS + Clarabel" } else { "microlp + Clarabel" };

/// The search ends when the MILP is infeasible, so a pattern need only be promising, not the best.
const LOOSE_GAP: f32 = 0.1;

/// A MILP with no more variables than this is first tried on the caller's thread, for so long.
const SMALL: usize = 200;
const BRIEF_SECONDS: f64 = 0.2;

pub enum Answer {
    /// The binaries of a feasible point.
    Pattern(Vec<bool>),
    Infeasible,
    /// A time limit, or an error.
    Stopped,
}

#[cfg(feature = "highs")]
fn model(
    problem: UnsolvedProblem,
    gap: f32,
    seconds: f64,
) -> impl SolverModel<Error = ResolutionError> {
    // HiGHS keeps its thread pool between calls, so every call must ask for the same one.
    let model = good_lp::highs(problem).set_threads(1).set_time_limit(seconds);
    // On models this small, these heuristics cost more than the whole search.
    let skipped = ["feasibility_jump", "rins", "rens", "root_reduced_cost"];
    let model = skipped
        .iter()
        .fold(model, |model, name| model.set_option(format!("mip_heuristic_run_{name}"), false));
    model
        .set_option("mip_rel_gap", f64::from(gap))
        // The default of 10⁻⁶ is wider than the engine's own gap.
        .set_option("mip_abs_gap", 0.0)
        .set_option("mip_feasibility_tolerance", 1e-8)
        .set_option("mip_allow_restart", false)
}

#[cfg(not(feature = "highs"))]
fn model(
    problem: UnsolvedProblem,
    gap: f32,
    seconds: f64,
) -> impl SolverModel<Error = ResolutionError> {
    use good_lp::{WithMipGap, WithTimeLimit};
    good_lp::microlp(problem)
        .with_time_limit(seconds)
        .with_mip_gap(gap)
        .expect("a gap that is not negative")
}

#[derive(Clone)]
pub struct Milp {
    pub variables: ProblemVariables,
    pub objective: Expression,
    pub constraints: Vec<Constraint>,
    pub binaries: Vec<Variable>,
}

impl Milp {
    fn solve_within(&self, floor: f64, seconds: f64) -> Answer {
        let began = Instant::now();
        let solve = |gap: f32, cutoff: Option<Constraint>| {
            let left = (seconds - began.elapsed().as_secs_f64()).max(0.0);
            model(self.variables.clone().maximise(&self.objective), gap, left)
                .with_all(self.constraints.iter().cloned().chain(cutoff))
                .solve()
        };
        // A row that is parallel to the objective can make the simplex's basis singular. The second
        // try does without it, and so must find the optimum.
        let solved = match solve(LOOSE_GAP, Some(self.objective.clone().geq(floor))) {
            Ok(solution) => Ok((true, solution)),
            Err(ResolutionError::Infeasible) => return Answer::Infeasible,
            Err(_) if began.elapsed().as_secs_f64() >= seconds => return Answer::Stopped,
            Err(_) => {
                solve(0.0, None).map(|solution| (solution.eval(&self.objective) >= floor, solution))
            }
        };
        match solved {
            // good_lp reports a time limit as a success.
            Ok((_, solution)) if matches!(solution.status(), SolutionStatus::TimeLimit) => {
                Answer::Stopped
            }
            Ok((true, solution)) => Answer::Pattern(
                self.binaries.iter().map(|&binary| solution.value(binary) > 0.5).collect(),
            ),
            Ok((false, _)) | Err(ResolutionError::Infeasible) => Answer::Infeasible,
            Err(_) => Answer::Stopped,
        }
    }

    /// Searches for a point whose objective is at least `floor`.
    pub fn solve(self, floor: f64, deadline: Deadline) -> Answer {
        let is_small = self.variables.len() <= SMALL;
        match is_small.then(|| self.solve_within(floor, deadline.left().min(BRIEF_SECONDS))) {
            Some(Answer::Stopped) | None if !deadline.has_passed() => {
                let seconds = deadline.left();
                deadline
                    .wait_for(move || self.solve_within(floor, seconds))
                    .unwrap_or(Answer::Stopped)
            }
            answer => answer.unwrap_or(Answer::Stopped),
        }
    }
}
