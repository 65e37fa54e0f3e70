//! A bound on profit over a polygon of offers, by Lagrangian relaxation: lemma B of
//! `docs/networks.md`.

use equibid_dispatch::{Affine, Quadratic};
use equibid_prover::plane::Point;

use super::curve::{Arc, Curve, Place, Segment, Site};

/// The rounding of a mark-up, as a share of the terms that make it.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// The auctions of one profile: the scenarios that can occur, and last the forward market.
pub(super) struct Auctions {
    pub curves: Vec<Curve>,
    /// Each scenario's probability, times the profile's.
    pub weights: Vec<f64>,
    /// δ, for outputs in the program's units.
    pub deviation_cost: f64,
}

/// Profit as a sum with one term for each auction. It is exact at one offer, and elsewhere falls
/// short by no more than [`Separated::remainder`].
pub(super) struct Separated<'a> {
    auctions: &'a Auctions,
    /// The profit at that offer, and the constant of the sum.
    pub profit: f64,
    pub constant: f64,
    /// For each auction there: the slope of the cost of deviating, and the firm's prices and
    /// outputs.
    deviation_slopes: Vec<f64>,
    sites: Vec<Vec<(f64, f64)>>,
    /// The mean spot price at each of its buses.
    mean_prices: Vec<f64>,
}

impl Auctions {
    /// Takes tangents to the terms that tie the auctions together, at a place on each curve.
    pub fn separate(&self, places: &[Place]) -> Separated<'_> {
        let forward = self.weights.len();
        let at = |auction: usize| {
            (&self.curves[auction].0[places[auction].segment], places[auction].rise)
        };
        let sold = |auction| at(auction).0.sold.at(at(auction).1);
        let sites = |auction| {
            let (segment, rise) = at(auction);
            segment
                .sites
                .iter()
                .map(|site| (site.price.at(rise), site.output.at(rise)))
                .collect::<Vec<_>>()
        };
        let sites: Vec<_> = (0..=forward).map(sites).collect();
        let mut mean_prices = vec![0.0; sites[forward].len()];
        let mut deviation_slopes = vec![0.0; forward + 1];
        let mut constant = 0.0;
        for (scenario, weight) in self.weights.iter().enumerate() {
            let deviation = sold(scenario) - sold(forward);
            deviation_slopes[scenario] = weight * self.deviation_cost * deviation;
            deviation_slopes[forward] -= deviation_slopes[scenario];
            constant += 0.5 * deviation_slopes[scenario] * deviation;
            mean_prices
                .iter_mut()
                .zip(&sites[scenario])
                .for_each(|(mean, site)| *mean += weight * site.0);
        }
        constant += mean_prices
            .iter()
            .zip(&sites[forward])
            .map(|(price, site)| price * site.1)
            .sum::<f64>();
        let mut separated = Separated {
            auctions: self,
            profit: 0.0,
            constant,
            deviation_slopes,
            sites,
            mean_prices,
        };
        let terms =
            (0..=forward).map(|auction| separated.term(auction, at(auction).0).at(at(auction).1));
        separated.profit = constant + terms.sum::<f64>();
        separated
    }
}

/// The greatest value of a quadratic between two points.
fn maximum(term: Quadratic, [low, high]: [f64; 2]) -> f64 {
    let inner = (-0.5 * term.rate / term.curvature).clamp(low, high);
    if term.curvature < 0.0 { term.at(inner) } else { term.at(low).max(term.at(high)) }
}

impl Separated<'_> {
    /// An auction's term on one segment.
    fn term(&self, auction: usize, segment: &Segment) -> Quadratic {
        let weights = &self.auctions.weights;
        let deviating = segment.sold * -self.deviation_slopes[auction];
        let sites = segment.sites.iter().enumerate();
        match weights.get(auction) {
            Some(&weight) => {
                let forward = &self.sites[weights.len()];
                let bought_back =
                    sites.map(|(bus, site)| site.price * -forward[bus].1).sum::<Affine>();
                (segment.profit + bought_back) * weight + deviating
            }
            None if segment.sites.is_empty() => Quadratic::default() + deviating,
            None => {
                let bought_back =
                    sites.map(|(bus, site)| site.output * -self.mean_prices[bus]).sum::<Affine>();
                segment.profit * weights.iter().sum::<f64>() + bought_back + deviating
            }
        }
    }

    /// How far a figure of each bus gets from its value at the offer, on an arc.
    fn swings(&self, auction: usize, arc: Arc, of: fn(&Site, (f64, f64), f64) -> f64) -> Vec<f64> {
        let mut swings = vec![0.0f64; self.mean_prices.len()];
        for (segment, ends) in self.auctions.curves[auction].pieces(arc) {
            for ((swing, site), &here) in
                swings.iter_mut().zip(&segment.sites).zip(&self.sites[auction])
            {
                *swing =
                    ends.iter().fold(*swing, |most, &rise| most.max(of(site, here, rise).abs()));
            }
        }
        swings
    }

    /// For each scenario, the most that the change in its prices times that in the forward sales
    /// can add.
    pub fn remainder(&self, arcs: &[Arc]) -> Vec<f64> {
        let weights = &self.auctions.weights;
        let sales = self.swings(weights.len(), arcs[weights.len()], |site, here, rise| {
            site.output.at(rise) - here.1
        });
        let of = |(scenario, weight): (usize, &f64)| {
            let prices = self
                .swings(scenario, arcs[scenario], |site, here, rise| site.price.at(rise) - here.0);
            weight * prices.iter().zip(&sales).map(|(price, sale)| price * sale).sum::<f64>()
        };
        weights.iter().enumerate().map(of).collect()
    }

    /// An auction's term at one place.
    pub fn term_at(&self, auction: usize, place: Place) -> f64 {
        self.term(auction, &self.auctions.curves[auction].0[place.segment]).at(place.rise)
    }

    /// Sets the most that an auction's term can be on an arc: in `ceilings`, first with the
    /// multiplier that makes it level at the offer `centre`, for each of the `corners`, and last
    /// with none.
    pub fn ceilings(
        &self,
        auction: usize,
        arc: Arc,
        (centre, place): (Point, Place),
        corners: &[Point],
        ceilings: &mut [f64],
    ) {
        let curve = &self.auctions.curves[auction];
        let own = &curve.0[place.segment];
        let multiplier = -self.term(auction, own).from(place.rise).rate / own.above(centre).rate;
        ceilings.fill(f64::NEG_INFINITY);
        for (segment, ends) in curve.pieces(arc) {
            let term = self.term(auction, segment);
            for (ceiling, &corner) in ceilings.iter_mut().zip(corners) {
                let size = corner.x.abs() + segment.sold.value.abs();
                let rounding = ROUNDING * multiplier.abs() * size;
                *ceiling = ceiling
                    .max(maximum(term + segment.above(corner) * multiplier, ends) + rounding);
            }
            ceilings[corners.len()] = ceilings[corners.len()].max(maximum(term, ends));
        }
    }
}
