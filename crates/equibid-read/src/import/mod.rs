//! Makes a study from a list of plants and a series of load, and notes all that it has to assume.

mod branches;
mod fields;
mod matlab;
mod matpower;
mod network;
mod plant_table;
mod tables;
mod template;

use std::{io::Read, path::PathBuf};

use equibid_files::{FileError, Spelling, extension};
use equibid_market::{Case, Firm, Plant};
use equibid_study::{
    load::{Assumed, Period, SCENARIOS, Series, Steepness, Study, system_order, time_mean},
    significant,
};

use self::matlab::Script;
use crate::{
    error::{ImportError, Result},
    limits,
    source::{Columns, Input},
    table::{given::Given, load},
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
    /// Whether a MATPOWER case keeps its buses and lines.
    pub network: bool,
    /// A table of buses: `name` and `share`. The table of plants then needs a column `bus`.
    pub buses: Option<PathBuf>,
    /// A table of lines: `from_bus`, `to_bus`, `reactance`, and perhaps `limit` and `name`.
    pub lines: Option<PathBuf>,
    /// Whether every firm offers a mark-up on its true costs.
    pub cost_plus: bool,
    /// Whether every firm chooses only `a`, and keeps `slope` as its b.
    pub fixed_slope: bool,
    /// How messages write an option.
    #[doc(hidden)]
    pub spelling: Spelling,
    /// The buses, from a program. For the front doors; no part of the stable interface.
    #[doc(hidden)]
    pub bus_table: Option<Columns>,
    /// The lines, likewise.
    #[doc(hidden)]
    pub line_table: Option<Columns>,
}

impl ImportOptions {
    fn has_network(&self) -> bool {
        let has_tables = self.bus_table.is_some() || self.line_table.is_some();
        self.network || self.buses.is_some() || self.lines.is_some() || has_tables
    }
}

/// Plants, as a file gives them.
#[derive(Default)]
struct Fleet {
    /// Each plant, after its owner.
    plants: Vec<(String, Plant)>,
    /// The cell of each plant's bus, in a table.
    bus_cells: Vec<String>,
    /// The MATPOWER case that they came from.
    script: Option<Script>,
    load: Option<f64>,
    /// Z, if the buses give their own.
    slope: Option<f64>,
    /// What heads the capacities, which may name their unit.
    capacity_heading: Option<String>,
    assumptions: Vec<(Assumed, String)>,
    notes: Vec<String>,
}

impl Fleet {
    fn of_matpower(text: &Text, options: &ImportOptions) -> Result<Self> {
        let mut source = String::new();
        text.reader()?
            .take(limits::DOCUMENT_BYTES)
            .read_to_string(&mut source)
            .map_err(unreadable)?;
        let script = Script::parse(&source)?;
        let matpower::PowerSystem { units, load, notes } =
            matpower::read(&script, options.has_network())?;
        let has_areas = units.iter().any(|unit| unit.area != units[0].area);
        let by_area = options.owners.map_or(has_areas, |owners| owners == Owners::Area);
        let mut fleet = Self {
            script: Some(script),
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
                Self::of_matpower(&Text::new(Bytes::of(path)?)?, options)
            }
            _ => plant_table::read(input, given, options),
        }
    }

    /// The loads that stand in for a table of them.
    fn assume_loads(&mut self, capacity: f64) -> Result<Vec<Period>> {
        let (middle, source) = match self.load.filter(|&load| load > 0.0) {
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
        match (self.slope, elasticity) {
            (Some(slope), None) => return (Steepness::Slope(slope), slope),
            (Some(_), Some(_)) => self.notes.push(
                "The buses' own Z give only their shares, since an elasticity is given.".into(),
            ),
            (None, _) => {}
        }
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

    fn study(mut self, mut template: Case, periods: Vec<Period>, options: &ImportOptions) -> Study {
        let (steepness, slope) = self.steepness(&template.firms, &periods, options.elasticity);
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
        for firm in &mut template.firms {
            firm.deviation_cost = deviation_cost;
            firm.slope = Some(operator_slope);
        }
        if periods.iter().any(|period| period.actual.is_some()) {
            self.assumptions.push((
                Assumed::Scenarios,
                format!("Each period has {SCENARIOS} scenarios, from the forecast's errors."),
            ));
        }
        template.demand_slope = slope;
        template.scenarios.clear();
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
    let [of_plants, of_load] =
        fields::given(&options.columns, options.has_network()).map_err(in_fleet)?;
    let mut fleet = Fleet::read(plants, &of_plants, options).map_err(in_fleet)?;
    let template = fleet.template(&path, options)?;
    let periods = match load {
        Some(input) => {
            let path = input.path();
            fleet
                .read_loads(input, &of_load, &template.firms)
                .map_err(|problem| fields::error(&path, &problem, options.spelling))?
        }
        None => {
            fields::check_unused(&of_load, "load").map_err(in_fleet)?;
            fleet.assume_loads(system_order(&template.firms).capacity()).map_err(in_fleet)?
        }
    };
    let mut study = fleet.study(template, periods, options);
    study.notes.extend(template::notes(&study));
    Ok(study)
}
