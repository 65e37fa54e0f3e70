//! Changes to an equilibrium's offers that are apt to lead to another equilibrium.

use equibid_market::{Market, Offer, Outcome};

use crate::fragility;

/// Moves are tried for this many firms of a kind, one by one.
const FIRMS: usize = 8;
/// An output within this share of the market's scale from 0, or from capacity, is held there.
const HELD: f64 = 1e-6;
/// A whole step multiplies a slope by this, or moves a price by this share of the market's scale.
const TURN: f64 = 2.0;
const SHIFT: f64 = 0.08;
/// A slope below this multiple of Z is as good as flat, and turns from here.
const NEARLY_FLAT: f64 = 0.05;
/// Another regime is sought with slopes of these multiples of the present one.
const FLATTER: [f64; 3] = [0.0, 0.15, 0.5];
/// An idle firm tries to enter with a slope of this multiple of Z.
const STEEP: f64 = 100.0;

/// Offers, and the clearing at them.
#[derive(Clone)]
pub(crate) struct Profile {
    pub offers: Vec<Offer>,
    pub outcome: Outcome,
}

/// A firm's sale in a scenario.
#[derive(Clone, Copy)]
struct Sale {
    output: f64,
    price: f64,
}

impl Profile {
    pub fn new(market: &Market, offers: Vec<Offer>) -> Self {
        Self { outcome: market.clear_admitted(&offers), offers }
    }

    pub fn welfare(&self) -> f64 {
        self.outcome.welfare()
    }

    /// Whether every firm is idle, free or full in the same scenarios of both.
    pub fn is_like(&self, market: &Market, other: &Self) -> bool {
        market.players().all(|firm| {
            self.free_sales(market, firm).count() == other.free_sales(market, firm).count()
        })
    }

    fn sales(&self, market: &Market, firm: usize) -> impl Iterator<Item = Sale> {
        let sales = self.outcome.outputs(firm).iter().zip(self.outcome.spot_prices());
        let possible = sales.zip(market.scenarios()).filter(|(_, s)| s.probability > 0.0);
        possible.map(|((&output, &price), _)| Sale { output, price })
    }

    /// A firm's sales that are neither nothing nor its capacity.
    fn free_sales(&self, market: &Market, firm: usize) -> impl Iterator<Item = Sale> {
        let near = HELD * (market.first_best_welfare() / market.demand_slope()).sqrt();
        let capacity = market.fleet(firm).capacity();
        self.sales(market, firm)
            .filter(move |sale| sale.output > near && sale.output < capacity - near)
    }

    /// The spot price at which a firm starts to supply.
    fn threshold(&self, firm: usize) -> f64 {
        self.offers[firm].intercept
            - self.offers[firm].deviation_slope * self.outcome.predispatch()[firm]
    }

    /// The firm's offer through its highest free sale that has a slope.
    fn turned(&self, market: &Market, firm: usize, slope: f64) -> Option<Offer> {
        Some(self.through(market, firm, highest(self.free_sales(market, firm))?, slope))
    }

    /// The firm's offer through its highest free sale that starts to supply at a price.
    fn leaning(&self, market: &Market, firm: usize, threshold: f64) -> Option<Offer> {
        let sale = highest(self.free_sales(market, firm))?;
        Some(self.through(market, firm, sale, (sale.price - threshold) / sale.output))
    }

    /// The firm's offer with a slope through a sale, if its pre-dispatch stays as it is.
    fn through(&self, market: &Market, firm: usize, sale: Sale, slope: f64) -> Offer {
        let present = &self.offers[firm];
        let q = self.outcome.predispatch()[firm];
        let slope = market.offer_through(present, 0.0, 0.0, slope).spot_slope();
        market.offer_through(present, q, sale.price - slope * (sale.output - q), slope)
    }
}

fn highest(sales: impl Iterator<Item = Sale>) -> Option<Sale> {
    sales.max_by(|l, r| l.price.total_cmp(&r.price))
}

/// A way in which some firms' offers can change at no cost to them.
#[derive(Clone, Debug)]
pub(crate) struct Move {
    firms: Vec<usize>,
    change: Change,
    /// −1 for flatter or cheaper, and 1 for steeper or dearer.
    sign: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Change {
    /// The offer turns about its highest free sale.
    Turn,
    /// The same for a firm that is not tied, and may well turn back.
    Nudge,
    /// It turns so far that it starts to supply below a price at which it was idle. A rival may then
    /// lower that price to keep it out.
    Lean,
    /// A firm that is held everywhere offers flat, at another price.
    Shift,
}

impl Move {
    /// How far along it some offers are.
    pub fn place(&self, market: &Market, profile: &Profile) -> f64 {
        let of = |firm: usize| match self.change {
            Change::Turn | Change::Nudge => {
                (profile.offers[firm].spot_slope() + NEARLY_FLAT * market.demand_slope()).ln()
            }
            Change::Shift => profile.offers[firm].intercept,
            Change::Lean => profile.threshold(firm),
        };
        self.firms.iter().copied().map(of).sum()
    }

    /// Keeps a firm where the move has put it in `target`, if the tie rule would not.
    pub fn hold(&self, market: &Market, target: &Profile, offers: &mut [Offer], firm: usize) {
        if matches!(self.change, Change::Shift | Change::Nudge) || !self.firms.contains(&firm) {
            return;
        }
        let now = Profile::new(market, offers.to_vec());
        let held = if self.change == Change::Lean {
            now.leaning(market, firm, target.threshold(firm))
        } else {
            now.turned(market, firm, target.offers[firm].spot_slope())
        };
        offers[firm] = held.unwrap_or(offers[firm]);
    }

    /// The offers after a step of this length, unless it changes nothing.
    pub fn apply(&self, market: &Market, from: &Profile, step: f64) -> Option<Profile> {
        let z = market.demand_slope();
        let lift = SHIFT * self.sign * step * (z * market.first_best_welfare()).sqrt();
        let mut offers = from.offers.clone();
        for &firm in &self.firms {
            let present = from.offers[firm];
            offers[firm] = match self.change {
                Change::Turn | Change::Nudge => {
                    let slope = (present.spot_slope() + NEARLY_FLAT * z)
                        * TURN.powf(self.sign * step)
                        - NEARLY_FLAT * z;
                    from.turned(market, firm, slope)?
                }
                Change::Lean => {
                    let sale = highest(from.free_sales(market, firm))?;
                    let idle = highest(
                        from.sales(market, firm).filter(|other| other.output < HELD * sale.output),
                    )?;
                    from.leaning(market, firm, from.threshold(firm).min(idle.price) + lift)?
                }
                Change::Shift => {
                    let top = highest(from.sales(market, firm))?;
                    let is_full = top.output > 0.5 * market.fleet(firm).capacity();
                    let lowest =
                        from.sales(market, firm).map(|sale| sale.price).fold(top.price, f64::min);
                    let (output, edge) =
                        if is_full { (top.output, lowest) } else { (0.0, top.price) };
                    market.offer_through(&present, output, edge + lift, 0.0)
                }
            };
        }
        let next = Profile::new(market, offers);
        (self.sign * (self.place(market, &next) - self.place(market, from)) > HELD).then_some(next)
    }
}

/// The free directions of an equilibrium's ties and kinks: of all such firms together, and of each.
pub(crate) fn free_ways(market: &Market, profile: &Profile) -> Vec<Move> {
    let fragility = fragility::of(market, &profile.offers, &profile.outcome);
    let tied = market.players().filter(|&firm| fragility[firm].tie);
    let (selling, held): (Vec<usize>, Vec<usize>) =
        tied.partition(|&firm| profile.free_sales(market, firm).next().is_some());
    // Where a rival holds a price at a firm's knot, that firm can move the knot and be followed.
    let is_leant_on = |&firm: &usize| {
        !fragility[firm].tie && market.players().any(|other| other != firm && fragility[other].kink)
    };
    let leant_on = market.players().filter(is_leant_on).collect();
    let mut ways = Vec::new();
    let is_leaning = fragility.iter().any(|own| own.kink);
    let both = &[-1.0, 1.0][..];
    for (firms, change, signs) in [
        (selling.clone(), Change::Turn, both),
        (selling, Change::Lean, if is_leaning { both } else { &[-1.0] }),
        (held, Change::Shift, both),
        (leant_on, Change::Nudge, both),
    ] {
        let together = (firms.len() > 1).then(|| firms.clone());
        for firms in together.into_iter().chain(firms.iter().take(FIRMS).map(|&firm| vec![firm])) {
            ways.extend(signs.iter().map(|&sign| Move { firms: firms.clone(), change, sign }));
        }
    }
    ways
}

/// Starts in which one firm offers flatter, and so stands idle when demand is low, or offers its cost.
pub(crate) fn other_regimes(market: &Market, profile: &Profile) -> Vec<Vec<Offer>> {
    let outcome = &profile.outcome;
    let mut firms: Vec<usize> = market.players().collect();
    firms.sort_by(|&l, &r| outcome.predispatch()[r].total_cmp(&outcome.predispatch()[l]));
    let mut starts = Vec::new();
    for &firm in firms.iter().take(FIRMS) {
        let present = &profile.offers[firm];
        let Some(top) = highest(profile.sales(market, firm)) else { continue };
        let cost = market.fleet(firm).price_at(0.0);
        let sale =
            Sale { price: 0.5 * (top.price + outcome.forward_price()), output: 0.5 * top.output };
        let flatter = FLATTER.map(|share| {
            profile.through(
                market,
                firm,
                sale,
                share * present.spot_slope().max(market.demand_slope()),
            )
        });
        let at_cost = [0.0, 3.0]
            .map(|slope| market.offer_through(present, 0.0, cost, slope * market.demand_slope()));
        // A rival may keep a flat offer out of the market, and yet let a steep one in.
        let edging_in = (profile.free_sales(market, firm).next().is_none() && cost < top.price)
            .then(|| market.offer_through(present, 0.0, cost, STEEP * market.demand_slope()));
        starts.extend(flatter.into_iter().chain(at_cost).chain(edging_in).map(|offer| {
            let mut all = profile.offers.clone();
            all[firm] = offer;
            all
        }));
    }
    starts
}
