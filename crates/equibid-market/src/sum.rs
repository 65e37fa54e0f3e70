//! A sum whose large terms may later be taken out again.

/// Neumaier's compensated sum.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sum {
    rounded: f64,
    lost: f64,
}

impl Sum {
    #[inline]
    pub fn of(left: f64, right: f64) -> Self {
        let mut sum = Self { rounded: left, lost: 0.0 };
        sum.add(right);
        sum
    }

    /// The sum as plain addition gives it, and what that has lost.
    #[inline]
    pub fn parts(self) -> (f64, f64) {
        (self.rounded, self.lost)
    }

    #[inline]
    pub fn add(&mut self, term: f64) {
        let next = self.rounded + term;
        let kept = next - self.rounded;
        self.lost += (self.rounded - (next - kept)) + (term - kept);
        self.rounded = next;
    }

    #[inline]
    pub fn value(self) -> f64 {
        self.rounded + self.lost
    }
}
