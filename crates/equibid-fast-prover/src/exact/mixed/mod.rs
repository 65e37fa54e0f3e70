//! Branch and bound for a firm whose rivals draw their offers: its gain is a weighted sum over
//! their profiles. Each profile bounds its own term by a quadratic, and those are summed.

mod profile;

use equibid_engine::Optimality;
use equibid_market::{Market, Offer, Predispatch, SupplyLine};
use equibid_plane::{Affine2, Quadratic2};

use super::{
    allowance::of_origin,
    frame::{Frame, Slopes},
    limits::SearchLimits,
    model::operating_point,
    polygons::{OpenPolygon, Polygons},
    problem::Problem,
    stacks::Stacks,
};
use profile::{Appraisal, ProfileModel, Workspace};

/// A polygon over which `1 + b + d` grows by more than this factor is first cut at its geometric
/// mean.
const WIDEST_RATIO: f64 = 3.0;

pub(super) struct MixedBranchAndBound<'a> {
    profiles: Vec<ProfileModel<'a>>,
    polygons: Polygons,
    workspace: Workspace,
    pub best_offer: SupplyLine,
    best_gain: f64,
}

impl<'a> MixedBranchAndBound<'a> {
    /// `profiles` are everyone's offers, each with its probability. There is at least one.
    pub fn new(market: &'a Market, profiles: &[(f64, Vec<Offer>)], firm: usize) -> Self {
        let z = market.demand_slope();
        let present = profiles[0].1[firm];
        let fixed_slope = match market.mechanism().predispatch() {
            Predispatch::ForwardMarket => None,
            Predispatch::ExpectedOutput => Some(present.slope / z),
        };
        let mut origin = None;
        let profile = |(weight, offers): &(f64, Vec<Offer>)| {
            let mut stacks = Stacks::default();
            let problem = Problem::new(market, offers, firm, origin, &mut stacks);
            origin = Some(problem.origin);
            ProfileModel { weight: *weight, problem, stacks, fixed_slope }
        };
        let profiles: Vec<_> = profiles.iter().map(profile).collect();
        let best_offer = SupplyLine::through(
            0.0,
            present.intercept - profiles[0].problem.origin,
            present.spot_slope() / z,
        );
        let mut search = Self {
            profiles,
            polygons: Polygons::default(),
            workspace: Workspace::default(),
            best_offer,
            best_gain: f64::NEG_INFINITY,
        };
        search.consider(search.domain()[0]);
        search.consider(best_offer);
        search
    }

    /// The offers that in some profile neither leave the firm idle nor pass its largest sale.
    pub fn domain(&self) -> [SupplyLine; 4] {
        let ProfileModel { problem, fixed_slope, .. } = &self.profiles[0];
        let problems = || self.profiles.iter().map(|profile| &profile.problem);
        let idle_price =
            problems().map(|problem| problem.idle_price).fold(f64::NEG_INFINITY, f64::max);
        let least_price =
            problems().map(|problem| problem.largest_sale.price).fold(f64::INFINITY, f64::min);
        let Slopes { least, most } = problem.slopes;
        let idle = |slope| SupplyLine::through(0.0, idle_price, slope);
        // In the top scenario d·x is at most the range of Y.
        let range = problem.spot.highest() - problem.spot.intercept(0);
        let selling_most = |slope| match fixed_slope {
            None => SupplyLine::through(problem.largest_sale.output, least_price, slope),
            Some(fixed) => SupplyLine::through(
                0.0,
                least_price - fixed * problem.largest_sale.output - range,
                slope,
            ),
        };
        [idle(least), selling_most(least), selling_most(most), idle(most)]
    }

    /// Clears every profile at an offer, and keeps it if it is the best. Returns whether all
    /// cleared.
    fn consider(&mut self, offer: SupplyLine) -> bool {
        let weighted = |profile: &mut ProfileModel| Some(profile.weight * profile.evaluate(offer)?);
        let Some(gain) = self.profiles.iter_mut().map(weighted).sum::<Option<f64>>() else {
            return false;
        };
        if gain > self.best_gain {
            self.best_offer = offer;
            self.best_gain = gain;
        }
        true
    }

    pub fn work(&self) -> u64 {
        self.profiles.iter().map(|profile| profile.stacks.work()).sum()
    }

    /// The mean of `E[p]` while the firm is idle, in the user's prices.
    pub fn idle_price(&self) -> f64 {
        self.profiles
            .iter()
            .map(|profile| {
                profile.weight * (profile.problem.origin + profile.problem.idle_mean_price)
            })
            .sum()
    }

    /// A line as the offer of a firm that now offers `present`.
    pub fn offer_of(&self, line: SupplyLine, market: &Market, present: &Offer) -> Offer {
        let price = self.profiles[0].problem.origin + line.threshold();
        market.offer_through(present, 0.0, price, line.slope() * market.demand_slope())
    }

    /// Returns a bound on the gain, and whether it was closed within the limits.
    pub fn run(&mut self, limits: &SearchLimits) -> (f64, Optimality) {
        let (bound, optimality) = self.branch_and_bound(limits);
        let allowances =
            self.profiles.iter().map(|profile| profile.weight * of_origin(&profile.problem));
        (bound + allowances.sum::<f64>(), optimality)
    }

    fn branch_and_bound(&mut self, limits: &SearchLimits) -> (f64, Optimality) {
        if self.profiles.iter().all(|profile| profile.problem.cannot_gain) {
            return (0.0, Optimality::Global);
        }
        self.polygons.reset(&self.domain(), self.profiles[0].problem.root_bound);
        while limits.allow(self.work()) {
            let Some(node) = self.polygons.next_above(self.best_gain + limits.gap) else { break };
            self.visit(&node, limits.gap);
        }
        self.polygons.bound(self.best_gain + limits.gap)
    }

    /// The frame of offers about `centre`, and each profile's own. All have one r, so that τ is the
    /// same.
    fn frames(&mut self, centre: SupplyLine) -> (Frame, Vec<Frame>) {
        let natural: Vec<Frame> =
            self.profiles.iter_mut().map(ProfileModel::natural_frame).collect();
        // Errors are greatest where the line meets the least resistance, so those profiles count
        // most.
        let weight = |(profile, frame): (&ProfileModel, &Frame)| {
            profile.weight / frame.resistance(frame.slope).powi(2)
        };
        let pairs = || self.profiles.iter().zip(&natural);
        let slope = pairs().map(|pair| weight(pair) * pair.1.slope).sum::<f64>()
            / pairs().map(weight).sum::<f64>();
        let own: Vec<Frame> = pairs()
            .map(|(profile, frame)| {
                let output = operating_point(profile.stacks.spot()).0.output;
                Frame { slope, pivot: frame.pivot + (slope - frame.slope) * output, ..*frame }
            })
            .collect();
        let pivot = match self.profiles[0].fixed_slope {
            None => self
                .profiles
                .iter()
                .zip(&own)
                .map(|(profile, frame)| profile.weight * frame.pivot)
                .sum(),
            Some(_) => centre.threshold(),
        };
        (Frame { reference: centre, slope, pivot }, own)
    }

    /// The cut at the geometric mean of `n₁`, where d spans so much that no first-order map holds.
    fn geometric_cut(&self, frame: &Frame) -> Option<Affine2> {
        let weights = || self.polygons.corners.iter().map(|corner| corner.line.price);
        let least = weights().fold(f64::INFINITY, f64::min);
        let most = weights().fold(0.0, f64::max);
        let is_wide = self.profiles[0].fixed_slope.is_some() && most > WIDEST_RATIO * least;
        is_wide.then(|| Affine2::T + ((least * most).sqrt() - frame.reference.price))
    }

    /// Takes a polygon in hand, and sums its profiles' appraisals. The cuts are those of the
    /// profile that they would help most. It is absent if the polygon's centre does not clear.
    fn appraise(&mut self, node: &OpenPolygon) -> Option<(Frame, Appraisal)> {
        let centre = self.polygons.centre(node);
        if !self.consider(centre) {
            return None;
        }
        let (frame, own_frames) = self.frames(centre);
        self.polygons.view(node, &frame);
        let mut estimate = Quadratic2::default();
        let mut movement = Quadratic2::default();
        let mut margin = 0.0;
        let mut worst = Appraisal::default();
        for (profile, own) in self.profiles.iter_mut().zip(own_frames) {
            let appraisal =
                profile.appraise(&frame, own, &self.polygons.corners, &mut self.workspace);
            let harm = profile.weight * appraisal.harm;
            estimate += appraisal.estimate * profile.weight;
            movement += appraisal.movement * profile.weight;
            margin += appraisal.margin * profile.weight;
            if appraisal.cuts.iter().any(Option::is_some) && harm >= worst.harm {
                worst = Appraisal { harm, ..appraisal };
            }
        }
        Some((frame, Appraisal { estimate, movement, margin, ..worst }))
    }

    #[cfg(test)]
    pub fn appraise_polygon(&mut self, corners: &[SupplyLine]) -> (Frame, Appraisal) {
        self.polygons.reset(corners, f64::INFINITY);
        let node = self.polygons.next_above(0.0).expect("the polygon");
        self.appraise(&node).expect("a centre that clears")
    }

    fn visit(&mut self, node: &OpenPolygon, gap: f64) {
        let Some((frame, appraisal)) = self.appraise(node) else {
            return self.polygons.close(node.bound);
        };
        let Appraisal { estimate, movement, margin, cuts, harm } = appraisal;
        let (peak, point) = estimate.maximum(&self.polygons.points);
        let bound =
            if (peak + margin).is_finite() { (peak + margin).min(node.bound) } else { node.bound };
        if peak - margin > self.best_gain {
            self.consider(frame.line(point, self.profiles[0].problem.slopes));
        }
        if bound <= self.best_gain + gap {
            return self.polygons.close(bound);
        }
        let is_worth_a_border =
            harm >= margin / (2 * self.profiles.len()) as f64 || margin <= 0.5 * gap;
        let borders = cuts.into_iter().flatten().filter(|_| is_worth_a_border);
        let halvings = self.polygons.halvings(&frame, &movement, self.best_gain.abs());
        self.polygons
            .split(self.geometric_cut(&frame).into_iter().chain(borders).chain(halvings), bound);
    }
}
