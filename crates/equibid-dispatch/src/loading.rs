//! The least loading at which some supply can serve a given demand.
//!
//! The loading is the greatest share of its limit that any bus's supply or any line's flow takes.
//! Making it least is a linear program. Few lines decide it, so a line joins the program only once
//! a solution overloads it.

use clarabel::{
    algebra::CscMatrix,
    solver::{DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT, SolverStatus, ZeroConeT},
};

use crate::{grid::Grid, pair::Pair};

/// The solver's tolerance, where demand sums to 1.
const ACCURACY: f64 = 1e-10;
/// A flow may pass its bound by this share of demand.
const SLACK: f64 = 10.0 * ACCURACY;
/// The most lines that join the program at once.
const BATCH: usize = 8;

/// A line, and the sign of the flow that is bounded.
type Direction = (usize, f64);

/// One demand and one supply, as shares of all that demand.
struct Problem<'a> {
    grid: &'a Grid,
    total: f64,
    demand: Vec<f64>,
    /// Each bus that has any supply, with its capacity.
    supply: Vec<(usize, f64)>,
}

impl Problem<'_> {
    fn limit(&self, line: usize) -> f64 {
        self.grid.branches()[line].limit / self.total
    }

    /// The lines that these outputs load more than so much, the worst first.
    fn overloaded(&self, outputs: &[f64], loading: f64) -> Vec<Direction> {
        let mut injections: Vec<_> = self.demand.iter().map(|&own| Pair(-own, 0.0)).collect();
        self.supply.iter().zip(outputs).for_each(|(&(bus, _), own)| injections[bus].0 += own);
        let mut found = Vec::new();
        self.grid.flows(&mut injections, |line, Pair(flow, _)| {
            if flow.abs() > loading * self.limit(line) + SLACK {
                found.push((flow.abs() / self.limit(line), (line, flow.signum())));
            }
        });
        found.sort_by(|left, right| right.0.total_cmp(&left.0));
        found.into_iter().map(|(_, direction)| direction).collect()
    }

    /// The outputs, and their loading of at least `floor`, with only these lines' limits. The
    /// loading is infinite if no outputs will do.
    fn solve(&self, lines: &[Direction], floor: f64) -> Option<(Vec<f64>, f64)> {
        let last = self.supply.len();
        let (mut rows, mut columns, mut entries) = (Vec::new(), Vec::new(), Vec::new());
        let mut sides = Vec::new();
        let mut add = |terms: &mut dyn Iterator<Item = (usize, f64)>, side: f64| {
            for (column, entry) in terms {
                rows.push(sides.len());
                columns.push(column);
                entries.push(entry);
            }
            sides.push(side);
        };
        add(&mut (0..last).map(|own| (own, 1.0)), 1.0);
        add(&mut [(last, -1.0)].into_iter(), -floor);
        for (own, &(_, capacity)) in self.supply.iter().enumerate() {
            add(&mut [(own, -1.0)].into_iter(), 0.0);
            if capacity.is_finite() {
                let size = capacity.max(1.0);
                add(&mut [(own, 1.0 / size), (last, -capacity / size)].into_iter(), 0.0);
            }
        }
        for &(line, sign) in lines {
            let factors = self.grid.shift_factors(line);
            let drawn: f64 = factors.iter().zip(&self.demand).map(|(own, load)| own * load).sum();
            let sent = self.supply.iter().map(|&(bus, _)| sign * factors[bus] - sign * drawn);
            add(&mut sent.chain([-self.limit(line)]).enumerate(), 0.0);
        }
        let matrix = CscMatrix::new_from_triplets(sides.len(), last + 1, rows, columns, entries);
        let cost: Vec<f64> = (0..=last).map(|column| f64::from(column == last)).collect();
        let cones = [ZeroConeT(1), NonnegativeConeT(sides.len() - 1)];
        let settings = DefaultSettings {
            verbose: false,
            tol_gap_abs: ACCURACY,
            tol_gap_rel: ACCURACY,
            tol_feas: ACCURACY,
            ..DefaultSettings::default()
        };
        let linear = CscMatrix::zeros((last + 1, last + 1));
        let mut solver =
            DefaultSolver::new(&linear, &cost, &matrix, &sides, &cones, settings).ok()?;
        solver.solve();
        let mut outputs = solver.solution.x;
        let loading = outputs.pop()?;
        match solver.solution.status {
            SolverStatus::Solved | SolverStatus::AlmostSolved => {
                Some((outputs, if loading > floor + SLACK { loading } else { floor }))
            }
            SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible => {
                Some((outputs, f64::INFINITY))
            }
            _ => None,
        }
    }
}

impl Grid {
    /// The least loading at which the `capacity` at each bus can serve its `demand`, or `floor` if
    /// that is greater. It is infinite if none will do, and absent if the solver fails. Some bus
    /// must have demand.
    pub fn least_loading(&self, capacity: &[f64], demand: &[f64], floor: f64) -> Option<f64> {
        let (total, all) = (demand.iter().sum::<f64>(), capacity.iter().sum::<f64>());
        let supply = capacity.iter().map(|own| own / total).enumerate().filter(|own| own.1 > 0.0);
        let demand = demand.iter().map(|own| own / total).collect();
        let problem = Problem { grid: self, total, demand, supply: supply.collect() };
        // Without lines it is best to load every bus alike, or only those without a limit.
        let weight = |own: f64| if all.is_finite() { own } else { f64::from(own.is_infinite()) };
        let weights = problem.supply.iter().map(|&(_, own)| weight(own));
        let sum: f64 = weights.clone().sum();
        let mut outputs: Vec<f64> = weights.map(|own| own / sum).collect();
        let floor = floor.max(total / all.abs());
        let (mut lines, mut loading) = (Vec::new(), floor);
        while loading.is_finite() {
            let mut overloaded = problem.overloaded(&outputs, loading);
            overloaded.retain(|own| !lines.contains(own));
            if overloaded.is_empty() {
                break;
            }
            lines.extend(overloaded.into_iter().take(BATCH));
            (outputs, loading) = problem.solve(&lines, floor)?;
        }
        Some(loading)
    }
}
