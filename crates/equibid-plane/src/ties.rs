//! The tie rule. Among offers that earn the same, a firm keeps its present one. Failing that it
//! takes the one that is nearest to it in slope, and then in intercept.

/// An output, and the price at which it is sold.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Sale {
    /// The firm's output.
    pub output: f64,
    /// The market's price.
    pub price: f64,
}

/// A firm's sales in markets that each clear at one price. Every line that makes them earns the
/// same.
#[derive(Clone, Copy, Debug)]
pub struct Sales {
    capacity: f64,
    held_within: f64,
    /// In how many markets it is neither idle nor full, the highest such sale, and the least
    /// output.
    free: usize,
    top: Sale,
    least: f64,
    /// The highest price at which it is idle, and the lowest at which it is full.
    idle_price: f64,
    full_price: f64,
}

impl Sales {
    /// No sales yet. An output within `held_within` of 0 or of `capacity` counts as held there.
    #[inline]
    pub fn new(capacity: f64, held_within: f64) -> Self {
        let (idle_price, full_price, least) = (f64::NEG_INFINITY, f64::INFINITY, f64::INFINITY);
        Self { capacity, held_within, free: 0, top: Sale::default(), least, idle_price, full_price }
    }

    /// Adds the sale in one market, spot or forward.
    #[inline]
    pub fn add(&mut self, sale: Sale) {
        if sale.output <= self.held_within {
            self.idle_price = self.idle_price.max(sale.price);
        } else if sale.output >= self.capacity - self.held_within {
            self.full_price = self.full_price.min(sale.price);
        } else {
            self.free += 1;
            self.least = self.least.min(sale.output);
            self.top = if sale.output > self.top.output { sale } else { self.top };
        }
    }

    /// The range of the outputs at which the firm is neither idle nor full, if there are several.
    #[inline]
    pub fn spread(&self) -> Option<f64> {
        (self.free > 1).then_some(self.top.output - self.least)
    }

    /// A point and the slope of the line that the rule takes. The present line starts at the price
    /// `threshold` and has `slope`, and no line is flatter than `least_slope`.
    ///
    /// With a [`spread`](Self::spread) it keeps only the highest free sale, and so ties only if the
    /// others earn the same on it. The caller must clear the market to see.
    #[inline]
    pub fn nearest_line(&self, threshold: f64, slope: f64, least_slope: f64) -> (Sale, f64) {
        let Self { capacity, top, idle_price, full_price, .. } = *self;
        let at_most = |steepest: f64| slope.min(steepest).max(least_slope);
        match self.free {
            0 => {
                let slope = at_most((full_price - idle_price) / capacity);
                let price = threshold.min(full_price - slope * capacity).max(idle_price);
                (Sale { output: 0.0, price }, slope)
            }
            1 => {
                let to_idle = (top.price - idle_price) / top.output;
                (top, at_most(to_idle.min((full_price - top.price) / (capacity - top.output))))
            }
            _ => (top, slope),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn nearest(sales: &[(f64, f64)], threshold: f64, slope: f64) -> (f64, f64, f64) {
        let mut all = Sales::new(10.0, 1e-9);
        sales.iter().for_each(|&(output, price)| all.add(Sale { output, price }));
        let (sale, slope) = all.nearest_line(threshold, slope, 0.01);
        (sale.output, sale.price, slope)
    }

    #[test]
    fn a_line_turns_about_its_one_free_sale_until_another_sale_would_change() {
        let sales = [(0.0, 30.0), (4.0, 50.0), (10.0, 110.0)];
        assert_eq!(nearest(&sales, 0.0, 2.0), (4.0, 50.0, 2.0));
        assert_eq!(nearest(&sales, 0.0, 20.0), (4.0, 50.0, 5.0));
        assert_eq!(nearest(&sales[1..], 0.0, 20.0), (4.0, 50.0, 10.0));
    }

    #[test]
    fn without_a_free_sale_the_slope_comes_before_the_intercept() {
        let sales = [(0.0, 30.0), (10.0, 70.0)];
        assert_eq!(nearest(&sales, 40.0, 2.0), (0.0, 40.0, 2.0));
        assert_eq!(nearest(&sales, 60.0, 2.0), (0.0, 50.0, 2.0));
        assert_eq!(nearest(&sales, 60.0, 9.0), (0.0, 30.0, 4.0));
    }
}
