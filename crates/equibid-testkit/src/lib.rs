//! What Equibid's tests and benchmarks share. None of it is in the product.
//!
//! A test takes its cases from [`random`], which draws them from a seed, or from
//! [`mod@reference`], which reads the cases with known answers. It can then judge a result
//! independently: [`search`] seeks a better offer by brute force, and [`extended`] clears the
//! market in extended arithmetic. On a small network, [`exact`] clears it in rational arithmetic,
//! and [`challenge`] seeks a better offer by that clearing alone. [`replay`] prints a case that
//! fails.

pub mod challenge;
pub mod exact;
pub mod extended;
#[cfg(feature = "files")]
pub mod files;
mod networks;
pub mod random;
pub mod reference;
pub mod replay;
pub mod search;
mod tied_networks;

use equibid_market::{Case, Firm, Market, Mechanism, Scenario};

/// Asserts that two numbers differ by at most `allowed`.
#[macro_export]
macro_rules! assert_near {
    ($got:expr, $want:expr, $allowed:expr $(, $($context:tt)+)?) => {{
        let (got, want, allowed): (f64, f64, f64) = ($got, $want, $allowed);
        assert!(
            (got - want).abs() <= allowed,
            "{} is {got}, not {want} ± {allowed:e} {}",
            stringify!($got),
            String::new() $(+ &format!($($context)+))?
        );
    }};
}

/// The market of a case that must be valid.
pub fn market(case: &Case) -> Market {
    Market::new(case.clone()).expect("a valid case")
}

fn like_firms(mechanism: Mechanism, z: f64, firm: Firm, demand: [(f64, f64); 2]) -> Case {
    let scenarios = demand.map(|(theta, y)| Scenario::new(theta, y));
    Case::new(mechanism, z, scenarios.to_vec(), vec![firm; 2])
}

/// The worked example of `docs/model.md`.
pub fn worked_example(mechanism: Mechanism) -> Case {
    like_firms(
        mechanism,
        1.0,
        Firm::new(50.0, 1.0, 0.5).with_slope(1.0),
        [(0.5, 100.0), (0.5, 150.0)],
    )
}

/// The market of `docs/model.md` in which the closed form is no equilibrium of `ts`.
pub fn counter_example() -> Case {
    like_firms(
        Mechanism::TwoSettlement,
        1.2,
        Firm::new(80.0, 0.4, 1.7),
        [(0.1, 100.0), (0.9, 180.0)],
    )
}
