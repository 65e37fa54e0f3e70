//! How often lines bind over the periods of a series.

use equibid_study::{Congestion, Solved, line_label};

/// The hours for which lines bind under one mechanism. All periods have the same network.
#[derive(Clone, Default)]
pub struct BindingHours {
    pub of_any: f64,
    /// Each line's label, and its hours.
    pub by_line: Vec<(String, f64)>,
}

impl BindingHours {
    /// No hours yet, for each line of a result's network.
    pub fn new(solved: &Solved) -> Self {
        let lines = solved.market.case().lines.iter();
        Self { of_any: 0.0, by_line: lines.map(|line| (line_label(line), 0.0)).collect() }
    }

    pub fn add(&mut self, congestion: &Congestion, hours: f64) {
        self.of_any += hours * congestion.of_any;
        for ((_, total), probability) in self.by_line.iter_mut().zip(&congestion.by_line) {
            *total += hours * probability;
        }
    }

    pub fn of_line(&self, line: usize) -> f64 {
        self.by_line.get(line).map_or(0.0, |(_, hours)| *hours)
    }
}

/// The lines that bind under any mechanism, by their place and their label, the most often first.
pub fn most_often(by_mechanism: &[BindingHours]) -> Vec<(usize, &str)> {
    let hours = |line: usize| by_mechanism.iter().map(|totals| totals.of_line(line)).sum::<f64>();
    let labels =
        by_mechanism.iter().take(1).flat_map(|totals| &totals.by_line).map(|line| &*line.0);
    let mut lines: Vec<_> = labels.enumerate().filter(|&(line, _)| hours(line) > 0.0).collect();
    lines.sort_by(|left, right| hours(right.0).total_cmp(&hours(left.0)));
    lines
}
