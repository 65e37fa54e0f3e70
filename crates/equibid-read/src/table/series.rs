//! The cases of a series of load. They share one fleet, and are made as they are needed.

use std::sync::Arc;

use equibid_market::Case;
use equibid_study::{
    Entry, Locator, Selection,
    load::{Series, Steepness},
};

use crate::{
    error::Result,
    layout::{Entries, Layout},
};

pub struct FromLoad {
    pub template: Case,
    pub series: Series,
    pub steepness: Steepness,
    pub locator: Locator,
    /// The cases that were asked for. Each copies the fleet, so no other is made but the last.
    pub wanted: Option<Selection>,
    pub warnings: Vec<String>,
}

impl Layout for FromLoad {
    fn entries(&self) -> Result<Entries<'_>> {
        let is_needed = |&index: &usize| {
            index + 1 == self.series.cases()
                || self.wanted.as_ref().is_none_or(|wanted| wanted.contains(index + 1))
        };
        Ok(Box::new((0..self.series.cases()).filter(is_needed).map(|index| {
            let (case, anchors) = self.series.case(index, &self.template, self.steepness);
            let mut entry = Entry::read(index + 1, case.name.clone(), Ok(case));
            entry.limits.periods = self.series.cases();
            entry.reading.anchors = Some(Arc::new(anchors));
            Ok(entry.located(&self.locator, 0))
        })))
    }

    fn warnings(&self) -> Vec<String> {
        self.warnings.clone()
    }
}
