//! Makes a study from a list of plants and a series of load, and notes all that it has to assume.

mod fields;
mod matlab;
mod matpower;
mod plant_table;
mod tables;

use std::{collections::HashMap, io::Read};

use equibid_files::{FileError, Spelling, extension};
use equibid_market::{Case, Firm, MAX_FIRMS, Mechanism, Plant, Scenario};
use equibid_study::{
    load::{Assumed, Period, SCENARIOS, Series, Steepness, Study, system_order, time_mean},
    significant,
};

use crate::{
    error::{ImportError, Result},
    limits,
    source::Input,
    table::{given::Given, load, owners},
    text::{Bytes, Text, unreadable},
};

const ELASTICITY: f64 = 0.1;
/// δ and b are this share of Z, unless they are given.
const SHARE_OF_Z: f64 = 0.1;
/// Without a table of load, the loads are these shares of the case's own.
const AROUND: [f64; 5] = [0.8, 0.9, 1.0, 1.1, 1.2];
/// A list of plants has no load of its own, so it is taken as this share of capacity.
const USUAL_USE: f64 = 0.6;

/// Who owns the generators of a MATPOWER case, which does not say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Owners {
    /// A firm for each area.
    Area,
    /// A firm for each generator.
    Unit,
}

/// What an import is told. It assumes the rest, and says so. Start from [`ImportOptions::default`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ImportOptions {
    /// Demand's elasticity. Default: 0.1.
    pub elasticity: Option<f64>,
    /// Every firm's δ. Default: a tenth of Z.
    pub deviation_cost: Option<f64>,
    /// The operator's b. Default: a tenth of Z.
    pub slope: Option<f64>,
    /// Default: a table's own owners; for a MATPOWER case its areas, if it has several.
    pub owners: Option<Owners>,
    /// Fields of the plants or the load, each with a header or arithmetic on headers and numbers:
    /// `("alpha", "heat_rate*fuel_price")`. Default: the columns are known by their headers.
    pub columns: Vec<(String, String)>,
    /// How messages write an option.
    #[doc(hidden)]
    pub spelling: Spelling,
}

/// Plants, as a file gives them.
#[derive(Default)]
struct Fleet {
    /// Each plant, after its owner.
    plants: Vec<(String, Plant)>,
    load: Option<f64>,
    /// What heads the capacities, which may name their unit.
    capacity_heading: Option<String>,
    assumptions: Vec<(Assumed, String)>,
    notes: Vec<String>,
}

impl Fleet {
    fn of_matpower(text: &Text, owners: Option<Owners>) -> Result<Self> {
        let mut source = String::new();
        text.reader()?
            .take(limits::DOCUMENT_BYTES)
            .read_to_string(&mut source)
            .map_err(unreadable)?;
        let matpower::PowerSystem { units, load, notes } = matpower::read(&source)?;
        let has_areas = units.iter().any(|unit| unit.area != units[0].area);
        let by_area = owners.map_or(has_areas, |own| own == Owners::Area);
        let mut fleet = Self {
            load: Some(load),
            capacity_heading: Some("MW".into()),
            notes,
            ..Self::default()
        };
        for unit in units {
            let owner = if by_area { unit.area } else { unit.name };
            fleet.plants.extend(unit.plants.into_iter().map(|plant| (owner.clone(), plant)));
        }
        let kind = if by_area { "area" } else { "generator" };
        fleet.assumptions.push((
            Assumed::Owners,
            format!("Each {kind} is one firm, since a MATPOWER case names no owners."),
        ));
        Ok(fleet)
    }

    fn read(input: Input, given: &[Given], options: &ImportOptions) -> Result<Self> {
        match &input {
            Input::File(path) if extension(path) == "m" => {
                fields::check_unused(given, "plants")?;
                Self::of_matpower(&Text::new(Bytes::of(path)?)?, options.owners)
            }
            _ => plant_table::read(input, given, options),
        }
    }

    /// A firm for each owner, in the order in which they first appear.
    fn firms(&self) -> Result<Vec<Firm>> {
        let mut firms: Vec<Firm> = Vec::new();
        let mut places = HashMap::new();
        for (owner, plant) in &self.plants {
            let place = *places.entry(owners::key(owner)).or_insert_with(|| {
                firms.push(Firm::of_plants(Vec::new(), 0.0).named(owner));
                firms.len() - 1
            });
            firms[place].plants.push(plant.clone());
        }
        if firms.len() > MAX_FIRMS {
            return Err(ImportError::TooManyOwners(firms.len()).into());
        }
        let case = Case::new(Mechanism::TwoSettlement, 1.0, vec![Scenario::new(1.0, 1.0)], firms);
        case.validate()?;
        Ok(case.firms)
    }

    /// The loads that stand in for a table of them.
    fn assume_loads(&mut self, capacity: f64) -> Result<Vec<Period>> {
        let (middle, source) = match self.load.filter(|&own| own > 0.0) {
            Some(own) => (own, format!("the case's own, {}", own as f32)),
            None if capacity.is_finite() && capacity > 0.0 => {
                (USUAL_USE * capacity, format!("{}% of all capacity", 100.0 * USUAL_USE))
            }
            None => return Err(ImportError::NoLoad.into()),
        };
        self.assumptions.push((
            Assumed::Loads,
            format!("Five equally likely loads, from 80% to 120% of {source}."),
        ));
        let period = |share: f64| Period {
            label: Some(format!("{:.0}%", 100.0 * share)),
            load: share * middle,
            actual: None,
            hours: 1.0,
        };
        let periods = AROUND.map(period);
        self.notes.extend(load::fit::against_capacity(&periods, capacity));
        Ok(periods.into())
    }

    fn read_loads(&mut self, input: Input, given: &[Given], firms: &[Firm]) -> Result<Vec<Period>> {
        let (list, notes) = tables::list(input, load::SHEET, load::COLUMNS, given, load::ITEM)?;
        let mut loads = load::read(list, load::Origin::Import)?;
        loads.fit(firms, self.capacity_heading.as_deref())?;
        let load::Loads { periods, notes: load::Notes { understood, warnings }, .. } = loads;
        if periods.iter().all(|period| period.load <= 0.0) {
            return Err(ImportError::NoPositiveLoad.into());
        }
        self.notes.extend(
            [understood, notes, warnings]
                .concat()
                .iter()
                .map(|note| format!("In the table of load: {note}")),
        );
        Ok(periods)
    }

    /// How steep demand is, and the Z that follows.
    fn steepness(
        &mut self,
        firms: &[Firm],
        periods: &[Period],
        elasticity: Option<f64>,
    ) -> (Steepness, f64) {
        let own = elasticity.unwrap_or(ELASTICITY);
        let slope = Series::new(firms, periods.into(), SCENARIOS).unit_slope() / own;
        if slope > 0.0 {
            let assumed = (
                Assumed::Steepness,
                format!("Demand's elasticity is {own}, which gives Z = {}.", slope as f32),
            );
            self.assumptions.extend(elasticity.is_none().then_some(assumed));
            return (Steepness::Elasticity(own), slope);
        }
        let costs =
            self.plants.iter().map(|(_, plant)| plant.linear_cost).filter(|&cost| cost > 0.0);
        let price = costs.reduce(f64::min).unwrap_or(1.0);
        let mean_load = time_mean(periods, |period| period.load.max(0.0));
        let slope = significant(price / (own * mean_load), 3);
        let reason = format!(
            "The competitive price is not above 0, so Z = {slope} is that of an elasticity of {own} at a price of {price}."
        );
        self.assumptions.push((Assumed::Steepness, reason));
        (Steepness::Slope(slope), slope)
    }

    fn study(
        mut self,
        mut firms: Vec<Firm>,
        periods: Vec<Period>,
        options: &ImportOptions,
    ) -> Study {
        let (steepness, slope) = self.steepness(&firms, &periods, options.elasticity);
        let usual = significant(SHARE_OF_Z * slope, 3);
        let mut given_or_usual = |given: Option<f64>, assumed, what| {
            self.assumptions.extend(
                given.is_none().then(|| (assumed, format!("{what} is {usual}, a tenth of Z."))),
            );
            given.unwrap_or(usual)
        };
        let deviation_cost =
            given_or_usual(options.deviation_cost, Assumed::DeviationCost, "Every firm's delta");
        let operator_slope =
            given_or_usual(options.slope, Assumed::OperatorSlope, "The operator's b");
        for firm in &mut firms {
            firm.deviation_cost = deviation_cost;
            firm.slope = Some(operator_slope);
        }
        if periods.iter().any(|period| period.actual.is_some()) {
            self.assumptions.push((
                Assumed::Scenarios,
                format!("Each period has {SCENARIOS} scenarios, from the forecast's errors."),
            ));
        }
        let template = Case::new(Mechanism::TwoSettlement, slope, Vec::new(), firms);
        Study { template, steepness, periods, assumptions: self.assumptions, notes: self.notes }
    }
}

/// The study of a table of plants or a MATPOWER case, and a table of load. The options are valid.
///
/// # Errors
/// If a file cannot be read, or holds what Equibid cannot model.
pub fn import(
    plants: Input,
    load: Option<Input>,
    options: &ImportOptions,
) -> Result<Study, FileError> {
    let path = plants.path();
    let in_fleet = |problem| fields::error(&path, &problem, options.spelling);
    let [of_plants, of_load] = fields::given(&options.columns).map_err(in_fleet)?;
    let mut fleet = Fleet::read(plants, &of_plants, options).map_err(in_fleet)?;
    let firms = fleet.firms().map_err(in_fleet)?;
    let periods = match load {
        Some(input) => {
            let path = input.path();
            fleet
                .read_loads(input, &of_load, &firms)
                .map_err(|problem| fields::error(&path, &problem, options.spelling))?
        }
        None => {
            fields::check_unused(&of_load, "load").map_err(in_fleet)?;
            fleet.assume_loads(system_order(&firms).capacity()).map_err(in_fleet)?
        }
    };
    Ok(fleet.study(firms, periods, options))
}
