//! The table of results on the screen: a line for each firm.

use comfy_table::{CellAlignment, presets};
use equibid_files::Shape;

use super::console::printable;
use crate::{Record, Solved};

/// The table is printed in pages of about this many lines, so that memory stays flat.
const PAGE: usize = 2000;
/// Longer names are cut.
const NAME_WIDTH: usize = 28;

/// A number to about six digits.
fn amount(number: f64) -> String {
    match number.abs() {
        0.0 => "0".into(),
        size if !(1e-3..1e8).contains(&size) => format!("{number:.1e}"),
        size if size >= 1e4 => format!("{number:.1}"),
        _ => format!("{number:.3}"),
    }
}

fn name(text: &str) -> String {
    let text = printable(text);
    text.char_indices()
        .nth(NAME_WIDTH)
        .map_or(text.clone(), |(end, _)| format!("{}…", &text[..end]))
}

pub struct Table {
    /// Each header, and whether its column is text.
    headers: Vec<(String, bool)>,
    rows: Vec<Vec<String>>,
    checks: bool,
}

impl Table {
    pub fn new(shape: &Shape) -> Self {
        let mut headers = vec![
            "case",
            "mechanism",
            "status",
            "regret",
            "rep",
            "f",
            "welfare",
            "firm",
            "a",
            "b",
            "d",
            "q",
            "profit",
        ];
        if shape.checks {
            headers.retain(|&header| header != "rep");
            headers.extend(["best a", "best b", "best d", "gain"]);
        }
        let is_text = |header| ["case", "mechanism", "status", "firm"].contains(&header);
        Self {
            headers: headers.into_iter().map(|header| (header.into(), is_text(header))).collect(),
            rows: Vec::new(),
            checks: shape.checks,
        }
    }

    /// Adds a record, and returns a page if one is full.
    pub fn add(&mut self, record: &Record) -> Option<String> {
        let mechanism = record.mechanism.map(|mechanism| mechanism.to_string()).unwrap_or_default();
        let mut lead = vec![name(&record.label()), mechanism, record.status().to_string()];
        let Ok(Solved { market, solution, .. }) = &record.result else {
            self.rows.push(lead);
            return (self.rows.len() >= PAGE).then(|| self.page());
        };
        let outcome = &solution.outcome;
        lead.push(format!("{:.1e}", solution.regret()));
        lead.extend((!self.checks).then(|| solution.turns.to_string()));
        lead.extend([outcome.forward_price(), outcome.welfare()].map(amount));
        for (i, (firm, offer)) in market.firms().iter().zip(&solution.offers).enumerate() {
            let mut row: Vec<String> = lead.iter_mut().map(std::mem::take).collect();
            row.push(firm.name.as_deref().map_or((i + 1).to_string(), name));
            row.extend(
                [
                    offer.intercept,
                    offer.slope,
                    offer.deviation_slope,
                    outcome.predispatch()[i],
                    outcome.profits()[i],
                ]
                .map(amount),
            );
            if self.checks {
                let best = solution.best_responses[i];
                row.extend(
                    [best.offer.intercept, best.offer.slope, best.offer.deviation_slope, best.gain]
                        .map(amount),
                );
            }
            self.rows.push(row);
        }
        (self.rows.len() >= PAGE).then(|| self.page())
    }

    /// The lines since the last page, under their headers.
    pub fn page(&mut self) -> String {
        if self.rows.is_empty() {
            return String::new();
        }
        let mut table = comfy_table::Table::new();
        table
            .load_style(presets::NOTHING)
            .set_header(self.headers.iter().map(|header| &header.0))
            .add_rows(self.rows.drain(..));
        for (column, (_, is_text)) in table.column_iter_mut().zip(&self.headers) {
            column.set_padding((0, 2)).set_cell_alignment(if *is_text {
                CellAlignment::Left
            } else {
                CellAlignment::Right
            });
        }
        table.trim_fmt() + "\n"
    }
}
