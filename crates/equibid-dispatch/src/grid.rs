//! Lossless DC power flow.

use std::sync::OnceLock;

use clarabel::{
    algebra::CscMatrix,
    qdldl::{QDLDLFactorisation, QDLDLSettings},
};

use crate::pair::Pair;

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

/// The factors L·D·Lᵀ of the susceptance matrix without bus 0, with rows and columns named by bus.
#[derive(Debug, Default)]
struct Factors {
    /// The row, the column and the value of each entry of L, in the order of elimination.
    lower: Vec<(usize, usize, f64)>,
    /// The inverse of each entry of D.
    inverses: Vec<(usize, f64)>,
}

impl From<QDLDLFactorisation> for Factors {
    fn from(factors: QDLDLFactorisation) -> Self {
        let (bus, lower) = (|place: usize| factors.perm[place] + 1, &factors.L);
        let entries = |column: usize| {
            let places = lower.colptr[column]..lower.colptr[column + 1];
            places.map(move |at| (bus(lower.rowval[at]), bus(column), lower.nzval[at]))
        };
        Self {
            lower: (0..lower.n).flat_map(entries).collect(),
            inverses: (0..lower.n).map(|place| (bus(place), factors.Dinv[place])).collect(),
        }
    }
}

/// A connected network. Bus 0 is the reference, whose angle is 0.
#[derive(Debug)]
pub struct Grid {
    buses: usize,
    branches: Vec<Branch>,
    factors: Factors,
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
            QDLDLFactorisation::new(&upper, Some(exactly)).ok()?.into()
        } else {
            Factors::default()
        };
        let shift_factors = vec![OnceLock::new(); branches.len()];
        Some(Self { buses, branches, factors, shift_factors }).filter(Self::balances)
    }

    /// Whether a unit that is injected at each bus leaves it by the flows computed.
    fn balances(&self) -> bool {
        let mut left = vec![1.0; self.buses];
        self.flows(&mut vec![Pair(1.0, 0.0); self.buses], |line, Pair(flow, _)| {
            left[self.branches[line].from] -= flow;
            left[self.branches[line].to] += flow;
        });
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
    fn solve(&self, injections: &mut [Pair]) {
        let Factors { lower, inverses } = &self.factors;
        injections[0] = Pair::ZERO;
        for &(row, column, entry) in lower {
            let passed = injections[column] * entry;
            injections[row] -= passed;
        }
        for &(bus, inverse) in inverses {
            injections[bus] = injections[bus] * inverse;
        }
        for &(row, column, entry) in lower.iter().rev() {
            let passed = injections[row] * entry;
            injections[column] -= passed;
        }
    }

    /// Gives `take` each line and its flow, where bus 0 takes up what is injected at the others. It
    /// spoils `injections`.
    #[inline]
    pub(crate) fn flows(&self, injections: &mut [Pair], mut take: impl FnMut(usize, Pair)) {
        self.solve(injections);
        for (index, line) in self.branches.iter().enumerate() {
            take(index, (injections[line.from] - injections[line.to]) * line.reactance.recip());
        }
    }

    /// A line's flow for one unit sent from each bus to bus 0.
    pub fn shift_factors(&self, line: usize) -> &[f64] {
        self.shift_factors[line].get_or_init(|| {
            let Branch { from, to, reactance, .. } = self.branches[line];
            let mut factors = vec![Pair::ZERO; self.buses];
            factors[from].0 += 1.0 / reactance;
            factors[to].0 -= 1.0 / reactance;
            self.solve(&mut factors);
            factors.into_iter().map(|factor| factor.0).collect()
        })
    }
}
