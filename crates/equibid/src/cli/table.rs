//! The table of results on the screen: a line for each firm.

use comfy_table::{CellAlignment, presets};
use equibid_report::column::{STARRED, TableCell, written};
use equibid_study::{
    COMPARED, Congestion, Shape, extremes,
    keys::{
        Datum, Look,
        columns::{self, Row, TableColumn},
        table::{
            BESIDE_RECORDED, COUNT, CURTAILMENT, FORWARD_PRICE, OFFER, ROBUST_RANKING, UNSERVED,
            VERSUS_PROVEN, VERSUS_ROBUST, named,
        },
    },
    line_label, pivotal_behind_a_line, robust_beside,
    words::{first_few, from_to, percent, rounded, short, status_label},
};

use super::terminal::printable;
use crate::{Comparison, Market, Outcome, Ranking, Record, Solution, Solved, several::differences};

/// The table is printed in pages of about this many lines, so that memory stays flat.
const PAGE: usize = 2000;
/// Longer names are cut.
const NAME_WIDTH: usize = 28;

/// The scenarios whose profits are listed.
const LISTED_SCENARIOS: usize = 4;
/// The lines of a network that are named.
const NAMED_LINES: usize = 3;
/// The headers of [`congestion`].
const OF_NETWORK: [&str; 2] = ["bus prices", "lines that bind"];

/// The header of a last column, which a page has only if some firm fills it.
const PIVOTAL: &str = "pivotal behind a line";

/// The keys that are shown: for a result, and then for each of its firms.
const OF_SOLVE: [&[&str]; 2] =
    [&["regret", "rep", "f", "welfare"], &["a", "b", "d", "q", "profit"]];
const OF_CHECK: [&[&str]; 2] =
    [&["regret", "f", "welfare"], &["a", "b", "d", "q", "profit", "best_a", "best_b", "best_d"]];
const OF_COMPARE: [&[&str]; 2] = [&["verdict", "recorded_regret", "recorded_robust"], &[]];

fn name(text: &str) -> String {
    let text = printable(text);
    text.char_indices()
        .nth(NAME_WIDTH)
        .map_or(text.clone(), |(end, _)| format!("{}…", &text[..end]))
}

fn cell(datum: Datum, look: Look) -> TableCell {
    match datum {
        Datum::Number(number) => TableCell::Number(number, look),
        other => TableCell::Text(name(&other.to_string())),
    }
}

fn cells(row: &mut Row, columns: &[TableColumn]) -> Vec<TableCell> {
    columns.iter().map(|column| cell(row.get(column), column.look)).collect()
}

/// A ranking in words, and any note on the robust one, which goes below it.
fn qualified(ranking: &str, row: &mut Row) -> (String, Option<String>) {
    let is_proven = row.get(&COUNT.into()) != Datum::Blank
        && row.get(&VERSUS_PROVEN.into()) == Datum::Truth(true);
    let depends = Ranking::Depends.name();
    let words = if ranking == depends { "depends on the equilibrium" } else { ranking };
    match (row.get(&ROBUST_RANKING.into()), row.get(&VERSUS_ROBUST.into())) {
        (Datum::Text(robust), _) if robust == depends => (words.into(), None),
        (Datum::Text(robust), _) => (words.into(), Some(format!("({robust} in the robust ones)"))),
        (_, Datum::Truth(false)) => (format!("{words} (not robust)"), None),
        _ if is_proven => (format!("{words} (proven)"), None),
        _ => (words.into(), None),
    }
}

fn firm_label(market: &Market, firm: usize) -> TableCell {
    market.firms()[firm].name.as_deref().map_or((firm + 1).to_string(), name).into()
}

/// The least and the greatest of the buses' mean prices, and the lines that bind most often. They
/// are blank in an outcome that lists no buses.
fn congestion(market: &Market, outcome: &Outcome) -> [String; 2] {
    let prices = extremes(outcome.buses().iter().map(|bus| market.mean(&bus.spot_prices)));
    let Some(prices) = prices else { return Default::default() };
    let lines = Congestion::of(market, outcome).binding();
    let labels = lines.iter().map(|&line| name(&line_label(&market.case().lines[line])));
    let binding = if lines.is_empty() { "none".into() } else { first_few(labels, NAMED_LINES) };
    [from_to(prices, |price| rounded(price, 4)), binding]
}

/// A firm's profit in each of a few scenarios, or its least and its greatest in more.
fn profits(market: &Market, outcome: &Outcome, firm: usize) -> TableCell {
    let mut profits = market.profit_by_scenario(outcome, firm);
    let has_many = profits.len() > LISTED_SCENARIOS;
    if has_many {
        profits = extremes(profits).map_or(Vec::new(), |ends| vec![ends.0, ends.1]);
    }
    // The digits are those that the market's sums of money deserve, so rounding shows as 0.
    let decimals = (4.0 - market.first_best_welfare().log10().floor()).clamp(0.0, 12.0);
    let scale = 10_f64.powf(decimals);
    let each = profits.iter().map(|profit| short((profit * scale).round() / scale));
    each.collect::<Vec<_>>().join(if has_many { " to " } else { ", " }).into()
}

pub struct ScreenTable {
    /// The case, a sweep's values, the mechanism and, last, the status.
    lead: Vec<TableColumn>,
    of_result: Vec<TableColumn>,
    of_firm: Vec<TableColumn>,
    headers: Vec<(String, Look)>,
    rows: Vec<Vec<TableCell>>,
    checks: bool,
    /// Whether a firm's line ends with its profit in each scenario.
    shows_profits: bool,
    /// The headers of the network's columns, if the run has any.
    of_network: &'static [&'static str],
    /// Whether further equilibria get lines of their own.
    lists_others: bool,
}

impl ScreenTable {
    pub fn new(shape: &Shape, lists_others: bool) -> Self {
        let column = |name: &str, of_a_firm| TableColumn::from(named(name, of_a_firm));
        let mut lead = vec![column("name", false)];
        lead.extend(columns::varied(shape));
        lead[0].name = "case".into();
        lead[1..].iter_mut().for_each(|column| column.name = format!("[{}]", column.name).into());
        lead.extend(["mechanism", "status"].map(|name| column(name, false)));
        let [of_result, of_firm] = match (shape.compares, shape.checks) {
            (true, _) => OF_COMPARE,
            (false, true) => OF_CHECK,
            (false, false) => OF_SOLVE,
        };
        let ranking = (shape.mechanisms > 1).then_some(&"ranking");
        let robust = shape.robust.then_some(&"robust");
        let mut of_result: Vec<_> =
            of_result.iter().chain(robust).map(|name| column(name, false)).collect();
        let of_wind = columns::shown(shape, [CURTAILMENT, UNSERVED]);
        of_result.extend(of_wind.into_iter().filter(|_| !shape.compares));
        let mut count = TableColumn::from(COUNT);
        count.name = "equilibria".into();
        of_result.extend(shape.all_equilibria.then_some(count));
        of_result.extend(ranking.map(|name| column(name, false)));
        of_result
            .extend(BESIDE_RECORDED.into_iter().filter(|_| shape.compares).map(TableColumn::from));
        let of_firm: Vec<_> = of_firm.iter().map(|name| column(name, true)).collect();

        let header = |column: &TableColumn| (column.name.replace('_', " "), column.look);
        let mut headers: Vec<_> = lead.iter().chain(&of_result).map(header).collect();
        let of_network = if shape.has_buses { &OF_NETWORK[..] } else { &[] };
        let shows_profits = shape.shows_scenario_profits();
        if shape.compares {
            headers.push(("columns that differ".into(), Look::Words(0)));
        } else {
            headers.extend(of_network.iter().map(|&name| (name.into(), Look::Words(0))));
            headers.push(("firm".into(), Look::Words(0)));
            headers.extend(of_firm.iter().map(header));
            headers.extend(shape.checks.then(|| ("gain".into(), Look::Amount)));
            headers.extend(shows_profits.then(|| ("profit by scenario".into(), Look::Words(0))));
        }
        let (rows, checks) = (Vec::new(), shape.checks);
        Self {
            lead,
            of_result,
            of_firm,
            headers,
            rows,
            checks,
            shows_profits,
            of_network,
            lists_others,
        }
    }

    /// The lines since the last page.
    pub fn lines(&self) -> usize {
        self.rows.len()
    }

    pub fn is_full(&self) -> bool {
        self.lines() >= PAGE
    }

    /// Drops the lines beyond these, and says whether there were any.
    pub fn cut_to(&mut self, lines: usize) -> bool {
        self.rows.drain(lines.min(self.rows.len())..).count() > 0
    }

    pub fn add(&mut self, record: &Record) {
        let mut row = Row::of(record);
        let mut lead = cells(&mut row, &self.lead);
        let is_approximate = record.solution().is_some_and(Solution::is_approximate);
        lead[self.lead.len() - 1] = status_label(record.status(), is_approximate).to_owned().into();
        // The start of a line that goes with the record, with a note for its status.
        let aside = |note: &str| [&lead[..lead.len() - 1], &[format!("  {note}").into()]].concat();
        match &record.result {
            Ok(Solved { comparison: Some(comparison), solution, .. }) => {
                lead.extend(self.result_cells(&mut row, solution));
                self.add_comparison(comparison, lead);
            }
            Ok(solved @ Solved { market, solution, .. }) => {
                self.add_turns(market, solution, &aside);
                self.add_offers(&mut row, (market, solution), lead.clone(), false);
                let differ = differences(market, solution).is_some();
                let others = solution.equilibria.iter().skip(1).filter(|_| differ);
                let others = others.map(|other| (other, "another equilibrium"));
                let robust = robust_beside(solved).iter().map(|own| (own, "robust equilibrium"));
                let lists_others = self.lists_others;
                for (other, note) in others.chain(robust).filter(|_| lists_others) {
                    self.add_offers(&mut row.other(other), (market, other), aside(note), true);
                }
            }
            Err(_) => self.rows.push(lead),
        }
    }

    /// A trace: each turn's stage, its gain under `regret`, and the new offer.
    fn add_turns(
        &mut self,
        market: &Market,
        solution: &Solution,
        aside: &dyn Fn(&str) -> Vec<TableCell>,
    ) {
        for (turn, number) in solution.trace.iter().zip(1_usize..) {
            let best = turn.response;
            let mut line = aside(turn.step.name());
            line.extend([cell(best.gain.into(), Look::Tiny), number.to_string().into()]);
            let before_firm = self.lead.len() + self.of_result.len() + self.of_network.len();
            line.resize(before_firm, TableCell::default());
            line.push(firm_label(market, turn.firm));
            line.extend(OFFER.map(|part| cell((part.get)(&best.offer), part.look)));
            line.extend([TableCell::default(), best.profit.into()]);
            self.rows.push(line);
        }
    }

    /// A result's own cells, with a star on its price unless it is proven.
    fn result_cells(&self, row: &mut Row, solution: &Solution) -> Vec<TableCell> {
        let is_proven = solution.status.is_proven();
        let of = |column: &TableColumn| {
            cell(row.get(column), column.look)
                .starred_if(!is_proven && column.name == FORWARD_PRICE.name)
        };
        self.of_result.iter().map(of).collect()
    }

    fn add_comparison(&mut self, comparison: &Comparison, mut line: Vec<TableCell>) {
        let differs = |name: &&str| comparison.differences.iter().any(|cell| cell.column == *name);
        line.push(COMPARED.into_iter().filter(differs).collect::<Vec<_>>().join(" ").into());
        self.rows.push(line);
    }

    fn add_offers(
        &mut self,
        row: &mut Row,
        (market, solution): (&Market, &Solution),
        mut lead: Vec<TableCell>,
        is_other: bool,
    ) {
        lead.extend(self.result_cells(row, solution));
        let has_ranking = self.of_result.last().is_some_and(|column| column.name == "ranking");
        let (ranking_at, mut below) = (lead.len() - 1, None);
        if let Some(TableCell::Text(ranking)) = lead.last_mut().filter(|_| has_ranking) {
            (*ranking, below) = if is_other { Default::default() } else { qualified(ranking, row) };
            // A lone firm has no second line.
            ranking
                .extend(below.take_if(|_| solution.offers.len() < 2).map(|own| format!(" {own}")));
        }
        let [prices, binding] = congestion(market, &solution.outcome).map(TableCell::from);
        let of_network = [prices.starred_if(!solution.status.is_proven()), binding];
        lead.extend(of_network.into_iter().take(self.of_network.len()));
        for firm in 0..solution.offers.len() {
            // Only the first firm's line has the result's own cells.
            let mut line: Vec<TableCell> = lead.iter_mut().map(std::mem::take).collect();
            lead[ranking_at] = below.take().unwrap_or_default().into();
            line.push(firm_label(market, firm));
            line.extend(cells(row.at(firm, 0), &self.of_firm));
            let is_player = market.firms()[firm].is_player();
            let gain = is_player.then(|| solution.best_responses[firm].gain.into());
            line.extend(self.checks.then(|| gain.unwrap_or_default()));
            line.extend(self.shows_profits.then(|| profits(market, &solution.outcome, firm)));
            let pivotal = pivotal_behind_a_line(market, &solution.outcome, firm);
            line.extend(pivotal.map(|index| format!("network rsi {}", rounded(index, 3)).into()));
            self.rows.push(line);
            let mix = solution.mixes.get(firm).filter(|mix| is_player && mix.len() > 1);
            for chance in mix.into_iter().flatten() {
                let mut line = vec![TableCell::default(); lead.len()];
                line.push(format!("  {} of the time", percent(chance.probability, 2)).into());
                line.extend(OFFER.map(|part| cell((part.get)(&chance.offer), part.look)));
                self.rows.push(line);
            }
        }
    }

    /// The lines since the last page, under their headers.
    pub fn page(&mut self) -> String {
        if self.rows.is_empty() {
            return String::new();
        }
        let has_star = self.rows.iter().flatten().any(TableCell::is_starred);
        let has_pivotal = self.rows.iter().any(|row| row.len() > self.headers.len());
        let names = self.headers.iter().map(|(name, _)| name.as_str());
        let mut table = comfy_table::Table::new();
        table
            .load_style(presets::NOTHING)
            .set_header(names.chain(has_pivotal.then_some(PIVOTAL)))
            .add_rows(written(&std::mem::take(&mut self.rows)));
        for (column, (_, look)) in table.column_iter_mut().zip(&self.headers) {
            let is_text = matches!(look, Look::Words(_));
            let alignment = if is_text { CellAlignment::Left } else { CellAlignment::Right };
            column.set_padding((0, 2)).set_cell_alignment(alignment);
        }
        let note = if has_star { format!("{STARRED}\n") } else { String::new() };
        table.trim_fmt() + "\n" + &note
    }
}
