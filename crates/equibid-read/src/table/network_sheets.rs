//! The sheets `Buses` and `Lines`, and which of their rows belong to each case.

use equibid_market::{Case, Field, Mechanism, network::Line};

use super::{
    by_case::CaseLabel,
    lines::lines,
    network::{self, BUSES, LINES, NetworkList, REQUIRED},
    plant_sheet::Plants,
    synonyms::{ListKind, score_of_sheet},
};
use crate::{
    error::{ReadError, Result},
    key::CaseKey,
    labels::split,
    network::{Network, StatedBus},
    number::Decimal,
    sheet::Sheet,
    workbook::Workbook,
};

/// The first header of a capacity on a sheet of case rows.
pub fn capacity_heading(sheet: &Sheet) -> Option<String> {
    let top = sheet.rows.iter().take(super::ABOVE_HEADER).flat_map(|row| &row.cells);
    let mut words = top.filter(|cell| cell.value.is_words()).filter_map(|cell| cell.value.label());
    words.find(|text| split(text).0 == "capacity")
}

/// The sheets of a workbook's network. By default it has neither.
#[derive(Default)]
pub struct NetworkLists {
    file: String,
    buses: Option<NetworkList<StatedBus>>,
    lines: Option<NetworkList<Line>>,
}

impl NetworkLists {
    /// Sheets of these names are left unread if they give neither demand nor the ends of lines.
    pub fn open(book: &mut Workbook, file: &str) -> Result<Self> {
        if score_of_sheet(book, BUSES.sheet, &BUSES.columns[..2])? == 0
            && score_of_sheet(book, LINES.sheet, &LINES.columns[..REQUIRED])? < 2
        {
            return Ok(Self::default());
        }
        let mut list = |kind: ListKind| {
            let sheet = book.sheet(kind.sheet)?.filter(|sheet| !sheet.rows.is_empty());
            sheet.map(|sheet| kind.list(sheet, None, Decimal::default())).transpose()
        };
        let buses = list(BUSES)?.map(|list| network::buses(list, None)).transpose()?;
        let voltages = buses.as_ref().map(|buses| buses.voltages.clone()).unwrap_or_default();
        let mut lines = list(LINES)?.map(|list| lines(list, &voltages)).transpose()?;
        if let Some(lines) = &mut lines {
            for name in book.unread_names() {
                if score_of_sheet(book, &name, &LINES.columns[..REQUIRED])? == REQUIRED {
                    lines.warnings.push(format!(
                        "Sheet {name} lists lines too, and was passed over. To be part of the \
                         network, its rows must be on sheet {}.",
                        LINES.sheet
                    ));
                }
            }
        }
        Ok(Self { file: file.into(), buses, lines })
    }

    /// Puts the lines' limits in the unit of the capacities, which `heading` may name.
    pub fn convert_limits(&mut self, heading: Option<&str>) {
        self.lines.iter_mut().for_each(|lines| lines.convert_limits(heading));
    }

    pub fn is_empty(&self) -> bool {
        self.buses.is_none() && self.lines.is_none()
    }

    /// Whether the buses may give their own Z, so that the market needs none.
    pub fn has_slopes(&self) -> bool {
        self.buses.as_ref().is_some_and(|buses| buses.list.has("Z"))
    }

    /// The network of a case.
    pub fn of_case(&self, label: CaseLabel) -> Result<Network> {
        let in_file = |error| ReadError::at(&self.file, error);
        let buses = self.buses.as_ref().map_or(Ok(Vec::new()), |buses| buses.of_case(label));
        let lines = self.lines.as_ref().map_or(Ok(Vec::new()), |lines| lines.of_case(label));
        Ok(Network { buses: buses.map_err(in_file)?, lines: lines.map_err(in_file)? })
    }

    /// The file and the cell of a field, if it stands on these sheets.
    pub fn place(&self, field: Field, label: CaseLabel) -> Option<String> {
        let place = match CaseKey::of(field).0 {
            CaseKey::Buses => self.buses.as_ref()?.place_in(label, field)?,
            CaseKey::Lines => self.lines.as_ref()?.place_in(label, field)?,
            _ => return None,
        };
        Some(format!("{}: {place}", self.file))
    }

    /// The case, unless it has a fault on these sheets or in a bus of `plants`. Its other faults
    /// are left for whoever solves it to find.
    pub fn checked(&self, case: Case, plants: Option<&Plants>, label: CaseLabel) -> Result<Case> {
        if case.buses.is_empty() && case.lines.is_empty() {
            return Ok(case);
        }
        let Err(error) = case.clone().under(Mechanism::TwoSettlement).validate() else {
            return Ok(case);
        };
        let place = match error.field {
            Field::PlantBus(firm, plant) => {
                plants.and_then(|sheet| sheet.place_of_bus(&case.firms[firm].plants[plant], label))
            }
            field => self.place(field, label),
        };
        place.map_or(Ok(case), |place| Err(ReadError::at(place, error)))
    }

    /// The warnings, for a file of cases with these `names`.
    pub fn warnings(&self, names: &[Option<String>]) -> Vec<String> {
        let of_buses = self.buses.iter().flat_map(|buses| buses.warnings_for(names));
        of_buses.chain(self.lines.iter().flat_map(|lines| lines.warnings_for(names))).collect()
    }
}
