//! Where, between two points of a sweep over one parameter, the ranking of two mechanisms changes.

use std::collections::HashMap;

use equibid_market::{Case, Mechanism};

use crate::{
    load::Anchors,
    ranking,
    record::{Crossing, Record},
    settings::{Limits, Settings, Task},
    sweep::Sweep,
    versus::{Basis, LEVEL, Ranking, Versus},
};

/// Crossings are refined for this many cases of a sweep, and for this many pairs of points in each.
pub const REFINED_CASES: usize = 4;
const REFINED_PAIRS: usize = 8;
/// How often the gap between two points is halved: in a small market, and from this many firms ×
/// scenarios.
const HALVINGS: [usize; 2] = [22, 10];
const LARGE_PAIRS: usize = 50;
/// The halving stops when the gap is this share of the parameter's value.
const NARROW: f64 = 3e-6;
/// Between two rankings that are not `same`, differences count down to this share of first best.
const FINEST: f64 = 1e-11;

/// A value of the parameter, and the ranking there.
type Sample = (f64, Ranking);

/// One case of a sweep, under two mechanisms.
struct Probe<'a> {
    sweep: &'a Sweep,
    settings: &'a Settings,
    case: &'a Case,
    anchors: Option<&'a Anchors>,
    limits: &'a Limits,
    first: Mechanism,
    basis: Basis,
    level: f64,
    /// How many more halvings may be made.
    halvings: usize,
    known: &'a mut Known,
}

/// The difference at each value tried, with first-best welfare. The two bases mostly try the same.
type Known = HashMap<u64, Option<(Versus, f64)>>;

impl Probe<'_> {
    fn solve(&self, value: f64) -> Option<(Versus, f64)> {
        let case = self.sweep.apply(self.case.clone(), self.anchors, |_| value).ok()?;
        let mut first =
            Task::Solve.on_case(case.clone().under(self.first), self.limits, self.settings).ok()?;
        let mut own = Task::Solve.on_case(case, self.limits, self.settings).ok()?;
        let versus = match self.basis {
            Basis::RobustFirst => own.rank(&mut first, self.settings),
            Basis::AllFound => ranking::versus(&first, &own),
        };
        Some((versus?, first.market.first_best_welfare()))
    }

    fn ranking(&mut self, value: f64) -> Option<Ranking> {
        let known = self.known.get(&value.to_bits()).copied().unwrap_or_else(|| self.solve(value));
        self.known.insert(value.to_bits(), known);
        let (versus, first_best) = known?;
        Some(Ranking::of(versus.on(self.basis)?.1, self.level * first_best))
    }

    /// Adds the crossings between two samples. It stops short where a point has no proven
    /// pure-strategy equilibrium.
    fn refine(
        &mut self,
        mut low: Sample,
        mut high: Sample,
        mut halvings: usize,
        found: &mut Vec<Crossing>,
    ) {
        while halvings > 0
            && self.halvings > 0
            && high.0 - low.0 > NARROW * low.0.abs().max(high.0.abs())
        {
            halvings -= 1;
            self.halvings -= 1;
            let value = 0.5 * (low.0 + high.0);
            match self.ranking(value) {
                Some(ranking) if ranking == low.1 => low.0 = value,
                Some(ranking) if ranking == high.1 => high.0 = value,
                Some(Ranking::Same) if self.level < LEVEL => {
                    low.0 = value;
                    high.0 = value;
                }
                Some(ranking) => {
                    self.refine(low, (value, ranking), halvings, found);
                    low = (value, ranking);
                }
                None => break,
            }
        }
        found.push(Crossing {
            between: (low.0, high.0),
            below: low.1,
            above: high.1,
            basis: self.basis,
        });
    }
}

/// Follows the records of a sweep, and refines each change of ranking from one point to the next.
pub struct Refiner {
    settings: Settings,
    /// The cases seen so far, and how many pairs of points were refined in the last on each basis.
    cases: Vec<usize>,
    pairs: HashMap<Basis, usize>,
    /// For each mechanism and basis, the last ranking that was not a passing `same`, and any `same`
    /// since.
    last: HashMap<(Mechanism, Basis), (Sample, Option<Sample>)>,
}

impl Refiner {
    /// A refiner for a run with these settings, if its sweep has one parameter, in order.
    pub fn new(sweep: &Sweep, settings: &Settings) -> Option<Self> {
        let [axis] = sweep.axes() else { return None };
        let settings = Settings {
            paths: false,
            trace: false,
            cross_check: false,
            pulse: None,
            // Mixes are proven to a wider tolerance, and their welfare is too rough to bisect on.
            mixed: false,
            ..settings.clone()
        };
        axis.is_continuous().then(|| Self {
            settings,
            cases: Vec::new(),
            pairs: HashMap::new(),
            last: HashMap::new(),
        })
    }

    /// The sample that a crossing to `next` begins at, if the ranking has changed. A single `same`
    /// between two others is the crossing itself.
    fn change(&mut self, track: (Mechanism, Basis), next: Sample) -> Option<(Sample, Sample)> {
        let (last, same) = self.last.insert(track, (next, None))?;
        match (same, next.1) {
            (None, Ranking::Same) if last.1 != Ranking::Same => {
                self.last.insert(track, (last, Some(next)));
                None
            }
            (Some(same), Ranking::Same) => Some((last, same)),
            _ => (last.1 != next.1).then_some((last, next)),
        }
    }

    /// Gives a record the crossings between the point before and its own.
    pub fn add(&mut self, record: &mut Record) {
        if record.versus().is_none() {
            return;
        }
        if self.cases.last() != Some(&record.number) {
            if self.cases.len() == REFINED_CASES {
                return;
            }
            self.cases.push(record.number);
            self.pairs.clear();
            self.last.clear();
        }
        // The robust basis goes first, because what it learns of a value serves the other too.
        let mut known = Known::new();
        for basis in [Basis::RobustFirst, Basis::AllFound] {
            self.add_on(basis, record, &mut known);
        }
    }

    fn add_on(&mut self, basis: Basis, record: &mut Record, known: &mut Known) {
        let (Some(point), Ok(solved)) = (&record.point, &mut record.result) else { return };
        let Some(versus) = solved.versus else { return };
        let Some((ranking, _)) = versus.on(basis) else { return };
        let market = &solved.market;
        let Some((one, other)) =
            self.change((market.mechanism(), basis), (point.value(0), ranking))
        else {
            return;
        };
        let pairs = self.pairs.entry(basis).or_default();
        *pairs += 1;
        let is_large = market.firms().len() * market.scenarios().len() >= LARGE_PAIRS;
        let halvings = if *pairs <= REFINED_PAIRS { HALVINGS[usize::from(is_large)] } else { 0 };
        let mut probe = Probe {
            sweep: point.sweep(),
            settings: &self.settings,
            case: market.case(),
            anchors: record.anchors.as_deref(),
            limits: &solved.limits,
            first: versus.mechanism,
            basis,
            level: if one.1 == Ranking::Same || other.1 == Ranking::Same { LEVEL } else { FINEST },
            halvings: 2 * halvings,
            known,
        };
        let (low, high) = if one.0 < other.0 { (one, other) } else { (other, one) };
        if *pairs <= REFINED_PAIRS + 1 {
            probe.refine(low, high, halvings, &mut solved.crossings);
        }
    }
}
