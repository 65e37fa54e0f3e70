//! Demand sorted by Y, with prefix sums, so that any run of scenarios costs one subtraction.

use std::ops::Range;

use crate::Scenario;

/// All that a regime needs to know of a run of neighbouring levels.
#[derive(Clone, Copy, Debug, Default)]
pub struct Band {
    /// Σθ.
    pub mass: f64,
    /// ΣθY / Σθ.
    pub mean: f64,
    /// Σθ·(Y − mean)².
    pub spread: f64,
}

/// Up to this many levels are summed directly. Differences of prefix sums lose the digits of
/// a rare scenario, and of the spread between close ones.
const SHORT_RUN: usize = 4;

/// The distinct values of Y that have some probability, in rising order.
#[derive(Clone, Debug)]
pub struct Levels {
    levels: Vec<Scenario>,
    /// Σθ, Σθ·(Y − mean) and Σθ·(Y − mean)² over the levels below each index.
    below: Vec<[f64; 3]>,
    mean: f64,
}

impl Levels {
    /// Sorts and merges `scenarios`, whose probabilities sum to 1.
    pub(crate) fn new(scenarios: &[Scenario]) -> Self {
        let mut levels: Vec<_> =
            scenarios.iter().filter(|s| s.probability > 0.0).copied().collect();
        levels.sort_unstable_by(|l, r| {
            l.intercept.total_cmp(&r.intercept).then(l.probability.total_cmp(&r.probability))
        });
        levels.dedup_by(|next, kept| {
            let same = next.intercept == kept.intercept;
            if same {
                kept.probability += next.probability;
            }
            same
        });
        let mean = direct(&levels).mean;
        let mut below = Vec::with_capacity(levels.len() + 1);
        let mut sums = [0.0; 3];
        below.push(sums);
        for level in &levels {
            let (mass, offset) = (level.probability, level.intercept - mean);
            sums = [sums[0] + mass, sums[1] + mass * offset, sums[2] + mass * offset * offset];
            below.push(sums);
        }
        Self { levels, below, mean }
    }

    /// How many levels there are: at least one.
    #[inline]
    pub fn count(&self) -> usize {
        self.levels.len()
    }

    /// The levels, lowest first.
    #[inline]
    pub fn all(&self) -> &[Scenario] {
        &self.levels
    }

    /// The Y of a level.
    #[inline]
    pub fn intercept(&self, level: usize) -> f64 {
        self.levels[level].intercept
    }

    /// The highest Y.
    #[inline]
    pub fn highest(&self) -> f64 {
        self.intercept(self.count() - 1)
    }

    /// `E[Y]`.
    #[inline]
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// The probability of the levels below `level`.
    #[inline]
    pub fn mass_below(&self, level: usize) -> f64 {
        self.below[level][0]
    }

    /// The moments of a run of levels, which must not be empty.
    #[inline]
    pub fn band(&self, run: Range<usize>) -> Band {
        let levels = &self.levels[run.clone()];
        match levels {
            [only] => Band { mass: only.probability, mean: only.intercept, spread: 0.0 },
            _ if levels.len() <= SHORT_RUN => direct(levels),
            _ => {
                let [mass, first, second] =
                    [0, 1, 2].map(|k| self.below[run.end][k] - self.below[run.start][k]);
                let spread = second - first * first / mass;
                if spread > 1e-4 * self.below[run.end][2] && mass > 1e-4 {
                    Band { mass, mean: self.mean + first / mass, spread }
                } else {
                    direct(levels)
                }
            }
        }
    }
}

fn direct(levels: &[Scenario]) -> Band {
    let base = levels[0].intercept;
    let mass: f64 = levels.iter().map(|l| l.probability).sum();
    let lift = levels.iter().map(|l| l.probability * (l.intercept - base)).sum::<f64>() / mass;
    let spread = levels.iter().map(|l| l.probability * (l.intercept - base - lift).powi(2)).sum();
    Band { mass, mean: base + lift, spread }
}
