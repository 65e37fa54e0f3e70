//! A fleet of plants, and what must be assumed to make a study of it.

use std::path::{Path, PathBuf};

use equibid_files::{FileError, extension};
use equibid_market::{Case, Firm, Plant};
use equibid_read::{
    Input,
    lists::{self, load},
};
use equibid_study::{
    load::{Assumed, Period, SCENARIOS, Series, Steepness, Study, time_mean},
    significant,
};

use crate::{
    ImportOptions, Owners,
    error::{ImportError, Result},
    given::Given,
    matpower::{self, matlab::Script},
    plant_table,
};

const ELASTICITY: f64 = 0.1;
/// δ and b are this share of Z, unless they are given.
const SHARE_OF_Z: f64 = 0.1;
/// Without a table of load, the loads are these shares of the case's own.
const AROUND: [f64; 5] = [0.8, 0.9, 1.0, 1.1, 1.2];
/// A list of plants has no load of its own, so it is taken as this share of capacity.
const USUAL_USE: f64 = 0.6;

/// Plants, as a file gives them.
#[derive(Default)]
pub struct Fleet {
    /// Each plant, after its owner.
    pub plants: Vec<(String, Plant)>,
    /// The file and the cell of the bus of each plant that is in a table. Those come last.
    pub bus_cells: Vec<(PathBuf, String)>,
    /// The names in its tables, with those of the plants that were left out.
    pub names: Vec<String>,
    /// Each plant whose capacity was multiplied by a `p_max_pu`, and that factor.
    pub derated: Vec<(Plant, f64)>,
    /// The MATPOWER case that they came from.
    pub script: Option<Script>,
    pub load: Option<f64>,
    /// Z, if the buses give their own.
    pub slope: Option<f64>,
    /// What heads the capacities, which may name their unit.
    pub capacity_heading: Option<String>,
    pub assumptions: Vec<(Assumed, String)>,
    pub notes: Vec<String>,
}

impl Fleet {
    pub fn read(input: Input, given: &Given) -> Result<Self, FileError> {
        match &input {
            Input::File(path) if extension(path) == "m" => {
                let read =
                    || Ok(matpower::read(Script::parse(&lists::text(path)?)?, given.options)?);
                read().map_err(|problem: ImportError| FileError::new(path, problem))
            }
            _ => plant_table::read(input, given, given.options.owners),
        }
    }

    /// Adds the plants of another table. What holds for only some of the plants becomes a note.
    pub fn add_table(&mut self, path: &Path, given: &Given) -> Result<(), FileError> {
        // Areas are for a MATPOWER case, and a table beside it names its owners.
        let owners = given.options.owners.filter(|&own| own != Owners::Area);
        let more = plant_table::read(Input::File(path.into()), given, owners)?;
        if let (Some(first), Some(own)) = (&self.capacity_heading, &more.capacity_heading)
            && !first.eq_ignore_ascii_case(own)
        {
            let (own, first) = (own.clone(), first.clone());
            return Err(FileError::new(path, ImportError::UnitsDiffer { own, first }));
        }
        let file = path.file_name().unwrap_or_default().display();
        let is_shared =
            |all: &[(Assumed, String)], own: Assumed| all.iter().any(|one| one.0 == own);
        let apart = more.assumptions.iter().filter(|own| !is_shared(&self.assumptions, own.0));
        let of_more = apart.map(|own| &own.1).chain(&more.notes);
        let new = of_more.filter(|note| !self.notes.contains(note));
        let new: Vec<_> = new.map(|note| format!("In {file}: {note}")).collect();
        let before = self.assumptions.extract_if(.., |own| !is_shared(&more.assumptions, own.0));
        self.notes.extend(before.map(|own| format!("Of the plants before {file}: {}", own.1)));
        self.notes.extend(new);
        self.plants.extend(more.plants);
        self.bus_cells.extend(more.bus_cells);
        self.names.extend(more.names);
        self.derated.extend(more.derated);
        self.capacity_heading = self.capacity_heading.take().or(more.capacity_heading);
        Ok(())
    }

    /// The loads that stand in for a table of them.
    pub fn assume_loads(&mut self, capacity: f64) -> Result<Vec<Period>> {
        let (middle, source) = match self.load.filter(|&load| load > 0.0) {
            Some(own) => (own, format!("the case's own, {}", own as f32)),
            None if capacity.is_finite() && capacity > 0.0 => {
                (USUAL_USE * capacity, format!("{}% of all capacity", 100.0 * USUAL_USE))
            }
            None => return Err(ImportError::NoLoad),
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
            availability: Vec::new(),
        };
        let periods = AROUND.map(period);
        self.notes.extend(load::against_capacity(&periods, capacity));
        Ok(periods.into())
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

    pub fn study(
        mut self,
        mut template: Case,
        periods: Vec<Period>,
        options: &ImportOptions,
    ) -> Study {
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
        if periods.iter().any(Period::has_actual) {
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
