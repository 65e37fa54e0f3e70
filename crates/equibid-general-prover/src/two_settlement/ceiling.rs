//! Bounds on profit over a polygon of offers: lemma B of `docs/proofs/general.md`.

use equibid_dispatch::{Affine, Quadratic};
use equibid_plane::{Affine2, Point2, Quadratic2, greatest_size};

use super::curve::{Arc, Curve, CurveSegment, Place};

/// The rounding of a mark-up, as a share of the terms that make it.
const MARKUP_ROUNDING: f64 = 8.0 * f64::EPSILON;

/// The auctions of one profile: the scenarios that can occur, and last the forward market.
pub(super) struct ProfileAuctions {
    pub curves: Vec<Curve>,
    /// Each scenario's probability, times the profile's.
    pub weights: Vec<f64>,
    /// δ, for outputs in the program's units.
    pub deviation_cost: f64,
}

/// A polygon of offers, measured from its centre.
pub(super) struct Centred<'a> {
    pub centre: Point2,
    pub corners: &'a [Point2],
    /// The least and the greatest turn from the centre.
    pub turns: [f64; 2],
}

/// Profit as a sum with one term for each auction, and with tangents in place of the terms that tie
/// the auctions together. It is exact at the offer at which those are taken.
pub(super) struct Separated {
    auctions: ProfileAuctions,
    /// The profit at that offer, and the constant of the sum.
    pub profit: f64,
    pub constant: f64,
    /// For each auction there: the place on its curve, and the slope of the cost of deviating.
    places: Vec<Place>,
    deviation_slopes: Vec<f64>,
    /// For each of the firm's buses there: the mean spot price, and the forward sale.
    sites: Vec<(f64, f64)>,
}

/// The most that an auction's term can be on a polygon.
pub(super) struct ArcCeiling {
    /// With the multiplier that makes the term level at the centre, and with none.
    pub relaxed: Affine2,
    pub plain: f64,
    /// The term at the centre.
    pub term: f64,
}

/// The greatest value of a quadratic between two points.
#[inline]
fn maximum(term: Quadratic, [low, high]: [f64; 2]) -> f64 {
    let [at_low, at_high] = [low, high].map(|end| term.from(end));
    if at_low.rate > 0.0 && at_high.rate < 0.0 {
        term.at((-0.5 * term.rate / term.curvature).clamp(low, high))
    } else {
        at_low.value.max(at_high.value)
    }
}

impl Separated {
    pub fn new(auctions: ProfileAuctions) -> Self {
        let count = auctions.curves.len();
        let sites = vec![(0.0, 0.0); auctions.curves[0].0[0].sites.len()];
        let (places, deviation_slopes) = (Vec::with_capacity(count), vec![0.0; count]);
        Self { auctions, profit: 0.0, constant: 0.0, places, deviation_slopes, sites }
    }

    pub fn curves(&self) -> &[Curve] {
        &self.auctions.curves
    }

    /// The segment of an auction on which the tangents are taken, and the rise on it.
    #[inline]
    fn at(&self, auction: usize) -> (&CurveSegment, f64) {
        let Place { segment, rise } = self.places[auction];
        (&self.auctions.curves[auction].0[segment], rise)
    }

    /// Takes the tangents at an offer, which meets each curve within `arcs`. Returns its profit.
    pub fn move_to(&mut self, offer: Point2, arcs: &[Arc]) -> f64 {
        let Self { auctions, places, deviation_slopes, sites, .. } = self;
        places.clear();
        places.extend(auctions.curves.iter().zip(arcs).map(|(curve, &arc)| curve.meet(offer, arc)));
        let at = |auction: usize| {
            (&auctions.curves[auction].0[places[auction].segment], places[auction].rise)
        };
        let (forward, (sale, ahead)) = (auctions.weights.len(), at(auctions.weights.len()));
        for (own, site) in sites.iter_mut().zip(&sale.sites) {
            *own = (0.0, site.output.at(ahead));
        }
        (self.constant, deviation_slopes[forward]) = (0.0, 0.0);
        for (scenario, weight) in auctions.weights.iter().enumerate() {
            let (segment, rise) = at(scenario);
            let deviation = segment.sold.at(rise) - sale.sold.at(ahead);
            deviation_slopes[scenario] = weight * auctions.deviation_cost * deviation;
            deviation_slopes[forward] -= deviation_slopes[scenario];
            self.constant += 0.5 * deviation_slopes[scenario] * deviation;
            for (own, site) in sites.iter_mut().zip(&segment.sites) {
                own.0 += weight * site.price.at(rise);
            }
        }
        self.constant += sites.iter().map(|(price, sale)| price * sale).sum::<f64>();
        let terms = (0..=forward).map(|auction| self.term_near(auction).value);
        self.profit = self.constant + terms.sum::<f64>();
        self.profit
    }

    /// An auction's term on one segment.
    #[inline]
    fn term(&self, auction: usize, segment: &CurveSegment) -> Quadratic {
        let weights = &self.auctions.weights;
        let deviating = segment.sold * -self.deviation_slopes[auction];
        let sites = segment.sites.iter().zip(&self.sites);
        match weights.get(auction) {
            Some(&weight) => {
                let bought_back = sites.map(|(site, (_, sale))| site.price * -sale).sum::<Affine>();
                (segment.profit + bought_back) * weight + deviating
            }
            None if segment.sites.is_empty() => Quadratic::default() + deviating,
            None => {
                let bought_back =
                    sites.map(|(site, (mean, _))| site.output * -mean).sum::<Affine>();
                segment.profit * weights.iter().sum::<f64>() + bought_back + deviating
            }
        }
    }

    /// The same on the segment of the tangents, against the rise from their place.
    #[inline]
    fn term_near(&self, auction: usize) -> Quadratic {
        let (segment, rise) = self.at(auction);
        self.term(auction, segment).from(rise)
    }

    /// The most that the change in a scenario's prices times that in the forward sales can add.
    pub fn remainder(&self, scenario: usize, arcs: &[Arc]) -> f64 {
        let swing = |auction: usize, of: &dyn Fn(&CurveSegment) -> Affine| {
            let here = of(self.at(auction).0).at(self.at(auction).1);
            let pieces = self.curves()[auction].pieces(arcs[auction]);
            let changes = pieces.flat_map(|(own, ends)| ends.map(|rise| of(own).at(rise) - here));
            changes.fold(0.0, |most: f64, change| most.max(change.abs()))
        };
        let of = |site: usize| {
            swing(scenario, &|segment| segment.sites[site].price)
                * swing(arcs.len() - 1, &|segment| segment.sites[site].output)
        };
        self.auctions.weights[scenario] * (0..self.sites.len()).map(of).sum::<f64>()
    }

    /// How far rounding may put an auction's place above or below the line of an offer. The mark-up
    /// counts whole, since the rounding of a steepness near 1 does not shrink with its distance from 1.
    fn rounding(&self, auction: usize, polygon: &Centred) -> f64 {
        let (segment, rise) = self.at(auction);
        let farthest = polygon.centre.x.abs() + greatest_size(polygon.corners, Affine2::X);
        MARKUP_ROUNDING * (farthest + segment.sold.value.abs() + segment.above_at(rise).base.abs())
    }

    /// The most that an auction's term can be on an arc, by Lagrangian relaxation.
    pub fn ceiling(&self, auction: usize, arc: Arc, polygon: &Centred) -> ArcCeiling {
        let (Centred { centre, turns, .. }, near) = (polygon, self.term_near(auction));
        let own = self.at(auction).0;
        let multiplier = -near.rate / own.above(*centre).rate;
        let (mut plain, mut at_turns) = (f64::NEG_INFINITY, [f64::NEG_INFINITY; 2]);
        for (segment, ends) in self.curves()[auction].pieces(arc) {
            let term = self.term(auction, segment);
            plain = plain.max(maximum(term, ends));
            for (most, turn) in at_turns.iter_mut().zip(turns) {
                let above = segment.above(Point2::new(centre.x, centre.t + turn));
                *most = most.max(maximum(term + above * multiplier, ends));
            }
        }
        // That maximum is convex in the turn, so its chord is above it.
        let width = turns[1] - turns[0];
        let by_turn = if width > 0.0 { (at_turns[1] - at_turns[0]) / width } else { 0.0 };
        let rounding = multiplier.abs() * self.rounding(auction, polygon);
        let base = at_turns[0] - by_turn * turns[0] + rounding;
        let relaxed = Affine2 { base, x: -multiplier, t: by_turn };
        ArcCeiling { relaxed, plain: plain + rounding, term: near.value }
    }

    /// A quadratic that is above the profit, on a polygon that meets one segment of each curve. It
    /// is Taylor's, with a bound on the remainder.
    pub fn taylor(&self, polygon: &Centred) -> Quadratic2 {
        let ProfileAuctions { weights, deviation_cost, .. } = &self.auctions;
        let rise_of = |auction| Rise::new(self.at(auction), polygon);
        let (forward, sale) = (rise_of(weights.len()), self.at(weights.len()).0);
        let mut model = Quadratic2::default() + self.profit;
        for auction in 0..=weights.len() {
            let (term, rise, own) = (self.term_near(auction), rise_of(auction), self.at(auction).0);
            let rounding = self.rounding(auction, polygon) / own.above(polygon.centre).rate;
            model += rise.times(term.rate) + rise.product(&rise, term.curvature);
            model.base += term.rate.abs() * rounding;
            if let Some(weight) = weights.get(auction) {
                let (spot, ahead, cost) = (own.sold.rate, sale.sold.rate, weight * deviation_cost);
                let sites = own.sites.iter().zip(&sale.sites);
                let premium: f64 = sites.map(|(own, sale)| own.price.rate * sale.output.rate).sum();
                model += rise.product(&rise, -0.5 * cost * spot * spot)
                    + rise.product(&forward, cost * spot * ahead - weight * premium)
                    + forward.product(&forward, -0.5 * cost * ahead * ahead);
            }
        }
        model
    }
}

/// The rise along a segment from the centre of a polygon. It is `first / (1 + k·turn)`.
struct Rise {
    first: Affine2,
    k: f64,
    /// On the polygon: the greatest size of `first`, the greatest size of `k·turn`, and the
    /// greatest share by which the rise differs from `first`.
    size: f64,
    turning: f64,
    stretch: f64,
}

impl Rise {
    fn new((segment, rise): (&CurveSegment, f64), polygon: &Centred) -> Self {
        let (above, rate) = (segment.above_at(rise), segment.above(polygon.centre).rate);
        let first = Affine2 { base: above.at(polygon.centre), ..above } * -rate.recip();
        let k = (-1.0 - segment.sold.rate) / rate;
        let [one, other] = polygon.turns.map(|turn| k * turn);
        let stretch = (one / (1.0 + one)).abs().max((other / (1.0 + other)).abs());
        let (size, turning) = (greatest_size(polygon.corners, first), one.abs().max(other.abs()));
        Self { first, k, size, turning, stretch }
    }

    /// A quadratic that is above `weight` times the rise.
    fn times(&self, weight: f64) -> Quadratic2 {
        let remainder = weight.abs() * self.size * self.turning * self.stretch;
        self.first * weight * (Affine2::T * -self.k + 1.0) + remainder
    }

    /// A quadratic that is above `weight` times the product of two rises.
    fn product(&self, other: &Self, weight: f64) -> Quadratic2 {
        let stretch = self.stretch + other.stretch + self.stretch * other.stretch;
        self.first * weight * other.first + weight.abs() * self.size * other.size * stretch
    }
}
