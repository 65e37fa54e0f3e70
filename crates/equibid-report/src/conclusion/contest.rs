//! One mechanism against the first, over many cases.

use std::collections::HashMap;

use equibid_market::Mechanism;
use equibid_study::{
    Basis, Ranking, Versus,
    words::{capitalised, from_to, percent, share_of, some_of, with_share},
};

use crate::design;

/// What the cases of one contest have in common.
#[derive(Clone, Copy, PartialEq)]
pub struct Sides {
    /// The mechanism that is ranked, and the first.
    pub mechanisms: (Mechanism, Mechanism),
    /// If robust results were asked for: whether both are.
    pub robust: Option<bool>,
}

/// What a contest's sentences must know of the whole run.
#[derive(Clone, Copy)]
pub struct RunFacts {
    /// What a case is called: "hour", "period" or "case".
    pub noun: &'static str,
    /// How many there are, whether ranked or not.
    pub cases: usize,
    /// Whether more than two designs are compared.
    pub has_several_rivals: bool,
}

/// The rankings of some cases, and their differences as shares of first best.
#[derive(Default)]
struct Rankings {
    /// The cases with each ranking.
    counts: HashMap<Ranking, usize>,
    /// The sums of the least and of the greatest difference, each times its case's hours.
    sums: (f64, f64),
    hours: f64,
    /// The least and the greatest of all.
    ends: (f64, f64),
}

pub struct Contest {
    pub sides: Sides,
    robust_first: Rankings,
    all_found: Rankings,
    /// The cases that depend on the equilibrium, and in which a design has no robust one.
    lacking: usize,
}

/// A gain in percent, with its sign: to two decimals, or to two digits if that takes more.
fn signed(share: f64) -> String {
    // Anything smaller is below the tolerance of the equilibria.
    if share.abs() < 5e-8 {
        return "0%".into();
    }
    let size = percent(share, (1.0 - (100.0 * share).abs().log10().floor()).max(2.0) as usize);
    if share > 0.0 { format!("+{size}") } else { size }
}

/// "runs from -1.20% to +1.35%", or "is +1.20%" if both ends read the same.
fn signed_range(verbs: [&str; 2], (least, most): (f64, f64)) -> String {
    let verb = verbs[usize::from(signed(least) != signed(most))];
    format!("{verb} {}", from_to([least, most], signed))
}

/// A clause on the range of the difference between two designs.
fn difference((own, first): (Mechanism, Mechanism), ends: (f64, f64)) -> String {
    let (own, first) = (design::name(own), design::name(first));
    let range = signed_range(["is", "runs from"], ends);
    format!("the gain of {own} over {first} {range} of first-best welfare")
}

impl Rankings {
    fn add(&mut self, (own, range): (Ranking, (f64, f64)), first_best: f64, hours: f64) {
        let share = |difference: f64| if first_best > 0.0 { difference / first_best } else { 0.0 };
        let (least, most) = (share(range.0), share(range.1));
        let so_far = if self.counts.is_empty() { (least, most) } else { self.ends };
        self.ends = (so_far.0.min(least), so_far.1.max(most));
        *self.counts.entry(own).or_default() += 1;
        self.sums = (self.sums.0 + hours * least, self.sums.1 + hours * most);
        self.hours += hours;
    }

    fn count(&self, ranking: Ranking) -> usize {
        self.counts.get(&ranking).copied().unwrap_or(0)
    }

    fn cases(&self) -> usize {
        self.counts.values().sum()
    }

    /// The ranking of every case, if they all have the same.
    fn unanimous(&self) -> Option<Ranking> {
        Ranking::ALL.iter().copied().find(|&ranking| self.count(ranking) == self.cases())
    }

    fn mean(&self) -> (f64, f64) {
        (self.sums.0 / self.hours, self.sums.1 / self.hours)
    }

    /// The answer where one design wins every case. `place` is " in all 168 hours", or empty.
    fn of_winner(
        &self,
        sides: (Mechanism, Mechanism),
        place: &str,
        scope: RunFacts,
    ) -> Vec<String> {
        let is_own = self.count(Ranking::Higher) > 0;
        let (winner, loser) = if is_own { sides } else { (sides.1, sides.0) };
        let gain = |(least, most): (f64, f64)| if is_own { (least, most) } else { (-most, -least) };
        let (gives, loser) = (design::gives(winner), design::name(loser));
        let [mean, range] = [self.mean(), self.ends].map(|ends| from_to(gain(ends), signed));
        let over = if mean.contains("to") { ", over the equilibria found" } else { "" };
        if self.cases() == 1 {
            return vec![format!(
                "{gives} higher welfare than {loser}{place}, by {mean} of first-best welfare{over}."
            )];
        }
        let than = if scope.has_several_rivals { format!(" than {loser}") } else { String::new() };
        let verb = if range.contains("to") { "runs from" } else { "is always" };
        vec![
            format!("{gives} higher welfare{than}{place}, by {mean} on average."),
            format!(
                "That gain over {loser} is a share of first-best welfare, and {verb} {range}{over}."
            ),
        ]
    }

    /// The answer where the cases differ, with the design that wins more of them first.
    fn of_split(&self, (own, first): (Mechanism, Mechanism), cases: &str) -> Vec<String> {
        let all = self.cases();
        let mut wins = [(own, Ranking::Higher), (first, Ranking::Lower)]
            .map(|(mechanism, ranking)| (mechanism, self.count(ranking)));
        wins.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        let [(leader, most), (other, fewer)] = wins;
        let (gives, other) = (design::gives(leader), design::name(other));
        let mut answer = match most {
            0 => format!(
                "neither {} nor {other} is sure to give higher welfare in any of the {cases}.",
                design::name(leader)
            ),
            _ => {
                let fewer = if fewer == 0 { "none".into() } else { with_share(fewer, all) };
                let share = share_of(most, all);
                format!(
                    "{gives} higher welfare in {most} of the {cases} ({share}), and {other} in {fewer}."
                )
            }
        };
        if let count @ 1.. = self.count(Ranking::Same) {
            answer += &format!(" In {} they give the same.", with_share(count, all));
        }
        if let count @ 1.. = self.count(Ranking::Depends) {
            answer += &format!(" In {} it depends on the equilibrium.", with_share(count, all));
        }
        let sizes = format!(
            "Over all of them, {}, and {}.",
            difference((own, first), self.ends),
            signed_range(["averages"; 2], self.mean())
        );
        vec![answer, sizes]
    }

    /// The answer, which starts in lower case, and any sentence on its size.
    fn sentences(&self, sides: Sides, scope: RunFacts) -> Vec<String> {
        let (count, noun) = (self.cases(), scope.noun);
        let which = match sides.robust {
            _ if count == scope.cases => "",
            None => " proven under both designs",
            Some(true) => " with robust equilibria under both designs",
            Some(false) => " of that kind",
        };
        let cases = format!("{count} {noun}s{which}");
        let place = match count {
            1 if which.is_empty() => String::new(),
            1 => format!(" in the one {noun}{which}"),
            2 => format!(" in both {noun}s{which}"),
            _ => format!(" in all {cases}"),
        };
        let place = match which {
            "" => place,
            _ => format!("{place} ({} of the {})", share_of(count, scope.cases), scope.cases),
        };
        let (own, first) = (design::name(sides.mechanisms.0), design::name(sides.mechanisms.1));
        match self.unanimous() {
            None => self.of_split(sides.mechanisms, &cases),
            Some(Ranking::Higher | Ranking::Lower) => {
                self.of_winner(sides.mechanisms, &place, scope)
            }
            Some(Ranking::Same) => vec![format!("{own} and {first} give the same welfare{place}.")],
            Some(_) => vec![format!(
                "which design gives higher welfare depends on the equilibrium{place}: {}.",
                difference(sides.mechanisms, self.ends)
            )],
        }
    }
}

impl Contest {
    pub fn new(sides: Sides) -> Self {
        Self {
            sides,
            robust_first: Rankings::default(),
            all_found: Rankings::default(),
            lacking: 0,
        }
    }

    /// Takes in one case, which weighs `hours` in the average.
    pub fn add(&mut self, versus: &Versus, first_best: f64, hours: f64) {
        let ordinary = (versus.ranking, versus.welfare_range);
        self.robust_first.add(
            Basis::RobustFirst.rank(versus).unwrap_or(ordinary),
            first_best,
            hours,
        );
        self.all_found.add(ordinary, first_best, hours);
        self.lacking += usize::from(versus.has_sought_robust && versus.robust_ranking.is_none());
    }

    /// Whether the two designs give the same welfare in every case.
    pub fn is_level(&self) -> bool {
        self.all_found.unanimous() == Some(Ranking::Same)
    }

    /// The size of the gain over a sweep's grid, unless the designs are level throughout.
    pub fn size(&self) -> Option<String> {
        let which = match self.sides.robust {
            Some(false) => " where a result is not robust",
            None if self.robust_first.counts != self.all_found.counts => {
                ", by the robust equilibria"
            }
            _ => "",
        };
        let gain = difference(self.sides.mechanisms, self.robust_first.ends);
        (!self.is_level()).then(|| format!("At the points of the grid{which}, {gain}."))
    }

    /// The robust answer, and then what other equilibria say.
    pub fn sentences(&self, scope: RunFacts) -> Vec<String> {
        let is_one = self.all_found.cases() == 1;
        let disputed =
            self.all_found.count(Ranking::Depends) - self.robust_first.count(Ranking::Depends);
        let lead = match self.sides.robust {
            Some(false) => "Where a result is not robust, ordinary equilibria are compared: ",
            _ if disputed > 0 => "By the robust equilibria, ",
            _ => "",
        };
        let mut sentences = self.robust_first.sentences(self.sides, scope);
        sentences[0] = capitalised(&format!("{lead}{}", sentences[0]));
        let of_cases = |count: usize| {
            let some = some_of(count, self.all_found.cases(), &format!("{}s", scope.noun));
            if is_one { String::new() } else { format!(" in {some}") }
        };
        if disputed > 0 {
            sentences.push(format!(
                "Other equilibria disagree{}. Among all those found the ranking depends on the \
                 equilibrium, and {}.",
                of_cases(disputed),
                difference(self.sides.mechanisms, self.all_found.ends)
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

#[cfg(test)]
mod tests {
    use super::{Contest, Mechanism, Ranking, RunFacts, Sides};

    /// What is said of `cases` hours, of which these are ranked, with their gains in percent.
    fn said(cases: usize, ranked: &[(Ranking, f64, f64)]) -> String {
        let mechanisms = (Mechanism::Stochastic, Mechanism::TwoSettlement);
        let mut contest = Contest::new(Sides { mechanisms, robust: None });
        for &(ranking, least, most) in ranked {
            contest.robust_first.add((ranking, (least, most)), 100.0, 1.0);
            contest.all_found.add((ranking, (least, most)), 100.0, 1.0);
        }
        contest.sentences(RunFacts { noun: "hour", cases, has_several_rivals: false }).join(" ")
    }

    #[test]
    fn the_answer_comes_first_and_claims_only_the_hours_that_are_proven() {
        let higher = [0.1, 0.15, 0.2].map(|gain| (Ranking::Higher, gain, gain));
        assert_eq!(
            said(3, &higher),
            "Stochastic settlement gives higher welfare in all 3 hours, by +0.15% on average. That gain \
             over two settlements is a share of first-best welfare, and runs from +0.10% to +0.20%."
        );
        assert!(
            said(4, &higher)
                .contains("in all 3 hours proven under both designs (75% of the 4), by")
        );
        assert_eq!(
            said(1, &[(Ranking::Lower, -2.0, -0.004)]),
            "Two settlements give higher welfare than stochastic settlement, by +0.0040% to +2.00% of \
             first-best welfare, over the equilibria found."
        );
    }

    #[test]
    fn a_split_answer_leads_with_the_design_that_wins_more_often() {
        let lower = (Ranking::Lower, -1.0, -1.0);
        let hours = [(Ranking::Higher, 4.0, 4.0), lower, lower, (Ranking::Depends, -1.0, 1.0)];
        assert_eq!(
            said(4, &hours),
            "Two settlements give higher welfare in 2 of the 4 hours (50%), and stochastic \
             settlement in 1 (25%). In 1 (25%) it depends on the equilibrium. Over all of them, \
             the gain of stochastic settlement \
             over two settlements runs from -1.00% to +4.00% of first-best welfare, and averages \
             +0.25% to +0.75%."
        );
    }
}
