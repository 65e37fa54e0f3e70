//! Convex QPs on Clarabel, in the few directions that a pattern's equations leave free.
//!
//! Clarabel is called directly, because good_lp has no quadratic objective, and reports some of
//! Clarabel's failures as optimal.

use std::collections::HashMap;

use clarabel::{
    algebra::CscMatrix,
    solver::{
        DefaultSettings, DefaultSolution, DefaultSolver, IPSolver, NonnegativeConeT, SolverStatus,
    },
};
use good_lp::{Expression, IntoAffineExpression, Variable};

use crate::{deadline::Deadline, wnn::Product};

/// A coefficient below this is what rounding left of a zero. The model's numbers are near 1.
const NEGLIGIBLE: f64 = 1e-12;
/// A constraint with nothing left to choose may miss by this much.
const MISS: f64 = 1e-9;
/// Every inequality is eased by this much, so that a pattern with no interior has one.
const EASING: f64 = 1e-11;

/// A limit this far away cannot bind.
const FAR: f64 = 1e4;
/// The share of the way to the boundary that a step may go: at first, and on a second try.
const STEPS: [f64; 2] = [0.99, 0.7];

/// Clarabel gives up after this many iterations. Counting them, and not seconds, gives the same
/// result on any machine.
const MOST_ITERATIONS: u32 = 60;
/// A QP with more coefficients than this may take long enough to hold up Ctrl-C. It is solved on a
/// thread that can be left behind, which would cost a small QP more time than its solution does.
const LARGE: usize = 10_000;

/// A constant, and then a coefficient for each free direction.
pub type Linear = Vec<f64>;

/// Every variable, as a linear function of the free directions.
#[derive(Clone)]
pub struct Space<'a> {
    index: &'a HashMap<Variable, usize>,
    variables: Vec<Linear>,
}

impl<'a> Space<'a> {
    /// The space in which the variables of `fixed` have those values, and the others are free.
    pub fn new(index: &'a HashMap<Variable, usize>, fixed: &HashMap<Variable, f64>) -> Self {
        let mut variables = vec![vec![0.0; index.len() - fixed.len() + 1]; index.len()];
        let mut is_free = vec![true; index.len()];
        for (variable, &value) in fixed {
            variables[index[variable]][0] = value;
            is_free[index[variable]] = false;
        }
        let free = variables.iter_mut().zip(is_free).filter(|(_, is_free)| *is_free);
        free.enumerate().for_each(|(direction, (variable, _))| variable[direction + 1] = 1.0);
        Self { index, variables }
    }

    fn width(&self) -> usize {
        self.variables[0].len()
    }

    pub fn linear(&self, expression: &Expression) -> Linear {
        let mut linear = vec![0.0; self.width()];
        linear[0] = expression.constant();
        for (variable, factor) in expression.linear_coefficients() {
            linear
                .iter_mut()
                .zip(&self.variables[self.index[&variable]])
                .for_each(|(sum, part)| *sum += factor * part);
        }
        linear
    }

    /// Imposes `expression = 0` by solving it for one direction. Returns whether it can hold.
    pub fn impose(&mut self, expression: &Expression) -> bool {
        let row = self.linear(expression);
        let pivot = (1..row.len()).max_by(|&l, &r| row[l].abs().total_cmp(&row[r].abs()));
        let Some(pivot) = pivot.filter(|&pivot| row[pivot].abs() > NEGLIGIBLE) else {
            return row[0].abs() <= MISS;
        };
        for variable in &mut self.variables {
            let share = variable[pivot] / row[pivot];
            if share != 0.0 {
                variable.iter_mut().zip(&row).for_each(|(entry, part)| *entry -= share * part);
            }
            variable.swap_remove(pivot);
        }
        true
    }

    fn point(&self, directions: &[f64]) -> HashMap<Variable, f64> {
        let value = |linear: &Linear| {
            linear[0] + linear[1..].iter().zip(directions).map(|(l, r)| l * r).sum::<f64>()
        };
        self.index.iter().map(|(&variable, &at)| (variable, value(&self.variables[at]))).collect()
    }
}

/// A quadratic objective, as a symmetric matrix over 1 and the free directions.
#[derive(Clone)]
pub struct Objective(Vec<Linear>);

impl Objective {
    pub fn new(space: &Space, terms: &[Product]) -> Self {
        let mut objective = Self(vec![vec![0.0; space.width()]; space.width()]);
        terms.iter().for_each(|term| objective.add(space, term));
        objective
    }

    pub fn add(&mut self, space: &Space, term: &Product) {
        let left = space.linear(&term.left);
        let right = space.linear(&term.right);
        for (i, row) in
            self.0.iter_mut().enumerate().filter(|&(i, _)| left[i] != 0.0 || right[i] != 0.0)
        {
            row.iter_mut().enumerate().for_each(|(k, entry)| {
                *entry += 0.5 * term.weight * (left[i] * right[k] + left[k] * right[i])
            });
        }
    }

    /// Whether it is concave: whether elimination meets no positive pivot.
    pub fn is_concave(&self) -> bool {
        let mut rows = self.0.clone();
        for at in 1..rows.len() {
            let (done, rest) = rows.split_at_mut(at + 1);
            let pivot = done[at][at] - MISS;
            if pivot >= 0.0 {
                return false;
            }
            for row in rest {
                let share = row[at] / pivot;
                row.iter_mut().zip(&done[at]).for_each(|(entry, above)| *entry -= share * above);
            }
        }
        true
    }
}

pub enum Optimum {
    /// The maximum, with a margin for what the solver left open, and a point that attains it.
    Found(f64, HashMap<Variable, f64>),
    Infeasible,
    Failed,
}

/// Maximises a concave objective where every expression of `rows` is at most 0.
pub fn maximise<'e>(
    space: &Space,
    objective: &Objective,
    rows: impl Iterator<Item = &'e Expression>,
    deadline: Deadline,
) -> Optimum {
    let (mut matrix, mut limits): (Vec<Linear>, Vec<f64>) = (Vec::new(), Vec::new());
    for row in rows.map(|row| space.linear(row)) {
        if deadline.has_passed() {
            return Optimum::Failed;
        }
        let size = row[1..].iter().fold(0.0, |size: f64, entry| size.max(entry.abs()));
        if size <= NEGLIGIBLE && row[0] > MISS {
            return Optimum::Infeasible;
        }
        // Clarabel stalls on limits that are far away, and the variables' bounds imply them.
        if size > NEGLIGIBLE && -row[0] / size < FAR {
            let (scaled, limit): (Linear, _) =
                (row[1..].iter().map(|entry| entry / size).collect(), EASING - row[0] / size);
            match matrix.iter().position(|other| *other == scaled) {
                Some(same) => limits[same] = limits[same].min(limit),
                None => {
                    matrix.push(scaled);
                    limits.push(limit);
                }
            }
        }
    }
    let terms = &objective.0;
    if terms.len() == 1 || matrix.is_empty() {
        return if terms.len() == 1 {
            Optimum::Found(terms[0][0], space.point(&[]))
        } else {
            Optimum::Failed
        };
    }
    let negated = |row: &Linear| row[1..].iter().map(|entry| -2.0 * entry).collect::<Linear>();
    let curvature: Vec<Linear> = terms[1..].iter().map(negated).collect();
    let problem = Problem {
        curvature: CscMatrix::from(&curvature).to_triu(),
        linear: negated(&terms[0]),
        matrix: CscMatrix::from(&matrix),
        limits,
    };
    let is_large = problem.curvature.nnz() + problem.matrix.nnz() > LARGE;
    let seconds = deadline.left();
    let solve = move || problem.solve(seconds);
    let solution = if is_large { deadline.wait_for(solve).flatten() } else { solve() };
    let Some(solution) = solution else { return Optimum::Failed };
    let margin = match solution.status {
        SolverStatus::PrimalInfeasible => return Optimum::Infeasible,
        SolverStatus::AlmostSolved => solution.r_dual + solution.r_prim,
        _ => 0.0,
    };
    let maximum = terms[0][0] - solution.obj_val.min(solution.obj_val_dual) + margin;
    Optimum::Found(maximum, space.point(&solution.x))
}

/// A QP in Clarabel's form: minimise ½·xᵀ·curvature·x + linear·x, where matrix·x ≤ limits.
struct Problem {
    curvature: CscMatrix<f64>,
    linear: Vec<f64>,
    matrix: CscMatrix<f64>,
    limits: Vec<f64>,
}

impl Problem {
    /// A solution or a proof that there is none, unless Clarabel fails. `time_limit` is what is
    /// left of the user's own limit, in seconds.
    fn solve(&self, time_limit: f64) -> Option<DefaultSolution<f64>> {
        use SolverStatus::{AlmostSolved, PrimalInfeasible, Solved};
        let Self { curvature, linear, matrix, limits } = self;
        let cones = [NonnegativeConeT(limits.len())];
        // Long steps can make the method circle, so a failure is tried again with short ones.
        STEPS.into_iter().find_map(|step| {
            let settings = DefaultSettings { time_limit, ..settings(step) };
            let mut solver =
                DefaultSolver::new(curvature, linear, matrix, limits, &cones, settings).ok()?;
            solver.solve();
            // A certificate that only almost holds is no proof that the pattern has no point.
            matches!(solver.solution.status, Solved | AlmostSolved | PrimalInfeasible)
                .then_some(solver.solution)
        })
    }
}

fn settings(max_step_fraction: f64) -> DefaultSettings<f64> {
    DefaultSettings {
        verbose: false,
        max_iter: MOST_ITERATIONS,
        max_step_fraction,
        tol_gap_abs: 1e-13,
        tol_gap_rel: 1e-13,
        tol_feas: 1e-12,
        reduced_tol_gap_abs: 1e-7,
        reduced_tol_gap_rel: 1e-7,
        reduced_tol_feas: 1e-7,
        static_regularization_constant: 1e-11,
        equilibrate_enable: false,
        presolve_enable: false,
        ..DefaultSettings::default()
    }
}
