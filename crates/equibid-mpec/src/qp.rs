//! Convex QPs on Clarabel, in the few directions that a pattern's equations leave free.
//!
//! Clarabel is called directly, because good_lp has no quadratic objective, and reports some of
//! Clarabel's failures as optimal.

use std::collections::HashMap;

use clarabel::{
    algebra::CscMatrix,
    solver::{
        DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT,
        SolverStatus::{AlmostSolved, PrimalInfeasible, Solved},
    },
};
use equibid_market::profit::Product;
use good_lp::{Expression, IntoAffineExpression, ProblemVariables, Variable};

use crate::deadline::Deadline;

/// A coefficient below this is what rounding left of a zero. The model's numbers are near 1.
const NEGLIGIBLE: f64 = 1e-12;
/// An objective is concave if no pivot is further above 0 than this.
const NO_CURVATURE: f64 = 1e-9;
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

/// The value of each variable at a point.
pub type Values = HashMap<Variable, f64>;

/// A constant, and then a coefficient for each free direction.
pub type Coefficients = Vec<f64>;

fn add_multiple(sum: &mut [f64], factor: f64, other: &[f64]) {
    sum.iter_mut().zip(other).for_each(|(entry, part)| *entry += factor * part);
}

/// Every variable, as a linear function of the free directions.
#[derive(Clone)]
pub struct Space {
    variables: HashMap<Variable, Coefficients>,
    width: usize,
}

impl Space {
    /// The space in which the variables of `fixed` have those values, and the others are free.
    pub fn new(all: &ProblemVariables, fixed: &Values) -> Self {
        let (width, mut direction) = (all.len() - fixed.len() + 1, 0);
        let of = |(variable, _)| {
            let mut own = vec![0.0; width];
            if let Some(&value) = fixed.get(&variable) {
                own[0] = value;
            } else {
                direction += 1;
                own[direction] = 1.0;
            }
            (variable, own)
        };
        Self { variables: all.iter_variables_with_def().map(of).collect(), width }
    }

    fn linear(&self, expression: &Expression) -> Coefficients {
        let mut linear = vec![0.0; self.width];
        linear[0] = expression.constant();
        for (variable, factor) in expression.linear_coefficients() {
            add_multiple(&mut linear, factor, &self.variables[&variable]);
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
        for variable in self.variables.values_mut() {
            let share = variable[pivot] / row[pivot];
            if share != 0.0 {
                add_multiple(variable, -share, &row);
            }
            variable.swap_remove(pivot);
        }
        self.width -= 1;
        true
    }

    fn point(&self, directions: &[f64]) -> Values {
        let value = |linear: &Coefficients| {
            linear[0] + linear[1..].iter().zip(directions).map(|(l, r)| l * r).sum::<f64>()
        };
        self.variables.iter().map(|(&variable, own)| (variable, value(own))).collect()
    }
}

/// A quadratic objective, as a symmetric matrix over 1 and the free directions.
#[derive(Clone)]
pub struct Objective(Vec<Coefficients>);

impl Objective {
    pub fn new(space: &Space, terms: &[Product<Expression>]) -> Self {
        let mut objective = Self(vec![vec![0.0; space.width]; space.width]);
        terms.iter().for_each(|term| objective.add(space, term));
        objective
    }

    pub fn add(&mut self, space: &Space, term: &Product<Expression>) {
        let (left, right) = (space.linear(&term.left), space.linear(&term.right));
        for i in (0..space.width).filter(|&i| left[i] != 0.0 || right[i] != 0.0) {
            for (k, entry) in self.0[i].iter_mut().enumerate() {
                *entry += 0.5 * term.weight * (left[i] * right[k] + left[k] * right[i]);
            }
        }
    }

    /// Whether it is concave: whether elimination meets no positive pivot.
    pub fn is_concave(&self) -> bool {
        let mut rows = self.0.clone();
        for at in 1..rows.len() {
            let (done, rest) = rows.split_at_mut(at + 1);
            let pivot = done[at][at] - NO_CURVATURE;
            if pivot >= 0.0 {
                return false;
            }
            for row in rest {
                let share = row[at] / pivot;
                add_multiple(row, -share, &done[at]);
            }
        }
        true
    }
}

pub enum Maximum {
    /// The maximum, with a margin for what the solver left open, and a point that attains it.
    Found(f64, Values),
    Infeasible,
    Failed,
}

/// Maximises a concave objective where every expression of `rows` is at most 0.
pub fn maximise<'e>(
    space: &Space,
    objective: &Objective,
    rows: impl Iterator<Item = &'e Expression>,
    deadline: Deadline,
) -> Maximum {
    let (mut matrix, mut limits): (Vec<Coefficients>, Vec<f64>) = (Vec::new(), Vec::new());
    for row in rows.map(|row| space.linear(row)) {
        if deadline.has_passed() {
            return Maximum::Failed;
        }
        let size = row[1..].iter().fold(0.0, |size: f64, entry| size.max(entry.abs()));
        if size <= NEGLIGIBLE && row[0] > MISS {
            return Maximum::Infeasible;
        }
        // Clarabel stalls on limits that are far away, and the variables' bounds imply them.
        if size > NEGLIGIBLE && -row[0] / size < FAR {
            let scaled: Coefficients = row[1..].iter().map(|entry| entry / size).collect();
            let limit = EASING - row[0] / size;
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
    if terms.len() == 1 {
        return Maximum::Found(terms[0][0], space.point(&[]));
    } else if matrix.is_empty() {
        return Maximum::Failed;
    }
    let negated =
        |row: &Coefficients| row[1..].iter().map(|entry| -2.0 * entry).collect::<Coefficients>();
    let curvature: Vec<Coefficients> = terms[1..].iter().map(negated).collect();
    // Clarabel minimises ½·xᵀ·curvature·x + linear·x, where matrix·x ≤ limits.
    let (curvature, linear) = (CscMatrix::from(&curvature).to_triu(), negated(&terms[0]));
    let (matrix, cones) = (CscMatrix::from(&matrix), [NonnegativeConeT(limits.len())]);
    let (is_large, seconds) = (curvature.nnz() + matrix.nnz() > LARGE, deadline.left());
    let attempt = move |step: f64| {
        let settings = settings(step, seconds);
        let mut solver =
            DefaultSolver::new(&curvature, &linear, &matrix, &limits, &cones, settings).ok()?;
        solver.solve();
        // A certificate that only almost holds is no proof that the pattern has no point.
        matches!(solver.solution.status, Solved | AlmostSolved | PrimalInfeasible)
            .then_some(solver.solution)
    };
    // Long steps can make the method circle, so a failure is tried again with short ones.
    let solve = move || STEPS.into_iter().find_map(attempt);
    let solution = if is_large { deadline.wait_for(solve).flatten() } else { solve() };
    let Some(solution) = solution else { return Maximum::Failed };
    let margin = match solution.status {
        PrimalInfeasible => return Maximum::Infeasible,
        AlmostSolved => solution.r_dual + solution.r_prim,
        _ => 0.0,
    };
    let maximum = terms[0][0] - solution.obj_val.min(solution.obj_val_dual) + margin;
    Maximum::Found(maximum, space.point(&solution.x))
}

/// `time_limit` is what is left of the user's own limit, in seconds.
fn settings(max_step_fraction: f64, time_limit: f64) -> DefaultSettings<f64> {
    DefaultSettings {
        verbose: false,
        max_iter: MOST_ITERATIONS,
        max_step_fraction,
        time_limit,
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
