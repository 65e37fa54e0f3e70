//! Ties and kinks: the two reasons why an equilibrium may be one of a continuum.

use crate::{Market, Offer, Outcome, Piece};

/// An output, or a distance to a kink, below this share of its scale is none. The LINGO loop leaves
/// about this much.
const NEGLIGIBLE: f64 = 1e-6;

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

#[doc(hidden)]
impl Market {
    /// What each firm's part in an equilibrium rests on.
    pub fn fragility(&self, offers: &[Offer], outcome: &Outcome) -> Vec<Fragility> {
        let mut all = vec![Fragility::default(); offers.len()];
        match self.with_free_slopes() {
            _ if offers.len() == 1 => {}
            Some(market) => by_merit_order(market, offers, outcome, &mut all),
            None => by_program(self, offers, &mut all),
        }
        all
    }
}

/// Whether a firm's pre-dispatch changes its profit.
fn minds_forward(market: &Market, firm: usize) -> bool {
    market.mechanism().pays_premium() || market.firms()[firm].deviation_cost > 0.0
}

/// A kink is a breakpoint on the path along which the firm's prices move.
fn by_program(market: &Market, offers: &[Offer], all: &mut [Fragility]) {
    let (nodal, z) = (market.nodal(), market.demand_slope());
    let Some(at) = nodal.clear(offers, None) else { return };
    let (program, near) = (nodal.program(), NEGLIGIBLE * (market.first_best_welfare() * z).sqrt());
    let is_free = |auction: usize, unit: usize| {
        let output = at.output(auction, unit).value;
        output > near && output < program.auctions[auction].limits.range(unit).1 - near
    };
    for firm in market.players() {
        let forward = nodal.forward().filter(|_| minds_forward(market, firm));
        let auctions = program.possible().chain(forward);
        let mut free = auctions.filter(|&own| nodal.units(firm).any(|unit| is_free(own, unit)));
        let first = free.next().map(|auction| &program.auctions[auction]);
        let has_one_sale =
            free.all(|other| first.is_some_and(|own| own.is_like(&program.auctions[other])));
        let mut paths = first.and_then(|_| at.steered(firm, |_| true)).into_iter().flatten();
        all[firm].kink = paths.any(|path| path.reach() <= near * (1.0 + offers[firm].slope / z));
        all[firm].tie = market.fleet(firm).capacity() > 0.0
            && (first.is_none() || has_one_sale && !market.firms()[firm].fixed_slope);
    }
}

/// A scenario that has some probability, or the forward market.
#[derive(Clone, Copy)]
struct Venue {
    intercept: f64,
    price: f64,
    scenario: Option<usize>,
}

impl Venue {
    fn all(market: &Market, outcome: &Outcome) -> Vec<Self> {
        let spot = market.scenarios().iter().zip(outcome.spot_prices()).enumerate();
        let possible = spot.filter(|(_, (scenario, _))| scenario.probability > 0.0);
        let spot = possible.map(|(s, (own, &price))| Self {
            intercept: own.intercept,
            price,
            scenario: Some(s),
        });
        let (intercept, price) = (market.spot_levels().mean(), outcome.forward_price());
        let has_forward = market.mechanism().has_forward_market();
        let forward = has_forward.then_some(Self { intercept, price, scenario: None });
        spot.chain(forward).collect()
    }

    fn output(&self, outcome: &Outcome, firm: usize) -> f64 {
        self.scenario.map_or(outcome.predispatch()[firm], |s| outcome.outputs(firm)[s])
    }
}

fn by_merit_order(
    market: &Market,
    offers: &[Offer],
    outcome: &Outcome,
    fragility: &mut [Fragility],
) {
    let z = market.demand_slope();
    let least = NEGLIGIBLE * (market.first_best_welfare() / z).sqrt();
    let sales = Venue::all(market, outcome);
    let is_free = |firm: usize, sale: &Venue| {
        let output = sale.output(outcome, firm);
        output > least && output < market.fleet(firm).capacity() - least
    };
    for firm in market.players() {
        let minds_forward = minds_forward(market, firm);
        let counts =
            |sale: &&Venue| is_free(firm, sale) && (sale.scenario.is_some() || minds_forward);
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
}
