//! What a row of the table of keys says.

use equibid_game::{BestResponse, Solution};
use equibid_market::{Economics, FirmInput, Market, Offer};

use super::{
    datum::{Datum, Look},
    stated,
};
use crate::{
    applied::AppliedSettings, merger::MergerFigures, record::Record, settings::Limits,
    shape::Shape, versus::Versus,
};

/// A solution, and a firm and a scenario of it where a key needs them.
#[derive(Clone, Copy)]
pub struct At<'a> {
    /// The case.
    pub market: &'a Market,
    /// The record's own solution, or one of the equilibria that it lists.
    pub solution: &'a Solution,
    /// The economics of that solution.
    pub economics: Economics,
    /// The limits that applied, for the record's own solution.
    pub limits: Option<&'a Limits>,
    /// What a merger changed, for the record's own solution.
    pub merger: Option<&'a MergerFigures>,
    /// Counted from 0.
    pub firm: usize,
    /// Counted from 0.
    pub scenario: usize,
}

impl<'a> At<'a> {
    /// A record's own solution, unless it is invalid.
    pub fn of(record: &'a Record) -> Option<Self> {
        let solved = record.result.as_ref().ok()?;
        Some(Self {
            market: &solved.market,
            solution: &solved.solution,
            economics: solved.economics,
            limits: Some(&solved.limits),
            merger: solved.merger.as_ref(),
            firm: 0,
            scenario: 0,
        })
    }

    /// The firm's best response, unless it is a price taker.
    pub fn best(&self) -> Option<&'a BestResponse> {
        self.market.firms()[self.firm].is_player().then(|| &self.solution.best_responses[self.firm])
    }

    /// The firm's offer, unless it offers the cost of several plants.
    pub fn offer(&self) -> Option<&'a Offer> {
        let firm = &self.market.firms()[self.firm];
        (firm.is_player() || firm.plants.is_empty()).then(|| &self.solution.offers[self.firm])
    }

    /// Another solution of the same case.
    #[must_use]
    pub fn other(&self, solution: &'a Solution) -> Self {
        Self {
            solution,
            economics: self.market.economics(&solution.outcome),
            limits: None,
            merger: None,
            ..*self
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Getter {
    OfRecord(for<'a> fn(&'a Record) -> Datum<'a>),
    OfSolution(for<'a> fn(&At<'a>) -> Datum<'a>),
    OfSettings(fn(&AppliedSettings) -> Datum<'static>),
    OfVersus(fn(&Versus) -> Datum<'static>),
    Input(&'static FirmInput),
}

/// Where a key stands in the nested form.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Nesting {
    /// Under its own name.
    Plain,
    /// The same, but left out when it is blank.
    IfAny,
    /// The same, but left out of a case without buses.
    OnNetwork,
    /// In an object, under another name. The object is left out when all its members are blank.
    Within(&'static str, &'static str),
    /// The nested form has it in another shape, or not at all.
    Absent,
}

/// A named value of a result.
#[derive(Clone, Copy)]
pub struct Key {
    /// Its column's name.
    pub name: &'static str,
    /// How a table shows it.
    pub look: Look,
    pub(super) getter: Getter,
    pub(super) nesting: Nesting,
    /// Whether the tables of a run have it.
    pub(super) is_column: fn(&Shape) -> bool,
}

impl Key {
    pub(super) const fn new(name: &'static str, look: Look, getter: Getter) -> Self {
        Self { name, look, getter, nesting: Nesting::Plain, is_column: |_| true }
    }

    pub(super) const fn nested(self, nesting: Nesting) -> Self {
        Self { nesting, ..self }
    }

    pub(super) const fn shown_as(self, look: Look) -> Self {
        Self { look, ..self }
    }

    pub(super) const fn column_if(self, is_column: fn(&Shape) -> bool) -> Self {
        Self { is_column, ..self }
    }

    pub(super) const fn column_only(self) -> Self {
        self.nested(Nesting::Absent)
    }

    pub(super) const fn no_column(self) -> Self {
        self.column_if(|_| false)
    }

    /// Its value in an object of the nested form, which is null if the object lacks it.
    pub fn read<'a>(&self, object: &'a serde_json::Value) -> &'a serde_json::Value {
        match self.nesting {
            Nesting::Within(inner, name) => &object[inner][name],
            _ => &object[self.name],
        }
    }

    /// Its value among some settings, if it is the key of a setting.
    pub fn setting(&self, settings: &AppliedSettings) -> Option<Datum<'static>> {
        if let Getter::OfSettings(getter) = self.getter { Some(getter(settings)) } else { None }
    }

    /// Its name in the nested form.
    pub fn nested_name(&self) -> &'static str {
        if let Nesting::Within(_, name) = self.nesting { name } else { self.name }
    }

    /// Its value in a record. `at` is absent if the record is invalid.
    pub fn get<'a>(&self, record: &'a Record, at: Option<&At<'a>>) -> Datum<'a> {
        match (self.getter, at) {
            (Getter::OfRecord(getter), _) => getter(record),
            (Getter::OfSettings(getter), _) => record.settings.as_ref().map(getter).into(),
            (Getter::OfVersus(getter), _) => record.versus().as_ref().map(getter).into(),
            (Getter::OfSolution(getter), Some(at)) => getter(at),
            (Getter::Input(input), Some(at)) => stated::input(input, &at.market.firms()[at.firm]),
            (_, None) => Datum::Blank,
        }
    }
}
