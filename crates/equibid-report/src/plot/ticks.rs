//! Ticks at round values, and their labels.

use std::ops::Range;

use equibid_study::significant;

/// A place on an axis, and its label.
pub type Mark = (f64, String);

/// The most ticks on an axis.
pub const MOST: usize = 7;
/// Steps that differ by less than this share are equal.
const EVEN: f64 = 1e-3;
/// Numbers of these sizes need no power of ten.
const PLAIN: Range<f64> = 1e-4..1e7;
const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

/// A number as it is printed: "1.5e-7" is 1.5×10⁻⁷.
fn typeset(number: &str) -> String {
    let Some((digits, power)) = number.split_once('e') else { return number.replace('-', "−") };
    let raised = |sign: char| sign.to_digit(10).map_or('⁻', |digit| SUPERSCRIPTS[digit as usize]);
    format!("{}×10{}", typeset(digits), String::from_iter(power.chars().map(raised)))
}

/// A number to five digits.
pub fn label(value: f64) -> String {
    let value = significant(value, 5) + 0.0;
    let is_plain = value == 0.0 || PLAIN.contains(&value.abs());
    typeset(&if is_plain { value.to_string() } else { format!("{value:e}") })
}

/// At most so many ticks in a range, at the multiples of 1, 2 or 5 times a power of ten. Their
/// labels have the same decimals.
pub fn round(range: &Range<f64>, most: usize, least_step: f64) -> Vec<Mark> {
    let length = range.end - range.start;
    if !(length.is_normal() && length > 0.0) {
        return Vec::new();
    }
    let multiples = |step: f64| {
        (range.start / step - 1e-9).ceil() as i64..=(range.end / step + 1e-9).floor() as i64
    };
    let steps = (length.log10().floor() as i32 - 1..=f64::MAX_10_EXP)
        .flat_map(|power| [1.0, 2.0, 5.0].map(|factor| (power, factor * 10f64.powi(power))));
    let mut steps = steps.filter(|&(_, step)| step >= least_step);
    let Some((power, step)) = steps.find(|&(_, step)| multiples(step).nth(most).is_none()) else {
        return Vec::new();
    };
    let is_plain = PLAIN.contains(&range.start.abs().max(range.end.abs()));
    let mark = |multiple: i64| {
        let value = significant(multiple as f64 * step, 14);
        let text = match multiple {
            0 => "0".into(),
            _ if is_plain => format!("{value:.*}", (-power).max(0) as usize),
            _ => format!("{value:e}"),
        };
        (value, typeset(&text))
    };
    multiples(step).map(mark).collect()
}

/// Round values from `low` to `high`, both above 0, for a logarithmic axis.
pub fn round_ratios(low: f64, high: f64) -> Vec<Mark> {
    let multiples = |factors: &[f64]| -> Vec<Mark> {
        let powers =
            (low.log10().floor() as i32..=high.log10().ceil() as i32).map(|k| 10f64.powi(k));
        let values = powers.flat_map(|power| factors.iter().map(move |factor| factor * power));
        let within = values.filter(|own| (low * (1.0 - 1e-9)..=high * (1.0 + 1e-9)).contains(own));
        within.map(|value| (value, label(value))).collect()
    };
    let choices = [multiples(&[1.0]), multiples(&[1.0, 2.0, 5.0])];
    let enough = choices.into_iter().find(|ticks| ticks.len() >= 3);
    enough.unwrap_or_else(|| round(&(low..high), MOST, 0.0))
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
        let marks = |round: Vec<Mark>, scale| {
            round.into_iter().map(|(value, label)| (place(value, scale), label)).collect()
        };
        let linear: fn(f64) -> f64 = |value| value;
        if is_even(linear) {
            return marks(round(&(low..high), MOST, 0.0), linear);
        } else if low > 0.0 && is_even(f64::ln) {
            return marks(round_ratios(low, high), f64::ln);
        }
    }
    (0..).map(f64::from).zip(values.iter().map(|&value| label(value))).collect()
}

#[cfg(test)]
mod tests {
    use super::{of_cells, round};

    #[test]
    fn labels_share_their_decimals_and_differ_at_any_size() {
        for (range, wanted) in [
            (-0.6..1.1, ["−0.5", "0", "0.5", "1.0"]),
            (1999.985..2000.025, ["1999.99", "2000.00", "2000.01", "2000.02"]),
            (-1e-9..1.6e-7, ["0", "5×10⁻⁸", "1×10⁻⁷", "1.5×10⁻⁷"]),
        ] {
            assert_eq!(Vec::from_iter(round(&range, 4, 0.0).into_iter().map(|own| own.1)), wanted);
        }
    }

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
