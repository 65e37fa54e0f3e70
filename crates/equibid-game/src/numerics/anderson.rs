//! Anderson acceleration of a fixed-point iteration x ← g(x).
//!
//! It takes the blend of the last few steps whose residual g(x) − x is least. For a linear g that
//! is a secant method, which converges even where the plain iteration crawls or spirals outward.

/// One step of the iteration, or a linear combination of several.
#[derive(Clone)]
struct PastStep {
    residual: Vec<f64>,
    /// Where the plain iteration would go next.
    next: Vec<f64>,
}

fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(l, r)| l * r).sum()
}

impl PastStep {
    fn less(mut self, other: &Self, times: f64) -> Self {
        for (own, theirs) in [(&mut self.residual, &other.residual), (&mut self.next, &other.next)]
        {
            own.iter_mut().zip(theirs).for_each(|(l, r)| *l -= times * r);
        }
        self
    }

    /// Takes out the part of the residual that lies along `other`'s.
    fn without(self, other: &Self) -> Self {
        let along = dot(&self.residual, &other.residual) / dot(&other.residual, &other.residual);
        self.less(other, along)
    }

    fn length(&self) -> f64 {
        dot(&self.residual, &self.residual).sqrt()
    }
}

/// An accelerated iteration.
pub(crate) struct Anderson {
    /// How many past steps are blended in.
    memory: usize,
    /// A past step adds only noise if less than this share of it is independent of later ones.
    least_independence: f64,
    steps: Vec<PastStep>,
}

impl Anderson {
    pub fn new(memory: usize, least_independence: f64) -> Self {
        Self { memory, least_independence, steps: Vec::new() }
    }

    /// The next x, given the present one and its `image` g(x).
    pub fn next(&mut self, point: &[f64], image: &[f64]) -> Vec<f64> {
        let residual: Vec<f64> = image.iter().zip(point).map(|(to, from)| to - from).collect();
        let latest = PastStep { residual, next: image.to_vec() };
        if self.steps.len() > self.memory {
            self.steps.remove(0);
        }
        self.steps.push(latest.clone());
        // The least squares are solved by Gram–Schmidt, from the latest step back.
        let mut basis: Vec<PastStep> = Vec::new();
        for pair in self.steps.windows(2).rev() {
            let change = pair[1].clone().less(&pair[0], 1.0);
            let length = change.length();
            let independent = basis.iter().fold(change, PastStep::without);
            if independent.length() > self.least_independence * length {
                basis.push(independent);
            }
        }
        basis.iter().fold(latest, PastStep::without).next
    }
}

#[cfg(test)]
mod tests {
    use super::Anderson;

    #[test]
    fn it_finds_the_fixed_point_of_a_linear_map_that_spirals_outward() {
        let map = |x: &[f64]| [1.0 - 2.0 * x[1], 3.0 * x[0] - 10.0];
        let mut iteration = Anderson::new(2, 1e-6);
        let end = (0..3).fold(vec![0.0, 0.0], |x, _| iteration.next(&x, &map(&x)));
        assert!((end[0] - 3.0).abs() < 1e-12 && (end[1] + 1.0).abs() < 1e-12, "{end:?}");
    }
}
