//! PyPSA's `snapshots.csv`, which has the times of the tables that only number their rows.

use super::{
    LoadOrigin, Notes,
    calendar::Calendar,
    readings::{self, LoadReading},
};
use crate::{
    error::Result,
    table::{list::List, time::Time},
    unread::counts_rows,
};

/// The label and the time of each row.
pub struct Snapshots(Vec<(Option<String>, Option<Time>)>);

impl Snapshots {
    /// Those in a list of [`TIMES`](super::TIMES).
    pub fn read(list: &List) -> Result<Self> {
        let readings = readings::down(list, &Calendar::of(list), "load", LoadOrigin::Import)?;
        Ok(Self(readings.into_iter().map(|reading| (reading.label, reading.time)).collect()))
    }

    /// Gives the readings these times, if they are as many and have only their numbers.
    pub(super) fn date(&self, list: &List, readings: &mut [LoadReading], notes: &mut Notes) {
        let excluded = &list.excluded;
        let place = |at, own: &LoadReading| at + excluded.partition_point(|&it| it < own.row.index);
        let is_numbered = |(at, reading): (usize, &LoadReading)| {
            let first = reading.row.cells.first();
            reading.time.is_none()
                && first.is_some_and(|cell| counts_rows(&cell.value, place(at, reading)))
        };
        if readings.len() + excluded.len() != self.0.len()
            || !readings.iter().enumerate().all(is_numbered)
        {
            return;
        }
        for (at, reading) in readings.iter_mut().enumerate() {
            (reading.label, reading.time) = self.0[place(at, reading)].clone();
        }
        notes
            .understood
            .push("The times are in snapshots.csv, whose weightings were not read.".into());
    }
}
