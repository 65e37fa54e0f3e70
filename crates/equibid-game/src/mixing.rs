//! Rounds of best responses, damped and sped up by Anderson mixing.

use equibid_market::{Market, Offer};

use crate::game::{Game, Reach};

/// A round whose largest gain is below this share of first-best welfare has converged.
const CONVERGED: f64 = 1e-15;
/// A past step that is this nearly a blend of later ones adds only noise.
const DEPENDENT: f64 = 1e-5;

/// Coordinates in which offers can be averaged: for each firm, the price that it asks for an
/// anchor output, and `slope/(slope + Z)`. Both stay bounded from a flat offer to a fixed quantity.
struct Chart<'a> {
    market: &'a Market,
    anchors: Vec<f64>,
    price: f64,
    price_unit: f64,
}

impl<'a> Chart<'a> {
    fn around(market: &'a Market, offers: &[Offer]) -> Self {
        let outcome = market.clear_admitted(offers);
        let price_unit = (market.first_best_welfare() * market.demand_slope()).sqrt();
        let price_unit = if price_unit > 0.0 { price_unit } else { 1.0 };
        Self {
            market,
            anchors: outcome.predispatch().to_vec(),
            price: outcome.forward_price(),
            price_unit,
        }
    }

    /// A steep offer's price swings with its output, so it is weighed down by its steepness.
    fn price_scale(&self, offer: &Offer) -> f64 {
        self.price_unit * (1.0 + offer.slope / self.market.demand_slope())
    }

    fn point(&self, offers: &[Offer]) -> Vec<f64> {
        let z = self.market.demand_slope();
        let pair = |firm: usize| {
            let offer = &offers[firm];
            let asked = offer.intercept + offer.slope * self.anchors[firm] - self.price;
            [asked / self.price_scale(offer), offer.spot_slope() / (offer.spot_slope() + z)]
        };
        self.market.players().flat_map(pair).collect()
    }

    fn place(&self, point: &[f64], offers: &mut [Offer]) {
        for (firm, pair) in self.market.players().zip(point.chunks(2)) {
            let offer = &mut offers[firm];
            let steepness = pair[1].clamp(0.0, 1.0);
            let slope = self.market.demand_slope() * steepness / (1.0 - steepness);
            let price = self.price
                + pair[0] * self.price_scale(&self.market.offer_through(offer, 0.0, 0.0, slope));
            *offer = self.market.offer_through(offer, self.anchors[firm], price, slope);
        }
    }
}

/// One way to iterate.
#[derive(Clone, Copy)]
pub(crate) struct Mixing {
    /// How many past rounds are mixed in. With none, it is plain damping.
    pub memory: usize,
    /// The share of each round's move that is taken.
    pub damping: f64,
    pub rounds: usize,
    /// It gives up after this many rounds in a row that fail to halve the least gain.
    pub patience: usize,
    pub reach: Reach,
}

/// The offers after the round with the least gain, and that gain.
pub(crate) struct Reached {
    pub offers: Vec<Offer>,
    pub gain: f64,
}

impl Mixing {
    pub fn run(self, game: &mut Game, start: &[Offer]) -> Reached {
        let chart = Chart::around(game.market, start);
        let converged = CONVERGED * game.market.first_best_welfare();
        let mut offers = start.to_vec();
        let mut reached = Reached { offers: offers.clone(), gain: f64::INFINITY };
        let mut history: Vec<Round> = Vec::new();
        let mut stalled = 0;
        for _ in 0..self.rounds {
            let from = chart.point(&offers);
            let gain = game
                .market
                .players()
                .map(|firm| game.turn(&mut offers, firm, self.reach).gain)
                .fold(0.0, f64::max);
            stalled = if gain < 0.5 * reached.gain { 0 } else { stalled + 1 };
            if gain < reached.gain {
                reached = Reached { offers: offers.clone(), gain };
            }
            if gain <= converged || stalled > self.patience {
                break;
            }
            let moved: Vec<f64> =
                chart.point(&offers).iter().zip(&from).map(|(to, from)| to - from).collect();
            let damped =
                from.iter().zip(&moved).map(|(from, moved)| from + self.damping * moved).collect();
            if history.len() > self.memory {
                history.remove(0);
            }
            history.push(Round { moved, damped });
            let next = mix(&history);
            if next.iter().all(|value| value.is_finite()) {
                chart.place(&next, &mut offers);
            }
        }
        reached
    }
}

struct Round {
    moved: Vec<f64>,
    damped: Vec<f64>,
}

fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(l, r)| l * r).sum()
}

impl Round {
    fn less(&self, other: &Self, times: f64) -> Self {
        let less = |left: &[f64], right: &[f64]| {
            left.iter().zip(right).map(|(l, r)| l - times * r).collect()
        };
        Self { moved: less(&self.moved, &other.moved), damped: less(&self.damped, &other.damped) }
    }

    /// Takes out the part of the move that lies along `other`'s.
    fn without(&self, other: &Self) -> Self {
        self.less(other, dot(&self.moved, &other.moved) / dot(&other.moved, &other.moved))
    }
}

/// The blend of the rounds whose move is least, by Gram–Schmidt from the latest back.
fn mix(history: &[Round]) -> Vec<f64> {
    let mut basis: Vec<Round> = Vec::new();
    for pair in history.windows(2).rev() {
        let step = pair[1].less(&pair[0], 1.0);
        let size = dot(&step.moved, &step.moved);
        let fresh = basis.iter().fold(step, |step, earlier| step.without(earlier));
        if dot(&fresh.moved, &fresh.moved) > DEPENDENT * DEPENDENT * size {
            basis.push(fresh);
        }
    }
    let latest = &history[history.len() - 1];
    basis.iter().fold(latest.less(latest, 0.0), |round, step| round.without(step)).damped
}
