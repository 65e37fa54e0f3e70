//! The numbers of a table of availability, as shares of capacity.

use equibid_market::Range;
use equibid_study::significant;

use super::names::PlantColumn;
use crate::{
    error::{BadValue, Result},
    table::{
        list::List,
        load::{LoadOrigin, Notes, readings::number_at, units::LoadUnit},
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
    /// What a header, or the row of units, says.
    fn stated(list: &List, column: &PlantColumn) -> Option<Self> {
        let heading = list.heading(column.index);
        let below = heading.strip_prefix(&column.header).unwrap_or_default();
        let unit = format!("{} {below}", column.remark);
        let power = LoadUnit::in_header(&unit).filter(|unit| !unit.is_energy);
        power.map(Self::Power).or(unit.contains('%').then_some(Self::Percentage))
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
            Self::Power(own) => unit.as_power(capacity, 1.0, own),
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

/// The shares in each column. Only an import guesses at a unit that no header states.
pub fn shares(
    list: &List,
    columns: &[PlantColumn],
    unit: LoadUnit,
    origin: LoadOrigin,
    notes: &mut Notes,
) -> Result<Vec<Column>> {
    let subject =
        |column: &PlantColumn, row| column.subject(&list.naming().cell((row, column.index)));
    let numbers = |column: &PlantColumn| -> Result<Column> {
        let number = |row| list.check_width(row).and_then(|()| number_at(list, row, column.index));
        let rows = list.rows();
        rows.map(|row| number(row).map_err(|bad| bad.of(subject(column, row.index)))).collect()
    };
    let mut all = columns.iter().map(numbers).collect::<Result<Vec<_>>>()?;
    let stated: Vec<_> = columns.iter().map(|column| Measure::stated(list, column)).collect();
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
                return Err(BadValue::OutOfRange(problem).of(subject(column, row.index)));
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
