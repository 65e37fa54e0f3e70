//! How the ranking of one case changes along a sweep's one parameter.

use equibid_market::{Mechanism, Predispatch};
use equibid_study::{Ranking, Record, welfare_range};

use crate::{figure::from_to, plot::short};

/// More stretches than this are counted, and not told one by one.
const TOLD: usize = 9;
/// More changes than this are not kept.
const KEPT: usize = 2_000;
/// Two values that differ by less than this share are one crossing.
const NARROW: f64 = 2e-4;

/// The values over which the ranking is the same. It is nothing where a result is not proven.
#[derive(Clone, Copy)]
struct Stretch {
    ranking: Option<Ranking>,
    from: f64,
    to: f64,
}

/// A value of the parameter, with the least and the most efficiency there.
#[derive(Clone, Copy)]
struct Trial {
    value: f64,
    efficiency: (f64, f64),
}

pub struct Course {
    pub number: usize,
    pub label: String,
    is_in_order: bool,
    first: Option<Mechanism>,
    /// Each further mechanism's stretches, as they came, and the two ends of each of its crossings.
    tracks: Vec<(Mechanism, Vec<Stretch>, Vec<Stretch>)>,
    /// The lowest and the highest value.
    span: (f64, f64),
    /// Where the operator sets b: the trials that are best in their worst equilibrium, and in their best.
    best: Option<(Mechanism, [Trial; 2])>,
}

fn is_narrow(low: f64, high: f64) -> bool {
    high - low <= NARROW * low.abs().max(high.abs())
}

/// The stretches in order, with neighbours of one ranking joined.
fn joined(mut all: Vec<Stretch>) -> Vec<Stretch> {
    all.sort_by(|left, right| left.from.total_cmp(&right.from));
    let join = |all: &mut Vec<Stretch>| {
        all.dedup_by(|next, kept| {
            kept.to = if next.ranking == kept.ranking { kept.to.max(next.to) } else { kept.to };
            next.ranking == kept.ranking
        });
    };
    // A lone point that is level is the crossing itself.
    let span = (all[0].from, all[all.len() - 1].to);
    let has_crossing = |own: &Stretch| {
        own.ranking == Some(Ranking::Same)
            && own.from == own.to
            && span.0 < own.from
            && own.to < span.1
    };
    all.retain(|own| !has_crossing(own));
    join(&mut all);
    for at in 1..all.len() {
        if is_narrow(all[at - 1].to, all[at].from) {
            all[at].from = 0.5 * (all[at - 1].to + all[at].from);
            all[at - 1].to = all[at].from;
        }
    }
    all
}

/// "below 2", "from 2 to 3" or "above 3", for the stretch at `at`.
fn extent(all: &[Stretch], at: usize) -> String {
    let Stretch { from, to, .. } = all[at];
    let meets_next = all.get(at + 1).is_some_and(|next| next.from == to);
    let meets_last = at > 0 && all[at - 1].to == from;
    match (short(from), short(to)) {
        (from, to) if from == to => format!("= {from}"),
        (_, to) if at == 0 && meets_next => format!("below {to}"),
        (from, _) if at + 1 == all.len() && meets_last => format!("above {from}"),
        (from, to) => format!("from {from} to {to}"),
    }
}

impl Course {
    pub fn new(record: &Record, is_in_order: bool) -> Self {
        Self {
            number: record.number,
            label: record.label().into(),
            is_in_order,
            first: record.mechanism,
            tracks: Vec::new(),
            span: (f64::INFINITY, f64::NEG_INFINITY),
            best: None,
        }
    }

    pub fn add(&mut self, record: &Record) {
        let (Some(point), Some(mechanism)) = (&record.point, record.mechanism) else { return };
        let value = point.varied().map(|(_, value)| value).next().unwrap_or(0.0);
        self.span = (self.span.0.min(value), self.span.1.max(value));
        self.try_slope(record, mechanism, value);
        if Some(mechanism) == self.first {
            return;
        }
        if self.tracks.iter().all(|(own, ..)| *own != mechanism) {
            self.tracks.push((mechanism, Vec::new(), Vec::new()));
        }
        let point = |ranking, value| Stretch { ranking, from: value, to: value };
        let ranking = record.versus().map(|versus| versus.ranking);
        for (_, stretches, ends) in self
            .tracks
            .iter_mut()
            .filter(|(own, stretches, _)| *own == mechanism && stretches.len() < KEPT)
        {
            match stretches.last_mut().filter(|last| last.ranking == ranking && self.is_in_order) {
                Some(last) => {
                    *last = Stretch { ranking, from: last.from.min(value), to: last.to.max(value) }
                }
                None => stretches.push(point(ranking, value)),
            }
            for crossing in record.result.iter().flat_map(|solved| &solved.crossings) {
                ends.push(point(Some(crossing.below), crossing.between.0));
                ends.push(point(Some(crossing.above), crossing.between.1));
            }
        }
    }

    fn try_slope(&mut self, record: &Record, mechanism: Mechanism, value: f64) {
        let Ok(solved) = &record.result else { return };
        let first_best = solved.market.first_best_welfare();
        let sets_slope = matches!(mechanism.predispatch(), Predispatch::ExpectedOutput);
        if sets_slope && record.status().is_proven() && first_best > 0.0 {
            let (least, most) = welfare_range(&solved.solution);
            let trial = Trial { value, efficiency: (least / first_best, most / first_best) };
            let (_, [at_worst, at_best]) = self.best.get_or_insert((mechanism, [trial; 2]));
            *at_worst = if trial.efficiency.0 > at_worst.efficiency.0 { trial } else { *at_worst };
            *at_best = if trial.efficiency.1 > at_best.efficiency.1 { trial } else { *at_best };
        }
    }

    /// The operator's best b, if that is the parameter.
    pub fn best_slope(&self, name: &str) -> Option<String> {
        let is_slope = name.trim_end_matches(char::is_numeric) == "b" && self.span.0 < self.span.1;
        let (mechanism, [at_worst, at_best]) = self.best.filter(|_| is_slope)?;
        let percent = |share: f64| format!("{:.2}%", 100.0 * share);
        let efficiency = from_to([at_worst.efficiency.0, at_worst.efficiency.1].map(percent));
        let otherwise = if percent(at_best.efficiency.1) == percent(at_worst.efficiency.1) {
            String::new()
        } else {
            format!(
                " That is judged by the worst equilibrium found; by the best it is {}.",
                short(at_best.value)
            )
        };
        Some(format!(
            "Of the values tried, from {} to {}, the operator's best {name} is {}, \
             where {mechanism} reaches {efficiency} of first best.{otherwise}",
            short(self.span.0),
            short(self.span.1),
            short(at_worst.value)
        ))
    }

    /// A sentence for each ranking that occurs, unless it changes too often to be told.
    pub fn rankings(&self, name: &str) -> Option<Vec<String>> {
        let first = self.first?;
        let mut sentences = Vec::new();
        for (own, stretches, ends) in &self.tracks {
            let all = Some(joined([&ends[..], stretches].concat()))
                .filter(|all| all.len() <= TOLD && stretches.len() < KEPT)?;
            let than = |other| {
                if self.tracks.len() > 1 {
                    format!("higher welfare than {other}")
                } else {
                    "the higher welfare".into()
                }
            };
            let claims = [
                (Some(Ranking::Higher), format!("{own} has {}", than(first))),
                (Some(Ranking::Lower), format!("{first} has {}", than(*own))),
                (Some(Ranking::Same), format!("{own} and {first} have the same welfare")),
                (
                    Some(Ranking::Depends),
                    format!("Which of {own} and {first} is better depends on the equilibrium"),
                ),
                (None, format!("There is no proven ranking of {own} and {first}")),
            ];
            for (ranking, claim) in claims {
                let extents = (0..all.len())
                    .filter(|&at| all[at].ranking == ranking)
                    .map(|at| format!("for {name} {}", extent(&all, at)));
                sentences.extend(
                    extents
                        .reduce(|start, next| format!("{start}, and {next}"))
                        .map(|extents| format!("{claim} {extents}.")),
                );
            }
        }
        Some(sentences)
    }
}
