//! How the equilibria that a result lists differ.

use equibid_game::Solution;
use equibid_market::{Market, Outcome};
use equibid_study::words::{joined, six_digits};

/// A regret of 10⁻⁸ fixes f and welfare only to about its square root, so values that are nearer
/// than this share are one.
const SAME_FIGURE: f64 = 1e-4;
/// Outputs are the same within this share of the largest.
const SAME_OUTPUT: f64 = 1e-3;

/// Whether some firm's output in some scenario differs from that in the result itself.
fn outputs_differ(market: &Market, solution: &Solution) -> bool {
    let outputs = |outcome: &Outcome| {
        Vec::from_iter((0..market.firms().len()).flat_map(|firm| outcome.outputs(firm).to_vec()))
    };
    let own = outputs(&solution.outcome);
    let allowed = SAME_OUTPUT * own.iter().copied().fold(0.0, f64::max);
    solution.equilibria.iter().any(|other| {
        outputs(&other.outcome).iter().zip(&own).any(|(other, own)| (other - own).abs() > allowed)
    })
}

/// "f from 70 to 72 and welfare from 2400 to 2480", with only the figures that differ. There is
/// nothing if the equilibria are as good as one.
pub fn differences(market: &Market, solution: &Solution) -> Option<String> {
    let span = |name: &str, figure: fn(&Outcome) -> f64| {
        let (low, high) = solution.range(figure)?;
        (high - low > SAME_FIGURE * low.abs().max(high.abs()))
            .then(|| format!("{name} from {} to {}", six_digits(low), six_digits(high)))
    };
    let spans = [span("f", Outcome::forward_price), span("welfare", Outcome::welfare)];
    Some(joined(spans.into_iter().flatten())).filter(|words| !words.is_empty()).or_else(|| {
        outputs_differ(market, solution).then(|| "the same f and welfare but other outputs".into())
    })
}

#[cfg(test)]
mod tests {
    use equibid_market::Mechanism;
    use equibid_testkit::worked_example;

    use super::differences;
    use crate::{Entry, Settings, Task};

    #[test]
    fn equilibria_that_differ_only_in_their_last_digits_are_one() {
        let entry = Entry::new(1, worked_example(Mechanism::TwoSettlement));
        let mut records = Vec::new();
        Task::Solve.on_entry(&entry, &Settings::default(), &mut records);
        let solved = records.remove(0).result.unwrap();
        let beside = |rise: f64| {
            let (mut both, mut other) = (solved.solution.clone(), solved.solution.clone());
            other.offers[0].intercept += rise;
            other.outcome = solved.market.clear(&other.offers).unwrap();
            both.equilibria = vec![solved.solution.clone(), other];
            differences(&solved.market, &both)
        };
        assert_eq!(beside(0.002), None);
        assert!(beside(5.0).is_some_and(|own| own.contains("f from") && own.contains("welfare")));
    }
}
