//! The one definition of profit: `q·(f − E[p]) + E[(p − α)·y − β/2·y² − δ/2·x²]`.
//!
//! A fleet has such a cost, and a constant, on each piece of its merit order.
//!
//! It is stated as a sum of products, so that it serves numbers, the prover's linear functions of
//! an offer, and a solver's variables alike.

use std::ops::{Add, Mul};

/// A price or a quantity: a number, or a linear function of some unknowns.
pub trait Linear: Clone + Add<f64, Output = Self> + Mul<f64, Output = Self> {}

impl<T: Clone + Add<f64, Output = T> + Mul<f64, Output = T>> Linear for T {}

/// `weight·left·right`.
#[derive(Clone, Copy, Debug)]
pub struct Product<T> {
    /// A constant.
    pub weight: f64,
    /// The first factor.
    pub left: T,
    /// The second factor.
    pub right: T,
}

impl<T: Linear> Product<T> {
    /// `weight·left·right`.
    #[inline]
    pub fn new(weight: f64, left: T, right: T) -> Self {
        Self { weight, left, right }
    }

    /// The product, `factor` times over.
    #[inline]
    #[must_use]
    pub fn times(self, factor: f64) -> Self {
        Self { weight: self.weight * factor, ..self }
    }

    /// Its value.
    #[inline]
    pub fn value<V>(self) -> V
    where
        T: Mul<T, Output = V>,
    {
        Mul::<T>::mul(Mul::<f64>::mul(self.left, self.weight), self.right)
    }
}

/// A cost of `α·y + β/2·y² + δ/2·x²`, in any units.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Costs {
    /// A constant, which joins a piece of a merit order to those below it.
    pub fixed: f64,
    /// α.
    pub linear: f64,
    /// β.
    pub quadratic: f64,
    /// δ.
    pub deviation: f64,
}

impl Costs {
    /// `β/2·y²` and `δ/2·x²`.
    #[inline]
    pub fn squares<T: Linear>(&self, output: T, deviation: T) -> [Product<T>; 2] {
        [
            Product::new(0.5 * self.quadratic, output.clone(), output),
            Product::new(0.5 * self.deviation, deviation.clone(), deviation),
        ]
    }

    /// The terms of one scenario's profit that vary, with all output paid the spot price.
    #[inline]
    pub fn spot_terms<T: Linear>(&self, price: T, output: T, deviation: T) -> [Product<T>; 3] {
        let [of_output, of_deviation] = self.squares(output.clone(), deviation);
        let margin = Product::new(1.0, price + -self.linear, output);
        [margin, of_output.times(-1.0), of_deviation.times(-1.0)]
    }

    /// One scenario's profit, `weight` times over.
    #[inline]
    pub fn spot_profit<T, V>(&self, weight: f64, price: T, output: T, deviation: T) -> V
    where
        T: Linear + Mul<T, Output = V>,
        V: Add<Output = V> + Add<f64, Output = V>,
    {
        let [first, second, third] = self.spot_terms(price, output, deviation);
        first.times(weight).value()
            + second.times(weight).value()
            + third.times(weight).value()
            + -(weight * self.fixed)
    }

    /// What scenarios add to [`Costs::spot_profit`] at their means by differing from those means.
    /// `spread` is `Σθ·(Y − mean)²`, and the price and the output are their rises with Y.
    #[inline]
    pub fn spread_profit<T, V>(&self, spread: f64, price: T, output: T) -> V
    where
        T: Linear + Mul<T, Output = V>,
        V: Add<Output = V> + Add<f64, Output = V>,
    {
        Self { fixed: 0.0, linear: 0.0, ..*self }.spot_profit(spread, price, output.clone(), output)
    }

    /// The cost of producing `output`, and that of `deviation`.
    pub fn amounts(&self, output: f64, deviation: f64) -> (f64, f64) {
        let [of_output, of_deviation] = self.squares(output, deviation);
        (self.fixed + self.linear * output + of_output.value(), of_deviation.value())
    }

    /// `α + β·y + δ·x`.
    #[inline]
    pub fn marginal(&self, output: f64, deviation: f64) -> f64 {
        self.linear + self.quadratic * output + self.deviation * deviation
    }
}

/// What pre-dispatch earns by being paid the forward price: `premium` is `f − E[p]`.
#[inline]
pub fn forward_sale<T: Linear>(premium: T, predispatch: T) -> Product<T> {
    Product::new(1.0, premium, predispatch)
}

/// What a contract for `amount` pays when `E[p]` has risen by `rise` since its price was fixed.
#[inline]
pub fn contract_settlement<T: Linear>(amount: f64, rise: T) -> T {
    rise * -amount
}
