//! The firm's problem with the binaries fixed: branch and bound on the slope, and on q under `ts`.

use equibid_market::profit::Product;
use good_lp::{Constraint, Expression};

use crate::{
    deadline::Deadline,
    mpec::{Complementarity, Ends},
    qp::{self, Maximum, Objective, Space, Values},
    trial::{Bench, FittedLine, TriedOffer},
    wnn::{
        Traded, Wnn,
        relaxation::{misfit, steepness, within},
    },
};

/// The QPs that bound one pattern. Bounds from ranges of slopes close slowly, so past this many
/// the pattern stays open.
const MOST_NODES: usize = 24;
/// With three markets it goes on to this many, and cuts the ranges of `h` too, whose bounds close
/// faster.
const MOST_NODES_OF_THREE: usize = 1500;
/// The QPs of one local search.
const MOST_STEPS: usize = 20;
/// A local search ends when the steepness moves by less than this.
const STILL: f64 = 1e-8;
/// Fits closer in steepness than this to where a local search has been lead to the same peak.
const SEARCHED: f64 = 0.1;

/// The κ that are tried in turn, to make profit concave in q. The premium needs at most 1/4.
const CURVATURES: [f64; 7] = [0.0, 0.004, 0.016, 0.06, 0.13, 0.26, 1.0];
/// A local search is worth its QPs while a bound is this share of the gap above the best offer.
const WORTH_SEARCHING: f64 = 1e-4;
/// A step back of more than this share of the last one shows a peak between them.
const TURNED_BACK: f64 = 0.3;

/// What every pattern of a model shares.
pub struct Patterns<'a> {
    model: &'a Wnn<'a>,
    bench: Bench<'a>,
    /// The model's inequalities and bounds, each as an expression that is at most 0.
    inequalities: Vec<Expression>,
    /// The range of steepness.
    slopes: Ends,
    /// The best offer so far, and how far above it a bound may stay, in the user's money.
    pub best: TriedOffer,
    gap: f64,
    deadline: Deadline<'a>,
}

/// A node of the branch and bound.
#[derive(Clone, Copy)]
struct Ranges {
    bound: f64,
    slopes: Ends,
    predispatch: Ends,
    /// The ranges of [`Wnn::line_rows`], as shares of the most that each can be.
    heights: [Ends; 2],
}

impl Ranges {
    /// Its two halves, in the range that `of` picks.
    fn halve(self, of: impl Fn(&mut Self) -> &mut Ends) -> [Self; 2] {
        let (mut lower, mut upper) = (self, self);
        let middle = 0.5 * (of(&mut lower).0 + of(&mut lower).1);
        (of(&mut lower).1, of(&mut upper).0) = (middle, middle);
        [lower, upper]
    }

    /// The widest of its ranges of slope and of height.
    fn widest(&mut self) -> &mut Ends {
        let width = |(low, high): Ends| high - low;
        let at = usize::from(width(self.heights[1]) > width(self.heights[0]));
        let is_slope = width(self.heights[at]) <= width(self.slopes);
        if is_slope { &mut self.slopes } else { &mut self.heights[at] }
    }
}

impl<'a> Patterns<'a> {
    pub fn new(
        model: &'a Wnn,
        bench: Bench<'a>,
        best: TriedOffer,
        gap: f64,
        deadline: Deadline<'a>,
    ) -> Self {
        let rows = model.mpec.constraints.iter().filter(|row| !row.is_equality());
        let mut inequalities: Vec<_> = rows.map(|row| row.expression().clone()).collect();
        for (variable, own) in model.mpec.variables.iter_variables_with_def() {
            if !own.is_integer() {
                inequalities.extend([own.get_min() - variable, variable - own.get_max()]);
            }
        }
        let slopes = (steepness(model.slopes().0), steepness(model.slopes().1));
        Self { model, bench, inequalities, slopes, best, gap, deadline }
    }

    /// The points that meet a pattern's equations, if there are any.
    fn space(&self, pattern: &[bool]) -> Option<Space> {
        let fix = |(pair, &is_on): (&Complementarity, &bool)| {
            let held = if is_on { (pair.variable, pair.bound) } else { (pair.multiplier, 0.0) };
            [(pair.binary, f64::from(is_on)), held]
        };
        let fixed = self.model.mpec.complementarities.iter().zip(pattern).flat_map(fix);
        let mut space = Space::new(&self.model.mpec.variables, &fixed.collect());
        let mut equations = self.model.mpec.constraints.iter().filter(|row| row.is_equality());
        let holds =
            |row: &Constraint| !self.deadline.has_passed() && space.impose(row.expression());
        equations.all(holds).then_some(space)
    }

    /// Profit plus `κ·(q − low)·(high − q)`, and the κ that was needed to make it concave. On that
    /// range of q it is nowhere below profit.
    fn concave_profit(&self, space: &Space, (low, high): Ends) -> Option<(Objective, f64)> {
        let profit = Objective::new(space, &self.model.mpec.profit);
        let q = self.model.predispatch[self.model.firm];
        if self.model.premium().is_none() {
            return Some((profit, 0.0));
        }
        CURVATURES.into_iter().find_map(|curvature| {
            let mut objective = profit.clone();
            objective.add(space, &Product::new(curvature, q - low, high - q));
            objective.is_concave().then_some((objective, curvature))
        })
    }

    /// The maximum over the model's inequalities and `rows`.
    fn maximise(&self, space: &Space, objective: &Objective, rows: &[Constraint]) -> Maximum {
        let rows = self.inequalities.iter().chain(rows.iter().map(Constraint::expression));
        qp::maximise(space, objective, rows, self.deadline)
    }

    /// Searches a pattern for a better offer. Returns a bound on its profit, in the user's money,
    /// and the best point of its relaxation.
    pub fn solve(&mut self, pattern: &[bool]) -> (f64, Option<Values>) {
        let Some(space) = self.space(pattern) else {
            // Unless time ran out, no point has the pattern.
            let is_unknown = self.deadline.has_passed();
            return (if is_unknown { f64::INFINITY } else { f64::NEG_INFINITY }, None);
        };
        let (model, mut best, mut first_point) = (self.model, self.best, None);
        let (money, q) = (model.units.money(), model.predispatch[model.firm]);
        let mut open = vec![Ranges {
            bound: f64::INFINITY,
            slopes: self.slopes,
            predispatch: (0.0, model.most_output(model.top())),
            heights: [(0.0, 1.0); 2],
        }];
        let most_nodes = if model.markets.len() == 3 { MOST_NODES_OF_THREE } else { MOST_NODES };
        let mut searched: Vec<f64> = Vec::new();
        for count in (0..most_nodes).take_while(|_| !self.deadline.has_passed()) {
            open.sort_by(|l, r| l.bound.total_cmp(&r.bound));
            let Some(node) = open.pop_if(|node| node.bound > best.lower_bound() + self.gap) else {
                break;
            };
            let (low, high) = node.predispatch;
            let mut rows = model.slope_rows(node.slopes);
            rows.extend([(low - q).leq(0), (q - high).leq(0)]);
            let cuts_heights = count >= MOST_NODES;
            if cuts_heights {
                rows.extend(model.line_rows(node.slopes, node.heights));
            }
            let concave = self.concave_profit(&space, node.predispatch);
            let solved = concave.map(|(profit, k)| (self.maximise(&space, &profit, &rows), k));
            let (bound, point, curvature) = match solved {
                Some((Maximum::Found(value, point), k)) => {
                    ((value * money).min(node.bound), point, k)
                }
                Some((Maximum::Infeasible, _)) => continue,
                _ => {
                    // The halves are other QPs, which may well succeed.
                    open.extend(node.halve(|node| &mut node.slopes));
                    continue;
                }
            };
            let fit = FittedLine::new(model, &point, node.slopes);
            let mut trial = self.bench.try_offer(fit.offer(model, &self.bench));
            let is_new = searched.iter().all(|other| (other - fit.steepness).abs() > SEARCHED);
            if bound > best.lower_bound().max(trial.lower_bound()) + WORTH_SEARCHING * self.gap
                && (is_new || trial.lower_bound() > best.lower_bound() + self.gap)
            {
                searched.push(fit.steepness);
                searched.extend(self.search_near(&space, &point, fit, &mut trial));
            }
            if trial.profit > best.profit {
                best = trial;
            }
            let overshoot = curvature * (point[&q] - low) * (high - point[&q]) * money;
            let node = Ranges { bound, ..node };
            open.extend(if overshoot > 0.5 * (bound - best.lower_bound()) {
                node.halve(|node| &mut node.predispatch)
            } else {
                node.halve(|node| if cuts_heights { node.widest() } else { &mut node.slopes })
            });
            first_point.get_or_insert(point);
        }
        self.best = best;
        (open.iter().map(|node| node.bound).fold(f64::NEG_INFINITY, f64::max), first_point)
    }

    /// Sequential QPs: the firm's line `(1 − t)·g − t·y = c` is linearised in t about the last
    /// point. Improves `best`, and returns the steepness at which it ended.
    fn search_near(
        &self,
        space: &Space,
        start: &Values,
        mut fit: FittedLine,
        best: &mut TriedOffer,
    ) -> Option<f64> {
        let model = self.model;
        let (q, lowest, top) = (model.predispatch[model.firm], &model.markets[0], model.top());
        let mut point = start.clone();
        let (mut radius, mut last) = (1.0, 0.0);
        for _ in (0..MOST_STEPS).take_while(|_| !self.deadline.has_passed()) {
            let t = fit.steepness;
            let height = |m: &Traded| {
                point[&m.asked] + point[&m.sold] - point[&lowest.asked] - point[&lowest.sold]
            };
            // The change in t shows in the two outer markets. The others must lie on that line.
            let mut line = space.clone();
            let is_on_line = |m: &Traded| {
                let share = height(m) / height(top);
                line.impose(&(misfit(lowest, m, t) - share * misfit(lowest, top, t)))
            };
            if height(top) <= 0.0 || !model.markets[1..].iter().rev().skip(1).all(is_on_line) {
                return None;
            }
            let range = ((t - radius).max(self.slopes.0), (t + radius).min(self.slopes.1));
            let (profit, _) = self.concave_profit(&line, (point[&q], point[&q]))?;
            let solved = self.maximise(&line, &profit, &within(lowest, top, range));
            let Maximum::Found(_, next) = solved else { return None };
            let moved = (next[&q] - point[&q]).abs();
            fit = FittedLine::new(model, &next, self.slopes);
            point = next;
            let trial = self.bench.try_offer(fit.offer(model, &self.bench));
            if trial.profit >= best.profit {
                *best = trial;
            }
            let step = fit.steepness - t;
            if step.abs().max(moved) < STILL {
                break;
            }
            if step * last < 0.0 && step.abs() > TURNED_BACK * f64::abs(last) {
                radius = step.abs() * f64::abs(last) / (step - last).abs();
            }
            last = step;
        }
        Some(fit.steepness)
    }
}
