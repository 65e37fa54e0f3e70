//! The fields of a list: which columns give each, and its value on a row.

use std::collections::HashSet;

use equibid_market::Range;

use super::{Arithmetic, GivenField, List, ListColumn};
use crate::{
    error::{BadValue, ReadError, TableError},
    sheet::SheetRow,
    table::{
        rows::{has_percent_sign, unit_in},
        synonyms::{Synonyms, headers, quote_all},
    },
    value::Value,
    words::excerpt,
};

impl List {
    pub(super) fn column(&self, name: &str) -> Option<&ListColumn> {
        self.columns.read.iter().find(|column| column.name == name)
    }

    /// Whether it gives a field.
    pub fn has(&self, name: &str) -> bool {
        self.column(name).is_some() || self.formula(name).is_some()
    }

    /// What the user says that a field is.
    pub(crate) fn given(&self, name: &str) -> Option<&GivenField> {
        self.columns.given.iter().find(|(field, _)| *field == name).map(|(_, given)| given)
    }

    /// The fields that the user gives under names of their own.
    pub(crate) fn named(&self) -> &[(String, GivenField)] {
        &self.columns.choices.named
    }

    /// The arithmetic that gives a field.
    pub(crate) fn formula(&self, name: &str) -> Option<&dyn Arithmetic> {
        self.given(name)?.formula.as_deref()
    }

    /// The column of a field, or those of its formula.
    pub(crate) fn operands(&self, name: &str) -> impl Iterator<Item = u32> {
        let own = self.columns.read.iter().filter(move |column| column.name == name);
        own.map(|column| column.index)
    }

    /// The column of a field.
    pub(crate) fn index_of(&self, name: &str) -> Option<u32> {
        self.operands(name).next()
    }

    /// The header of a column, and the unit below it if there is one.
    pub(crate) fn heading(&self, column: u32) -> String {
        let rows = [self.columns.row].into_iter().chain(self.units);
        Vec::from_iter(rows.filter_map(|row| self.sheet.get((row, column))?.label())).join(" ")
    }

    /// The list, with more of its columns read.
    pub(crate) fn with_columns(mut self, more: Vec<ListColumn>) -> Self {
        if more.is_empty() {
            return self;
        }
        self.columns.read.extend(more);
        Self::new(self.sheet, self.columns, self.decimal)
    }

    /// The list, in which a row with only a name is an item too.
    pub(crate) fn with_label_sufficing(mut self) -> Self {
        self.columns.label_suffices = true;
        Self::new(self.sheet, self.columns, self.decimal)
    }

    /// The columns that are not read, and their headers: those of numbers, or else those of labels.
    pub fn spare_columns(&self, of_numbers: bool) -> Vec<(u32, String)> {
        let is_below = |row: &&SheetRow| row.index >= self.columns.rows.end;
        let is_of_kind = |column| {
            let mut filled =
                self.sheet.rows.iter().filter(is_below).filter_map(|row| row.get(column));
            let is_number = |value: &Value| value.number(self.decimal).is_ok();
            filled.any(is_number) == of_numbers
        };
        let spare = headers(self.header()).into_iter().filter(|(column, _)| !self.is_read(*column));
        spare.filter(|(column, _)| is_of_kind(*column)).collect()
    }

    /// How many rows there are below the header.
    pub fn depth(&self) -> usize {
        self.sheet.rows.iter().filter(|row| row.index >= self.columns.rows.end).count()
    }

    /// The cells below a header, as numbers, if the list has that header.
    pub fn numbers_under(&self, header: &str) -> Option<Vec<Option<f64>>> {
        let (column, _) = headers(self.header()).into_iter().find(|own| own.1 == header)?;
        let below = self.sheet.rows.iter().filter(|row| row.index >= self.columns.rows.end);
        Some(below.map(|row| row.get(column)?.number(self.decimal).ok()).collect())
    }

    /// The text that heads a column.
    pub fn header_of(&self, name: &str) -> Option<String> {
        self.header().get(self.column(name)?.index)?.label()
    }

    /// The unit that a column's header, or the row of units, gives it. A formula has none.
    pub fn stated_unit(&self, name: &str) -> Option<String> {
        let own = self
            .column(name)
            .filter(|column| column.range.is_some() && self.formula(name).is_none())?;
        let below = || self.sheet.get((self.units?, own.index))?.label();
        self.header_of(name).and_then(|header| unit_in(&header).map(String::from)).or_else(below)
    }

    /// Which column became which field, and in what unit. The column `case` is no field.
    pub fn understood(&self) -> String {
        let given = self.columns.given.iter().map(|(field, _)| *field);
        let mut fields: Vec<_> =
            self.columns.read.iter().map(|column| column.name).chain(given).collect();
        let mut seen = HashSet::new();
        fields.retain(|name| self.has(name) && *name != "case" && seen.insert(*name));
        let source = |name: &str| {
            let header = || self.header_of(name).map(|heading| excerpt(&heading));
            let formula = self.formula(name).and(self.given(name)).map(|given| given.text.clone());
            let source = formula.or_else(header).unwrap_or_else(|| "the first column".into());
            let unit = self.stated_unit(name).map(|unit| format!(", in {unit}"));
            format!("{name} from {source}{}", unit.unwrap_or_default())
        };
        Vec::from_iter(fields.into_iter().map(source)).join("; ")
    }

    /// Lets the first column serve as `name`, if that has none and the column holds labels.
    pub fn adopt_labels(&mut self, name: &'static str) {
        let first = self.rows().next().and_then(|row| row.cells.first());
        let labels =
            first.filter(|cell| cell.value.is_words() || matches!(cell.value, Value::Date(_)));
        if let Some(index) = labels.map(|cell| cell.column)
            && self.is_before_those_read(index)
            && !self.has(name)
            && self.given(name).is_none()
        {
            self.header().take(index);
            self.columns.read.push(ListColumn { name, index, range: None });
        }
    }

    /// Takes a label, unless it is blank.
    pub fn label(&self, row: &SheetRow, name: &str) -> Option<String> {
        let column = self.column(name)?.index;
        row.get(column).filter(|cell| !cell.is_missing()).and_then(|_| row.take_label(column))
    }

    /// The labels in a field, for every item that has one.
    pub fn labels(&self, name: &str) -> Vec<String> {
        self.rows().filter_map(|row| self.label(row, name)).collect()
    }

    /// A cell's number in a formula, where TRUE is 1 and FALSE is 0.
    pub(super) fn operand(&self, cell: &Value) -> Result<f64, BadValue> {
        cell.number(self.decimal)
            .or_else(|problem| cell.within(Range::Flag, self.decimal).or(Err(problem)))
    }

    /// Refuses a line that is longer than the header.
    pub(crate) fn check_width(&self, row: &SheetRow) -> Result<(), BadValue> {
        let last = row.cells.last().map(|cell| cell.column);
        let is_long = last.zip(self.header().width).is_some_and(|(last, width)| last >= width);
        if is_long { Err(BadValue::OnLongLine) } else { Ok(()) }
    }

    /// Takes a number, unless it is blank. A formula is blank if any of its cells is.
    pub(crate) fn number(&self, row: &SheetRow, name: &str) -> Result<Option<f64>, BadValue> {
        self.check_width(row)?;
        if let Some(formula) = self.formula(name) {
            let cells: Vec<_> = self.operands(name).map(|column| row.take(column)).collect();
            let number = |cell: Option<&Value>| {
                cell.filter(|cell| !cell.is_missing()).map(|cell| self.operand(cell))
            };
            let Some(operands) = cells.into_iter().map(number).collect::<Option<Vec<_>>>() else {
                return Ok(None);
            };
            let value = formula.value(&operands.into_iter().collect::<Result<Vec<_>, _>>()?);
            return if value.is_finite() { Ok(Some(value)) } else { Err(BadValue::NotFinite) };
        }
        let Some(ListColumn { index, range, .. }) = self.column(name) else { return Ok(None) };
        let cell = row.take(*index).filter(|cell| !cell.is_missing());
        cell.map(|cell| cell.within(range.unwrap_or(Range::Any), self.decimal)).transpose()
    }

    /// Takes a number that is a share, which is a percentage if its header says so.
    pub(crate) fn share(&self, row: &SheetRow, name: &str) -> Result<Option<f64>, BadValue> {
        let is_percentage = self.stated_unit(name).is_some_and(|unit| unit.contains('%'))
            && !self.index_of(name).and_then(|at| row.get(at)).is_some_and(has_percent_sign);
        Ok(self.number(row, name)?.map(|own| if is_percentage { own / 100.0 } else { own }))
    }

    /// Takes a number, unless it is blank. An error names the cell.
    pub fn optional(&self, row: &SheetRow, name: &str) -> Result<Option<f64>, ReadError> {
        self.number(row, name).map_err(|problem| self.error(row, name, problem))
    }

    /// The first column of a field in which a row has no number.
    fn column_at_fault(&self, row: &SheetRow, name: &str) -> Option<u32> {
        let among = |is_bad: &dyn Fn(Option<&Value>) -> bool| {
            self.operands(name).find(|&column| is_bad(row.get(column)))
        };
        among(&|cell| cell.is_none_or(Value::is_missing))
            .or_else(|| among(&|cell| cell.is_some_and(|cell| self.operand(cell).is_err())))
    }

    /// The place and the name of a value, with which a sentence about it begins.
    pub fn subject(&self, row: &SheetRow, name: &str) -> String {
        match self.column_at_fault(row, name).filter(|_| self.formula(name).is_some()) {
            Some(column) => {
                let header = self.header().get(column).map(Value::shown).unwrap_or_default();
                let place = self.naming().cell((row.index, column));
                format!("{place}: {header}, in the formula for {name},")
            }
            None => {
                let columns: Vec<_> = self.operands(name).collect();
                format!("{}: {name}", self.naming().cells(row.index, &columns))
            }
        }
    }

    /// The error of a field whose unit cannot be converted to what is `needed`.
    pub(crate) fn refuse_unit(
        &self,
        field: &Synonyms,
        unit: String,
        needed: &'static str,
    ) -> ReadError {
        let headers = quote_all(&headers(self.header()));
        let error = field.unclear(TableError::WrongUnit { unit, needed, headers });
        ReadError::at(self.subject(self.header(), field.names[0]), error)
    }

    /// Checks that it has a column for the field `name`, and a row.
    pub fn require(&self, name: &'static str) -> Result<(), ReadError> {
        if let Some(field) =
            self.columns.known.iter().find(|field| field.names[0] == name && !self.has(name))
        {
            let others = Vec::from_iter(field.names.iter().copied().skip(1).take(3)).join(", ");
            let problem = TableError::NoSynonym {
                field: name,
                others,
                headers: quote_all(&headers(self.header())),
            };
            return Err(self.header_error(field.unclear(problem)));
        }
        if self.count() == 0 {
            let is_empty = self.excluded.is_empty();
            let problem = if is_empty { TableError::NoRows } else { TableError::NoRowKept };
            return Err(self.header_error(problem));
        }
        Ok(())
    }

    /// An error in a cell, without the file's name.
    pub(crate) fn error(&self, row: &SheetRow, name: &str, problem: BadValue) -> ReadError {
        let is_of_cell = problem != BadValue::OnLongLine && self.is_imported();
        let error = problem.of(self.subject(row, name));
        match self.column_at_fault(row, name).or(self.index_of(name)).filter(|_| is_of_cell) {
            Some(column) => error.in_cell((row.index, column)),
            None => error,
        }
    }
}
