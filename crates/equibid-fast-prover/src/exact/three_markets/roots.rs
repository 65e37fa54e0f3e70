//! The positive roots of a polynomial of low degree, given by its coefficients from the constant
//! up.

/// The most coefficients that a polynomial may have.
pub(super) const TERMS: usize = 6;
/// Newton's method takes over from halving once a bracket's ends are within this ratio.
const NARROW: f64 = 3.0;
/// A step of this share of the root leaves an error below rounding.
const LAST_STEP: f64 = 1e-9;
const MOST_STEPS: usize = 80;

pub(super) type Polynomial = [f64; TERMS];

/// The product of two polynomials, whose degrees must add up to less than [`TERMS`].
#[inline]
pub(super) fn product(left: &[f64], right: &[f64]) -> Polynomial {
    let mut product = [0.0; TERMS];
    for (i, l) in left.iter().enumerate() {
        for (j, r) in right.iter().enumerate() {
            product[i + j] += l * r;
        }
    }
    product
}

#[inline]
pub(super) fn sum(left: Polynomial, right: Polynomial) -> Polynomial {
    std::array::from_fn(|k| left[k] + right[k])
}

#[inline]
pub(super) fn value(polynomial: &[f64], x: f64) -> f64 {
    polynomial.iter().rfold(0.0, |higher, coefficient| higher * x + coefficient)
}

/// By Descartes' rule, no more roots than this are positive.
fn sign_changes(polynomial: &Polynomial) -> usize {
    let mut changes = 0;
    let mut last = 0.0;
    for &coefficient in polynomial.iter().filter(|&&coefficient| coefficient != 0.0) {
        changes += usize::from(last != 0.0 && (last < 0.0) != (coefficient < 0.0));
        last = coefficient;
    }
    changes
}

/// Gives `found` each point between two positive ends at which the polynomial changes sign, in
/// rising order. Between two turning points there is at most one.
pub(super) fn each_crossing(polynomial: &Polynomial, ends: [f64; 2], found: &mut dyn FnMut(f64)) {
    let changes = sign_changes(polynomial);
    if changes == 0 {
        return;
    }
    let derivative = std::array::from_fn(|k| {
        polynomial.get(k + 1).map_or(0.0, |coefficient| (k + 1) as f64 * coefficient)
    });
    let mut low = ends[0];
    let mut was_negative = value(polynomial, low) < 0.0;
    let mut advance = |high: f64| {
        let is_negative = value(polynomial, high) < 0.0;
        if is_negative != was_negative {
            found(root(polynomial, &derivative, [low, high], was_negative));
        }
        low = high;
        was_negative = is_negative;
    };
    if changes > 1 {
        each_crossing(&derivative, ends, &mut advance);
    }
    advance(ends[1]);
}

/// The one root within a bracket.
fn root(polynomial: &Polynomial, derivative: &Polynomial, bracket: [f64; 2], rises: bool) -> f64 {
    let [mut low, mut high] = bracket;
    let mut x = (low * high).sqrt();
    for _ in 0..MOST_STEPS {
        let here = value(polynomial, x);
        *(if (here < 0.0) == rises { &mut low } else { &mut high }) = x;
        if high < NARROW * low {
            let step = here / value(derivative, x);
            if (low..=high).contains(&(x - step)) {
                x -= step;
                if step.abs() <= LAST_STEP * x {
                    break;
                }
                continue;
            }
        }
        x = (low * high).sqrt();
    }
    x
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn roots_of_any_size_are_found_in_order() {
        let roots = [-2.0, 3e-6, 0.5, 0.51, 4e4];
        let mut polynomial = product(&[1.0], &[1.0]);
        for root in roots {
            polynomial = product(&polynomial[..TERMS - 1], &[-root, 1.0]);
        }
        let mut found = Vec::new();
        each_crossing(&polynomial, [1e-6, 1e6], &mut |x| found.push(x));
        assert_eq!(found.len(), 4);
        for (found, root) in found.iter().zip(&roots[1..]) {
            assert!((found - root).abs() < 1e-13 * root, "{found} against {root}");
        }
    }
}
