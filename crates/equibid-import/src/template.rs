//! The firms of an import and their network, as a case that still lacks its demand.

use std::{collections::HashMap, path::Path};

use equibid_files::FileError;
use equibid_market::{Case, CaseError, Field, Firm, MAX_FIRMS, Mechanism, Scenario};
use equibid_read::lists::owner_key;
use equibid_study::load::{SCENARIOS, Series, Study};

use crate::{Fleet, ImportOptions, error::ImportError, given::Given, network::Imported};

impl Fleet {
    /// A firm for each owner, in the order in which they first appear.
    fn firms(&self, options: &ImportOptions) -> Vec<Firm> {
        let mut firms: Vec<Firm> = Vec::new();
        let mut places = HashMap::new();
        for (owner, plant) in &self.plants {
            let place = *places.entry(owner_key(owner)).or_insert_with(|| {
                let mut firm = Firm::of_plants(Vec::new(), 0.0).named(owner);
                firm.cost_plus = options.cost_plus;
                firm.fixed_slope = options.fixed_slope;
                firms.push(firm);
                firms.len() - 1
            });
            firms[place].plants.push(plant.clone());
        }
        firms
    }

    /// An error in the plants of `case`, with the cell of a bus that is at fault.
    fn located(&self, path: &Path, case: &Case, error: &CaseError) -> FileError {
        let place = || {
            let Field::PlantBus(firm, plant) = error.field else { return None };
            let plant = &case.firms[firm].plants[plant];
            let at = self.plants.iter().position(|(_, listed)| listed == plant)?;
            self.bus_cells.get(at.checked_sub(self.plants.len() - self.bus_cells.len())?)
        };
        match place() {
            Some((table, place)) => FileError::new(table, format!("{place}: {error}")),
            None => FileError::new(path, error),
        }
    }

    /// The valid case of the fleet at `path`, with one scenario that stands in for its load.
    pub fn template(&mut self, path: &Path, given: &Given) -> Result<Case, FileError> {
        let firms = self.firms(given.options);
        if firms.len() > MAX_FIRMS {
            return Err(FileError::new(path, ImportError::TooManyOwners(firms.len())));
        }
        let mut case =
            Case::new(Mechanism::TwoSettlement, 1.0, vec![Scenario::new(1.0, 1.0)], firms);
        let network =
            given.options.keeps_buses().then(|| Imported::read(path, self, given)).transpose()?;
        if let Some(network) = &network {
            (case, self.slope) = network.under(case)?;
        }
        if let Err(error) = case.validate() {
            let in_network = network.and_then(|network| network.locate(&error));
            return Err(in_network.unwrap_or_else(|| self.located(path, &case, &error)));
        }
        Ok(case)
    }
}

/// Notes on what the firms of a study offer, and on a size at which it cannot be solved.
pub fn notes(study: &Study) -> Vec<String> {
    let Study { template, .. } = study;
    let firms = &template.firms;
    if template.buses.is_empty() && !firms.iter().any(Firm::is_nodal) {
        return Vec::new();
    }
    let spread = firms.iter().filter(|firm| firm.is_cost_plus() && !firm.cost_plus).count();
    let series = Series::new(firms, study.periods.clone(), SCENARIOS);
    let fault = series.case(0, template, study.steepness).0.validate().err();
    let notes = [
        (spread > 0).then(|| {
            format!("The firms with plants at several buses ({spread}) offer a mark-up on their true costs, as with cost_plus.")
        }),
        firms[0].slope.filter(|_| firms[0].fixed_slope).map(|slope| {
            format!("Every firm chooses only a, and keeps b = {slope} under every mechanism.")
        }),
        fault.map(|error| format!("The study cannot be solved as it is: {error}.")),
    ];
    notes.into_iter().flatten().collect()
}
