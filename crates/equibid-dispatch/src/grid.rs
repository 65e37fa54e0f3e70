//! Lossless DC power flow.

use std::sync::OnceLock;

use clarabel::{
    algebra::CscMatrix,
    qdldl::{QDLDLFactorisation, QDLDLSettings},
};
use nalgebra::DMatrix;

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

impl Factors {
    /// It takes the pivots as they come, so it can fail if some reactances are negative.
    fn new(buses: usize, branches: impl Iterator<Item = Branch>) -> Option<Self> {
        if buses == 1 {
            return Some(Self::default());
        }
        let (mut rows, mut columns, mut entries) = (Vec::new(), Vec::new(), Vec::new());
        for Branch { from, to, reactance, .. } in branches {
            let (low, high) = (from.min(to), from.max(to));
            for (row, column, sign) in [(low, low, 1.0), (high, high, 1.0), (low, high, -1.0)] {
                if row > 0 {
                    rows.push(row - 1);
                    columns.push(column - 1);
                    entries.push(sign / reactance);
                }
            }
        }
        let upper = CscMatrix::new_from_triplets(buses - 1, buses - 1, rows, columns, entries);
        let exactly = QDLDLSettings { regularize_enable: false, ..QDLDLSettings::default() };
        let factors = QDLDLFactorisation::new(&upper, Some(exactly)).ok()?;
        let (bus, lower) = (|place: usize| factors.perm[place] + 1, &factors.L);
        let entries = |column: usize| {
            let places = lower.colptr[column]..lower.colptr[column + 1];
            places.map(move |at| (bus(lower.rowval[at]), bus(column), lower.nzval[at]))
        };
        Some(Self {
            lower: (0..lower.n).flat_map(entries).collect(),
            inverses: (0..lower.n).map(|place| (bus(place), factors.Dinv[place])).collect(),
        })
    }

    /// Replaces the injection at each bus with its angle.
    fn solve(&self, injections: &mut [Pair]) {
        injections[0] = Pair::ZERO;
        for &(row, column, entry) in &self.lower {
            let passed = injections[column] * entry;
            injections[row] -= passed;
        }
        for &(bus, inverse) in &self.inverses {
            injections[bus] = injections[bus] * inverse;
        }
        for &(row, column, entry) in self.lower.iter().rev() {
            let passed = injections[row] * entry;
            injections[column] -= passed;
        }
    }
}

/// Woodbury's correction for the lines of negative reactance, where the factors are those of the
/// network with every reactance made positive. That network's pivots are all positive.
#[derive(Debug)]
struct Correction {
    lines: Vec<Branch>,
    /// What to send along each of those lines, for a difference in angle across each.
    sent: DMatrix<f64>,
}

impl Correction {
    fn new(buses: usize, lines: Vec<Branch>, factors: &Factors) -> Option<Self> {
        let mut matrix = DMatrix::zeros(lines.len(), lines.len());
        for (column, line) in lines.iter().enumerate() {
            let mut angles = vec![Pair::ZERO; buses];
            (angles[line.from].0, angles[line.to].0) = (1.0, -1.0);
            factors.solve(&mut angles);
            for (row, other) in lines.iter().enumerate() {
                matrix[(row, column)] = (angles[other.to] - angles[other.from]).0;
            }
            matrix[(column, column)] -= 0.5 * line.reactance;
        }
        Some(Self { lines, sent: matrix.lu().try_inverse()? })
    }

    fn apply(&self, factors: &Factors, angles: &mut [Pair]) {
        let mut more = vec![Pair::ZERO; angles.len()];
        for (line, row) in self.lines.iter().zip(self.sent.row_iter()) {
            for (other, &weight) in self.lines.iter().zip(&row) {
                let sent = (angles[other.from] - angles[other.to]) * weight;
                more[line.from] += sent;
                more[line.to] -= sent;
            }
        }
        factors.solve(&mut more);
        angles.iter_mut().zip(more).for_each(|(angle, more)| *angle += more);
    }
}

/// A connected network. Bus 0 is the reference, whose angle is 0.
#[derive(Debug)]
pub struct Grid {
    buses: usize,
    branches: Vec<Branch>,
    factors: Factors,
    correction: Option<Correction>,
    /// Each line's shift factors. Few lines ever bind, so they are computed when first needed.
    shift_factors: Vec<OnceLock<Vec<f64>>>,
}

impl Grid {
    /// The network, unless its reactances leave the flows undetermined.
    pub fn new(buses: usize, branches: Vec<Branch>) -> Option<Self> {
        let grid = |factors, correction| {
            let shift_factors = vec![OnceLock::new(); branches.len()];
            Some(Self { buses, branches: branches.clone(), factors, correction, shift_factors })
                .filter(Self::balances)
        };
        let lines = || branches.iter().copied();
        Factors::new(buses, lines()).and_then(|factors| grid(factors, None)).or_else(|| {
            let positive = |line: Branch| Branch { reactance: line.reactance.abs(), ..line };
            let factors = Factors::new(buses, lines().map(positive))?;
            let negative = lines().filter(|line| line.reactance < 0.0).collect();
            let correction = Correction::new(buses, negative, &factors)?;
            grid(factors, Some(correction))
        })
    }

    /// Whether what is injected at each bus leaves it by the flows computed. No two injections are
    /// alike, or a symmetric network could balance them though its flows are undetermined.
    fn balances(&self) -> bool {
        let mut left: Vec<f64> = (0..self.buses).map(|bus| (bus as f64).cos()).collect();
        let mut injections: Vec<Pair> = left.iter().map(|&own| Pair(own, 0.0)).collect();
        self.flows(&mut injections, |line, Pair(flow, _)| {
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
        self.factors.solve(injections);
        if let Some(correction) = &self.correction {
            correction.apply(&self.factors, injections);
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
        self.shift_factors[line].get_or_init(|| self.unkept_shift_factors(line))
    }

    /// The same, for a caller that goes through every line. Kept, they would fill lines × buses.
    pub fn unkept_shift_factors(&self, line: usize) -> Vec<f64> {
        let Branch { from, to, reactance, .. } = self.branches[line];
        let mut factors = vec![Pair::ZERO; self.buses];
        factors[from].0 += 1.0 / reactance;
        factors[to].0 -= 1.0 / reactance;
        self.solve(&mut factors);
        factors.iter().map(|factor| factor.0).collect()
    }
}
