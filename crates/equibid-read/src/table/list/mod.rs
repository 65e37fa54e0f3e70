//! A table with one item on each row: a firm, a scenario, a plant or a period.
//!
//! Its [`ListHeader`] is found first, by the keys of a case or by [`synonyms`](super::synonyms). The
//! rules for the rows below it are the same for every list.

mod columns;
mod conditions;
mod fields;
mod totals;

pub use self::columns::{Arithmetic, Choices, Condition, GivenField, ListColumn, ListHeader, Test};
use self::totals::TotalFinder;
use super::rows::{aggregate_name, is_period, is_placeholder, is_unit, is_units, units_warning};
use crate::{
    error::ReadError,
    labels::heads_index,
    naming::Naming,
    number::Decimal,
    sheet::{Sheet, SheetRow},
    unread::{Unread, is_index},
    value::Value,
    words::excerpt,
};

/// The items of a table, and the columns that give their fields.
pub struct List {
    sheet: Sheet,
    columns: ListHeader,
    /// The places of the items among the sheet's rows.
    items: Vec<usize>,
    pub(crate) decimal: Decimal,
    /// The row that holds units, if there is one.
    units: Option<u32>,
    /// The rows that the conditions leave out, in order.
    pub(crate) excluded: Vec<u32>,
    /// Sentences on the rows that were left out, or that are named like a total.
    pub(crate) remarks: Vec<String>,
}

impl List {
    pub(crate) fn new(sheet: Sheet, columns: ListHeader, decimal: Decimal) -> Self {
        let (items, excluded, remarks) = Default::default();
        let mut list = Self { sheet, columns, items, decimal, units: None, excluded, remarks };
        let rows = &list.sheet.rows;
        list.items = (0..rows.len()).filter(|&at| list.is_item(&rows[at])).collect();
        list.set_units_aside();
        list.find_decimal_mark();
        list.take_header();
        list.take_index();
        list.set_totals_aside();
        list.apply_conditions();
        list
    }

    /// The cells of a row that are read, and hold something.
    fn cells<'a>(&'a self, row: &'a SheetRow) -> impl Iterator<Item = (&'a ListColumn, &'a Value)> {
        let cells =
            self.columns.read.iter().filter_map(|column| Some((column, row.get(column.index)?)));
        cells.filter(|(_, value)| !value.is_missing())
    }

    fn is_read(&self, column: u32) -> bool {
        self.columns.read.iter().any(|read| read.index == column)
    }

    fn is_before_those_read(&self, column: u32) -> bool {
        self.columns.read.iter().all(|read| column < read.index)
    }

    /// A label beside `NA` is an item whose number is missing, and no footnote.
    fn is_item(&self, row: &SheetRow) -> bool {
        let has_several = row.cells.iter().filter(|cell| self.is_read(cell.column)).count() > 1;
        let label_suffices = has_several || self.columns.label_suffices;
        row.index >= self.columns.rows.end
            && (self.cells(row).any(|(column, _)| column.range.is_some() || label_suffices)
                || is_period(row, self.columns.item))
    }

    /// Whether a row of words has a name, beside numbers that are missing or beside one that is
    /// mistyped.
    fn is_named_item(&self, row: &SheetRow) -> bool {
        let telling = self.cells(row).filter(|(_, value)| !is_placeholder(value));
        let (numbers, labels): (Vec<_>, Vec<_>) = telling.partition(|own| own.0.range.is_some());
        !labels.is_empty() && numbers.len() < 2 && !numbers.iter().any(|own| is_unit(own.1))
    }

    fn set_units_aside(&mut self) {
        let holds_units = |row: &&SheetRow| {
            is_units(self.cells(row).map(|(column, value)| (column.range, value)), self.decimal)
                && !is_period(row, self.columns.item)
                && !self.is_named_item(row)
        };
        let Some(row) = self.rows().next().filter(holds_units) else { return };
        row.take_where(|cell| cell.value.is_words());
        self.units = Some(row.index);
        self.items.remove(0);
    }

    fn find_decimal_mark(&mut self) {
        let mut decimal = self.decimal;
        for (column, value) in self.rows().flat_map(|row| self.cells(row)) {
            if column.range.is_some() {
                value.show_decimal_mark(&mut decimal);
            }
        }
        for cell in self.rows().flat_map(|row| &row.cells).filter(|it| self.is_tested(it.column)) {
            cell.value.show_decimal_mark(&mut decimal);
        }
        for own in self.columns.read.iter().filter(|column| column.range.is_some()) {
            decimal.observe_column(self.rows().filter_map(|row| match row.get(own.index)? {
                Value::Text(text) => Some(&**text),
                _ => None,
            }));
        }
        self.decimal = decimal;
    }

    /// Takes a title, and the headers that are read.
    fn take_header(&self) {
        let ListHeader { row: names, rows, .. } = &self.columns;
        for row in self.sheet.rows.iter().take_while(|row| row.index < rows.end) {
            row.take_where(|cell| {
                (rows.contains(&row.index) && self.is_read(cell.column))
                    || (row.index != *names && cell.value.is_words())
            });
        }
    }

    /// Takes a leading column that only counts or labels the rows. A total needs no index.
    fn take_index(&self) {
        let Some(first) = self.rows().next().and_then(|row| row.cells.first()) else { return };
        let (column, header) = (first.column, (self.columns.row, first.column));
        let counts = |(position, row): (usize, &SheetRow)| {
            aggregate_name(row).is_some()
                || row.get(column).is_some_and(|cell| is_index(cell, position))
        };
        if self.is_before_those_read(column)
            && self.sheet.get(header).and_then(Value::label).is_none_or(|text| heads_index(&text))
            && self.rows().enumerate().all(counts)
        {
            self.sheet.take(header);
            self.rows().for_each(|row| _ = row.take(column));
        }
    }

    /// Leaves out each row that is named like a total or a mean and is one, and remarks on all
    /// such.
    fn set_totals_aside(&mut self) {
        let Sheet { rows, naming, .. } = &self.sheet;
        let all: Vec<_> = self.items.iter().map(|&at| &rows[at]).collect();
        let totals = TotalFinder { columns: &self.columns.read, decimal: self.decimal };
        let mut are_totals = totals.find(&all).into_iter();
        let item = self.columns.item;
        let times = ["date", "period", "hour"].map(|name| self.index_of(name));
        self.items.retain(|&at| {
            let (row, is_total) = (&rows[at], are_totals.next() == Some(true));
            let Some((column, name)) = aggregate_name(row) else { return true };
            // The total of one time's zones is for the series to leave out.
            if is_period(row, item) && !times.contains(&Some(column)) {
                return true;
            }
            let named = format!("The row {} ({})", excerpt(name), naming.cell((row.index, column)));
            row.take_where(|_| is_total);
            self.remarks.push(if is_total {
                format!("{named} sums up the others, and was not read as a {item}.")
            } else {
                format!("{named} is named like a total or a mean, but was read as a {item}.")
            });
            !is_total
        });
    }

    pub(crate) fn naming(&self) -> &Naming {
        &self.sheet.naming
    }

    /// Whether it is a table to import, and no sheet of a study.
    pub(crate) fn is_imported(&self) -> bool {
        self.columns.choices.form.is_some()
    }

    /// The place of a whole row.
    pub(crate) fn place_of_row(&self, row: u32) -> String {
        self.naming().cells(row, &[])
    }

    /// An error in the header.
    pub(crate) fn header_error(&self, problem: impl Into<ReadError>) -> ReadError {
        ReadError::at(self.place_of_row(self.columns.row), problem)
    }

    /// The row that names the columns.
    pub(crate) fn header(&self) -> &SheetRow {
        self.sheet.row(self.columns.row).expect("the header is a row of the sheet")
    }

    /// How many items there are.
    pub(crate) fn count(&self) -> usize {
        self.items.len()
    }

    /// The row of each item.
    pub fn rows(&self) -> impl Iterator<Item = &SheetRow> {
        self.items.iter().map(|&at| &self.sheet.rows[at])
    }

    /// The row with this index, which is one of the `rows`.
    pub fn row(&self, index: u32) -> &SheetRow {
        self.sheet.row(index).expect("an item is a row of the sheet")
    }

    /// The row of an item, and the column of a name.
    pub(crate) fn position(&self, name: &str, item: usize) -> Option<(&SheetRow, u32)> {
        Some((&self.sheet.rows[*self.items.get(item)?], self.column(name)?.index))
    }

    /// Drops an item, and returns the place of its row for the caller's remark.
    pub(crate) fn leave_out(&mut self, item: usize) -> String {
        let row = &self.sheet.rows[self.items.remove(item)];
        row.take_where(|_| true);
        self.sheet.naming.cells(row.index, &[])
    }

    /// Takes the labels of items that have no use for them.
    pub(crate) fn pass_over_labels(&self, name: &str) {
        let Some(column) = self.column(name) else { return };
        for (position, row) in self.rows().enumerate() {
            row.take_where(|cell| cell.column == column.index && is_index(&cell.value, position));
        }
    }

    /// Takes all that would be read of the items, since an error has been given about them.
    pub(crate) fn pass_over_items(&self) {
        self.rows().for_each(|row| row.take_where(|cell| self.is_read(cell.column)));
    }

    /// The warnings besides the `remarks`, once all that is used of the sheet has been taken.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let tested = |row: &SheetRow| row.take_where(|cell| self.is_tested(cell.column));
        self.rows().chain([self.header()]).for_each(tested);
        // The reader of a published list converts the units that it knows.
        let units = self.units.map(|row| match self.columns.known {
            [] => units_warning(self.naming(), row),
            _ => format!(
                "The row below the header ({}) was taken for units.",
                self.place_of_row(row)
            ),
        });
        units.into_iter().chain(Unread::of_sheet(&self.sheet)).collect()
    }
}
