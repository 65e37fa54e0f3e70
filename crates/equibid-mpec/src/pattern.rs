//! The firm's problem with the binaries fixed: branch and bound on the slope, and on q under `ts`.

use std::collections::HashMap;

use good_lp::{Expression, Variable};

use crate::{
    deadline::Deadline,
    qp::{self, Objective, Optimum, Space},
    trial::{Bench, Fit, Trial},
    wnn::{Product, Wnn, steepness},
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

type Point = HashMap<Variable, f64>;

/// What every pattern of a model shares.
pub struct Patterns<'a> {
    model: &'a Wnn<'a>,
    bench: Bench<'a>,
    index: HashMap<Variable, usize>,
    profit: Vec<Product>,
    /// The model's inequalities and bounds, each as an expression that is at most 0.
    inequalities: Vec<Expression>,
    /// The range of steepness.
    slopes: (f64, f64),
    /// In the user's money.
    pub best: Trial,
    /// In the user's money.
    pub gap: f64,
    deadline: Deadline<'a>,
}

/// How a pattern ended.
pub struct Report {
    /// A bound on its profit, in the user's money.
    pub bound: f64,
    /// The best point of its relaxation.
    pub point: Option<Point>,
}

#[derive(Clone, Copy)]
struct Node {
    bound: f64,
    slopes: (f64, f64),
    predispatch: (f64, f64),
    /// The ranges of [`Wnn::line_rows`], as shares of the most that each can be.
    heights: [(f64, f64); 2],
}

impl Node {
    /// Halves the widest of its ranges of slope and of height.
    fn by_widest(self, bound: f64) -> [Self; 2] {
        let width = |(low, high): (f64, f64)| high - low;
        let widest = usize::from(width(self.heights[1]) > width(self.heights[0]));
        let (low, high) = self.heights[widest];
        if high - low <= width(self.slopes) {
            return self.by_slope(bound);
        }
        [(low, 0.5 * (low + high)), (0.5 * (low + high), high)].map(|half| {
            let mut heights = self.heights;
            heights[widest] = half;
            Self { bound, heights, ..self }
        })
    }

    fn by_slope(self, bound: f64) -> [Self; 2] {
        let middle = 0.5 * (self.slopes.0 + self.slopes.1);
        [(self.slopes.0, middle), (middle, self.slopes.1)].map(|slopes| Self {
            bound,
            slopes,
            ..self
        })
    }
}

impl<'a> Patterns<'a> {
    pub fn new(
        model: &'a Wnn,
        bench: Bench<'a>,
        best: Trial,
        gap: f64,
        deadline: Deadline<'a>,
    ) -> Self {
        let mut inequalities: Vec<_> = model
            .constraints
            .iter()
            .filter(|row| !row.is_equality())
            .map(|row| row.expression().clone())
            .collect();
        for (variable, definition) in model
            .variables
            .iter_variables_with_def()
            .filter(|(_, definition)| !definition.is_integer())
        {
            inequalities.extend([definition.get_min() - variable, variable - definition.get_max()]);
        }
        let index = model
            .variables
            .iter_variables_with_def()
            .map(|(variable, _)| variable)
            .zip(0..)
            .collect();
        let (flat, steep) = model.slopes();
        Self {
            model,
            bench,
            index,
            profit: model.profit(),
            inequalities,
            slopes: (steepness(flat), steepness(steep)),
            best,
            gap,
            deadline,
        }
    }

    /// The points that meet a pattern's equations, if there are any.
    fn space(&self, pattern: &[bool]) -> Option<Space<'_>> {
        let fixed =
            self.model.switches().zip(pattern).flat_map(|((switch, output, bound), &is_on)| {
                [
                    (switch.binary, f64::from(is_on)),
                    if is_on { (output, bound) } else { (switch.multiplier, 0.0) },
                ]
            });
        let mut space = Space::new(&self.index, &fixed.collect());
        self.model
            .constraints
            .iter()
            .filter(|row| row.is_equality())
            .all(|row| !self.deadline.has_passed() && space.impose(row.expression()))
            .then_some(space)
    }

    /// Profit plus `κ·(q − low)·(high − q)`, and the κ that was needed to make it concave. On that
    /// range of q it is nowhere below profit.
    fn concave_profit(&self, space: &Space, (low, high): (f64, f64)) -> Option<(Objective, f64)> {
        let profit = Objective::new(space, &self.profit);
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

    /// Bounds a pattern, and searches it for a better offer.
    pub fn solve(&mut self, pattern: &[bool]) -> Report {
        let mut best = self.best;
        let mut report = Report { bound: f64::NEG_INFINITY, point: None };
        let Some(space) = self.space(pattern) else {
            // Unless time ran out, no point has the pattern.
            return if self.deadline.has_passed() {
                Report { bound: f64::INFINITY, ..report }
            } else {
                report
            };
        };
        let model = self.model;
        let money = self.model.units.money();
        let q = model.predispatch[model.firm];
        let mut open = vec![Node {
            bound: f64::INFINITY,
            slopes: self.slopes,
            predispatch: (0.0, model.most_output()),
            heights: [(0.0, 1.0); 2],
        }];
        let most_nodes = if model.clearings.len() == 3 { MOST_NODES_OF_THREE } else { MOST_NODES };
        let mut searched: Vec<f64> = Vec::new();
        for count in (0..most_nodes).take_while(|_| !self.deadline.has_passed()) {
            open.sort_by(|l, r| l.bound.total_cmp(&r.bound));
            let Some(node) = open.pop_if(|node| node.bound > best.profit + self.gap) else { break };
            let (low, high) = node.predispatch;
            let mut rows: Vec<_> =
                model.slope_rows(node.slopes).iter().map(|row| row.expression().clone()).collect();
            rows.extend([low - q, q - high]);
            let is_stubborn = count >= MOST_NODES;
            if is_stubborn {
                let scaled = |lower: usize| {
                    (
                        node.heights[lower].0 * model.most_rise(lower),
                        node.heights[lower].1 * model.most_rise(lower),
                    )
                };
                rows.extend(model.line_rows(node.slopes, [0, 1].map(scaled)));
            }
            let solved =
                self.concave_profit(&space, node.predispatch).map(|(objective, curvature)| {
                    (
                        qp::maximise(
                            &space,
                            &objective,
                            self.inequalities.iter().chain(&rows),
                            self.deadline,
                        ),
                        curvature,
                    )
                });
            let (bound, point, curvature) = match solved {
                Some((Optimum::Found(value, point), curvature)) => {
                    ((value * money).min(node.bound), point, curvature)
                }
                Some((Optimum::Infeasible, _)) => continue,
                _ => {
                    // The halves are other QPs, which may well succeed.
                    open.extend(node.by_slope(node.bound));
                    continue;
                }
            };
            let fit = Fit::new(model, &point, node.slopes);
            let mut trial = self.bench.try_offer(fit.offer(model, &self.bench));
            let is_new = searched.iter().all(|other| (other - fit.steepness).abs() > SEARCHED);
            if bound > best.profit.max(trial.profit) + WORTH_SEARCHING * self.gap
                && (is_new || trial.profit > best.profit + self.gap)
            {
                searched.push(fit.steepness);
                searched.extend(self.search_near(&space, &point, fit, &mut trial));
            }
            if trial.profit > best.profit {
                best = trial;
            }
            let overshoot = curvature * (point[&q] - low) * (high - point[&q]) * money;
            let cut = 0.5 * (low + high);
            open.extend(if overshoot > 0.5 * (bound - best.profit) {
                [(low, cut), (cut, high)].map(|predispatch| Node { bound, predispatch, ..node })
            } else if is_stubborn {
                node.by_widest(bound)
            } else {
                node.by_slope(bound)
            });
            report.point.get_or_insert(point);
        }
        report.bound = open.iter().map(|node| node.bound).fold(report.bound, f64::max);
        self.best = best;
        report
    }

    /// Sequential QPs: the firm's line `(1 − t)·g − t·y = c` is linearised in t about the last
    /// point. Improves `best`, and returns the steepness at which it ended.
    fn search_near(
        &self,
        space: &Space,
        start: &Point,
        mut fit: Fit,
        best: &mut Trial,
    ) -> Option<f64> {
        let model = self.model;
        let q = self.model.predispatch[self.model.firm];
        let lowest = &model.clearings[0];
        let highest = &model.clearings[model.clearings.len() - 1];
        let mut point = start.clone();
        let mut radius = 1.0;
        let mut last = 0.0;
        for _ in (0..MOST_STEPS).take_while(|_| !self.deadline.has_passed()) {
            let t = fit.steepness;
            let height = |c: &crate::wnn::Clearing| {
                point[&c.asked] + point[&c.supplies[model.firm].output]
                    - point[&lowest.asked]
                    - point[&lowest.supplies[model.firm].output]
            };
            let misfit = |c: &crate::wnn::Clearing| {
                (1.0 - t) * (c.asked - lowest.asked)
                    - t * (c.supplies[model.firm].output - lowest.supplies[model.firm].output)
            };
            // The change in t shows in the two outer markets. The others must lie on that line.
            let mut line = space.clone();
            let inner = model.clearings.iter().skip(1).rev().skip(1);
            if height(highest) <= 0.0
                || !inner.into_iter().all(|c| {
                    line.impose(&(misfit(c) - height(c) / height(highest) * misfit(highest)))
                })
            {
                return None;
            }
            let range = ((t - radius).max(self.slopes.0), (t + radius).min(self.slopes.1));
            let price = highest.asked - lowest.asked;
            let output = highest.supplies[model.firm].output - lowest.supplies[model.firm].output;
            let rows = [
                range.0 * output.clone() - (1.0 - range.0) * price.clone(),
                (1.0 - range.1) * price - range.1 * output,
            ];
            let (objective, _) = self.concave_profit(&line, (point[&q], point[&q]))?;
            let Optimum::Found(_, next) = qp::maximise(
                &line,
                &objective,
                self.inequalities.iter().chain(&rows),
                self.deadline,
            ) else {
                return None;
            };
            let moved = (next[&q] - point[&q]).abs();
            fit = Fit::new(model, &next, self.slopes);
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
