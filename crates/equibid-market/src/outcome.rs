//! Dispatch, prices, profit and welfare.

use crate::{
    case::{Case, Scenario},
    mechanism::Mechanism,
    merit::MeritOrder,
    profit::forward_sale,
};

/// The prices and quantities that the operator sets.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Dispatch {
    pub forward_price: f64,
    pub spot_prices: Vec<f64>,
    pub predispatch: Vec<f64>,
    /// y, firm after firm.
    pub outputs: Vec<f64>,
}

impl Dispatch {
    /// What is reported of a market that did not clear: no price is a number, and nothing is sold.
    pub fn unknown(case: &Case) -> Self {
        let (firms, scenarios) = (case.firms.len(), case.scenarios.len());
        Self {
            forward_price: f64::NAN,
            spot_prices: vec![f64::NAN; scenarios],
            predispatch: vec![0.0; firms],
            outputs: vec![0.0; firms * scenarios],
        }
    }
}

/// The expectations of one firm's accounts, or the sum of several firms'.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Accounts {
    pub output: f64,
    /// `p·y`.
    pub at_spot: f64,
    /// What pre-dispatch earns above that by being paid the forward price.
    pub premium: f64,
    /// `y` times the price less marginal cost.
    pub margin: f64,
    pub production_cost: f64,
    pub deviation_cost: f64,
}

/// What the clearing gives at one bus.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BusOutcome {
    /// Its f.
    pub forward_price: f64,
    /// Its p, by scenario.
    pub spot_prices: Vec<f64>,
    /// What it buys, by scenario.
    pub consumption: Vec<f64>,
}

/// What the clearing gives on one line.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LineOutcome {
    /// Its flow from its first bus to its second, by scenario.
    pub flows: Vec<f64>,
    /// What one more unit of its limit would be worth, by scenario. It is never negative.
    pub shadow_prices: Vec<f64>,
}

/// What only the model of a network gives.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct NodalOutcome {
    pub buses: Vec<BusOutcome>,
    pub lines: Vec<LineOutcome>,
    /// By firm, unit and scenario, the outputs that the operator sets.
    pub units: Vec<Vec<Vec<f64>>>,
    pub accounts: Vec<Accounts>,
    /// By firm and scenario.
    pub profits: Vec<Vec<f64>>,
    /// By scenario, what would be bought at the cap and is not.
    pub unserved: Vec<f64>,
    pub consumer_surplus: f64,
    pub congestion_rent: f64,
}

/// The expectation of a figure over draws, each with its probability.
fn mean<T>(draws: &[(f64, T)], of: impl Fn(&T) -> f64) -> f64 {
    draws.iter().map(|(probability, draw)| probability * of(draw)).sum()
}

/// The expectation of each figure of a list.
fn means<T>(draws: &[(f64, T)], of: impl Fn(&T) -> &[f64]) -> Vec<f64> {
    (0..of(&draws[0].1).len()).map(|at| mean(draws, |draw| of(draw)[at])).collect()
}

impl NodalOutcome {
    /// The expected prices and flows. The units and the accounts stay with each draw.
    fn expectation(draws: &[(f64, Outcome)]) -> Option<Self> {
        let own = draws.iter().map(|(weight, outcome)| Some((*weight, outcome.nodal.as_deref()?)));
        let draws: Vec<(f64, &Self)> = own.collect::<Option<_>>()?;
        let bus = |bus: usize| BusOutcome {
            forward_price: mean(&draws, |draw| draw.buses[bus].forward_price),
            spot_prices: means(&draws, |draw| &draw.buses[bus].spot_prices),
            consumption: means(&draws, |draw| &draw.buses[bus].consumption),
        };
        let line = |line: usize| LineOutcome {
            flows: means(&draws, |draw| &draw.lines[line].flows),
            shadow_prices: means(&draws, |draw| &draw.lines[line].shadow_prices),
        };
        Some(Self {
            buses: (0..draws[0].1.buses.len()).map(bus).collect(),
            lines: (0..draws[0].1.lines.len()).map(line).collect(),
            units: Vec::new(),
            accounts: Vec::new(),
            profits: Vec::new(),
            unserved: means(&draws, |draw| &draw.unserved),
            consumer_surplus: mean(&draws, |draw| draw.consumer_surplus),
            congestion_rent: mean(&draws, |draw| draw.congestion_rent),
        })
    }
}

/// What the operator's clearing gives. On a network, its prices are the hub's. Firms and scenarios
/// are in input order, from 0; a method that takes an index panics if it is out of range.
#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    dispatch: Dispatch,
    profits: Vec<f64>,
    welfare: f64,
    /// If it is an expectation over mixed offers: each outcome that can occur, and its probability.
    draws: Vec<(f64, Outcome)>,
    pub(crate) nodal: Option<Box<NodalOutcome>>,
}

impl Outcome {
    /// Settles the accounts of a dispatch.
    pub(crate) fn new(
        case: &Case,
        fleets: &[MeritOrder],
        mechanism: Mechanism,
        dispatch: Dispatch,
    ) -> Self {
        let Dispatch { forward_price, spot_prices, predispatch, outputs } = &dispatch;
        let states = || case.scenarios.iter().zip(spot_prices);
        // Welfare is the consumers' surplus at spot prices, E[Z/2·C²], plus each firm's profit
        // at spot prices. Measuring prices from α avoids the difference of two large sums.
        let consumed: f64 = states().map(|(s, p)| s.probability * (s.intercept - p).powi(2)).sum();
        let mut welfare = consumed / (2.0 * case.demand_slope);
        let premium = if mechanism.pays_premium() {
            states().map(|(s, p)| s.probability * (forward_price - p)).sum()
        } else {
            0.0
        };
        let mut profits = Vec::with_capacity(predispatch.len());
        let by_firm = outputs.chunks(case.scenarios.len());
        for (((firm, fleet), &q), outputs) in
            case.firms.iter().zip(fleets).zip(predispatch).zip(by_firm)
        {
            let in_state = |((s, &p), &y): ((&Scenario, &f64), &f64)| {
                let piece = fleet.piece_at(y);
                let costs = piece.costs_from_start(firm.deviation_cost);
                costs.spot_profit(s.probability, p, y - piece.output, y - q)
                    + s.probability * p * piece.output
            };
            let at_spot: f64 = states().zip(outputs).map(in_state).sum();
            welfare += at_spot;
            // Adding 0 turns −0 into 0.
            profits.push(at_spot + forward_sale(premium, q).value() + 0.0);
        }
        Self { dispatch, profits, welfare, draws: Vec::new(), nodal: None }
    }

    pub(crate) fn on_network(dispatch: Dispatch, nodal: NodalOutcome) -> Self {
        let profit = |accounts: &Accounts| {
            accounts.at_spot + accounts.premium - accounts.production_cost - accounts.deviation_cost
                + 0.0
        };
        let profits: Vec<f64> = nodal.accounts.iter().map(profit).collect();
        let welfare = nodal.consumer_surplus + nodal.congestion_rent + profits.iter().sum::<f64>();
        Self { dispatch, profits, welfare, draws: Vec::new(), nodal: Some(Box::new(nodal)) }
    }

    /// Each bus's prices and consumption. It is empty for a case without buses.
    pub fn buses(&self) -> &[BusOutcome] {
        self.nodal.as_ref().map_or(&[], |nodal| &nodal.buses)
    }

    /// Each line's flows and shadow prices.
    pub fn lines(&self) -> &[LineOutcome] {
        self.nodal.as_ref().map_or(&[], |nodal| &nodal.lines)
    }

    /// f.
    pub fn forward_price(&self) -> f64 {
        self.dispatch.forward_price
    }

    /// p, by scenario.
    pub fn spot_prices(&self) -> &[f64] {
        &self.dispatch.spot_prices
    }

    /// q, by firm.
    pub fn predispatch(&self) -> &[f64] {
        &self.dispatch.predispatch
    }

    /// A firm's y, by scenario.
    pub fn outputs(&self, firm: usize) -> &[f64] {
        let scenarios = self.spot_prices().len();
        &self.dispatch.outputs[firm * scenarios..][..scenarios]
    }

    /// A firm's x = y − q, by scenario.
    pub fn deviations(&self, firm: usize) -> impl ExactSizeIterator<Item = f64> + Clone + '_ {
        let predispatch = self.predispatch()[firm];
        self.outputs(firm).iter().map(move |output| output - predispatch)
    }

    /// Payment less expected cost, by firm.
    pub fn profits(&self) -> &[f64] {
        &self.profits
    }

    /// `E[Y·C − Z/2·C² − Σ cost]`.
    pub fn welfare(&self) -> f64 {
        self.welfare
    }

    /// How far two outcomes of one case are apart: the largest difference in a price, as a share
    /// of the largest price, or likewise in a quantity.
    pub fn distance(&self, other: &Self) -> f64 {
        fn apart<'a>(pairs: impl Iterator<Item = (&'a f64, &'a f64)>) -> f64 {
            let start = (0.0, f64::MIN_POSITIVE);
            let (gap, size) = pairs.fold(start, |(gap, size), (l, r)| {
                ((l - r).abs().max(gap), l.abs().max(r.abs()).max(size))
            });
            gap / size
        }
        let (l, r) = (&self.dispatch, &other.dispatch);
        let buses = self.buses().iter().zip(other.buses());
        let at_buses = buses.flat_map(|(l, r)| l.spot_prices.iter().zip(&r.spot_prices));
        let prices = l.spot_prices.iter().zip(&r.spot_prices).chain(at_buses);
        let sold = l.outputs.iter().zip(&r.outputs).chain(l.predispatch.iter().zip(&r.predispatch));
        apart(prices.chain([(&l.forward_price, &r.forward_price)])).max(apart(sold))
    }

    /// Whether every firm produces in every scenario.
    pub fn all_dispatched(&self) -> bool {
        self.dispatch.outputs.iter().all(|&output| output > 0.0)
    }
}

/// For the other crates of Equibid; no part of the stable interface.
#[doc(hidden)]
impl Outcome {
    /// The expectation of outcomes, of which there is at least one.
    pub fn expectation(draws: Vec<(f64, Self)>) -> Self {
        let dispatch = Dispatch {
            forward_price: mean(&draws, Self::forward_price),
            spot_prices: means(&draws, Self::spot_prices),
            predispatch: means(&draws, Self::predispatch),
            outputs: means(&draws, |draw| &draw.dispatch.outputs),
        };
        let (profits, welfare) = (means(&draws, Self::profits), mean(&draws, Self::welfare));
        let nodal = NodalOutcome::expectation(&draws).map(Box::new);
        Self { dispatch, profits, welfare, draws, nodal }
    }

    /// Each outcome that can occur, and its probability.
    pub fn draws(&self) -> impl Iterator<Item = (f64, &Self)> + Clone {
        let certain = self.draws.is_empty().then_some((1.0, self));
        certain.into_iter().chain(self.draws.iter().map(|(weight, outcome)| (*weight, outcome)))
    }
}
