//! Whether the rankings are proven over all pure-strategy equilibria, or true of those found.

use std::collections::BTreeMap;

use equibid_files::{Hint, Spelling};
use equibid_game::{EquilibriumCount, Status};
use equibid_market::Mechanism;
use equibid_study::{
    Figures, Ranking, Summary, Versus, find_or_push,
    words::{capitalised, joined, some_of, with_share},
};

const OVER_ALL: &str = "over all pure-strategy equilibria";
const OF_THOSE_FOUND: &str = "true of the equilibria found";

/// Why a ranking is not proven over all equilibria.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Obstacle {
    NotAsked,
    Robust,
    NotCovered,
    NoPureEquilibrium,
    NotClosed,
    Overlap,
}

/// A result, and whether the search for all equilibria covers its market.
type Side = (Figures, bool);

impl Obstacle {
    fn of(versus: &Versus, sides: [Side; 2]) -> Option<Self> {
        if versus.robust == Some(true) {
            return Some(Self::Robust);
        } else if versus.proven {
            return None;
        }
        let [Some(first), Some(own)] = sides.map(|side| side.0.all_equilibria) else {
            return Some(Self::NotAsked);
        };
        let is_mixed = sides.iter().any(|side| side.0.status == Status::MixedEquilibrium);
        if sides.iter().any(|side| !side.1) {
            Some(Self::NotCovered)
        } else if is_mixed || [first.count, own.count].contains(&EquilibriumCount::None) {
            Some(Self::NoPureEquilibrium)
        } else if first.closed && own.closed {
            Some(Self::Overlap)
        } else {
            Some(Self::NotClosed)
        }
    }

    fn clause(self, flag: &str) -> String {
        match self {
            Self::NotAsked => "no proof was asked for".into(),
            Self::Robust => "only robust equilibria are ranked".into(),
            Self::NotCovered => format!("{flag} does not cover the market"),
            Self::NoPureEquilibrium => {
                "a design's result is no exact equilibrium in pure strategies".into()
            }
            Self::NotClosed => "the bounds on welfare did not close".into(),
            Self::Overlap => "the two designs' bounds on welfare overlap".into(),
        }
    }
}

/// The rankings so far, by what is proven of them.
#[derive(Default)]
pub struct Proofs {
    /// The latest result under each mechanism.
    latest: Vec<(Mechanism, Side)>,
    proven: usize,
    /// Those of them that depend on the equilibrium, which two that were found suffice to prove.
    depending: usize,
    obstacles: BTreeMap<Obstacle, usize>,
    /// The rankings for which a proof could be asked, and was not.
    provable: usize,
    /// Whether the robust equilibria are ranked beside a proof that the ranking depends.
    has_robust_beside: bool,
    /// Whether the rankings are those of a grid, and whether values between its points were tried.
    is_of_grid: bool,
    has_trials: bool,
}

impl Proofs {
    pub fn add(&mut self, summary: &Summary) {
        let (figures, own) = (summary.figures, (summary.figures, summary.is_covered));
        let Some(mechanism) = figures.mechanism else { return };
        find_or_push(&mut self.latest, |kept| kept.0 == mechanism, || (mechanism, own)).1 = own;
        self.is_of_grid |= summary.point.is_some();
        self.has_trials |= !summary.trials.is_empty();
        let Some(versus) = figures.versus else { return };
        let first = self.latest.iter().find(|kept| kept.0 == versus.mechanism);
        let first = first.map_or(own, |kept| kept.1);
        let Some(obstacle) = Obstacle::of(&versus, [first, own]) else {
            self.proven += 1;
            self.depending += usize::from(versus.ranking == Ranking::Depends);
            self.has_robust_beside |= versus.robust_ranking.is_some();
            return;
        };
        *self.obstacles.entry(obstacle).or_default() += 1;
        let is_provable = first.1 && own.1 && versus.robust.is_none();
        self.provable += usize::from(obstacle == Obstacle::NotAsked && is_provable);
    }

    fn unproven(&self) -> usize {
        self.obstacles.values().sum()
    }

    fn all(&self) -> usize {
        self.proven + self.unproven()
    }

    /// The sentence on the rankings that are proven.
    fn of_proven(&self) -> String {
        let all = self.all();
        let place = if self.is_of_grid && all > 1 { " at the points of the grid" } else { "" };
        let verb = if self.proven == 1 { "is" } else { "are" };
        let which = match (self.proven, all) {
            (1, 1) => "the ranking".into(),
            (2, 2) => format!("both rankings{place}"),
            (some, _) if some == all => format!("all {all} rankings{place}"),
            (some, _) => some_of(some, all, &format!("rankings{place}")),
        };
        let depend = if self.depending == 1 { "depends" } else { "depend" };
        match self.depending {
            0 => capitalised(&format!("{which} {verb} proven {OVER_ALL}.")),
            count if count == self.proven => {
                format!("The equilibria found prove that {which} {depend} on the equilibrium.")
            }
            count => capitalised(&format!(
                "{which} {verb} proven {OVER_ALL}, counting {} that {depend} on the equilibrium.",
                with_share(count, all)
            )),
        }
    }

    /// ", since the bounds did not close", or each reason with its count if there are several.
    fn reasons(&self, flag: &str) -> String {
        match Vec::from_iter(&self.obstacles)[..] {
            [(Obstacle::NotAsked, _)] => ", and there may be others".into(),
            [(obstacle, _)] => format!(", since {}", obstacle.clause(flag)),
            _ => {
                let each = self.obstacles.iter();
                let each = each.map(|(own, &count)| {
                    format!("in {} {}", with_share(count, self.all()), own.clause(flag))
                });
                format!(": {}", joined(each))
            }
        }
    }

    /// What is proven of the rankings, if there are any.
    pub fn sentence(&self, spelling: Spelling) -> Option<String> {
        let mut told = Vec::from_iter((self.proven > 0).then(|| self.of_proven()));
        let subject = match (self.proven, self.unproven()) {
            (_, 0) => None,
            (0, 1) => Some("The ranking is"),
            (0, _) => Some("The rankings are"),
            (_, 1) => Some("The other is"),
            _ => Some("The others are"),
        };
        let reasons = self.reasons(spelling.of(Hint::AllEquilibria));
        told.extend(subject.map(|subject| format!("{subject} {OF_THOSE_FOUND}{reasons}.")));
        if self.has_robust_beside {
            told.push("A ranking by robust equilibria is only true of those found.".into());
        }
        if self.proven > self.depending && self.has_trials {
            told.push(format!("What is said of values between the points is {OF_THOSE_FOUND}."));
        }
        (!told.is_empty()).then(|| told.join(" "))
    }

    /// How to ask for a proof, if that applies to some ranking.
    pub fn hint(&self, spelling: Spelling) -> Option<String> {
        let which = match self.provable {
            0 => return None,
            count if count == self.unproven() => String::new(),
            count => format!(
                " for the {} with two firms of the paper's kind",
                with_share(count, self.all())
            ),
        };
        Some(format!(
            "To seek a proof {OVER_ALL}{which}, use {}.",
            spelling.of(Hint::AllEquilibria)
        ))
    }
}
