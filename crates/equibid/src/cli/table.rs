//! The table of results on the screen: a line for each firm.

use comfy_table::{CellAlignment, presets};
use equibid_study::COMPARED;
use equibid_study::Shape;

use super::console::printable;
use crate::{Comparison, Market, Offer, Record, Solution, Solved};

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

/// The firm, a, b and d.
fn offer_cells(market: &Market, firm: usize, offer: &Offer) -> impl Iterator<Item = String> {
    let label = market.firms()[firm].name.as_deref().map_or((firm + 1).to_string(), name);
    std::iter::once(label).chain([offer.intercept, offer.slope, offer.deviation_slope].map(amount))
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
        if shape.compares {
            headers = vec![
                "case",
                "mechanism",
                "status",
                "verdict",
                "recorded regret",
                "recorded f",
                "f",
                "recorded welfare",
                "welfare",
                "columns that differ",
            ];
        }
        let is_text = |header| {
            ["verdict", "columns that differ", "case", "mechanism", "status", "firm"]
                .contains(&header)
        };
        let mut headers: Vec<_> =
            headers.into_iter().map(|header| (header.to_owned(), is_text(header))).collect();
        headers.splice(
            1..1,
            shape
                .sweep
                .iter()
                .flat_map(|sweep| sweep.axes())
                .map(|axis| (format!("[{}]", axis.name()), false)),
        );
        Self { headers, rows: Vec::new(), checks: shape.checks }
    }

    /// Adds a record, and returns a page if one is full.
    pub fn add(&mut self, record: &Record) -> Option<String> {
        let mechanism = record.mechanism.map(|mechanism| mechanism.to_string()).unwrap_or_default();
        let varied = record
            .point
            .iter()
            .flat_map(|point| point.varied())
            .map(|(_, value)| equibid_report::plot::short(value));
        let lead: Vec<_> = std::iter::once(name(&record.label()))
            .chain(varied)
            .chain([mechanism, record.status().to_string()])
            .collect();
        match &record.result {
            Ok(Solved { solution, comparison: Some(comparison), .. }) => {
                self.add_comparison(solution, comparison, lead)
            }
            Ok(Solved { market, solution, .. }) => {
                self.add_turns(market, solution, &lead);
                self.add_offers(market, solution, lead.clone());
                for other in solution.equilibria.iter().skip(1) {
                    self.add_offers(market, other, self.aside(&lead, "or".into()));
                }
            }
            Err(_) => self.rows.push(lead),
        }
        (self.rows.len() >= PAGE).then(|| self.page())
    }

    /// The start of a line that goes with a record, with `note` for its status.
    fn aside(&self, lead: &[String], note: String) -> Vec<String> {
        let mut lead = lead.to_vec();
        lead[self.column("status")] = format!("  {note}");
        lead
    }

    fn column(&self, header: &str) -> usize {
        self.headers.iter().position(|own| own.0 == header).unwrap_or(0)
    }

    /// A trace: each turn's stage, its gain under `regret`, and the new offer.
    fn add_turns(&mut self, market: &Market, solution: &Solution, lead: &[String]) {
        for (turn, number) in solution.trace.iter().zip(1..) {
            let (mut row, best) = (self.aside(lead, turn.step.name().into()), turn.response);
            row.extend([format!("{:.1e}", best.gain), format!("{number}")]);
            row.resize(self.column("firm"), String::new());
            row.extend(
                offer_cells(market, turn.firm, &best.offer)
                    .chain([String::new(), amount(best.profit)]),
            );
            self.rows.push(row);
        }
    }

    fn add_comparison(
        &mut self,
        solution: &Solution,
        comparison: &Comparison,
        mut row: Vec<String>,
    ) {
        let recorded = |at: usize| {
            comparison
                .recorded
                .as_ref()
                .map(|recorded| amount(recorded.rows[0][at]))
                .unwrap_or_default()
        };
        let at = |name| COMPARED.iter().position(|&column| column == name).unwrap_or(0);
        let differ: Vec<_> = COMPARED
            .into_iter()
            .filter(|&name| comparison.differences.iter().any(|cell| cell.column == name))
            .collect();
        row.extend([
            comparison.verdict.to_string(),
            comparison
                .audit
                .as_ref()
                .map(|audit| format!("{:.1e}", audit.regret()))
                .unwrap_or_default(),
        ]);
        row.extend([
            recorded(at("f")),
            amount(solution.outcome.forward_price()),
            recorded(at("welfare")),
            amount(solution.outcome.welfare()),
            differ.join(" "),
        ]);
        self.rows.push(row);
    }

    fn add_offers(&mut self, market: &Market, solution: &Solution, mut lead: Vec<String>) {
        let outcome = &solution.outcome;
        lead.push(format!("{:.1e}", solution.regret()));
        lead.extend((!self.checks).then(|| solution.turns.to_string()));
        lead.extend([outcome.forward_price(), outcome.welfare()].map(amount));
        for (i, offer) in solution.offers.iter().enumerate() {
            let mut row: Vec<String> = lead.iter_mut().map(std::mem::take).collect();
            row.extend(
                offer_cells(market, i, offer)
                    .chain([outcome.predispatch()[i], outcome.profits()[i]].map(amount)),
            );
            if self.checks {
                let best = solution.best_responses[i];
                row.extend(offer_cells(market, i, &best.offer).skip(1).chain([amount(best.gain)]));
            }
            self.rows.push(row);
        }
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
