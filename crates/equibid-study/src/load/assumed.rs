//! What `import` assumes, and how to tell later whether a workbook still holds it.

use equibid_market::{Case, Firm};

use super::Anchors;
use crate::{digits::significant, stamp::digest, words::listed};

/// What in a study did not come from the user.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Assumed {
    /// The elasticity, or Z.
    Steepness,
    /// δ.
    DeviationCost,
    /// The operator's b.
    OperatorSlope,
    /// The number of scenarios.
    Scenarios,
    /// Who owns each plant.
    Owners,
    /// The plants' β.
    QuadraticCosts,
    /// The loads.
    Loads,
}

/// The numbers without repeats, to the digits that any spreadsheet keeps.
fn distinct(numbers: impl IntoIterator<Item = f64>) -> String {
    let mut numbers = Vec::from_iter(numbers.into_iter().map(|own| significant(own, 10) + 0.0));
    numbers.sort_by(f64::total_cmp);
    numbers.dedup();
    listed(numbers)
}

/// Which plants share an owner, whatever the owners are called and in any order.
fn ownership(firms: &[Firm]) -> String {
    let of_firm = |firm: &Firm| {
        let mut names = Vec::from_iter(firm.plants.iter().map(|plant| plant.name.as_deref()));
        names.sort_unstable();
        format!("{names:?}")
    };
    let mut all = Vec::from_iter(firms.iter().filter(|firm| firm.plants.len() > 1).map(of_firm));
    all.sort_unstable();
    if all.is_empty() { "one a plant".into() } else { format!("#{}", digest(&listed(all))) }
}

impl Assumed {
    const ALL: [Self; 7] = [
        Self::Steepness,
        Self::DeviationCost,
        Self::OperatorSlope,
        Self::Scenarios,
        Self::Owners,
        Self::QuadraticCosts,
        Self::Loads,
    ];

    /// "delta = 0.01", for a study's first case. Workbooks store that text, so it must stay. The
    /// steepness has two, since it may be stated either way.
    fn states(self, case: &Case, anchors: &Anchors) -> Vec<String> {
        let (firms, slope) = (&case.firms, case.demand_slope);
        let (name, value) = match self {
            Self::Steepness => {
                let elasticity = distinct([anchors.unit_slope / slope]);
                return vec![
                    format!("elasticity = {elasticity}"),
                    format!("Z = {}", distinct([slope])),
                ];
            }
            Self::DeviationCost => ("delta", distinct(firms.iter().map(|own| own.deviation_cost))),
            Self::OperatorSlope => ("b", distinct(firms.iter().filter_map(|own| own.slope))),
            Self::Scenarios => ("scenarios", case.scenarios.len().to_string()),
            Self::Owners => ("owners", ownership(firms)),
            Self::QuadraticCosts => {
                let plants = firms.iter().flat_map(|firm| &firm.plants);
                ("beta", distinct(plants.map(|plant| plant.quadratic_cost)))
            }
            Self::Loads => ("load", distinct(anchors.points.iter().map(|point| point.1))),
        };
        vec![format!("{name} = {value}")]
    }

    /// Whether a study's first case is still as one of [`Study::assumed_values`] says.
    ///
    /// [`Study::assumed_values`]: super::Study::assumed_values
    pub fn still_holds(value: &str, case: &Case, anchors: &Anchors) -> bool {
        Self::ALL.iter().flat_map(|own| own.states(case, anchors)).any(|state| state == value)
    }
}

impl super::Study {
    /// The value behind each of its assumptions.
    pub fn assumed_values(&self) -> Vec<String> {
        let series = self.series();
        let (case, anchors) = series.case(0, &self.template, self.steepness);
        let is_slope = matches!(self.steepness, super::Steepness::Slope(_));
        let value = |assumed: Assumed| {
            let at = usize::from(assumed == Assumed::Steepness && is_slope);
            assumed.states(&case, &anchors).swap_remove(at)
        };
        self.assumptions.iter().map(|(assumed, _)| value(*assumed)).collect()
    }
}
