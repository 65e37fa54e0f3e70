//! The demand that rivals leave to the firm in one market, and where an offer meets it.

use equibid_market::{SupplyLine, profit::Costs, regime::Regime};

use crate::exact::problem::{Problem, Sale};

/// An offer, as its slope and a point on it. That is as accurate as the point, for any slope.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct TrialLine {
    pub anchor: Sale,
    pub slope: f64,
}

impl TrialLine {
    /// How far a point's price is above the offer.
    #[inline]
    pub fn margin(&self, sale: Sale) -> f64 {
        (sale.price - self.anchor.price) - self.slope * (sale.output - self.anchor.output)
    }

    pub fn line(&self) -> SupplyLine {
        SupplyLine::through(self.anchor.output, self.anchor.price, self.slope)
    }
}

/// A straight part of residual demand, on one piece of the firm's cost.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub start: Sale,
    pub end: Sale,
    /// r: the fall of the price with the firm's output.
    pub slope: f64,
    pub costs: Costs,
}

impl Link {
    /// The price on its line, also beyond its ends.
    #[inline]
    pub fn price_at(&self, output: f64) -> f64 {
        self.start.price - self.slope * (output - self.start.output)
    }
}

/// Its links, from no output to the firm's largest sale.
#[derive(Default)]
pub(super) struct Residual {
    pub links: Vec<Link>,
}

impl Residual {
    /// Takes the market whose Y is `intercept`.
    pub fn load(&mut self, problem: &Problem, regime: &Regime, intercept: f64) {
        let pool = regime.pool();
        let demand = intercept - problem.origin;
        let sale_of = |output: f64| Sale { output, price: regime.pool_price(demand - output, 1.0) };
        // The sale at which a segment begins. Its stated price is rounded, which a flatter segment
        // before it would turn into a visible error of output.
        let knot_of = |segment: usize| {
            let before = &pool[segment - 1];
            let own = &pool[segment];
            let price = if before.rho > own.rho {
                before.price_from(problem.origin) + (own.output - before.output) / before.rho
            } else {
                own.price_from(problem.origin)
            };
            Sale { output: demand - price - own.output, price }
        };
        let mut segment = (1..pool.len()).take_while(|&at| knot_of(at).output > 0.0).count();
        let mut line_segment = 1;
        let mut start = sale_of(0.0);
        self.links.clear();
        while start.output < problem.largest_sale.output {
            let step = regime.steps()[line_segment].min(problem.largest_sale.output);
            let knot = (segment > 0).then(|| knot_of(segment)).filter(|knot| knot.output <= step);
            let end = knot.unwrap_or_else(|| sale_of(step));
            let slope = 1.0 / (1.0 + pool[segment].rho);
            self.links.push(Link { start, end, slope, costs: problem.costs(line_segment) });
            segment -= usize::from(knot.is_some());
            line_segment += usize::from(end.output >= step);
            start = end;
        }
    }

    pub fn first(&self) -> &Link {
        &self.links[0]
    }

    pub fn last(&self) -> &Link {
        &self.links[self.links.len() - 1]
    }

    /// The last link whose start has been passed.
    #[inline]
    pub fn link(&self, is_passed: impl Fn(Sale) -> bool) -> &Link {
        self.links[1..].iter().rfind(|link| is_passed(link.start)).unwrap_or(self.first())
    }

    /// The firm's sale at an offer, and the link that it is on.
    #[inline]
    pub fn meet(&self, trial: &TrialLine) -> (Sale, &Link) {
        let link = self.link(|start| trial.margin(start) >= 0.0);
        let run = trial.margin(link.start) / (trial.slope + link.slope);
        let run = run.max(0.0).min(link.end.output - link.start.output);
        (Sale { output: link.start.output + run, price: link.start.price - link.slope * run }, link)
    }
}
