//! The maps of the most congested periods of a series.

use equibid_market::Mechanism;
use equibid_study::{Record, find_or_push, has_buses, proven, words::rounded};

use crate::{Presentation, figure::Section, map, network::congestion};

/// The periods that are mapped under each design.
const MAPPED: usize = 2;

/// Under each design, the proven periods with the highest congestion rent, the highest first.
#[derive(Default)]
pub struct CongestedPeriods(Vec<(Mechanism, Vec<(f64, Record)>)>);

impl CongestedPeriods {
    pub fn add(&mut self, record: &Record) {
        let Some(solved) = proven(record).filter(|own| has_buses(own.market.case())) else {
            return;
        };
        let (mechanism, rent) = (solved.market.mechanism(), solved.economics.congestion_rent);
        let (_, kept) =
            find_or_push(&mut self.0, |own| own.0 == mechanism, || (mechanism, Vec::new()));
        let place = kept.partition_point(|own| own.0 >= rent);
        if place < MAPPED && congestion(solved).of_any > 0.0 {
            kept.insert(place, (rent, record.clone()));
            kept.truncate(MAPPED);
        }
    }

    /// The maps, unless no line binds in any proven period.
    pub fn section(&self, presentation: &Presentation) -> Option<Section> {
        let kept = self.0.iter().flat_map(|(_, kept)| kept);
        let plots = kept.filter_map(|(rent, record)| {
            let solved = proven(record)?;
            let (label, design) = (record.label(), presentation.design(solved.market.mechanism()));
            map::plot(solved, &format!(" in {label}, under {design}: rent {}", rounded(*rent, 4)))
        });
        let plots = Vec::from_iter(plots);
        let title = "The proven periods with the highest congestion rent".into();
        (!plots.is_empty()).then_some(Section { title, plots })
    }
}
