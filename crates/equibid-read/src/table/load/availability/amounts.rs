//! The numbers of a table of availability, as shares of capacity.

use equibid_market::Range;
use equibid_study::significant;

use super::names::PlantColumn;
use crate::{
    error::{BadValue, LoadError, Result},
    sheet::SheetRow,
    table::{
        list::List,
        load::{LoadOrigin, Notes, readings::number_at, units::LoadUnit},
        rows::{has_percent_sign, unit_in},
    },
};

/// Arithmetic may put a number this share of the whole beyond its range.
const NOISE: f64 = 1e-9;
/// A column's numbers may have been rounded to one of these places.
const LAST_PLACES: [f64; 4] = [1.0, 0.1, 0.01, 0.001];

/// A number for each row, or a gap.
type Column = Vec<Option<f64>>;

/// What the numbers of a column are.
#[derive(Clone, Copy, PartialEq)]
enum Measure {
    Share,
    Percentage,
    Power(LoadUnit),
}

impl Measure {
    /// What the headers of a plant's columns, or the row of units, say. A formula with a number in
    /// it has only the unit that follows the plant's name.
    fn stated(list: &List, column: &PlantColumn) -> Result<Option<Self>> {
        let of = |unit: &str| {
            let power = LoadUnit::in_header(unit).map(Self::Power);
            power.or(unit.contains('%').then_some(Self::Percentage))
        };
        let Some(given) = column.source(list) else {
            let heading = list.heading(column.index);
            let below = heading.strip_prefix(&column.header).unwrap_or_default();
            return Ok(of(&format!("{} {below}", column.remark)));
        };
        if of(&column.remark).is_some()
            || given.formula.as_ref().is_some_and(|it| it.has_constant())
        {
            return Ok(of(&column.remark));
        }
        let mut units = given.columns.iter().filter_map(|&at| of(unit_in(&list.heading(at))?));
        let first = units.next();
        let Some((one, other)) = first.zip(units.find(|&other| Some(other) != first)) else {
            return Ok(first);
        };
        let (one, other) = (one.name().into(), other.name().into());
        Err(list.header_error(LoadError::MixedUnits { field: "availability", one, other }))
    }

    /// What the numbers suggest, and why. A few that are wrong do not change it.
    fn likely(numbers: &[&Column], unit: LoadUnit) -> (Self, &'static str) {
        let positive = || numbers.iter().copied().flatten().flatten().filter(|&&own| own > 0.0);
        match 2 * positive().filter(|&&own| own > 1.0).count() > positive().count() {
            true => (Self::Power(unit), "since most of those above 0 are above 1"),
            false => (Self::Share, "since most of those above 0 are at most 1"),
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Share => "shares of capacity",
            Self::Percentage => "percentages of capacity",
            Self::Power(unit) => unit.power,
        }
    }

    /// The number that stands for all of a capacity, which is in `unit`.
    fn whole(self, capacity: f64, unit: LoadUnit) -> f64 {
        match self {
            Self::Share => 1.0,
            Self::Percentage => 100.0,
            Self::Power(own) => capacity * (unit.megawatts / own.megawatts),
        }
    }
}

/// The most that rounding can have added to any of the numbers.
fn rounding(numbers: &Column) -> f64 {
    let is_last = |place: &f64| {
        numbers.iter().flatten().all(|own| (own / place - (own / place).round()).abs() < 1e-6)
    };
    LAST_PLACES.into_iter().find(is_last).map_or(0.0, |place| place / 2.0)
}

/// A plant's number in a row. Among percentages, `35%` is 35.
fn number(
    list: &List,
    row: &SheetRow,
    column: &PlantColumn,
    stated: Option<Measure>,
) -> Result<Option<f64>> {
    let error = |at, bad: BadValue| bad.of(column.subject(&list.naming().cell((row.index, at))));
    list.check_width(row).map_err(|bad| error(column.index, bad))?;
    let cell = |at| {
        let number =
            number_at(list, row, at).map_err(|bad| error(at, bad).in_cell((row.index, at)));
        let is_share =
            stated == Some(Measure::Percentage) && row.get(at).is_some_and(has_percent_sign);
        Ok(number?.map(|own| if is_share { 100.0 * own } else { own }))
    };
    let cells = column.operands(list).into_iter().map(cell).collect::<Result<Vec<_>>>()?;
    let formula = column.source(list).and_then(|given| given.formula.as_ref());
    let cells: Option<Vec<_>> = cells.into_iter().collect();
    Ok(cells.map(|cells| formula.map_or(cells[0], |formula| formula.value(&cells))))
}

/// The shares in each column, whose rows last these `hours`. Only an import guesses at a unit that
/// no header states.
pub fn shares(
    list: &List,
    columns: &[PlantColumn],
    hours: &[f64],
    unit: LoadUnit,
    origin: LoadOrigin,
    notes: &mut Notes,
) -> Result<Vec<Column>> {
    let subject =
        |column: &PlantColumn, row| column.subject(&list.naming().cell((row, column.index)));
    let stated =
        columns.iter().map(|own| Measure::stated(list, own)).collect::<Result<Vec<_>>>()?;
    let numbers = |(column, &stated): (&PlantColumn, &Option<Measure>)| -> Result<Column> {
        let is_energy = matches!(stated, Some(Measure::Power(unit)) if unit.is_energy);
        let power = |(row, hours): (_, &f64)| {
            Ok(number(list, row, column, stated)?.map(|it| if is_energy { it / hours } else { it }))
        };
        list.rows().zip(hours).map(power).collect()
    };
    let mut all = columns.iter().zip(&stated).map(numbers).collect::<Result<Vec<_>>>()?;
    let open = all.iter().zip(&stated).filter(|(_, stated)| stated.is_none());
    let likely = match origin {
        LoadOrigin::Import => Measure::likely(&Vec::from_iter(open.map(|own| own.0)), unit),
        LoadOrigin::Study => (Measure::Share, ""),
    };
    let (mut taken, mut rounded) = (Vec::new(), Vec::new());
    for ((column, numbers), stated) in columns.iter().zip(&mut all).zip(stated) {
        let (measure, reason) = stated.map_or(likely, |own| (own, "as their headers say"));
        let sentence = format!("Its numbers were taken for {}, {reason}.", measure.name());
        taken.extend((!taken.contains(&sentence)).then_some(sentence));
        let greatest = numbers.iter().flatten().copied().fold(0.0, f64::max);
        if measure == Measure::Percentage && greatest > 0.0 && greatest <= 1.0 {
            notes.warnings.push(format!(
                "{} is never above 1%. If its cells are shares, take the % out of its header.",
                subject(column, list.header().index)
            ));
        }
        let whole = measure.whole(column.capacity, unit);
        let slack = if let Measure::Power(_) = measure { rounding(numbers) } else { 0.0 };
        for (number, row) in numbers.iter_mut().zip(list.rows()) {
            let Some(number) = number else { continue };
            if !(-NOISE * whole..=(1.0 + NOISE) * whole + slack).contains(number) {
                let problem = match measure {
                    Measure::Share => Range::Share.problem(*number).unwrap_or_default(),
                    _ => format!(
                        "is {number}; in {} it must be from 0 to {}",
                        measure.name(),
                        significant(whole, 9)
                    ),
                };
                let error = BadValue::OutOfRange(problem).of(subject(column, row.index));
                return Err(error.in_cell((row.index, column.index)));
            } else if *number > (1.0 + NOISE) * whole {
                rounded.push((row.index, column.index));
            }
            *number = if whole > 0.0 { (*number / whole).clamp(0.0, 1.0) } else { 0.0 };
        }
    }
    notes.understood.extend(taken);
    notes.warnings.extend(rounded.iter().min().map(|&first| {
        format!(
            "The numbers that lie above a capacity by no more than their rounding ({}, the first \
             at {}) were read as that capacity.",
            rounded.len(),
            list.naming().cell(first)
        )
    }));
    Ok(all)
}
