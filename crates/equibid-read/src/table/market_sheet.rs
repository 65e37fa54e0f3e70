//! The sheet `Market`: labels, each with its value beside it or below it.

use std::collections::BTreeMap;

use equibid_market::Mechanism;

use super::rows::unit_in;
use crate::{
    error::{ReadError, Result, TableError},
    key::CaseKey,
    labels::{misspelt, recognise, split},
    number::Decimal,
    sheet::{Sheet, SheetRow},
    unread::Unread,
    value::Value,
    words::excerpt,
};

type CellPosition = (u32, u32);

pub struct MarketSheet {
    pub sheet: Sheet,
    /// Where each key's label and value are.
    cells: BTreeMap<CaseKey, (CellPosition, CellPosition)>,
}

/// Which way the labels run, and where their values are.
#[derive(Clone, Copy)]
enum LabelsRun {
    Across { labels: u32, values: u32 },
    Down { labels: u32, values: u32 },
}

fn is_unit(value: &Value) -> bool {
    value.label().is_some_and(|text| text == "-" || unit_in(&text).is_some())
}

/// Whether a row has only words, and a unit or nothing in `column`.
fn holds_units(row: &SheetRow, column: u32) -> bool {
    row.cells.iter().all(|cell| cell.value.is_words()) && row.get(column).is_none_or(is_unit)
}

impl LabelsRun {
    /// Infers the direction from the label at `(row, column)`, which is that of demand's slope if
    /// the sheet has one.
    fn of(sheet: &Sheet, (row, column): CellPosition, labels_in_row: usize) -> Self {
        let is_number =
            |cell: Option<&Value>| cell.is_some_and(|cell| cell.number(Decimal::default()).is_ok());
        // A row or a column of units may stand between the labels and their values.
        let right = sheet.row(row).into_iter().flat_map(|found| &found.cells);
        let beside = match Vec::from_iter(right.filter(|cell| cell.column > column).take(2))[..] {
            [unit, next] if is_unit(&unit.value) && is_number(Some(&next.value)) => Some(next),
            ref cells => cells.first().copied(),
        };
        let below =
            match Vec::from_iter(sheet.rows.iter().filter(|lower| lower.index > row).take(2))[..] {
                [units, next] if holds_units(units, column) && is_number(next.get(column)) => {
                    Some(next)
                }
                ref rows => rows.first().copied(),
            };
        let under = below.and_then(|lower| lower.get(column));
        let is_mechanism = |text: String| text.parse::<Mechanism>().is_ok();
        let has_value_below =
            is_number(under) || under.and_then(Value::label).is_some_and(is_mechanism);
        if labels_in_row > 1 || (has_value_below && !is_number(beside.map(|cell| &cell.value))) {
            Self::Across {
                labels: row,
                values: below.map_or(row.saturating_add(1), |lower| lower.index),
            }
        } else {
            Self::Down {
                labels: column,
                values: beside.map_or(column.saturating_add(1), |cell| cell.column),
            }
        }
    }

    /// Where the value of a label is, if the label is in line with the others.
    fn value_of(self, (row, column): CellPosition) -> Option<CellPosition> {
        match self {
            Self::Across { labels, values } => (row == labels).then_some((values, column)),
            Self::Down { labels, values } => (column == labels).then_some((row, values)),
        }
    }
}

fn label(value: &Value) -> Option<CaseKey> {
    let of_load = || {
        let word = split(&value.label()?);
        CaseKey::OF_LOAD.into_iter().find(|key| word == (key.spelling().into(), None))
    };
    recognise(value).filter(|(_, number)| number.is_none()).map(|(key, _)| key).or_else(of_load)
}

impl MarketSheet {
    /// The sheet must have Z or the elasticity, unless `buses_have_slopes`.
    pub fn new(sheet: Sheet, buses_have_slopes: bool) -> Result<Self> {
        let labels: Vec<_> =
            sheet.cells().filter_map(|(at, cell)| Some((label(&cell.value)?, at))).collect();
        let slope = labels
            .iter()
            .find(|(key, _)| matches!(key, CaseKey::DemandSlope | CaseKey::Elasticity));
        let other = labels.iter().find(|(key, _)| key.is_numeric()).or(labels.last());
        let &(_, slope) = slope
            .or(other.filter(|_| buses_have_slopes))
            .ok_or_else(|| TableError::NoSlope { sheet: sheet.name().into() })?;
        let has_value_beside =
            sheet.get((slope.0, slope.1.saturating_add(1))).is_some_and(|value| !value.is_words());
        let in_row = labels.iter().filter(|(_, at)| at.0 == slope.0 && !has_value_beside).count();
        let direction = LabelsRun::of(&sheet, slope, in_row);
        let mut cells = BTreeMap::new();
        for (key, at) in labels {
            let Some(value) = direction.value_of(at) else { continue };
            // "name | value" heads the columns, and is not the market's name.
            let text = sheet.get(value).and_then(Value::label).unwrap_or_default();
            let is_heading = key == CaseKey::Name && text.eq_ignore_ascii_case("value");
            if !is_heading && cells.insert(key, (at, value)).is_some() {
                return Err(ReadError::at(
                    sheet.naming.cell(at),
                    TableError::RepeatedLabel(key.spelling()),
                ));
            }
        }
        for (at, cell) in sheet.cells().filter(|(at, _)| direction.value_of(*at).is_some()) {
            let Some(text) = cell.value.label().filter(|_| recognise(&cell.value).is_none()) else {
                continue;
            };
            if let Some((key, _)) =
                misspelt(&text).filter(|(key, _)| *key != CaseKey::Name && !cells.contains_key(key))
            {
                let problem =
                    TableError::MisspeltLabel { text: excerpt(&text), meant: key.spelling() };
                return Err(ReadError::at(sheet.naming.cell(at), problem));
            }
        }
        Ok(Self { sheet, cells })
    }

    /// Where a key's value is, or would be.
    pub fn position(&self, key: CaseKey) -> Option<CellPosition> {
        self.cells.get(&key).map(|(_, value)| *value)
    }

    /// Takes a key's value, unless it is blank.
    pub fn take(&self, key: CaseKey) -> Option<&Value> {
        self.sheet.take(self.position(key)?).filter(|value| !value.is_missing())
    }

    /// The warnings about the sheet, once all that is used of it has been taken. If the case
    /// `is_invalid`, its error stands for its values.
    pub fn warnings(&self, is_invalid: bool) -> Vec<String> {
        let top = self.cells.values().map(|(label, _)| label.0).min().unwrap_or(0);
        for row in self.sheet.rows.iter().take_while(|row| row.index < top) {
            row.take_where(|cell| cell.value.is_words());
        }
        for &(label, value) in self.cells.values() {
            self.sheet.take(label);
            if is_invalid {
                self.sheet.take(value);
            }
        }
        Unread::of_sheet(&self.sheet)
    }
}
