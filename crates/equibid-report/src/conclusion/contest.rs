//! One mechanism against the first, over many cases.

use equibid_market::Mechanism;
use equibid_study::{Ranking, Versus};

use crate::figure::from_to;

pub struct Contest {
    /// The one that is ranked, and the first.
    pub mechanisms: (Mechanism, Mechanism),
    /// The cases with each of [`Ranking::ALL`].
    counts: Vec<usize>,
    /// The sums of the least and of the greatest difference, as shares of first best.
    sums: (f64, f64),
    /// The least and the greatest of all.
    ends: (f64, f64),
}

/// "+1.20%", or "+1.20% to +1.35%".
fn percents((least, most): (f64, f64)) -> String {
    from_to([least, most].map(|share| format!("{:+.3}%", 100.0 * share)))
}

impl Contest {
    pub fn new(mechanisms: (Mechanism, Mechanism)) -> Self {
        Self {
            mechanisms,
            counts: vec![0; Ranking::ALL.len()],
            sums: (0.0, 0.0),
            ends: (f64::INFINITY, f64::NEG_INFINITY),
        }
    }

    pub fn add(&mut self, versus: &Versus, first_best: f64) {
        let share = |difference: f64| if first_best > 0.0 { difference / first_best } else { 0.0 };
        let least = share(versus.welfare_range.0);
        let most = share(versus.welfare_range.1);
        for (count, &ranking) in self.counts.iter_mut().zip(Ranking::ALL) {
            *count += usize::from(ranking == versus.ranking);
        }
        self.sums = (self.sums.0 + least, self.sums.1 + most);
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

    fn of_one_case(&self) -> String {
        let (own, first) = self.mechanisms;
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

    pub fn sentence(&self) -> String {
        let (own, first) = self.mechanisms;
        let all: usize = self.counts.iter().sum();
        if all == 1 {
            return self.of_one_case();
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
            percents((self.sums.0 / all as f64, self.sums.1 / all as f64)),
            percents(self.ends)
        )
    }
}
