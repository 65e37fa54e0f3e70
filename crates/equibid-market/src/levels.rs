//! Demand sorted by Y, with prefix sums, so that any run of scenarios costs one subtraction.

use std::ops::Range;

use crate::case::Scenario;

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

/// A difference of prefix sums that is less than this share of them has lost too many digits.
const CANCELLED: f64 = 1e-4;

/// Values of Y that differ in size by more than this factor are in different tiers.
const TIER_RATIO: f64 = 1e4;

/// Sums over the levels below some level.
#[derive(Clone, Copy, Debug, Default)]
struct Sums {
    /// Σθ.
    mass: f64,
    /// Σθ·(Y − E[Y]).
    first: f64,
    /// Σθ·(Y − E[Y])².
    second: f64,
}

/// Demand in both markets.
#[derive(Clone, Debug)]
pub(crate) struct DemandLevels {
    pub spot: Levels,
    /// One level, at `E[Y]`.
    pub forward: Levels,
}

impl DemandLevels {
    pub fn new(scenarios: &[Scenario]) -> Self {
        let spot = Levels::new(scenarios);
        Self { forward: Levels::new(&[Scenario::new(1.0, spot.mean())]), spot }
    }
}

/// The distinct values of Y that have some probability, in rising order.
#[derive(Clone, Debug)]
pub struct Levels {
    levels: Vec<Scenario>,
    below: Vec<Sums>,
    /// The first level of each tier but the lowest.
    tiers: Vec<usize>,
    mean: f64,
    least_probability: f64,
}

impl Levels {
    /// Sorts and merges `scenarios`, whose probabilities sum to 1.
    fn new(scenarios: &[Scenario]) -> Self {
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
        let mut sums = Sums::default();
        below.push(sums);
        for level in &levels {
            let offset = level.intercept - mean;
            sums.mass += level.probability;
            sums.first += level.probability * offset;
            sums.second += level.probability * offset * offset;
            below.push(sums);
        }
        let least_probability = levels.iter().map(|level| level.probability).fold(1.0, f64::min);
        Self { tiers: tiers(&levels), levels, below, mean, least_probability }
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

    /// `E[|Y − origin|]`, or a little more.
    pub fn mean_distance(&self, origin: f64) -> f64 {
        let above_mean = self.levels.partition_point(|level| level.intercept < self.mean);
        (self.mean - origin).abs() + 2.0 * self.below[above_mean].first.abs()
    }

    /// The price nearest to 0 within the range of Y. No Y is further from it than from 0.
    pub(crate) fn smallest_price(&self) -> f64 {
        0f64.clamp(self.intercept(0), self.highest())
    }

    /// The level after the last of `level`'s tier. A band holds its levels as distances from their
    /// mean, so one that spanned several tiers would lose the digits of the smaller values.
    #[inline]
    pub(crate) fn end_of_tier(&self, level: usize) -> usize {
        self.tiers.iter().copied().find(|&first| first > level).unwrap_or(self.count())
    }

    /// The probability of the rarest level.
    #[inline]
    pub fn least_probability(&self) -> f64 {
        self.least_probability
    }

    /// The probability of the levels below `level`.
    #[inline]
    pub fn mass_below(&self, level: usize) -> f64 {
        self.below[level].mass
    }

    /// The moments of a run of levels, which must not be empty.
    #[inline]
    pub fn band(&self, run: Range<usize>) -> Band {
        let levels = &self.levels[run.clone()];
        match levels {
            [only] => Band { mass: only.probability, mean: only.intercept, spread: 0.0 },
            _ if levels.len() <= SHORT_RUN => direct(levels),
            _ => {
                let lower = self.below[run.start];
                let upper = self.below[run.end];
                let mass = upper.mass - lower.mass;
                let first = upper.first - lower.first;
                let spread = upper.second - lower.second - first * first / mass;
                if spread > CANCELLED * upper.second && mass > CANCELLED {
                    Band { mass, mean: self.mean + first / mass, spread }
                } else {
                    direct(levels)
                }
            }
        }
    }
}

fn tiers(levels: &[Scenario]) -> Vec<usize> {
    let mut tiers = Vec::new();
    let mut least = f64::INFINITY;
    let mut most: f64 = 0.0;
    for (index, level) in levels.iter().enumerate() {
        let size = level.intercept.abs();
        (least, most) = (least.min(size), most.max(size));
        if most > TIER_RATIO * least {
            tiers.push(index);
            (least, most) = (size, size);
        }
    }
    tiers
}

/// Sums from the likeliest level, since a rare one may be so far off that the others lose their
/// digits.
fn direct(levels: &[Scenario]) -> Band {
    // The bits of positive numbers are in their order, and are much quicker to compare.
    let most = levels.iter().map(|level| level.probability.to_bits()).max();
    let likeliest = levels.iter().find(|level| Some(level.probability.to_bits()) == most);
    let base = likeliest.map_or(0.0, |level| level.intercept);
    let add = |(mass, moment), l: &Scenario| {
        (mass + l.probability, moment + l.probability * (l.intercept - base))
    };
    let (mass, moment): (f64, f64) = levels.iter().fold((0.0, 0.0), add);
    let above_base = moment / mass;
    let spread =
        levels.iter().map(|l| l.probability * (l.intercept - base - above_base).powi(2)).sum();
    Band { mass, mean: base + above_base, spread }
}
