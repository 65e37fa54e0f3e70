//! Ties and kinks: the two reasons why an equilibrium may be one of a continuum.

use equibid_market::{Market, Offer, Outcome, Piece, Predispatch};

use crate::{offers::Scale, tuning::TUNING};

/// Why a firm's offer may be one of many that make an equilibrium.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fragility {
    /// It is neither idle nor full in at most one market, so other offers earn it the same, but not
    /// its rivals.
    pub tie: bool,
    /// It holds some price exactly where a rival would enter, or reach a capacity.
    pub kink: bool,
}

/// Whether no firm rests on a tie or a kink.
pub(crate) fn is_isolated(firms: &[Fragility]) -> bool {
    firms.iter().all(|firm| !firm.tie && !firm.kink)
}

/// A scenario that has some probability, or the forward market.
#[derive(Clone, Copy)]
struct Sale {
    intercept: f64,
    price: f64,
    scenario: Option<usize>,
}

impl Sale {
    fn all(market: &Market, outcome: &Outcome) -> Vec<Self> {
        let spot = market.scenarios().iter().zip(outcome.spot_prices()).enumerate();
        let spot = spot.filter(|(_, (scenario, _))| scenario.probability > 0.0).map(
            |(s, (scenario, &price))| Self {
                intercept: scenario.intercept,
                price,
                scenario: Some(s),
            },
        );
        let forward = match market.mechanism().predispatch() {
            Predispatch::ForwardMarket => Some(Self {
                intercept: market.spot_levels().mean(),
                price: outcome.forward_price(),
                scenario: None,
            }),
            Predispatch::ExpectedOutput => None,
        };
        spot.chain(forward).collect()
    }

    fn output(&self, outcome: &Outcome, firm: usize) -> f64 {
        self.scenario.map_or(outcome.predispatch()[firm], |s| outcome.outputs(firm)[s])
    }
}

pub(crate) fn of(market: &Market, offers: &[Offer], outcome: &Outcome) -> Vec<Fragility> {
    let z = market.demand_slope();
    let mut fragility = vec![Fragility::default(); offers.len()];
    if offers.len() == 1 {
        return fragility;
    }
    let least = TUNING.negligible * Scale::of(market).output;
    let sales = Sale::all(market, outcome);
    let is_free = |firm: usize, sale: &Sale| {
        let output = sale.output(outcome, firm);
        output > least && output < market.fleet(firm).capacity() - least
    };
    for firm in market.players() {
        let minds_forward =
            market.mechanism().pays_premium() || market.firms()[firm].deviation_cost > 0.0;
        let counts =
            |sale: &&Sale| is_free(firm, sale) && (sale.scenario.is_some() || minds_forward);
        let mut own = sales.iter().filter(counts);
        fragility[firm].tie = market.fleet(firm).capacity() > 0.0
            && own.next().is_none_or(|first| own.all(|other| other.intercept == first.intercept));
    }
    for sale in &sales {
        // Whether the price is that at which a firm's supply starts or stops rising.
        let is_at_knot = |firm: usize| {
            let supply = market.supply(firm, &offers[firm]);
            let output = sale.output(outcome, firm);
            let price =
                sale.price - supply.deviation_slope * (output - outcome.predispatch()[firm]);
            let is_at = |piece: &Piece, knot: f64| {
                (output - knot).abs() <= least
                    && (piece.price_at(output) - price).abs() <= least * z
            };
            supply.pieces().any(|(piece, end)| is_at(piece, piece.output) || is_at(piece, end))
        };
        let at_knot: Vec<usize> =
            (0..offers.len()).filter(|&firm| is_at_knot(firm)).take(2).collect();
        for firm in market.players().filter(|&firm| at_knot.iter().any(|&other| other != firm)) {
            fragility[firm].kink |= is_free(firm, sale);
        }
    }
    fragility
}
