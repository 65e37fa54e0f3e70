//! The offers at which one regime holds, and the profit there: lemma C of `docs/networks.md`.
//!
//! Beside a reference offer, the offer that is x higher in a and t higher in d adds `e = x + t·w`
//! to the firm's intercept in each scenario, where w is its deviation y − q there. Within a regime
//! every figure is linear in e, and w is too. Taking w as fixed leaves an error ε of the second
//! order.

use std::ops::Range;

use equibid_dispatch::{ActiveSet, Border};
use equibid_prover::plane::{Affine, Point, Quadratic, Region};

use crate::problem::{Problem, Profile};

/// The rounding of a figure, as a share of the prices at stake and of its own terms.
const ROUNDING: f64 = 1e-12;
/// The error's bound is used only while it is at most this share of itself.
const CONTRACTION: f64 = 0.75;

/// A regime of the operator's program, and the piece of cost that the firm is on in each scenario.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Regime {
    pub active: ActiveSet,
    pub pieces: Vec<usize>,
}

/// What lies beyond one of a regime's borders.
#[derive(Clone, Copy)]
enum Beyond {
    Limit(Border),
    Piece { scenario: usize, piece: usize },
}

/// Linear functions of e, row by row: the value at 0, and then the rise with each scenario's e.
struct Table {
    width: usize,
    cells: Vec<f64>,
}

impl Table {
    fn rows(&self) -> impl Iterator<Item = (f64, &[f64])> {
        self.cells.chunks(self.width).map(|row| (row[0], &row[1..]))
    }

    fn set(&mut self, row: usize, scenario: usize, figure: equibid_dispatch::Affine) {
        self.cells.resize(self.cells.len().max((row + 1) * self.width), 0.0);
        self.cells[row * self.width] = figure.value;
        self.cells[row * self.width + 1 + scenario] = figure.rate;
    }
}

fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(l, r)| l * r).sum()
}

/// A regime's linear equations, solved at a reference offer. Polygons are measured from that offer,
/// as (a, d) with d in multiples of Z.
pub(super) struct Cell {
    /// The figures that must not be negative in the regime, and what lies beyond each.
    slacks: Table,
    beyond: Vec<Beyond>,
    /// w, in the program's units.
    deviations: Table,
    /// The profit at e = 0, and each of its derivatives by e.
    profit: f64,
    gradient: Table,
    rounding: f64,
    leeway: f64,
    /// The firm's own units.
    units: Range<usize>,
    /// The part of the rounding that a steep d causes.
    pub blur: f64,
    pub work: usize,
}

/// The first-order model of e on a polygon, and the bound on each scenario's error.
pub(super) struct Enclosure {
    deviations: Vec<f64>,
    errors: Vec<f64>,
    width: f64,
}

impl Cell {
    /// It fails only if the regime's equations are singular.
    pub fn new(
        problem: &Problem,
        profile: &Profile,
        regime: &Regime,
        reference: Point,
    ) -> Option<Self> {
        let Problem { nodal, firm, market, .. } = *problem;
        let program = nodal.program();
        let mut markups = nodal.markups(&profile.offers);
        (markups[firm].intercept, markups[firm].deviation_slope) = (reference.x, reference.t);
        let mut at = program.solve_in(&regime.active, &markups)?;
        let scenarios = program.auctions.len();
        let table = || Table { width: 1 + scenarios, cells: Vec::new() };
        let (mut slacks, mut deviations, mut gradient) = (table(), table(), table());
        let pieces = nodal.cost_pieces(nodal.units(firm).start);
        let mut beyond = Vec::new();
        let profit = |at: &equibid_dispatch::Clearing| {
            problem.profit_with(at, |scenario, _| pieces[regime.pieces[scenario]].output.next_up())
        };
        let mut along = Vec::with_capacity(scenarios);
        for scenario in 0..scenarios {
            at.aim(firm, |auction| f64::from(auction == scenario))?;
            beyond.clear();
            let mut add = |other: Beyond, slack| {
                slacks.set(beyond.len(), scenario, slack);
                beyond.push(other);
            };
            at.slacks().for_each(|(border, slack)| add(Beyond::Limit(border), slack));
            let predispatch = nodal.mean(|auction| at.total(auction, firm));
            for (own, &piece) in regime.pieces.iter().enumerate() {
                deviations.set(own, scenario, at.total(own, firm) - predispatch);
                let past = |piece: usize| {
                    at.total(own, firm) + -pieces[piece].output * market.demand_slope()
                };
                if piece > 0 {
                    add(Beyond::Piece { scenario: own, piece: piece - 1 }, past(piece));
                }
                if piece + 1 < pieces.len() {
                    add(Beyond::Piece { scenario: own, piece: piece + 1 }, past(piece + 1) * -1.0);
                }
            }
            along.push(profit(&at));
        }
        // Profit is quadratic in e, so its curvature along pairs of axes gives its second
        // derivatives.
        for (one, own) in along.iter().enumerate() {
            let derivative = |curve: &equibid_dispatch::Quadratic, rate| equibid_dispatch::Affine {
                value: curve.rate,
                rate,
            };
            gradient.set(one, one, derivative(own, 2.0 * own.curvature));
            for (other, theirs) in along[..one].iter().enumerate() {
                at.aim(firm, |scenario| f64::from(scenario == one || scenario == other))?;
                let mixed = profit(&at).curvature - own.curvature - theirs.curvature;
                gradient.set(one, other, derivative(own, mixed));
                gradient.set(other, one, derivative(theirs, mixed));
            }
        }
        // The terms in d cancel, and leave their rounding in every figure.
        let most =
            (0..scenarios).map(|auction| at.total(auction, firm).value.abs()).fold(0.0, f64::max);
        let blur = 8.0 * f64::EPSILON * reference.t * most;
        let rounding = ROUNDING * program.scale + blur;
        let work = at.work() + 40 * slacks.cells.len();
        let (profit, leeway) = (along[0].value, program.leeway);
        Some(Self {
            slacks,
            beyond,
            deviations,
            profit,
            gradient,
            rounding,
            leeway,
            units: nodal.units(firm),
            blur,
            work,
        })
    }

    /// Bounds ε on a polygon, unless that is too wide in d.
    pub fn enclose(&self, corners: &[Point]) -> Option<Enclosure> {
        let most = |of: &dyn Fn(Point) -> f64| {
            corners.iter().fold(f64::NEG_INFINITY, |most, &corner| of(corner).max(most))
        };
        let (high, low, turn) =
            (most(&|corner| corner.x), -most(&|corner| -corner.x), most(&|corner| corner.t.abs()));
        let middle = f64::midpoint(low, high);
        let rows = || self.deviations.rows();
        let deviations: Vec<f64> =
            rows().map(|(value, rises)| value + middle * rises.iter().sum::<f64>()).collect();
        let first_order = |(_, rises): (f64, &[f64])| {
            let (by_x, by_t) = (rises.iter().sum::<f64>(), dot(rises, &deviations));
            turn * most(&|corner| ((corner.x - middle) * by_x + corner.t * by_t).abs())
        };
        let mut errors: Vec<f64> = rows().map(first_order).collect();
        let feedback =
            |(_, rises): (f64, &[f64])| turn * rises.iter().map(|rise| rise.abs()).sum::<f64>();
        let contraction = Some(rows().map(feedback).fold(0.0, f64::max))
            .filter(|&factor| factor <= CONTRACTION)?;
        let largest = errors.iter().copied().fold(0.0, f64::max) / (1.0 - contraction);
        errors.iter_mut().zip(rows()).for_each(|(error, row)| *error += feedback(row) * largest);
        Some(Enclosure { deviations, errors, width: high.abs().max(low.abs()) })
    }

    /// Each slack's first-order model, and how far the true one may be from it.
    fn slacks<'a>(&'a self, within: &'a Enclosure) -> impl Iterator<Item = (Affine, f64)> {
        self.slacks.rows().zip(&self.beyond).map(|(row, beyond)| {
            let (model, error) = within.model(row);
            // A limit that nothing moves depends on others, and only the leeway tells whether it
            // holds. That is not so of the margin of a unit of the firm's own.
            let is_own = matches!(beyond, Beyond::Limit(own) if own.frees().is_some_and(|unit| self.units.contains(&unit)));
            let is_still = !is_own && row.1.iter().all(|&rise| rise == 0.0);
            let rounding = if is_still { 0.1 * self.leeway } else { self.rounding };
            (model, error + rounding + ROUNDING * (model.base.abs() + model.x.abs() * within.width))
        })
    }

    /// Cuts a polygon down to the offers at which the regime may hold.
    pub fn restrict(&self, region: &mut Region, within: &Enclosure) {
        self.slacks(within).for_each(|(model, error)| region.restrict(model + error));
    }

    /// The regimes beyond the borders that a polygon may reach.
    pub fn neighbours(
        &self,
        regime: &Regime,
        corners: &[Point],
        within: &Enclosure,
    ) -> Vec<Regime> {
        let moves = self.slacks.rows().map(|(_, rises)| rises.iter().any(|&rise| rise != 0.0));
        let is_reached =
            |(model, error): (Affine, f64)| corners.iter().any(|&corner| model.at(corner) < error);
        let borders = self.beyond.iter().zip(self.slacks(within).map(is_reached).zip(moves));
        let across = |(beyond, _): (&Beyond, _)| {
            let mut other = regime.clone();
            match *beyond {
                Beyond::Limit(border) => other.active.cross(border),
                Beyond::Piece { scenario, piece } => other.pieces[scenario] = piece,
            }
            other
        };
        borders.filter(|(_, (is_reached, moves))| *is_reached && *moves).map(across).collect()
    }

    /// A concave quadratic, and how far above it the profit on a polygon may be.
    pub fn ceiling(&self, corners: &[Point], within: &Enclosure) -> (Quadratic, f64) {
        let (mut profit, mut excess) = (Quadratic::default() + self.profit, 0.0);
        for ((row, &deviation), error) in
            self.gradient.rows().zip(&within.deviations).zip(&within.errors)
        {
            let (derivative, _) = within.model(row);
            profit += (derivative + row.0) * Affine { base: 0.0, x: 0.5, t: 0.5 * deviation };
            // Profit is concave in e, so its tangent at the model is above it.
            excess += error
                * corners.iter().map(|&corner| derivative.at(corner).abs()).fold(0.0, f64::max);
        }
        (profit, excess)
    }

    /// Whether, from these offers on, a lower a neither leaves the regime nor earns more.
    pub fn is_flooded(&self, offers: &[Point], within: &Enclosure) -> bool {
        let by_a = |(_, rises): (f64, &[f64])| {
            (rises.iter().sum::<f64>(), rises.iter().map(|rise| rise.abs()).sum::<f64>())
        };
        let stays = self.slacks.rows().map(by_a).all(|(rise, size)| rise <= self.rounding * size);
        let sum = |(sum, errors): (Affine, f64), (model, error)| (sum + model, errors + error);
        let (slope, error) =
            self.gradient.rows().map(|row| within.model(row)).fold((Affine::ZERO, 0.0), sum);
        stays && offers.iter().all(|&offer| slope.at(offer) >= error - self.rounding)
    }
}

impl Enclosure {
    /// A linear function of e as one of the offer, and how far off that may be.
    fn model(&self, (value, rises): (f64, &[f64])) -> (Affine, f64) {
        let error = rises.iter().zip(&self.errors).map(|(rise, error)| rise.abs() * error).sum();
        (Affine { base: value, x: rises.iter().sum(), t: dot(rises, &self.deviations) }, error)
    }
}
