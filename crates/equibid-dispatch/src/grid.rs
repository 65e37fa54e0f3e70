//! Lossless DC power flow.

use std::sync::{Mutex, OnceLock, PoisonError};

use clarabel::{
    algebra::CscMatrix,
    qdldl::{QDLDLFactorisation, QDLDLSettings},
};

/// Flows must balance at each bus to this share of what is injected, or the reactances are too
/// unlike.
const BALANCE: f64 = 1e-9;

/// A line between two buses, which are counted from 0.
#[derive(Clone, Copy, Debug)]
pub struct Branch {
    /// The bus from which a positive flow leaves.
    pub from: usize,
    /// The bus at which it arrives.
    pub to: usize,
    /// The difference in angle that carries one unit of flow.
    pub reactance: f64,
    /// The most that it carries in either direction, or infinity.
    pub limit: f64,
}

/// A connected network. Bus 0 is the reference, whose angle is 0.
#[derive(Debug)]
pub struct Grid {
    buses: usize,
    branches: Vec<Branch>,
    /// The factors of the susceptance matrix without bus 0. One bus has none.
    factors: Option<Mutex<QDLDLFactorisation>>,
    /// Each line's shift factors. Few lines ever bind, so they are computed when first needed.
    shift_factors: Vec<OnceLock<Vec<f64>>>,
}

impl Grid {
    /// The network, unless its reactances leave the flows undetermined.
    pub fn new(buses: usize, branches: Vec<Branch>) -> Option<Self> {
        let (mut rows, mut columns, mut entries) = (Vec::new(), Vec::new(), Vec::new());
        for &Branch { from, to, reactance, .. } in &branches {
            let (low, high) = (from.min(to), from.max(to));
            for (row, column, sign) in [(low, low, 1.0), (high, high, 1.0), (low, high, -1.0)] {
                if row > 0 {
                    rows.push(row - 1);
                    columns.push(column - 1);
                    entries.push(sign / reactance);
                }
            }
        }
        let factors = if buses > 1 {
            let upper = CscMatrix::new_from_triplets(buses - 1, buses - 1, rows, columns, entries);
            let exactly = QDLDLSettings { regularize_enable: false, ..QDLDLSettings::default() };
            Some(Mutex::new(QDLDLFactorisation::new(&upper, Some(exactly)).ok()?))
        } else {
            None
        };
        let shift_factors = vec![OnceLock::new(); branches.len()];
        Some(Self { buses, branches, factors, shift_factors }).filter(Self::balances)
    }

    /// Whether a unit that is injected at each bus leaves it by the flows computed.
    fn balances(&self) -> bool {
        let mut left = vec![1.0; self.buses];
        let mut flows = vec![0.0; self.branches.len()];
        self.flows(&mut left.clone(), &mut flows);
        for (branch, flow) in self.branches.iter().zip(flows) {
            left[branch.from] -= flow;
            left[branch.to] += flow;
        }
        left[1..].iter().all(|imbalance| imbalance.abs() <= BALANCE * self.buses as f64)
    }

    /// The number of buses.
    #[inline]
    pub fn buses(&self) -> usize {
        self.buses
    }

    /// The lines.
    #[inline]
    pub fn branches(&self) -> &[Branch] {
        &self.branches
    }

    /// Replaces the injection at each bus with its angle.
    fn solve(&self, injections: &mut [f64]) {
        injections[0] = 0.0;
        if let Some(factors) = &self.factors {
            factors.lock().unwrap_or_else(PoisonError::into_inner).solve(&mut injections[1..]);
        }
    }

    /// Sets each line's flow, where bus 0 takes up what is injected at the others. It spoils
    /// `injections`.
    pub(crate) fn flows(&self, injections: &mut [f64], flows: &mut [f64]) {
        self.solve(injections);
        for (flow, line) in flows.iter_mut().zip(&self.branches) {
            *flow = (injections[line.from] - injections[line.to]) / line.reactance;
        }
    }

    /// A line's flow for one unit sent from each bus to bus 0.
    pub fn shift_factors(&self, line: usize) -> &[f64] {
        self.shift_factors[line].get_or_init(|| {
            let Branch { from, to, reactance, .. } = self.branches[line];
            let mut factors = vec![0.0; self.buses];
            factors[from] += 1.0 / reactance;
            factors[to] -= 1.0 / reactance;
            self.solve(&mut factors);
            factors
        })
    }
}
