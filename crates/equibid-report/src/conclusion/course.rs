//! How the ranking of one case changes along a sweep's one parameter.

use equibid_market::Mechanism;
use equibid_study::{
    Basis, Ranking, Summary, find_or_push,
    words::{capitalised, short},
};

use super::{operator::BestSlope, tried::Tried};
use crate::design;

/// More stretches than this are counted, and not told one by one.
const TOLD: usize = 13;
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

/// The stretches of the grid on one basis, as they came, and the trials between its points.
#[derive(Default)]
struct Stretches {
    stretches: Vec<Stretch>,
    trials: Vec<Stretch>,
}

/// What is known of a mechanism that is ranked against the first.
#[derive(Default)]
struct Rival {
    robust_first: Stretches,
    all_found: Stretches,
    /// Whether some point or trial is ranked by robust equilibria. None of release 0.2 is.
    has_robust: bool,
    tried: Tried,
}

#[derive(Default)]
pub struct Course {
    pub number: usize,
    pub label: String,
    is_in_order: bool,
    first: Option<Mechanism>,
    rivals: Vec<(Mechanism, Rival)>,
    /// Whether robust results were asked for.
    is_robust: bool,
    pub operator: BestSlope,
}

fn is_narrow(low: f64, high: f64) -> bool {
    high - low <= NARROW * low.abs().max(high.abs())
}

/// The stretches in order, with neighbours of one ranking joined.
fn joined(mut all: Vec<Stretch>) -> Vec<Stretch> {
    all.sort_by(|left, right| left.from.total_cmp(&right.from));

    // A value that was tried again, to more digits, counts as it was last found.
    all.dedup_by(|next, kept| {
        let is_again = (next.from, next.to) == (kept.from, kept.to);
        if is_again {
            *kept = *next;
        }
        is_again
    });
    all.dedup_by(|next, kept| {
        kept.to = if next.ranking == kept.ranking { kept.to.max(next.to) } else { kept.to };
        next.ranking == kept.ranking
    });
    // A lone value that is level, between two rankings that differ, is the crossing itself.
    let mut at = 1;
    while at + 1 < all.len() {
        let [before, own, after] = [all[at - 1], all[at], all[at + 1]];
        let differ = before.ranking.zip(after.ranking).is_some_and(|(one, other)| one != other);
        if differ && own.ranking == Some(Ranking::Same) && own.from == own.to {
            (all[at - 1].to, all[at + 1].from) = (own.from, own.from);
            all.remove(at);
        } else {
            at += 1;
        }
    }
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

/// "for b below 2, and for b above 3", for the stretches with a ranking, if there are any.
fn extents(all: &[Stretch], ranking: Option<Ranking>, name: &str) -> Option<String> {
    (0..all.len())
        .filter(|&at| all[at].ranking == ranking)
        .map(|at| format!("for {name} {}", extent(all, at)))
        .reduce(|start, next| format!("{start}, and {next}"))
}

impl Stretches {
    fn add(&mut self, summary: &Summary, value: f64, basis: Basis, is_in_order: bool) {
        if self.stretches.len() >= KEPT {
            return;
        }
        let point = |ranking, value| Stretch { ranking, from: value, to: value };
        let ranking = summary.figures.ranking(basis);
        let follows = is_in_order && summary.trials.is_empty();
        match self.stretches.last_mut().filter(|last| last.ranking == ranking && follows) {
            Some(last) => {
                *last = Stretch { ranking, from: last.from.min(value), to: last.to.max(value) }
            }
            None => self.stretches.push(point(ranking, value)),
        }
        let trials = summary.trials.iter().filter(|trial| trial.basis == basis);
        self.trials.extend(trials.map(|trial| point(trial.ranking, trial.value)));
    }

    /// Its stretches in order.
    fn all(&self) -> Vec<Stretch> {
        joined([&self.stretches[..], &self.trials].concat())
    }

    /// The same, unless there are too many to tell.
    fn told(&self) -> Option<Vec<Stretch>> {
        Some(self.all()).filter(|all| all.len() <= TOLD && self.stretches.len() < KEPT)
    }

    /// The values at which the ranking is seen to depend, from and to.
    fn open(&self) -> impl Iterator<Item = (f64, f64)> {
        let all = self.all().into_iter();
        all.filter(|stretch| stretch.ranking == Some(Ranking::Depends))
            .map(|stretch| (stretch.from, stretch.to))
    }
}

impl Rival {
    /// Whether it gives the same welfare as the first at every value, which is told last.
    fn is_level(&self) -> bool {
        self.all_found.all().iter().all(|stretch| stretch.ranking == Some(Ranking::Same))
    }

    /// Whether the robust equilibria settle a ranking that would otherwise depend.
    fn is_disputed(&self) -> bool {
        self.has_robust && !self.robust_first.open().eq(self.all_found.open())
    }

    /// The track that gives the answer.
    fn leading(&self) -> &Stretches {
        if self.is_disputed() { &self.robust_first } else { &self.all_found }
    }

    /// Where other equilibria disagree with the robust ones.
    fn dispute(&self, both: &str, name: &str) -> Option<String> {
        let extents = match self.all_found.told() {
            Some(all) => extents(&all, Some(Ranking::Depends), name)?,
            None => {
                let (from, to) =
                    self.all_found.open().reduce(|l, r| (l.0.min(r.0), l.1.max(r.1)))?;
                format!("for {name} in parts of {} to {}", short(from), short(to))
            }
        };
        Some(format!(
            "That ranks the robust equilibria. Others disagree: over all those found, and among \
             the values tried, which of {both} is better depends on the equilibrium {extents}."
        ))
    }
}

impl Course {
    pub fn new(summary: &Summary, is_in_order: bool) -> Self {
        Self {
            number: summary.number,
            label: summary.name.map_or_else(|| format!("case {}", summary.number), Into::into),
            is_in_order,
            first: summary.figures.mechanism,
            ..Self::default()
        }
    }

    pub fn add(&mut self, summary: &Summary) {
        let figures = &summary.figures;
        let (Some(point), Some(mechanism)) = (summary.point, figures.mechanism) else { return };
        let value = point.value(0);
        if point.sweep().is_set_by_operator(mechanism) {
            self.operator.add(mechanism, figures, value);
        }
        self.is_robust |= figures.robust.is_some();
        if Some(mechanism) == self.first {
            return;
        }
        let new = || (mechanism, Rival::default());
        let (_, rival) = find_or_push(&mut self.rivals, |(own, _)| *own == mechanism, new);
        rival.has_robust |= figures.versus.is_some_and(|versus| versus.robust_ranking.is_some())
            || summary.trials.iter().any(|trial| trial.basis == Basis::RobustFirst);
        rival.robust_first.add(summary, value, Basis::RobustFirst, self.is_in_order);
        rival.all_found.add(summary, value, Basis::AllFound, self.is_in_order);
        rival.tried.add(value, summary.trials, self.is_in_order);
    }

    /// What each of [`Ranking::ALL`] says of `own` against `first`, and then what the lack of one
    /// says, given the stretches that occur.
    fn claims(&self, own: Mechanism, first: Mechanism, all: &[Stretch]) -> [String; 5] {
        let occurs = |ranking| all.iter().any(|stretch| stretch.ranking == Some(ranking));
        // Where each of two designs wins somewhere, the sentences name both between them.
        let is_clear = self.rivals.len() == 1 && occurs(Ranking::Higher) && occurs(Ranking::Lower);
        let wins = |winner, loser| {
            let than =
                if is_clear { String::new() } else { format!(" than {}", design::name(loser)) };
            format!("{} higher welfare{than}", design::gives(winner))
        };
        let both = design::both(own, first);
        let wanted = if self.is_robust { "robust" } else { "proven" };
        [
            wins(own, first),
            wins(first, own),
            format!("{both} give the same welfare"),
            format!("which of {both} is better depends on the equilibrium"),
            format!("there is no {wanted} ranking of {both}"),
        ]
    }

    /// A sentence for each ranking that occurs, unless it changes too often to be told.
    pub fn rankings(&self, name: &str) -> Option<Vec<String>> {
        let first = self.first?;
        let mut sentences = Vec::new();
        let mut rivals = Vec::from_iter(&self.rivals);
        rivals.sort_by_key(|(_, rival)| rival.is_level());
        for (own, rival) in rivals {
            let all = rival.leading().told()?;
            let is_one_value = all[0].from == all[all.len() - 1].to;
            let lead = if is_one_value { "" } else { "among the values tried, " };
            let rankings = Ranking::ALL.iter().copied().map(Some).chain([None]);
            for (ranking, claim) in rankings.zip(self.claims(*own, first, &all)) {
                let sentence = |extent| capitalised(&format!("{lead}{claim} {extent}."));
                sentences.extend(extents(&all, ranking, name).map(sentence));
            }
            sentences.extend(
                rival.dispute(&design::both(*own, first), name).filter(|_| rival.is_disputed()),
            );
        }
        // The coarsest look is the one that holds for every sentence.
        let spacings = self.rivals.iter().filter_map(|(_, rival)| rival.tried.spacing());
        let coarsest = spacings.max_by(|left, right| left.widest.total_cmp(&right.widest));
        sentences.extend(coarsest.map(|spacing| spacing.sentence(name)));
        Some(sentences)
    }

    /// What is said beside the counts of points, where a ranking changes too often to be told.
    pub fn unrest(&self, name: &str) -> Option<String> {
        let changes = self.rivals.iter().map(|(_, own)| own.leading().all().len() - 1).max()?;
        (changes >= TOLD).then(|| {
            format!(
                "Among the values of {name} tried, the ranking changes or is lost at least \
                 {changes} times, which is too often to list."
            )
        })
    }
}
