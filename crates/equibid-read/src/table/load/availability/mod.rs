//! The availability of plants, in tables beside one of load: a column a plant, and a row a period.
//!
//! The headers are the `names` of plants. The `rows` are matched with the periods of the load, and
//! the `amounts` in them become shares.

mod amounts;
mod names;
mod rows;

use equibid_market::{Firm, Range};
use equibid_study::{
    keys::headings,
    load::{Availability, periods_with_errors},
};

pub use self::names::PlantNames;
use self::names::{PlantColumn, is_spoken_for};
pub(super) use self::rows::LoadRow;
use super::{
    LoadOrigin, Loads, Notes, Snapshots, TIMES, calendar::Calendar, columns::AVAILABILITY,
    readings, spans::Spans,
};
use crate::{
    error::{BadValue, LoadError, ReadError, Result, TableError},
    number::Decimal,
    table::{
        list::{List, ListColumn},
        synonyms::ListKind,
    },
    words::excerpt,
};

/// Which of the two tables of availability one is.
#[derive(Clone, Copy, PartialEq)]
pub enum Table {
    /// What was forecast. It is read first.
    Forecast,
    /// What occurred.
    Actual,
}

impl Table {
    /// Its kind of list.
    pub fn kind(self) -> ListKind {
        let sheet = if self == Self::Forecast { headings::SHEET } else { "Actual availability" };
        ListKind { sheet, ..TIMES }
    }
}

/// The list with its columns of plants, and its times. Any other column of numbers is refused.
fn complete(list: List, names: &PlantNames) -> Result<(List, Vec<PlantColumn>, Calendar)> {
    let columns = names.columns(&list)?;
    let read = |index| ListColumn { name: AVAILABILITY, index, range: Some(Range::Any) };
    let read = columns.iter().flat_map(|own| own.operands(&list)).map(read).collect();
    let mut list = list.with_columns(read);
    list.adopt_labels("period");
    let calendar = Calendar::of(&list);
    calendar.columns.iter().for_each(|&column| _ = list.header().take(column));
    let is_open = |own: &&(u32, String)| {
        list.header().cell(own.0).is_some_and(|cell| !cell.is_taken())
            && !list.is_tested(own.0)
            && !is_spoken_for(&list, own)
    };
    if let Some((column, header)) = list.spare_columns(true).iter().find(is_open) {
        let place = list.naming().cell((list.header().index, *column));
        return Err(names.unknown(&place, header));
    }
    if columns.iter().all(|column| column.plants.is_empty()) {
        return Err(list.header_error(LoadError::NoPlants));
    }
    Ok((list, columns, calendar))
}

impl Loads {
    /// Gives the periods the availability in the sheets of their study, if it has any.
    pub(crate) fn read_sheets_of_availability(
        &mut self,
        firms: &[Firm],
        capacity_heading: Option<&str>,
    ) -> Result<()> {
        let names = PlantNames::new(firms, &[], capacity_heading);
        for (table, sheet) in std::mem::take(&mut self.sheets) {
            let list = table.kind().list(sheet, Some(&names), Decimal::default())?;
            let notes = self.add_availability(table, list, &names, LoadOrigin::Study, None)?;
            self.notes.warnings.extend(notes.warnings);
        }
        Ok(())
    }

    /// Gives the periods the availability in a list. An error names the cell.
    pub fn add_availability(
        &mut self,
        table: Table,
        list: List,
        names: &PlantNames,
        origin: LoadOrigin,
        snapshots: Option<&Snapshots>,
    ) -> Result<Notes> {
        let (list, mut columns, calendar) = complete(list, names)?;
        let mut notes = Notes::default();
        for column in columns.extract_if(.., |column| column.plants.is_empty()) {
            list.rows().for_each(|row| _ = row.take(column.index));
            let name = excerpt(&column.header);
            notes.warnings.push(format!("The column {name} was left out, as its plant was."));
        }
        let mut readings = readings::down(&list, &calendar, "load", origin)?;
        snapshots.inspect(|snapshots| snapshots.date(&list, &mut readings, &mut notes));
        let spans = Spans::of(&readings);
        let hours = Vec::from_iter(readings.iter().map(|own| spans.hours(own).unwrap_or(1.0)));
        let all_shares = amounts::shares(&list, &columns, &hours, names.unit, origin, &mut notes)
            .map_err(|error| list.advised(error))?;
        let mut matched = rows::of_periods(&list, &readings, self, origin, &mut notes)?;
        if table == Table::Forecast {
            self.keep_matched(&mut matched, &mut notes);
        }
        if self.periods.is_empty() {
            return Err(list.header_error(TableError::NoRowKept));
        }
        for (column, shares) in columns.iter().zip(&all_shares) {
            let place = |row: u32| list.naming().cell((row, column.index));
            let mut rows = matched.iter().flatten().map(|&(at, _)| at);
            if let Some(at) = rows.find(|&at| shares[at].is_none()) {
                let blank = BadValue::Blank.of(column.subject(&place(readings[at].row.index)));
                if table == Table::Forecast {
                    return Err(list.advised(blank.in_cell((readings[at].row.index, column.index))));
                }
                notes.warnings.push(format!("{blank}. The errors come from the other rows."));
            }
            let means: Vec<_> = matched.iter().map(|rows| rows::mean(rows, shares)).collect();
            let header = |problem| ReadError::at(place(list.header().index), problem);
            self.put(table, column, &means).map_err(header)?;
        }
        let has_actual = self.periods.iter().any(|period| period.has_actual());
        if table == Table::Actual && has_actual && periods_with_errors(&self.periods) == 0 {
            return Err(list.header_error(LoadError::NoErrors));
        }
        if table == Table::Forecast && self.is_net {
            notes.warnings.push(
                "The load is a net load. If it is net of the plants that have an availability, \
                 their output counts twice."
                    .into(),
            );
        }
        notes.warnings.extend([list.remarks.clone(), list.warnings()].concat());
        Ok(notes)
    }

    /// Leaves out the periods whose forecast a condition has left out.
    fn keep_matched<T>(&mut self, matched: &mut Vec<Vec<T>>, notes: &mut Notes) {
        let kept = self.rows.iter_mut().filter(|row| row.is_kept);
        kept.zip(&*matched).for_each(|(row, own)| row.is_kept = !own.is_empty());
        let mut rows = matched.iter();
        self.periods.retain(|_| rows.next().is_some_and(|own| !own.is_empty()));
        let count = matched.extract_if(.., |own| own.is_empty()).count();
        notes.warnings.extend(
            (count > 0)
                .then(|| format!("Left out: the periods of load that have no row ({count}).")),
        );
    }

    /// Gives the plants of a column their share in each period.
    fn put(
        &mut self,
        table: Table,
        column: &PlantColumn,
        shares: &[Option<f64>],
    ) -> Result<(), LoadError> {
        for &(firm, plant) in &column.plants {
            let plant = plant.unwrap_or(0);
            let mut known = self.periods[0].availability.iter();
            let known = known.position(|own| (own.firm, own.plant) == (firm, plant));
            for (period, &share) in self.periods.iter_mut().zip(shares) {
                match (table, known, share) {
                    (Table::Forecast, _, Some(forecast)) => {
                        let own = Availability { firm, plant, forecast, actual: None };
                        period.availability.push(own);
                    }
                    (Table::Actual, Some(at), _) => period.availability[at].actual = share,
                    _ => return Err(LoadError::NoForecast(excerpt(&column.header))),
                }
            }
        }
        Ok(())
    }
}
