//! What the formats share: a program's expressions multiplied out, with their variables by name.

use std::collections::BTreeMap;

use equibid_market::profit::Product;
use good_lp::{Expression, IntoAffineExpression};

use crate::mpec::Mpec;

/// Numbers of these sizes are written without an exponent.
const PLAIN: std::ops::Range<f64> = 1e-5..1e15;
/// What every reader of models takes for infinity.
const INFINITE: f64 = 1e30;
const TERMS_A_LINE: usize = 4;

/// A sum of products of up to two variables, by their names. The empty product is the constant.
pub struct Terms(BTreeMap<Vec<String>, f64>);

impl Terms {
    pub fn of(mpec: &Mpec, products: &[Product<Expression>]) -> Self {
        let terms = |expression: &Expression| -> Vec<(Option<String>, f64)> {
            let named = |(variable, factor)| (Some(mpec.name(variable)), factor);
            let constant = (None, expression.constant());
            expression.linear_coefficients().map(named).chain([constant]).collect()
        };
        let mut sum = BTreeMap::new();
        for Product { weight, left, right } in products {
            for (left, left_factor) in terms(left) {
                for (right, right_factor) in terms(right) {
                    let mut names: Vec<_> = left.iter().cloned().chain(right).collect();
                    names.sort();
                    *sum.entry(names).or_default() += weight * left_factor * right_factor;
                }
            }
        }
        Self(sum)
    }

    /// The terms of one degree, times `scale`: each one's sign and factor, and its variables.
    pub fn of_degree(&self, degree: usize, scale: f64) -> Vec<(String, &[String])> {
        let signed = |factor: f64| {
            format!("{} {}", if factor < 0.0 { '-' } else { '+' }, number((scale * factor).abs()))
        };
        let own = self.0.iter().filter(|&(names, &factor)| names.len() == degree && factor != 0.0);
        own.map(|(names, &factor)| (signed(factor), &names[..])).collect()
    }
}

/// Each row's name, its terms, and its relation with the right-hand side.
pub fn rows(mpec: &Mpec) -> impl Iterator<Item = (&str, Terms, String)> {
    let linear = mpec.constraints.iter().map(|row| {
        let body = Terms::of(mpec, &[Product::new(1.0, row.expression().clone(), 1.into())]);
        (row.name().unwrap_or_default(), body, if row.is_equality() { "=" } else { "<=" })
    });
    let offers = mpec.offers.iter().map(|(name, body)| (&name[..], Terms::of(mpec, body), "="));
    linear.chain(offers).map(|(name, body, relation)| {
        let constant = body.0.get(&Vec::new()).copied().unwrap_or(0.0);
        (name, body, format!("{relation} {}", number(-constant)))
    })
}

/// Each continuous variable's least value, its name and its greatest value.
pub fn bounds(mpec: &Mpec) -> impl Iterator<Item = (String, &str, String)> {
    let all = mpec.variables.iter_variables_with_def();
    all.filter(|(_, own)| !own.is_integer()).map(|(_, own)| {
        (number(own.get_min().max(-INFINITE)), own.get_name(), number(own.get_max().min(INFINITE)))
    })
}

pub fn binaries(mpec: &Mpec) -> Vec<String> {
    mpec.complementarities.iter().map(|pair| mpec.name(pair.binary)).collect()
}

/// A number at full precision, in a form that every reader takes.
pub fn number(value: f64) -> String {
    if value == 0.0 || PLAIN.contains(&value.abs()) {
        (value + 0.0).to_string()
    } else {
        format!("{value:E}")
    }
}

/// Joins terms into lines that no reader finds too long.
pub fn wrapped(terms: &[String]) -> String {
    terms.chunks(TERMS_A_LINE).map(|line| line.join(" ")).collect::<Vec<_>>().join("\n    ")
}
