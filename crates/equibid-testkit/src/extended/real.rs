//! A number with so many digits that no rounding of it shows in a double.

use std::{
    iter::Sum,
    ops::{Add, Div, Mul, Sub},
};

use dashu_float::{FBig, round::mode::HalfEven};

/// About 130 decimal digits.
const BITS: usize = 440;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Real(FBig<HalfEven>);

/// The same number as a finite double.
pub(super) fn real(value: f64) -> Real {
    Real(FBig::try_from(value).expect("a number").with_precision(BITS).value())
}

impl Real {
    pub fn rounded(&self) -> f64 {
        self.0.to_f64().value()
    }
}

macro_rules! operator {
    ($name:ident, $method:ident) => {
        operator!($name, $method, Real, Real);
        operator!($name, $method, Real, &Real);
        operator!($name, $method, &Real, Real);
        operator!($name, $method, &Real, &Real);
    };
    ($name:ident, $method:ident, $left:ty, $right:ty) => {
        impl $name<$right> for $left {
            type Output = Real;
            fn $method(self, other: $right) -> Real {
                Real((&self.0).$method(&other.0))
            }
        }
    };
}

operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);
operator!(Div, div);

impl Sum for Real {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(real(0.0), |sum, term| sum + term)
    }
}
