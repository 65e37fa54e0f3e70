//! The MILP solver of this build.

use good_lp::{
    Constraint, Expression, ProblemVariables, ResolutionError, Solution, SolutionStatus,
    SolverModel, Variable,
};

/// The solvers that the big-M engine uses in this build.
pub const SOLVERS: &str =
    if cfg!(feature = "highs") { "HiGHS + Clarabel" } else { "microlp + Clarabel" };

/// The search ends when the MILP is infeasible, so a pattern need only be promising, not the best.
const LOOSE_GAP: f32 = 0.1;

pub enum Answer {
    /// The binaries of a feasible point.
    Pattern(Vec<bool>),
    Infeasible,
    /// A time limit, or an error.
    Stopped,
}

#[cfg(feature = "highs")]
fn model(
    problem: good_lp::variable::UnsolvedProblem,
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
        .set_option("mip_feasibility_tolerance", 1e-8)
        .set_option("mip_allow_restart", false)
}

#[cfg(not(feature = "highs"))]
fn model(
    problem: good_lp::variable::UnsolvedProblem,
    gap: f32,
    seconds: f64,
) -> impl SolverModel<Error = ResolutionError> {
    use good_lp::{WithMipGap, WithTimeLimit};
    good_lp::microlp(problem)
        .with_time_limit(seconds)
        .with_mip_gap(gap)
        .expect("a gap that is not negative")
}

/// A point whose objective is at least `floor`.
pub fn reach(
    variables: &ProblemVariables,
    (objective, floor): (&Expression, f64),
    constraints: impl Iterator<Item = Constraint> + Clone,
    binaries: impl Iterator<Item = Variable>,
    seconds: f64,
) -> Answer {
    let solve = |gap: f32, cutoff: Option<Constraint>| {
        model(variables.clone().maximise(objective), gap, seconds)
            .with_all(constraints.clone().chain(cutoff))
            .solve()
    };
    // A row that is parallel to the objective can make the simplex's basis singular. The second
    // try does without it, and so must find the optimum.
    let solved =
        solve(LOOSE_GAP, Some(objective.clone().geq(floor))).map(|solution| (true, solution));
    let solved = solved.or_else(|error| match error {
        ResolutionError::Infeasible => Err(error),
        _ => solve(0.0, None).map(|solution| (solution.eval(objective) >= floor, solution)),
    });
    match solved {
        // good_lp reports a time limit as a success.
        Ok((_, solution)) if matches!(solution.status(), SolutionStatus::TimeLimit) => {
            Answer::Stopped
        }
        Ok((true, solution)) => {
            Answer::Pattern(binaries.map(|binary| solution.value(binary) > 0.5).collect())
        }
        Ok((false, _)) | Err(ResolutionError::Infeasible) => Answer::Infeasible,
        Err(_) => Answer::Stopped,
    }
}
