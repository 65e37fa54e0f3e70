//! Which mechanism does better: over many cases.

use equibid_market::Mechanism;

use crate::record::Record;

/// Welfares within this share of first best are level. Equilibria are no more exact than that.
const LEVEL: f64 = 1e-6;

/// One mechanism against the first, over many cases.
#[derive(Clone, Debug)]
struct Contest {
    mechanisms: (Mechanism, Mechanism),
    /// The cases where its welfare is higher, lower and level.
    counts: [usize; 3],
    total: f64,
    range: (f64, f64),
}

/// A running answer to "which design is better?".
#[derive(Clone, Debug, Default)]
pub struct Ranking(Vec<Contest>);

impl Ranking {
    /// Counts a record, if it has a difference.
    pub fn add(&mut self, record: &Record) {
        let (Some(versus), Some(mechanism)) = (record.versus(), record.mechanism) else { return };
        let mechanisms = (mechanism, versus.mechanism);
        let gain = versus.efficiency;
        let at = self.0.iter().position(|contest| contest.mechanisms == mechanisms).unwrap_or_else(
            || {
                self.0.push(Contest {
                    mechanisms,
                    counts: [0; 3],
                    total: 0.0,
                    range: (gain, gain),
                });
                self.0.len() - 1
            },
        );
        let contest = &mut self.0[at];
        contest.counts[if gain.abs() <= LEVEL { 2 } else { usize::from(gain < 0.0) }] += 1;
        contest.total += gain;
        contest.range = (contest.range.0.min(gain), contest.range.1.max(gain));
    }

    /// A sentence for each mechanism against the first.
    pub fn sentences(&self) -> Vec<String> {
        let sentence = |&Contest {
                            mechanisms: (own, first),
                            counts: [higher, lower, level],
                            total,
                            range,
                        }: &Contest| {
            let all = higher + lower + level;
            let percent = |share: f64| format!("{:+.2}%", 100.0 * share);
            match (all, level) {
                (1, 1) => format!("{own} and {first} have the same welfare."),
                (1, _) => format!(
                    "{own} has {} welfare than {first}, by {:.3}% of first best.",
                    if higher == 1 { "higher" } else { "lower" },
                    100.0 * total.abs()
                ),
                _ => format!(
                    "{own} has higher welfare than {first} in {higher} of the {all} cases where both are proven, lower in {lower}, and the same in {level}. \
                     The difference averages {} of first best, and runs from {} to {}.",
                    percent(total / all as f64),
                    percent(range.0),
                    percent(range.1)
                ),
            }
        };
        self.0.iter().map(sentence).collect()
    }
}
