//! One mechanism against the first, over many cases.

use equibid_market::Mechanism;
use equibid_study::{Basis, Ranking, Versus};

use crate::figure::from_to;

/// What the cases of one contest have in common.
#[derive(Clone, Copy, PartialEq)]
pub struct Sides {
    /// The mechanism that is ranked, and the first.
    pub mechanisms: (Mechanism, Mechanism),
    /// If robust results were asked for: whether both are.
    pub robust: Option<bool>,
}

/// The rankings of some cases, and their differences as shares of first best.
struct Tally {
    /// The cases with each of [`Ranking::ALL`].
    counts: Vec<usize>,
    /// The sums of the least and of the greatest difference, each times its case's hours.
    sums: (f64, f64),
    hours: f64,
    /// The least and the greatest of all.
    ends: (f64, f64),
}

pub struct Contest {
    pub sides: Sides,
    robust_first: Tally,
    all_found: Tally,
    /// The cases that depend on the equilibrium, and in which a design has no robust one.
    lacking: usize,
}

/// "+1.20%", or "+1.20% to +1.35%".
fn percents((least, most): (f64, f64)) -> String {
    from_to([least, most].map(|share| format!("{:+.3}%", 100.0 * share)))
}

impl Tally {
    fn new() -> Self {
        Self {
            counts: vec![0; Ranking::ALL.len()],
            sums: (0.0, 0.0),
            hours: 0.0,
            ends: (f64::INFINITY, f64::NEG_INFINITY),
        }
    }

    fn add(&mut self, (own, range): (Ranking, (f64, f64)), first_best: f64, hours: f64) {
        let share = |difference: f64| if first_best > 0.0 { difference / first_best } else { 0.0 };
        let (least, most) = (share(range.0), share(range.1));
        for (count, &ranking) in self.counts.iter_mut().zip(Ranking::ALL) {
            *count += usize::from(ranking == own);
        }
        self.sums = (self.sums.0 + hours * least, self.sums.1 + hours * most);
        self.hours += hours;
        self.ends = (self.ends.0.min(least), self.ends.1.max(most));
    }

    fn count(&self, ranking: Ranking) -> usize {
        self.counts
            .iter()
            .zip(Ranking::ALL)
            .filter(|(_, own)| **own == ranking)
            .map(|(count, _)| count)
            .sum()
    }

    fn of_one_case(&self, (own, first): (Mechanism, Mechanism)) -> String {
        let (least, most) = self.ends;
        let by = |word: &str, ends| {
            let size = percents(ends).replace('+', "");
            let over = if size.contains("to") { ", over the equilibria found" } else { "" };
            format!("{own} has {word} welfare than {first}, by {size} of first best{over}.")
        };
        if self.count(Ranking::Higher) > 0 {
            by("higher", (least, most))
        } else if self.count(Ranking::Lower) > 0 {
            by("lower", (-most, -least))
        } else if self.count(Ranking::Same) > 0 {
            format!("{own} and {first} have the same welfare.")
        } else {
            format!(
                "Which of {own} and {first} has the higher welfare depends on the equilibrium: \
                 {own} less {first} runs from {} of first best.",
                percents(self.ends)
            )
        }
    }

    fn sentence(&self, (own, first): (Mechanism, Mechanism)) -> String {
        let all: usize = self.counts.iter().sum();
        if all == 1 {
            return self.of_one_case((own, first));
        }
        let depends = match self.count(Ranking::Depends) {
            0 => String::new(),
            count => format!(" In {count} it depends on the equilibrium."),
        };
        format!(
            "{own} has higher welfare than {first} in {} of the {all} cases where both are proven, \
             lower in {}, and the same in {}.{depends} \
             The difference averages {} of first best, and runs from {}.",
            self.count(Ranking::Higher),
            self.count(Ranking::Lower),
            self.count(Ranking::Same),
            percents((self.sums.0 / self.hours, self.sums.1 / self.hours)),
            percents(self.ends)
        )
    }
}

impl Contest {
    pub fn new(sides: Sides) -> Self {
        Self { sides, robust_first: Tally::new(), all_found: Tally::new(), lacking: 0 }
    }

    /// Takes in one case, which weighs `hours` in the average.
    pub fn add(&mut self, versus: &Versus, first_best: f64, hours: f64) {
        let ordinary = (versus.ranking, versus.welfare_range);
        self.robust_first.add(versus.on(Basis::RobustFirst).unwrap_or(ordinary), first_best, hours);
        self.all_found.add(ordinary, first_best, hours);
        self.lacking += usize::from(versus.has_sought_robust && versus.robust_ranking.is_none());
    }

    /// The robust answer, and then what other equilibria say.
    pub fn sentences(&self) -> Vec<String> {
        let (own, first) = self.sides.mechanisms;
        let is_one = self.all_found.counts.iter().sum::<usize>() == 1;
        let disputed =
            self.all_found.count(Ranking::Depends) - self.robust_first.count(Ranking::Depends);
        let lead = match self.sides.robust {
            Some(false) => "Where a result is not robust, ordinary equilibria are compared: ",
            _ if disputed > 0 => "By the robust equilibria: ",
            _ => "",
        };
        let mut sentences =
            vec![format!("{lead}{}", self.robust_first.sentence(self.sides.mechanisms))];
        let of_cases = |count: usize| {
            if is_one { String::new() } else { format!(" in {count} of the cases") }
        };
        if disputed > 0 {
            sentences.push(format!(
                "Other equilibria disagree{}. Among all those found the ranking depends on the \
                 equilibrium, and {own} less {first} runs from {} of first best.",
                of_cases(disputed),
                percents(self.all_found.ends)
            ));
        }
        if self.lacking > 0 {
            sentences.push(format!(
                "There is no robust ranking{}, since no robust equilibrium was found for a design.",
                of_cases(self.lacking)
            ));
        }
        sentences
    }
}
