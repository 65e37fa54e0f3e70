//! Rounding, for numbers that people read.

/// The nearest number with so many significant digits, of which there is at least one.
pub fn significant(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// The least and the greatest of some numbers, if there are any.
pub fn extremes(numbers: impl IntoIterator<Item = f64>) -> Option<(f64, f64)> {
    let each = numbers.into_iter().map(|number| (number, number));
    each.reduce(|all, next| (all.0.min(next.0), all.1.max(next.1)))
}

/// Every decimal number with this many significant digits survives as an `f64`.
const RELIABLE: usize = 15;

/// The powers of ten of a number's first digit, and of its last that is not 0. Zero has neither.
fn span(value: f64) -> Option<(i32, i32)> {
    let text = format!("{:.*e}", RELIABLE - 1, value.abs());
    let (mantissa, exponent) = text.split_once('e')?;
    let first: i32 = exponent.parse().ok()?;
    let decimals = mantissa.split_once('.')?.1.trim_end_matches('0').len();
    (value != 0.0).then_some((first, first - decimals as i32))
}

/// How finely some numbers are written. A stored number has lost its trailing zeros, so 20.9 beside
/// 23.86 is taken for 20.90.
#[derive(Clone, Copy)]
pub(crate) struct Digits {
    /// The power of ten of the finest digit that any of them has.
    finest: i32,
    /// The most significant digits that any of them has.
    most: i32,
}

impl Digits {
    /// Nothing if all the numbers are 0.
    pub fn of(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        let each = values.into_iter().filter_map(span);
        each.map(|(first, last)| Self { finest: last, most: first - last + 1 })
            .reduce(|l, r| Self { finest: l.finest.min(r.finest), most: l.most.max(r.most) })
    }

    /// The unit to which one of them was rounded, whether by decimals or by significant digits.
    pub fn unit(self, value: f64) -> f64 {
        let by_significance = span(value).map_or(self.finest, |(first, _)| first - self.most + 1);
        10_f64.powi(self.finest.max(by_significance))
    }
}

#[cfg(test)]
mod tests {
    use super::Digits;

    #[test]
    fn the_unit_follows_decimals_and_significant_digits_alike() {
        for (values, units) in [
            ([2369.13, 20.9, 0.0], [0.01, 0.01, 0.01]),
            ([2370.0, -5.97, 0.0123], [10.0, 0.01, 0.0001]),
            ([0.1 + 0.2, 7.0, 12.5], [0.1, 0.1, 0.1]),
        ] {
            let digits = Digits::of(values).unwrap();
            for (value, unit) in values.into_iter().zip(units) {
                assert!((digits.unit(value) / unit - 1.0).abs() < 1e-12, "{value} in {values:?}");
            }
        }
        assert!(Digits::of([0.0, -0.0]).is_none());
    }
}
