//! A bound on profit over a block of offers that holds across any number of regimes: lemma E of
//! `docs/proofs/general.md`.
//!
//! Let U be the operator's least cost if the firm were smaller by a share ε, and L that if a share
//! ε of its offer were its true cost. Then ε times its profit is at most U − L. Both are concave in
//! the offer, so a tangent is above U, and the bound is greatest at a corner of the block.

use std::rc::{Rc, Weak};

use equibid_dispatch::{Auction, Clearing, Limits, Markup, Program, WarmStart};
use rustc_hash::FxHashMap;

use super::coordinates::OfferBlock;
use crate::problem::ResponseProblem;

/// The values of ε. The bound errs by a multiple of ε, and by the square of the block's size over ε.
const SHARES: [f64; 4] = [1.0 / 2.0, 1.0 / 8.0, 1.0 / 32.0, 1.0 / 128.0];
/// The allowance for rounding in a least cost, as a share of its terms.
const COST_ROUNDING: f64 = 1e-10;

/// The operator's least cost at one offer, in expectation over the profiles.
#[derive(Default)]
pub(super) struct Sample {
    cost: f64,
    rounding: f64,
    /// The mean and the variance of the output of the firm's offer.
    mean: f64,
    variance: f64,
    /// Which limits bind in the likeliest profile.
    regime: Vec<u8>,
    /// Each profile's clearing, from which that of a nearby offer starts.
    starts: Vec<WarmStart>,
}

/// What is known of a block. Quantities are in the program's units.
pub(super) struct Survey {
    pub block: OfferBlock,
    /// No offer in it earns more.
    pub bound: f64,
    /// Along a and along d: how many limits change, how far the output moves, and what that adds to
    /// the bound.
    pub changes: [usize; 2],
    pub movement: [f64; 2],
    pub errors: [f64; 2],
    /// The greatest mean output at a corner.
    pub output: f64,
    /// L at the corners: the low and the high a at the flat d, and then at the steep one.
    corners: Vec<Rc<Sample>>,
    /// The place of its ε, and U.
    upper: (usize, Rc<Sample>),
}

/// A program in which the firm is smaller, and the constant of its cost.
struct Shrunk {
    program: Program,
    constant: f64,
}

impl Shrunk {
    fn new(problem: &ResponseProblem, share: f64) -> Self {
        let ResponseProblem { nodal, market, firm, .. } = *problem;
        let (mut program, mut constant) = (nodal.program().clone(), 0.0);
        let mut kept = vec![1.0; program.units.len()];
        for unit in nodal.owned(firm) {
            kept[unit] = 1.0 - share;
            program.units[unit].slope /= kept[unit];
        }
        // A smaller contract is a gift to demand, which then buys that much less.
        let (gift, demand) = (share * problem.contract() * market.demand_slope(), program.demand());
        for Auction { probability, intercepts, limits } in &mut program.auctions {
            let range = |(unit, kept)| (limits.range(unit).0, limits.range(unit).1 * kept);
            *limits = Limits::new(kept.iter().enumerate().map(range), &program.grid);
            for (unit, (_, weight)) in demand.clone().zip(nodal.hub()) {
                constant += *probability * weight * gift * (0.5 * gift - intercepts[unit]);
                intercepts[unit] -= gift;
            }
        }
        Self { program, constant }
    }
}

pub(super) struct Envelope<'a> {
    problem: &'a ResponseProblem<'a>,
    /// What the least slope of a flat plant adds to its offered cost, at most.
    for_flat_plants: f64,
    /// For each ε, the program of U and its last sample.
    shrunk: [Option<(Shrunk, Rc<Sample>)>; SHARES.len()],
    /// The samples of L that some survey still holds, by the bits of their a, b and d.
    known: FxHashMap<[u64; 3], Weak<Sample>>,
    /// The multiplications that it has taken.
    pub work: usize,
}

impl Sample {
    /// Clears each profile with the firm's mark-up replaced.
    fn of(
        problem: &ResponseProblem,
        (program, near): (&Program, Option<&Self>),
        own: Markup,
        work: &mut usize,
    ) -> Option<Self> {
        let mut sample = Self::default();
        for (index, profile) in problem.profiles.iter().enumerate() {
            let mut markups = problem.nodal.markups(&profile.offers);
            markups[problem.firm] = own;
            let start = near.and_then(|near| near.starts.get(index)).or(sample.starts.last());
            let at = program.clear(&markups, start)?;
            sample.add(profile.probability, &at, problem.firm);
            *work += at.work();
        }
        Some(sample)
    }

    fn add(&mut self, weight: f64, at: &Clearing, firm: usize) {
        let ((cost, terms), (mean, variance)) = (at.offered_cost(), at.moments(firm));
        self.cost += weight * cost;
        self.rounding +=
            weight * (COST_ROUNDING + at.error()) * (terms + at.highest_price().powi(2));
        self.mean += weight * mean;
        self.variance += weight * variance;
        self.starts.push(at.basis());
        if self.regime.is_empty() {
            self.regime = at.regime();
        }
    }

    fn changes(&self, other: &Self) -> usize {
        self.regime.iter().zip(&other.regime).filter(|(own, other)| own != other).count()
    }
}

impl<'a> Envelope<'a> {
    /// There is none if the firm has a flat plant without a limit.
    pub fn new(problem: &'a ResponseProblem<'a>) -> Option<Self> {
        let (nodal, z) = (problem.nodal, problem.market.demand_slope());
        let mut for_flat_plants = 0.0;
        for (auction, probability) in nodal.spot().filter(|own| own.1 > 0.0) {
            for unit in nodal.owned(problem.firm) {
                let cost = nodal.true_cost(auction, unit);
                let raised = nodal.program().units[unit].slope - cost.pieces()[0].slope / z;
                if raised > 0.0 {
                    for_flat_plants += probability * 0.5 * raised * (cost.capacity() * z).powi(2);
                }
            }
        }
        for_flat_plants.is_finite().then(|| Self {
            problem,
            for_flat_plants,
            shrunk: Default::default(),
            known: FxHashMap::default(),
            work: 0,
        })
    }

    /// A line below what the firm's offer leaves out of its true cost, against its mean output. It
    /// touches near `output`. By Jensen's inequality, deviations only add to that cost.
    fn tangent_to_cost(&self, output: f64) -> (f64, f64) {
        let ResponseProblem { market, firm, .. } = *self.problem;
        if market.firms()[firm].is_cost_plus() {
            return (0.0, 0.0);
        }
        let z = market.demand_slope();
        let piece = market.fleet(firm).piece_at(output / z);
        (z * (piece.cost - piece.price * piece.output), piece.price)
    }

    /// Surveys a block with the ε that suits a change of about `spread` in the firm's output, as a
    /// share of that. Its clearings start from those of a block nearby. It fails if
    /// rounding derails one.
    pub fn survey(
        &mut self,
        block: &OfferBlock,
        spread: f64,
        nearby: Option<&Survey>,
    ) -> Option<Survey> {
        let problem @ &ResponseProblem { market, firm, present, .. } = self.problem;
        let level = SHARES[1..].partition_point(|&share| spread < 2.0 * share);
        let (share, z) = (SHARES[level], market.demand_slope());
        let (kept, slope) = (1.0 - share, present.slope / z);
        let ([low, high], [flat, steep]) = (block.a.map(|rise| present.intercept + rise), block.d);

        // U is nearly level at a steep d, so any other tangent would rise far above it there.
        let is_wide = block.is_wide(problem);
        let (a, d) =
            (f64::midpoint(low, high), if is_wide { steep } else { f64::midpoint(flat, steep) });
        let (shrunk, last) =
            self.shrunk[level].get_or_insert_with(|| (Shrunk::new(problem, share), Rc::default()));
        let smaller = Markup { intercept: a, slope: slope / kept, deviation_slope: d / kept };
        let near =
            nearby.map(|own| &own.upper).filter(|own| own.0 == level).map_or(&*last, |own| &own.1);
        let upper =
            Rc::new(Sample::of(problem, (&shrunk.program, Some(near)), smaller, &mut self.work)?);
        *last = Rc::clone(&upper);
        let at_tangent = upper.cost + upper.rounding + shrunk.constant;

        let (fixed_cost, marginal_cost) = self.tangent_to_cost(upper.mean / kept);
        let delta = market.firms()[firm].deviation_cost / z;
        let (mut lower, mut most) = (Vec::with_capacity(4), f64::NEG_INFINITY);
        for (corner, (own_a, own_d)) in
            [(low, flat), (high, flat), (low, steep), (high, steep)].into_iter().enumerate()
        {
            let intercept = kept * own_a + share * marginal_cost;
            let deviation_slope = kept * own_d + share * delta;
            let near = nearby.map(|nearby| nearby.nearest(own_a - present.intercept, corner / 2));
            let own =
                self.lower(near, Markup { intercept, slope: kept * slope, deviation_slope })?;
            let rises = [upper.mean * (own_a - a), 0.5 * upper.variance * (own_d - d) / kept];
            let rounding = own.rounding + COST_ROUNDING * (rises[0].abs() + rises[1].abs());
            let difference = at_tangent + rises[0] + rises[1] - own.cost + rounding;
            most = most.max(Some(difference).filter(|own| !own.is_nan())?);
            lower.push(own);
        }
        let bound = (most / share - fixed_cost + self.for_flat_plants) / z
            + problem.contract() * problem.fixed_price;
        Some(Survey::new(bound, block, lower, (level, upper)))
    }

    fn lower(&mut self, near: Option<&Sample>, own: Markup) -> Option<Rc<Sample>> {
        let key = [own.intercept, own.slope, own.deviation_slope].map(f64::to_bits);
        self.known.get(&key).and_then(Weak::upgrade).or_else(|| {
            let program = (self.problem.nodal.program(), near);
            let sample = Rc::new(Sample::of(self.problem, program, own, &mut self.work)?);
            self.known.insert(key, Rc::downgrade(&sample));
            Some(sample)
        })
    }
}

impl Survey {
    /// L at the corner nearest to a rise in a, on the flat edge or on the steep one.
    fn nearest(&self, rise: f64, edge: usize) -> &Sample {
        &self.corners
            [2 * edge + usize::from(rise > f64::midpoint(self.block.a[0], self.block.a[1]))]
    }

    fn new(
        bound: f64,
        block: &OfferBlock,
        corners: Vec<Rc<Sample>>,
        upper: (usize, Rc<Sample>),
    ) -> Self {
        let [along_a, along_d] = [[(0, 1), (2, 3)], [(0, 2), (1, 3)]]
            .map(|edges| edges.map(|(from, to)| (&*corners[from], &*corners[to])));
        let most = |edges: [(&Sample, &Sample); 2], of: &dyn Fn(&Sample, &Sample) -> f64| {
            edges.into_iter().map(|(from, to)| of(from, to)).fold(0.0, f64::max)
        };
        let changes = |edges: [(&Sample, &Sample); 2]| {
            edges.into_iter().map(|(from, to)| from.changes(to)).max().unwrap_or_default()
        };
        let movement = [
            most(along_a, &|from, to| from.mean - to.mean),
            most(along_d, &|from, to| from.variance.sqrt() - to.variance.sqrt()),
        ];
        let turn = block.d[1] - block.d[0];
        let below_tangent =
            |from: &Sample, to: &Sample| to.cost - 0.5 * to.variance * turn - from.cost;
        Self {
            block: *block,
            bound,
            changes: [changes(along_a), changes(along_d)],
            movement,
            errors: [movement[0] * block.width() / 8.0, most(along_d, &below_tangent) / 4.0],
            output: corners.iter().map(|corner| corner.mean).fold(0.0, f64::max),
            corners,
            upper,
        }
    }
}
