//! Every field of a case, for code in other crates that must account for all of them.
//!
//! [`Case`] and its parts are `#[non_exhaustive]`, so outside this crate a pattern needs `..`, and
//! would pass over a new field. The views here are exhaustive. A new field does not compile until
//! it is in its view, and then not until the prover's coverage and a sweep's stamp have named it.

use crate::{
    case::{Case, Scenario},
    firm::Firm,
    mechanism::Mechanism,
    network::{Bus, Line},
    offer::Chance,
    plant::Plant,
};

macro_rules! view {
    ($view:ident of $owner:ident { $($field:ident: $type:ty),+ $(,)? }) => {
        #[doc = concat!("Every field of a [`", stringify!($owner), "`]. Match it without `..`.")]
        pub struct $view<'a> {
            $(
                #[doc = concat!("[`", stringify!($owner), "::", stringify!($field), "`].")]
                pub $field: &'a $type,
            )+
        }

        impl<'a> From<&'a $owner> for $view<'a> {
            // If the compiler asks for `..` here, add the new field to its view below instead.
            fn from($owner { $($field),+ }: &'a $owner) -> Self {
                Self { $($field),+ }
            }
        }
    };
}

view!(CaseFields of Case {
    name: Option<String>,
    mechanism: Mechanism,
    demand_slope: f64,
    scenarios: [Scenario],
    firms: [Firm],
    first_mover: usize,
    buses: [Bus],
    lines: [Line],
});

view!(BusFields of Bus { name: String, share: f64, intercepts: [f64] });

view!(LineFields of Line {
    name: Option<String>,
    from_bus: String,
    to_bus: String,
    reactance: f64,
    limit: Option<f64>,
});

view!(ScenarioFields of Scenario { probability: f64, intercept: f64 });

view!(FirmFields of Firm {
    name: Option<String>,
    linear_cost: f64,
    quadratic_cost: f64,
    deviation_cost: f64,
    intercept: Option<f64>,
    slope: Option<f64>,
    deviation_slope: Option<f64>,
    capacity: Option<f64>,
    plants: [Plant],
    contract: f64,
    price_taker: bool,
    mix: [Chance],
    bus: Option<String>,
    cost_plus: bool,
    fixed_slope: bool,
});

view!(PlantFields of Plant {
    name: Option<String>,
    linear_cost: f64,
    quadratic_cost: f64,
    capacity: Option<f64>,
    bus: Option<String>,
});
