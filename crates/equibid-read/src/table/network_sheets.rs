//! The sheets `Buses` and `Lines`, and which of their rows belong to each case.

use equibid_market::{Case, Field, Mechanism, network::Line};

use super::{
    ABOVE_HEADER,
    by_case::ByCase,
    list::List,
    network::{self, BUS, BUS_COLUMNS, BUSES, LINE, LINE_COLUMNS, LINES, REQUIRED, Table},
    plant_sheet::Plants,
    synonyms::{self, Synonyms},
};
use crate::{
    error::{ReadError, Result},
    key::{self, Key},
    network::{Network, StatedBus},
    number::Decimal,
    workbook::Workbook,
};

/// One of the two sheets.
struct Part<T> {
    table: Table<T>,
    by_case: ByCase,
}

impl<T: Clone> Part<T> {
    fn open(
        book: &mut Workbook,
        (name, item): (&str, &str),
        known: &[Synonyms],
        read: fn(List) -> Result<Table<T>>,
    ) -> Result<Option<Self>> {
        let Some(sheet) = book.sheet(name)?.filter(|sheet| !sheet.rows.is_empty()) else {
            return Ok(None);
        };
        let table = read(synonyms::list(sheet, known, &[], item, Decimal::default())?)?;
        let by_case = ByCase::new(table.rows.iter().map(|row| row.case.clone()).collect());
        Ok(Some(Self { table, by_case }))
    }

    fn items(&self, number: usize, name: Option<&str>) -> Result<Vec<T>> {
        let rows = self.by_case.rows(number, name).into_iter();
        rows.map(|at| self.table.rows[at].item.clone()).collect()
    }

    /// The cell of a field of the case with this number and name.
    fn place(&self, field: Field, number: usize, name: Option<&str>) -> Option<String> {
        let at = *self.by_case.rows(number, name).get(Key::of(field).1)?;
        Some(match key::within_network(field) {
            Some(key) => self.table.place(at, key),
            None => format!("sheet {}", self.table.list.naming().sheet),
        })
    }

    fn warnings(&self, names: &[Option<String>]) -> impl Iterator<Item = String> {
        let unmatched = self.by_case.unmatched(&self.table.list.naming().sheet, names);
        self.table.warnings.iter().cloned().chain(unmatched)
    }
}

/// The sheets of a workbook's network. By default it has neither.
#[derive(Default)]
pub struct NetworkSheets {
    file: String,
    buses: Option<Part<StatedBus>>,
    lines: Option<Part<Line>>,
}

impl NetworkSheets {
    /// Sheets of these names are left unread if they give neither demand nor the ends of lines.
    pub fn open(book: &mut Workbook, file: &str) -> Result<Self> {
        let mut score = |name, known: &[Synonyms]| -> Result<usize> {
            let top = book.top_of(name, ABOVE_HEADER)?.unwrap_or_default();
            let across = synonyms::header_score(top.all_rows(), known, &[]);
            Ok(across.max(synonyms::header_score(top.transposed().all_rows(), known, &[])))
        };
        if score(BUSES, &BUS_COLUMNS[..2])? == 0 && score(LINES, &LINE_COLUMNS[..REQUIRED])? < 2 {
            return Ok(Self::default());
        }
        Ok(Self {
            file: file.into(),
            buses: Part::open(book, (BUSES, BUS), BUS_COLUMNS, network::buses)?,
            lines: Part::open(book, (LINES, LINE), LINE_COLUMNS, network::lines)?,
        })
    }

    pub fn is_empty(&self) -> bool {
        self.buses.is_none() && self.lines.is_none()
    }

    /// Whether the buses may give their own Z, so that the market needs none.
    pub fn has_slopes(&self) -> bool {
        self.buses.as_ref().is_some_and(|buses| buses.table.list.has("Z"))
    }

    /// The network of the case with this number and name.
    pub fn of_case(&self, number: usize, name: Option<&str>) -> Result<Network> {
        let in_file = |error| ReadError::at(&self.file, error);
        let buses = self
            .buses
            .as_ref()
            .map(|buses| buses.items(number, name))
            .transpose()
            .map_err(in_file)?;
        let lines = self
            .lines
            .as_ref()
            .map(|lines| lines.items(number, name))
            .transpose()
            .map_err(in_file)?;
        Ok(Network { buses: buses.unwrap_or_default(), lines: lines.unwrap_or_default() })
    }

    /// The file and the cell of a field, if it stands on these sheets.
    pub fn place(&self, field: Field, number: usize, name: Option<&str>) -> Option<String> {
        let place = match Key::of(field).0 {
            Key::Buses => self.buses.as_ref()?.place(field, number, name)?,
            Key::Lines => self.lines.as_ref()?.place(field, number, name)?,
            _ => return None,
        };
        Some(format!("{}: {place}", self.file))
    }

    /// The case, unless it has a fault on these sheets or in a bus of `plants`. Its other faults
    /// are left for whoever solves it to find.
    pub fn checked(
        &self,
        case: Case,
        plants: Option<&Plants>,
        number: usize,
        name: Option<&str>,
    ) -> Result<Case> {
        if case.buses.is_empty() && case.lines.is_empty() {
            return Ok(case);
        }
        let Err(error) = case.clone().under(Mechanism::TwoSettlement).validate() else {
            return Ok(case);
        };
        let place = match error.field {
            Field::PlantBus(firm, plant) => plants.and_then(|sheet| {
                sheet.place_of_bus(&case.firms[firm].plants[plant], number, name)
            }),
            field => self.place(field, number, name),
        };
        place.map_or(Ok(case), |place| Err(ReadError::at(place, error)))
    }

    /// The warnings, for a file of cases with these `names`.
    pub fn warnings(&self, names: &[Option<String>]) -> Vec<String> {
        let of_buses = self.buses.iter().flat_map(|buses| buses.warnings(names));
        of_buses.chain(self.lines.iter().flat_map(|lines| lines.warnings(names))).collect()
    }
}
