//! The key that a figure draws, and its value in a result.

use equibid_study::{
    Ranking, Record, SettingError, Shape, extremes,
    keys::{
        Datum, Look,
        columns::{Row, TableColumn},
        table::{EFFICIENCY_GAIN, WELFARE, WELFARE_GAIN},
    },
    proven, require, robust_beside,
};

use crate::{Presentation, plot::Tile, readings::Reading};

/// A gain below this share of the figure itself is rounding, and is drawn as none.
const NO_GAIN: f64 = 1e-7;

pub struct DrawnKey {
    column: TableColumn,
    /// For a gain, the figure of which it is the difference.
    figure: Option<TableColumn>,
}

fn number(mut row: Row, column: &TableColumn) -> Option<f64> {
    match row.get(column) {
        Datum::Number(number) => Some(number),
        Datum::Count(count) => Some(count as f64),
        _ => None,
    }
}

/// A column's value, and its range over the equilibria found if it is a figure of their outcomes.
fn read(record: &Record, column: &TableColumn) -> Reading {
    let Some(solved) = proven(record).filter(|own| own.solution.robust != Some(false)) else {
        return Reading::Unproven;
    };
    let Some(own) = number(Row::of(record), column) else { return Reading::Absent };
    let others = solved.solution.equilibria.iter().chain(robust_beside(solved));
    let others = others.filter(|_| column.look == Look::Amount);
    let others = others.filter_map(|other| number(Row::of(record).other(other), column));
    let (least, most) = extremes(others.chain([own])).unwrap_or((own, own));
    Reading::Proven([own, least, most])
}

impl DrawnKey {
    pub fn new(presentation: &Presentation, shape: &Shape) -> Result<Self, SettingError> {
        let usual = if shape.mechanisms > 1 { WELFARE_GAIN.name } else { WELFARE.name };
        let column = Presentation::column(presentation.plot.as_deref().unwrap_or(usual), shape)?;
        require(!matches!(column.look, Look::Words(_)), || {
            format!("`{}` cannot be drawn, since it is not a number", column.name)
        })?;
        let figure = column.name.strip_suffix("_gain");
        let figure = figure.and_then(|name| Presentation::column(name, shape).ok());
        Ok(Self { column, figure })
    }

    pub fn name(&self) -> &str {
        &self.column.name
    }

    /// Whether it is a design's difference from the first.
    pub fn is_gain(&self) -> bool {
        self.name().contains("_gain")
    }

    /// What the gains of later designs need to know of the first one's result.
    pub fn of_first(&self, record: &Record) -> Reading {
        read(record, self.figure.as_ref().unwrap_or(&WELFARE.into()))
    }

    /// Its value in a result, where `first` is that of the same case under the first design.
    pub fn read(&self, record: &Record, first: Reading) -> Reading {
        let own = read(record, &self.column);
        match (own, first, &self.figure) {
            (_, Reading::Unproven, _) if self.is_gain() => Reading::Unproven,
            (Reading::Proven([gain, ..]), Reading::Proven(first), Some(figure)) => {
                let Reading::Proven([_, least, most]) = read(record, figure) else { return own };
                let values = [gain, least - first[2], most - first[1]];
                let is_rounding = |gain: f64| gain.abs() < NO_GAIN * first[0].abs();
                Reading::Proven(values.map(|gain| if is_rounding(gain) { 0.0 } else { gain }))
            }
            _ => own,
        }
    }

    /// The ranking that a gain in welfare stands for, over all the equilibria found.
    pub fn ranking(&self, record: &Record) -> Option<Ranking> {
        let is_of_welfare = [WELFARE_GAIN.name, EFFICIENCY_GAIN.name].contains(&self.name());
        record.versus().filter(|_| is_of_welfare).map(|versus| versus.ranking)
    }

    /// A cell of a heat map. No sign of a gain rests on which equilibrium happened to be reached.
    pub fn tile(&self, reading: Reading, ranking: Option<Ranking>) -> Tile {
        match (reading, ranking) {
            (Reading::Absent, _) => Tile::Absent,
            (Reading::Unproven, _) => Tile::Unproven,
            (_, Some(Ranking::Depends)) => Tile::Depends,
            (_, Some(Ranking::Same)) => Tile::Value(0.0),
            (Reading::Proven([_, least, most]), None)
                if self.is_gain() && least < 0.0 && most > 0.0 =>
            {
                Tile::Depends
            }
            (Reading::Proven([own, ..]), _) => Tile::Value(own),
        }
    }
}
