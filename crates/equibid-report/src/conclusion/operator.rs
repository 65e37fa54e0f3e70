//! The operator's best b, among the values of a sweep.

use equibid_market::Mechanism;
use equibid_study::{
    Figures,
    words::{from_to, percent, short, with_share},
};

use crate::design;

/// A value of the parameter, with the least and the most efficiency there.
#[derive(Clone, Copy)]
struct ParameterValue {
    value: f64,
    efficiency: (f64, f64),
}

/// The best choices so far.
#[derive(Clone, Copy)]
struct Best {
    mechanism: Mechanism,
    /// By the worst robust equilibrium, where those are known.
    robust: ParameterValue,
    /// By the worst of all those found, and by the best.
    at_worst: ParameterValue,
    at_best: ParameterValue,
}

#[derive(Default)]
pub struct BestSlope {
    /// The lowest and the highest value tried.
    span: Option<(f64, f64)>,
    best: Option<Best>,
    /// Whether robust equilibria were found beside some ordinary result.
    has_robust: bool,
    /// The values at which the operator has a result to judge, and those at which it has none.
    judged: usize,
    left_out: usize,
}

impl BestSlope {
    /// Takes in a result under a mechanism in which the operator sets b, at a value of b.
    pub fn add(&mut self, mechanism: Mechanism, figures: &Figures, value: f64) {
        let (low, high) = self.span.unwrap_or((value, value));
        self.span = Some((low.min(value), high.max(value)));

        let Figures { first_best, welfare, robust_welfare, .. } = *figures;
        if !(figures.status.is_proven() && figures.robust != Some(false) && first_best > 0.0) {
            self.left_out += 1;
            return;
        }
        self.judged += 1;
        self.has_robust |= robust_welfare.is_some();
        let [robust, all] = [robust_welfare.unwrap_or(welfare), welfare].map(|(least, most)| {
            ParameterValue { value, efficiency: (least / first_best, most / first_best) }
        });
        let best = self.best.get_or_insert(Best { mechanism, robust, at_worst: all, at_best: all });
        if robust.efficiency.0 > best.robust.efficiency.0 {
            best.robust = robust;
        }
        if all.efficiency.0 > best.at_worst.efficiency.0 {
            best.at_worst = all;
        }
        if all.efficiency.1 > best.at_best.efficiency.1 {
            best.at_best = all;
        }
    }

    /// What other equilibria make of the choice, if that is something else.
    fn otherwise(&self, Best { robust, at_worst, at_best, .. }: Best) -> String {
        let [worst, best] = [at_worst, at_best].map(|choice| short(choice.value));
        if self.has_robust && (at_worst.value, at_best.value) != (robust.value, robust.value) {
            format!(
                " That is judged by the robust equilibria. Others disagree: by the worst \
                 equilibrium found it is {worst}, and by the best {best}."
            )
        } else if self.has_robust {
            " That is judged by the robust equilibria.".into()
        } else if percent(at_best.efficiency.1, 2) != percent(at_worst.efficiency.1, 2) {
            format!(" That is judged by the worst equilibrium found; by the best it is {best}.")
        } else {
            String::new()
        }
    }

    /// The operator's best b, if that is the parameter.
    pub fn sentence(&self, name: &str) -> Option<String> {
        let (low, high) = self.span?;
        let best = self.best.filter(|_| low < high)?;
        let left_out = match self.left_out {
            0 => String::new(),
            count => format!(
                " That leaves out {} with no equilibrium to judge by.",
                with_share(count, self.judged + count)
            ),
        };
        Some(format!(
            "Of the grid's {} values, from {} to {}, the operator's best {name} is {}, \
             where {} reaches {} of first-best welfare.{}{left_out}",
            self.judged + self.left_out,
            short(low),
            short(high),
            short(best.robust.value),
            design::name(best.mechanism),
            from_to(best.robust.efficiency, |share| percent(share, 2)),
            self.otherwise(best)
        ))
    }
}
