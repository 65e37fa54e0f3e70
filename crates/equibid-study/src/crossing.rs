//! The ranking of two mechanisms between the points of a sweep over one parameter.
//!
//! Each step of the grid is first cut into as many parts as the market's size allows. Each change
//! of ranking from one value to the next is then narrowed by bisection. The work is counted and not
//! timed, so a sweep tries the same values on every machine.
//!
//! No step is cut under the big-M engine, or between two points that both lack a ranking, or that
//! on a network both end in mixes. Changes of the robust ranking and of the ordinary one are both
//! narrowed. Bisection stops where it finds no pure-strategy equilibrium. Where one design
//! overtakes the other, it finds where the gain is 0, though a result very near there would be
//! ranked `same`.

use std::{collections::HashMap, sync::atomic::Ordering};

use equibid_game::Status;
use equibid_market::{Case, Market, Mechanism};
use rayon::prelude::*;

use crate::{
    ranking,
    settings::{EngineKind, Settings, Task, seeks_mixes},
    shape::has_buses,
    summary::Summary,
    sweep::{BaseCase, Sweep},
    versus::{Basis, LEVEL, Ranking, Versus},
};

/// This many cases of a sweep are refined, and this many changes of ranking in each.
pub const REFINED_CASES: usize = 4;
const REFINED_CHANGES: usize = 12;
/// The work for one case along the whole axis, in the units of [`work`]. It pays for 256 values of
/// a market with two firms and two scenarios.
const BUDGET: usize = 4096;
/// What any best response costs, as if there were so many more scenarios or plants.
const OVERHEAD: usize = 4;
/// How often the gap at a change is halved: in a small market, and from this many firms ×
/// scenarios.
const HALVINGS: [usize; 2] = [22, 10];
const LARGE_PAIRS: usize = 50;
/// The halving stops when the gap is this share of the parameter's value.
const NARROW: f64 = 3e-6;
/// Between two rankings that are not `same`, differences count down to this share of first best.
const FINEST: f64 = 1e-11;

/// A value of a sweep's one parameter that was tried for the sake of the conclusion.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Trial {
    /// The value.
    pub value: f64,
    /// What the ranking is taken over.
    pub basis: Basis,
    /// The ranking there, unless a result is not proven.
    pub ranking: Option<Ranking>,
}

/// A value of the parameter, and the ranking there.
type Ranked = (f64, Ranking);

/// The work of solving a case once: a pass over the scenarios and the plants for each firm, and on
/// a network for each bus and line.
fn work(case: &Case) -> usize {
    let plants: usize = case.firms.iter().map(|firm| firm.plants.len().max(1)).sum();
    let round = case.firms.len() * (case.scenarios.len() + plants + OVERHEAD);
    let network = (case.buses.len() + case.lines.len()) * (case.scenarios.len() + 1);
    round.saturating_mul(network.max(1)).max(1)
}

/// How many times that work it takes to bound all the equilibria too, where that is asked for and
/// can be done. The cells to search grow as the square of the scenarios.
fn work_factor(case: &Case, settings: &Settings) -> usize {
    let is_of_the_paper = |market: Market| market.of_the_paper().is_some();
    let is_bounded = settings.all_equilibria
        && case.firms.len() == 2
        && Market::new(case.clone()).is_ok_and(is_of_the_paper);
    if is_bounded { 2 * case.scenarios.len().pow(2) } else { 1 }
}

/// The difference from the first mechanism, with first-best welfare, if both results are proven.
type Measured = Option<(Versus, f64)>;

/// One case of a sweep, under two mechanisms.
struct Probe<'a> {
    sweep: &'a Sweep,
    settings: &'a Settings,
    origin: &'a BaseCase,
    mechanisms: [Mechanism; 2],
    /// What was found at each value tried. The two bases mostly try the same.
    known: HashMap<u64, Measured>,
    trials: Vec<Trial>,
}

impl Probe<'_> {
    fn solve(&self, value: f64, basis: Basis) -> Measured {
        let BaseCase { case, anchors, limits } = self.origin;
        let case = self.sweep.apply(case.clone(), anchors.as_deref(), |_| value).ok()?;
        let under = |mechanism| {
            let solved = Task::Solve.on_case(case.clone().under(mechanism), limits, self.settings);
            solved.ok().filter(|solved| solved.solution.status.is_proven())
        };
        let (mut first, mut own) = (under(self.mechanisms[0])?, under(self.mechanisms[1])?);
        let versus = match basis {
            Basis::RobustFirst => own.rank(&mut first, self.settings),
            Basis::AllFound => ranking::versus(&first, &own),
        };
        Some((versus?, first.market.first_best_welfare()))
    }

    /// Solves at all these values at once, for both bases.
    fn prepare(&mut self, values: &[f64]) {
        let solve = |&value: &f64| (value.to_bits(), self.solve(value, Basis::RobustFirst));
        let found: Vec<_> = values.par_iter().map(solve).collect();
        self.known.extend(found);
    }

    /// Tries a value. Differences within `level` of first best count as none.
    fn ranking(&mut self, value: f64, basis: Basis, level: f64) -> Option<Ranking> {
        let known = self.known.get(&value.to_bits()).copied();
        let found = known.unwrap_or_else(|| self.solve(value, basis));
        self.known.insert(value.to_bits(), found);
        let ranking = found.and_then(|(versus, first_best)| {
            Some(Ranking::of(basis.rank(&versus)?.1, level * first_best))
        });
        self.trials.push(Trial { value, basis, ranking });
        ranking
    }

    /// Narrows a change, and any others that turn up within it. It stops short where a value has no
    /// proven pure-strategy equilibrium.
    fn bisect(&mut self, RankChange { from, to, passing }: RankChange, basis: Basis) {
        let case = &self.origin.case;
        let pairs = case.firms.len() * case.scenarios.len();
        let is_large = pairs * work_factor(case, self.settings) >= LARGE_PAIRS;
        let halvings = HALVINGS[usize::from(is_large)];
        let level = if from.1 == Ranking::Same || to.1 == Ranking::Same { LEVEL } else { FINEST };
        if let Some(value) = passing {
            self.ranking(value, basis, level);
        }
        let mut gaps = vec![(from, to, halvings)];
        let mut left = 2 * halvings;
        while let Some((one, other, halvings)) = gaps.pop() {
            let is_narrow = (one.0 - other.0).abs() <= NARROW * one.0.abs().max(other.0.abs());
            if one.1 == other.1 || is_narrow || halvings == 0 || left == 0 {
                continue;
            }
            left -= 1;
            let value = 0.5 * (one.0 + other.0);
            match self.ranking(value, basis, level) {
                Some(Ranking::Same) if level < LEVEL => {}
                Some(ranking) => gaps.extend([
                    ((value, ranking), other, halvings - 1),
                    (one, (value, ranking), halvings - 1),
                ]),
                None => {}
            }
        }
    }
}

/// Two samples whose rankings differ.
struct RankChange {
    from: Ranked,
    to: Ranked,
    /// A single value between them that is `same`, and so is at the crossing itself.
    passing: Option<f64>,
}

/// The rankings so far of one mechanism on one basis.
#[derive(Default)]
struct Track {
    /// The last sample that was not a passing `same`, and the value of any `same` since.
    last: Option<(Ranked, Option<f64>)>,
    changes: usize,
}

impl Track {
    /// Takes the next value, and returns the change that it shows, if that is to be refined.
    fn next(&mut self, value: f64, ranking: Option<Ranking>) -> Option<RankChange> {
        let before = std::mem::replace(&mut self.last, ranking.map(|own| ((value, own), None)));
        let ((from, passing), ranking) = before.zip(ranking)?;
        let change = match (passing, ranking) {
            (None, Ranking::Same) if from.1 != Ranking::Same => {
                self.last = Some((from, Some(value)));
                return None;
            }
            (Some(same), Ranking::Same) => RankChange { from, to: (same, ranking), passing: None },
            _ if from.1 == ranking => return None,
            _ => RankChange { from, to: (value, ranking), passing },
        };
        self.changes += 1;
        (self.changes <= REFINED_CHANGES).then_some(change)
    }
}

/// Follows the results of a sweep, and tries values between each point and the next.
pub struct Refiner {
    settings: Settings,
    /// Whether the sweep seeks mixed equilibria, as trials do not: without buses, and with them.
    is_mixed: [bool; 2],
    /// The cases seen so far. The rest is of the last of them.
    cases: Vec<usize>,
    /// For each mechanism, the value at the last point, and whether it has a ranking.
    previous: HashMap<Mechanism, (f64, bool)>,
    tracks: HashMap<(Mechanism, Basis), Track>,
    /// The threads for results that come from no batch.
    pool: Option<rayon::ThreadPool>,
}

impl Refiner {
    /// A refiner for a run with these settings.
    pub fn new(settings: &Settings) -> Self {
        Self {
            settings: Settings {
                paths: false,
                trace: false,
                cross_check: false,
                pulse: None,
                // Mixes are proven to a wider tolerance, and their welfare is too rough to bisect
                // on.
                mixed: false,
                no_mixed: true,
                ..settings.clone()
            },
            is_mixed: [false, true].map(|has_buses| seeks_mixes(settings, Task::Solve, has_buses)),
            cases: Vec::new(),
            previous: HashMap::new(),
            tracks: HashMap::new(),
            pool: None,
        }
    }

    /// Into how many parts each of so many steps is cut. It is a power of two, so that a grid with
    /// twice the steps tries the same values. The big-M engine is too slow for any.
    fn parts(&self, case: &Case, steps: usize) -> usize {
        let budget = if self.settings.engine == EngineKind::Exact { BUDGET } else { 0 };
        let values = budget / work(case) / work_factor(case, &self.settings);
        1 << (values / steps.max(1)).max(1).ilog2()
    }

    /// Takes the next result of a run, and returns the trials between its point and those before.
    /// There are none unless the run is a sweep over one parameter, in order.
    pub fn add(&mut self, summary: &Summary) -> Vec<Trial> {
        self.trials(summary).unwrap_or_default()
    }

    /// As [`Refiner::add`], for a result that an earlier run has left.
    pub fn add_kept(&mut self, summary: &Summary) -> Vec<Trial> {
        let threads = self.settings.threads.unwrap_or(0);
        let new = || rayon::ThreadPoolBuilder::new().num_threads(threads).build().ok();
        let Some(pool) = self.pool.take().or_else(new) else { return self.add(summary) };
        let is_due = summary.figures.mechanism != self.settings.mechanisms.first().copied()
            && summary.point.is_some_and(|point| point.sweep().axes().len() == 1);
        let trials = if is_due { pool.install(|| self.add(summary)) } else { Vec::new() };
        self.pool = Some(pool);
        trials
    }

    fn trials(&mut self, summary: &Summary) -> Option<Vec<Trial>> {
        let (point, figures) = (summary.point?, summary.figures);
        let (first, own) = (*self.settings.mechanisms.first()?, figures.mechanism?);
        let [axis] = point.sweep().axes() else { return None };
        if own == first || !axis.is_continuous() {
            return None;
        }
        if self.cases.last() != Some(&summary.number) {
            if self.cases.len() == REFINED_CASES {
                return None;
            }
            self.cases.push(summary.number);
            self.previous.clear();
            self.tracks.clear();
        }
        let origin = point.origin.as_deref()?;
        let (value, is_network) = (point.value(0), has_buses(&origin.case));
        // A search that fails is the dearest, so none is made between two that failed. On a
        // network that goes for two that ended in mixes too.
        let is_ranked = figures.ranking(Basis::AllFound).is_some()
            && !(is_network && figures.status == Status::MixedEquilibrium);
        let previous = self.previous.insert(own, (value, is_ranked)).filter(|previous| {
            (previous.1 || is_ranked) && previous.0 != value && figures.status != Status::Invalid
        });
        let parts = self.parts(&origin.case, axis.count() - 1);
        let between =
            previous.map_or(Vec::new(), |(previous, _)| axis.between(previous, value, parts));
        let mut probe = Probe {
            sweep: point.sweep(),
            settings: &self.settings,
            origin,
            mechanisms: [first, own],
            known: HashMap::new(),
            trials: Vec::new(),
        };
        probe.prepare(&between);
        // The robust basis goes first, because what it learns of a value serves the other too.
        for basis in [Basis::RobustFirst, Basis::AllFound] {
            let track = self.tracks.entry((own, basis)).or_default();
            let mut changes = Vec::new();
            for &value in &between {
                changes.extend(track.next(value, probe.ranking(value, basis, LEVEL)));
            }
            changes.extend(track.next(value, figures.ranking(basis)));
            changes.into_iter().for_each(|change| probe.bisect(change, basis));
        }
        // Where no mix was sought, a failure does not show that the sweep would have no ranking.
        let is_mixed = self.is_mixed[usize::from(is_network)];
        probe.trials.retain(|trial| trial.ranking.is_some() || !is_mixed);
        // A search that was cut short is no result.
        (!self.settings.stop.load(Ordering::Relaxed)).then_some(probe.trials)
    }
}
