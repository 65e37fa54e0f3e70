//! Bounds on prices, outputs and multipliers, from which every M follows.
//!
//! They hold at every offer that earns no less than standing idle. `docs/proofs/big-m.md` has the
//! argument.

use equibid_market::{Market, Offer, Piece, Supply};

/// A bisection goes on this far past the digits of a double.
const SPARE_HALVINGS: u32 = 11;

/// A market in which the firm's offer is cleared: a level of demand, or the forward market.
#[derive(Clone, Debug)]
pub struct MarketBounds {
    pub is_forward: bool,
    /// θ. The forward market has no weight.
    pub probability: f64,
    /// Y, or `E[Y]` for the forward market.
    pub intercept: f64,
    pub prices: (f64, f64),
    /// Each firm's blocks.
    pub blocks: Vec<Vec<BlockBounds>>,
}

/// A piece of a firm's supply curve, and its M's in one market. An offer is one block.
#[derive(Clone, Copy, Debug)]
pub struct BlockBounds {
    pub piece: Piece,
    /// Its capacity, or infinity.
    pub width: f64,
    /// The M of its output.
    pub output: f64,
    /// The M's of its multipliers, as prices: for standing idle, and for being full.
    pub multiplier: f64,
    pub rent: f64,
}

impl MarketBounds {
    /// The most that a firm produces here.
    pub fn most_output(&self, firm: usize) -> f64 {
        self.blocks[firm].iter().map(|block| block.output).sum()
    }
}

/// The most that `f − E[p]` can be: prices rise with Y no faster than Y does.
pub fn largest_premium(market: &Market) -> f64 {
    let levels = market.spot_levels();
    let below = levels.all().iter().filter(|level| level.intercept < levels.mean());
    let shortfall = below.fold(0.0, |sum, l| sum + l.probability * (levels.mean() - l.intercept));
    if market.mechanism().pays_premium() { shortfall } else { 0.0 }
}

/// The firm's greatest output at each level, if it is to break even.
fn own_outputs(market: &Market, firm: usize) -> Vec<f64> {
    let z = market.demand_slope();
    let levels = market.spot_levels().all();
    let fleet = market.fleet(firm);
    let least_cost = fleet.pieces()[0].price;
    let curvature =
        z + 0.5 * fleet.pieces().iter().map(|piece| piece.slope).fold(f64::INFINITY, f64::min);
    // Each unit may also earn the premium, and lower the price at which the contract is settled.
    let premium = largest_premium(market) + z * market.firms()[firm].contract;
    let top = levels.len() - 1;
    // Even a monopolist earns no more than this at a level.
    let monopoly = |s: usize| {
        levels[s].probability * (levels[s].intercept - least_cost).max(0.0).powi(2)
            / (4.0 * curvature)
    };
    let everywhere: f64 = (0..=top).map(monopoly).sum();
    let root = |s: usize, per_unit: f64, fixed: f64| {
        let half =
            0.5 * (levels[s].intercept - least_cost + per_unit / levels[s].probability) / curvature;
        half + (half * half
            + ((everywhere - monopoly(s)).max(0.0) + fixed) / (levels[s].probability * curvature))
            .sqrt()
    };
    let highest = root(top, premium, 0.0).min(fleet.capacity());
    let mut outputs: Vec<f64> = (0..=top)
        .map(|s| if s == top { highest } else { root(s, 0.0, premium * highest) })
        .collect();
    // Output rises with Y, and no faster than demand does.
    for s in 1..=top {
        outputs[s] =
            outputs[s].min(outputs[s - 1] + (levels[s].intercept - levels[s - 1].intercept) / z);
    }
    for s in (0..top).rev() {
        outputs[s] = outputs[s].min(outputs[s + 1]);
    }
    outputs
}

/// Brackets the price at which rivals supply what is left of demand, with no pre-dispatch.
fn clearing_price<'a>(
    z: f64,
    intercept: f64,
    rivals: impl Iterator<Item = Supply<'a>> + Clone,
) -> (f64, f64) {
    let mut low = rivals.clone().map(|rival| rival.first.price).fold(intercept, f64::min);
    let mut high = intercept;
    for _ in 0..f64::MANTISSA_DIGITS + SPARE_HALVINGS {
        let price = 0.5 * (low + high);
        let output = |rival: Supply| {
            let d = rival.deviation_slope;
            let part = |(piece, end): (&Piece, f64)| {
                ((price - piece.price - d * piece.output) / (piece.slope + d))
                    .clamp(0.0, end - piece.output)
            };
            rival.pieces().map(part).sum::<f64>()
        };
        let supply: f64 = rivals.clone().map(output).sum();
        *(if price + z * supply > intercept { &mut high } else { &mut low }) = price;
    }
    (low, high)
}

/// A rival's blocks in a market with this range of prices, where no marginal cost exceeds `peak`
/// and all output is at most `room`.
fn rival_blocks(supply: Supply, (low, high): (f64, f64), peak: f64, room: f64) -> Vec<BlockBounds> {
    let d = supply.deviation_slope;
    let output_at_peak = |piece: &Piece, end: f64| {
        ((peak - piece.price) / piece.slope).clamp(0.0, end - piece.output)
    };
    let most: f64 = supply.pieces().map(|(piece, end)| output_at_peak(piece, end)).sum();
    let block = |(piece, end): (&Piece, f64)| {
        let width = end - piece.output;
        let output = output_at_peak(piece, end).min(room.max(0.0));
        let rent = if output < width { 0.0 } else { high - piece.price_at(end) + d * (most - end) };
        BlockBounds {
            piece: *piece,
            width,
            output,
            multiplier: (piece.price + d * piece.output - low).max(0.0),
            rent: rent.max(0.0),
        }
    };
    supply.pieces().filter(|&(piece, end)| end > piece.output).map(block).collect()
}

/// The firm's markets, by rising Y.
pub fn markets(market: &Market, offers: &[Offer], firm: usize) -> Vec<MarketBounds> {
    let z = market.demand_slope();
    let levels = market.spot_levels();
    let separate = market.mechanism().has_forward_market();
    let own = own_outputs(market, firm);
    let supply = |i: usize| market.supply(i, &offers[i]);
    let rivals = (0..offers.len()).filter(|&i| i != firm).map(supply);
    // A rival supplies at least (p − a)/(b + d). It supplies at most (p − a)/b where x ≥ 0.
    let highest = |intercept: f64| clearing_price(z, intercept, rivals.clone()).1;
    let without_d = rivals.clone().map(|rival| Supply { deviation_slope: 0.0, ..rival });
    let lowest = |intercept: f64| clearing_price(z, intercept, without_d.clone()).0;
    let top = levels.highest();
    let top_prices = (lowest(top - z * own[own.len() - 1]), highest(top));
    let auction = |is_forward: bool, probability: f64, intercept: f64, most: f64| {
        let prices = (
            if separate { lowest(intercept - z * most) } else { top_prices.0 - (top - intercept) },
            highest(intercept),
        );
        let peak = if separate { prices.1 } else { top_prices.1 };
        // The firm's line need not pass above the highest price, nor below its capacity at the
        // lowest.
        let width = market.fleet(firm).capacity();
        let own = BlockBounds {
            piece: supply(firm).first,
            width,
            output: most,
            multiplier: (top - intercept).min(top_prices.1 - prices.0),
            rent: if most < width { 0.0 } else { intercept - levels.intercept(0) },
        };
        let room = (intercept - prices.0) / z;
        let of =
            |i| if i == firm { vec![own] } else { rival_blocks(supply(i), prices, peak, room) };
        let blocks = (0..offers.len()).map(of).collect();
        MarketBounds { is_forward, probability, intercept, prices, blocks }
    };
    let spot = levels.all().iter().zip(&own);
    let mut markets: Vec<_> = spot
        .map(|(level, &most)| auction(false, level.probability, level.intercept, most))
        .collect();
    if separate {
        let above = markets.partition_point(|m| m.intercept < levels.mean()).min(own.len() - 1);
        markets.insert(above, auction(true, 0.0, levels.mean(), own[above]));
    }
    markets
}

/// The least M with which LINGO's model admits the clearing at `offers`.
///
/// `firm` is left out if it is idle throughout, since it could then ask any high price.
pub fn needed_big_m(market: &Market, offers: &[Offer], firm: usize) -> f64 {
    let outcome = market.clear_admitted(offers);
    let mut needed: f64 = 0.0;
    for (i, offer) in offers.iter().enumerate() {
        let outputs = outcome.outputs(i);
        let q = outcome.predispatch()[i];
        if i == firm && outputs.iter().all(|&output| output == 0.0) {
            continue;
        }
        for (s, scenario) in market.scenarios().iter().enumerate() {
            let gap = offer.intercept - offer.deviation_slope * q - outcome.spot_prices()[s];
            let multiplier = gap * multiplier_weight(market, scenario.probability);
            needed = needed.max(if outputs[s] > 0.0 { outputs[s] } else { multiplier });
        }
    }
    needed
}

/// SFSP's listing weighs the multiplier e by θ, and TS1's does not.
pub fn multiplier_weight(market: &Market, probability: f64) -> f64 {
    if market.mechanism().has_forward_market() { 1.0 } else { probability }
}
