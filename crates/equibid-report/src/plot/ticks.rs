//! Ticks at round values, on axes whose places are not those values.

use equibid_study::words::short;
use plotters::{coord::types::RangedCoordf64, prelude::Ranged};

/// A place on an axis, and its label.
pub type Mark = (f64, String);

/// About the most ticks on an axis.
const TICKS: usize = 7;
/// Steps that differ by less than this share are equal.
const EVEN: f64 = 1e-3;

fn round_values(low: f64, high: f64) -> Vec<f64> {
    let margin = 1e-9 * (high - low);
    let values = RangedCoordf64::from(low - margin..high + margin).key_points(TICKS);
    // The tick at 0 is a sum of steps, and misses it by a rounding.
    values.into_iter().map(|value| if value.abs() < margin { 0.0 } else { value }).collect()
}

/// Round values from `low` to `high`, both above 0, for a logarithmic axis.
pub fn round_ratios(low: f64, high: f64) -> Vec<f64> {
    let multiples = |factors: &[f64]| -> Vec<f64> {
        let powers =
            (low.log10().floor() as i32..=high.log10().ceil() as i32).map(|k| 10f64.powi(k));
        let values = powers.flat_map(|power| factors.iter().map(move |factor| factor * power));
        values.filter(|value| (low * (1.0 - 1e-9)..=high * (1.0 + 1e-9)).contains(value)).collect()
    };
    let choices = [multiples(&[1.0]), multiples(&[1.0, 2.0, 5.0])];
    choices.into_iter().find(|ticks| ticks.len() >= 3).unwrap_or_else(|| round_values(low, high))
}

/// The ticks along cells that stand for these rising values, in units of cells. They are round if
/// the values have equal steps or equal ratios. A list of other values is labelled as it is.
pub fn of_cells(values: &[f64]) -> Vec<Mark> {
    if let [low, _, .., high] = *values {
        let last = (values.len() - 1) as f64;
        let place = |value: f64, scale: fn(f64) -> f64| {
            last * (scale(value) - scale(low)) / (scale(high) - scale(low))
        };
        let is_even = |scale| {
            values
                .iter()
                .zip(0..)
                .all(|(&value, at)| (place(value, scale) - f64::from(at)).abs() < EVEN)
        };
        let marks = |round: Vec<f64>, scale| {
            round.into_iter().map(|value| (place(value, scale), short(value))).collect()
        };
        let linear: fn(f64) -> f64 = |value| value;
        if is_even(linear) {
            return marks(round_values(low, high), linear);
        } else if low > 0.0 && is_even(f64::ln) {
            return marks(round_ratios(low, high), f64::ln);
        }
    }
    (0..).map(f64::from).zip(values.iter().map(|&value| short(value))).collect()
}

#[cfg(test)]
mod tests {
    use super::of_cells;

    fn assert_ticks(values: &[f64], wanted: &[(f64, &str)]) {
        let ticks = of_cells(values);
        assert_eq!(ticks.len(), wanted.len(), "{ticks:?}");
        for (tick, (place, label)) in ticks.iter().zip(wanted) {
            assert!((tick.0 - place).abs() < 1e-6 && tick.1 == *label, "{ticks:?}");
        }
    }

    #[test]
    fn ticks_are_round_and_stand_where_their_values_do() {
        assert_ticks(
            &[0.1, 1.4, 2.7, 4.0],
            &[1, 2, 3, 4]
                .map(|k| ((f64::from(k) - 0.1) / 1.3, ["1", "2", "3", "4"][k as usize - 1])),
        );
        let ratios = Vec::from_iter((0..4).map(|k| 0.1 * 100f64.powf(f64::from(k) / 3.0)));
        assert_ticks(&ratios, &[(0.0, "0.1"), (1.5, "1"), (3.0, "10")]);
        assert_ticks(&[0.0, 5.0, 80.0], &[(0.0, "0"), (1.0, "5"), (2.0, "80")]);
        assert_ticks(&[3.0], &[(0.0, "3")]);
    }
}
