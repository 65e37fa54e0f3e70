//! The moves that put coupled rivals back on their curves, where the model overruns their knots.

use equibid_market::regime::{Group, POOL, Ramp, Run};
use equibid_plane::Point2;

use super::overrun::{Overrun, Shortfall};
use crate::exact::{
    border::{Knot, KnotSide, MarketModel},
    frame::larger,
    model::Moving,
};

/// A group's first-order price at one corner.
#[derive(Clone, Copy, Default)]
struct PriceSpan {
    ramp: Ramp,
    /// The highest price in this group and below, and the lowest in this group and above.
    highest_below: f64,
    lowest_above: f64,
}

/// One rival's sums over its runs.
#[derive(Clone, Copy, Default)]
struct Means {
    /// `|E[e]|`.
    price: f64,
    /// `E[v]`.
    overrun: f64,
}

/// Room to work in, which is kept so that no search allocates.
#[derive(Default)]
pub(in crate::exact) struct Scratch {
    spans: Vec<PriceSpan>,
    means: Vec<Means>,
}

/// Something by output, and by price.
#[derive(Clone, Copy, Default)]
pub(in crate::exact) struct Norms {
    pub output: f64,
    pub price: f64,
}

impl Norms {
    pub(super) fn cover(&mut self, other: Self) {
        self.output = larger(self.output, other.output);
        self.price = larger(self.price, other.price);
    }
}

fn fill_spans(groups: &[Group], point: Point2, spans: &mut Vec<PriceSpan>) {
    spans.clear();
    let mut highest_below = f64::NEG_INFINITY;
    for group in groups {
        let ramp = Moving::of(&group.solved.price).at(point);
        let low = ramp.at(group.lowest);
        let high = ramp.at(group.highest);
        highest_below = highest_below.max(low).max(high);
        spans.push(PriceSpan { ramp, highest_below, lowest_above: low.min(high) });
    }
    for upper in (1..spans.len()).rev() {
        spans[upper - 1].lowest_above =
            spans[upper - 1].lowest_above.min(spans[upper].lowest_above);
    }
}

/// The rivals' overruns at one corner.
struct Rivals<'a> {
    market: &'a MarketModel<'a>,
    point: Point2,
    spans: &'a [PriceSpan],
}

impl Rivals<'_> {
    /// How far the prices of a run overrun one end of its segment, and the knot there.
    #[inline]
    fn overrun(&self, run: &Run, side: KnotSide) -> Option<(usize, Overrun)> {
        let Self { market, spans, .. } = *self;
        let rival = &market.regime.suppliers()[run.supplier];
        let segment = run.segment + usize::from(side == KnotSide::Short);
        if segment == rival.first || segment == rival.end {
            return None;
        }
        let threshold = market.threshold(run.supplier, segment).0.at(self.point);
        let mut total = Overrun::default();
        let mut add = |g: usize| {
            total.add(Overrun::of(
                market,
                &market.regime.groups()[g],
                spans[g].ramp.scaled(-side.sign(), side.sign() * threshold),
            ))
        };
        match side {
            KnotSide::Past => (run.first..run.end)
                .take_while(|&g| spans[g].lowest_above < threshold)
                .for_each(&mut add),
            KnotSide::Short => (run.first..run.end)
                .rev()
                .take_while(|&g| spans[g].highest_below > threshold)
                .for_each(&mut add),
        }
        (total.levels > 0).then_some((segment, total))
    }

    /// By how much the mean price of a held run is past the knot that it overruns. If it is not,
    /// the levels that are clear of the knot have room to cancel the mean of the move.
    fn mean_overrun(&self, run: &Run, side: KnotSide, segment: usize) -> f64 {
        let threshold = self.market.threshold(run.supplier, segment).0.at(self.point);
        let groups = self.market.regime.groups();
        let margin = |g: usize| groups[g].band.mass * (threshold - self.spans[g].ramp.mean);
        (side.sign() * (run.first..run.end).map(margin).sum::<f64>()).max(0.0)
    }

    /// For each unit of overrun, the most by which the pool's output, or else its price, must move.
    fn pool_rates(&self, run: &Run, side: KnotSide, peak: f64) -> Norms {
        let pool = self.market.regime.pool();
        let own = pool[run.segment].rho;
        let mut rates = Norms::default();
        let mut meet = |rho: f64| {
            rates.output = rates.output.max((rho - own).abs());
            rates.price = rates.price.max((rho - own).abs() / (1.0 + rho));
        };
        // The model's price, and what it takes of demand, may each pass further knots.
        let is_reached = |from: usize, knot: usize| {
            let distance = pool[knot].price_above(&pool[from]).abs();
            distance < peak
                || distance + (pool[knot].output - pool[from].output).abs() < peak * (1.0 + own)
        };
        match side {
            KnotSide::Past => (1..=run.segment)
                .rev()
                .take_while(|&knot| is_reached(run.segment, knot))
                .for_each(|knot| meet(pool[knot - 1].rho)),
            KnotSide::Short => (run.segment + 1..pool.len())
                .take_while(|&knot| is_reached(run.segment + 1, knot))
                .for_each(|knot| meet(pool[knot].rho)),
        }
        rates
    }
}

/// The sizes of the moves: ν in output, and e in price. Each is convex in the offer.
#[derive(Clone, Copy, Default)]
pub(super) struct Moves {
    /// `N = Σ|ν|`, and `A = Σ (E[e]²/b + |e|²/(b + d))`.
    pub sums: Norms,
    /// `Σ ρ·E[v]`, and `Σ E[v]²/b`.
    pub means: Norms,
    /// The pool's overrun, and the most that it must move for each unit of that.
    pub pool: Overrun,
    pub pool_rates: Norms,
}

impl Moves {
    /// The greatest over some corners. Each overrun is noted in `shortfall`, at `harm_per_x` for
    /// each unit of error in the prices.
    pub fn over(
        market: &MarketModel,
        points: impl Iterator<Item = Point2>,
        scratch: &mut Scratch,
        harm_per_x: f64,
        shortfall: &mut Shortfall,
    ) -> Self {
        let mut most = Self::default();
        for point in points {
            fill_spans(market.regime.groups(), point, &mut scratch.spans);
            let rivals = Rivals { market, point, spans: &scratch.spans };
            let own = Self::at(&rivals, &mut scratch.means, harm_per_x, shortfall);
            most.sums.cover(own.sums);
            most.means.cover(own.means);
            most.pool.cover(own.pool);
            most.pool_rates.cover(own.pool_rates);
        }
        most
    }

    fn at(
        rivals: &Rivals,
        means: &mut Vec<Means>,
        harm_per_x: f64,
        shortfall: &mut Shortfall,
    ) -> Self {
        let regime = rivals.market.regime;
        let mut moves = Self::default();
        means.clear();
        means.resize(regime.suppliers().len(), Means::default());
        for run in regime.runs() {
            for side in [KnotSide::Past, KnotSide::Short] {
                let Some((segment, overrun)) = rivals.overrun(run, side) else { continue };
                let error = if run.supplier == POOL {
                    let rates = rivals.pool_rates(run, side, overrun.peak);
                    moves.pool.add(overrun);
                    moves.pool_rates.cover(rates);
                    rates.price * overrun.square.sqrt()
                } else {
                    moves.add(rivals, run, side, (segment, overrun), &mut means[run.supplier])
                };
                let group =
                    &regime.groups()[if side == KnotSide::Past { run.first } else { run.end - 1 }];
                let knot = Knot::Rival { supplier: run.supplier, segment };
                shortfall.blame(
                    harm_per_x * error,
                    rivals.market,
                    group,
                    knot,
                    side,
                    overrun.levels,
                );
            }
        }
        moves
    }

    /// Moves a coupled rival to the end of its segment. Returns the error in prices that it alone
    /// makes.
    fn add(
        &mut self,
        rivals: &Rivals,
        run: &Run,
        side: KnotSide,
        (segment, overrun): (usize, Overrun),
        means: &mut Means,
    ) -> f64 {
        let regime = rivals.market.regime;
        let rival = &regime.suppliers()[run.supplier];
        let own = &regime.segments()[run.segment];
        let slope = rival.least_slope;
        let rho = 1.0 / (slope + rival.deviation_slope);
        let rarest = rivals.market.levels.least_probability();
        let is_at_end = run.segment == rival.first || run.segment + 1 == rival.end;
        let (mean, square) = if own.rho == 0.0 && is_at_end && slope * rho < rarest {
            (
                rivals.mean_overrun(run, side, segment),
                overrun.square + overrun.mean * overrun.mean / rarest,
            )
        } else {
            (own.kept * overrun.mean, overrun.square)
        };
        let output = own.rho * overrun.square.sqrt();
        let price = mean * (mean + 2.0 * means.price) / slope + rho * square;
        self.sums.output += output;
        self.sums.price += price;
        self.means.output += rho * overrun.mean;
        self.means.price += overrun.mean * (overrun.mean + 2.0 * means.overrun) / slope;
        means.price += mean;
        means.overrun += overrun.mean;
        price_error(output, price)
    }
}

/// The root of `X² = N·X + A/4`.
pub(super) fn price_error(output: f64, price: f64) -> f64 {
    0.5 * (output + (output * output + price).sqrt())
}
