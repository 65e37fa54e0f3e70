//! The sheets of the result workbook, and their order.

use std::{fs::File, path::Path};

use equibid_market::Firm;
use equibid_study::{
    Record, Shape,
    keys::{
        Look,
        columns::{self, Row, TableColumn},
        table::{self as keys, FIRM_NUMBER, REMARKS, SCENARIO, SCENARIO_NUMBER, SUMMARY},
    },
    surface::Surface,
};
use rust_xlsxwriter::{
    Color, ConditionalFormatFormula, Format as Style, Workbook, utility::column_number_to_name,
};

use super::{
    charts,
    comparison::ComparisonSheet,
    details::DetailSheets,
    lingo::{LingoInput, LingoOutput},
    run::RunSheets,
    side_by_side::SideBySide,
    table::{self, SheetTable, Styles},
};
use crate::{caveat::Caveats, failure::Failure, format::Format};

/// The level of compression, from 1 to 9. The usual 6 takes several times as long, for a file that
/// is a little smaller.
const COMPRESSION: u8 = 2;

/// A table with a row for each record, firm, or firm and scenario.
struct Listing {
    table: SheetTable,
    columns: Vec<TableColumn>,
    /// The place of the column of caveats, if it has one.
    caveat: Option<usize>,
}

impl Listing {
    fn new(
        book: &mut Workbook,
        name: &'static str,
        columns: Vec<TableColumn>,
        caveat: Option<usize>,
    ) -> Result<Self, Failure> {
        let mut headers: Vec<_> = columns.iter().map(TableColumn::header).collect();
        caveat.inspect(|&at| headers.insert(at, (keys::CAVEAT.into(), Look::Words(14))));
        Ok(Self { table: SheetTable::new(book, name, headers, 2)?, columns, caveat })
    }

    fn add(&mut self, book: &mut Workbook, row: &mut Row, caveat: &str) -> Result<(), Failure> {
        let mut cells: Vec<_> = self.columns.iter().map(|column| row.get(column)).collect();
        self.caveat.inspect(|&at| cells.insert(at, caveat.into()));
        self.table.push(book, cells)
    }
}

pub struct Book {
    file: File,
    book: Workbook,
    comparison: Option<ComparisonSheet>,
    summary: Listing,
    firms: Listing,
    dispatch: Listing,
    side_by_side: Option<SideBySide>,
    details: DetailSheets,
    caveats: Caveats,
    run: RunSheets,
    surface: Option<Surface>,
    lingo: Option<(LingoInput, LingoOutput)>,
    /// The results that a user of LINGO could miss in `OUT_WNN`, and the first of them.
    left_out: Option<(usize, String)>,
}

impl Book {
    /// The sheets wait in temporary files in `folder`, which is where the user has room for them.
    pub fn new(file: File, folder: &Path, shape: &Shape) -> Result<Self, Failure> {
        let mut book = Workbook::new();
        book.set_tempdir(folder)?;
        book.set_zip_compression_level(COMPRESSION);
        let comparison =
            shape.compares.then(|| ComparisonSheet::new(&mut book, shape)).transpose()?;
        let mut summary = columns::shown(shape, SUMMARY.iter().copied());
        summary.extend(columns::own(shape).chain(REMARKS.map(TableColumn::from)));
        let summary = columns::led(shape, summary);
        let status = summary.iter().position(|column| column.name == keys::STATUS.name);
        let caveat = status.filter(|_| shape.has_mixes || shape.mechanisms > 1).map(|at| at + 1);
        let summary = Listing::new(&mut book, "Summary", summary, caveat)?;
        let mut of_firm = columns::shown(shape, [FIRM_NUMBER].into_iter().chain(keys::of_firm()));
        of_firm[1].name = "firm_name".into();
        let firms = Listing::new(&mut book, "Firms", columns::led(shape, of_firm), None)?;
        let quantities = [keys::PREDISPATCH, keys::DEVIATION, keys::OUTPUT, keys::SCENARIO_PROFIT];
        let dispatch = [FIRM_NUMBER, SCENARIO_NUMBER].into_iter().chain(SCENARIO).chain(quantities);
        let dispatch = columns::led(shape, columns::shown(shape, dispatch.chain([keys::STATUS])));
        let dispatch = Listing::new(&mut book, "Dispatch", dispatch, None)?;
        let side_by_side = SideBySide::new(&mut book, shape)?;
        let lingo = (shape.fits_lingo && shape.sweep.is_none()).then(Default::default);
        Ok(Self {
            file,
            book,
            comparison,
            summary,
            firms,
            dispatch,
            side_by_side,
            details: DetailSheets::new(shape),
            caveats: Caveats::default(),
            run: RunSheets::new(shape),
            surface: shape.sweep.as_ref().map(Surface::new),
            lingo,
            left_out: None,
        })
    }

    /// Colours the rows of the summary that hold no proven equilibrium.
    fn mark_failures(&mut self) -> Result<(), Failure> {
        let status = self.summary.columns.iter().position(|column| column.name == "status");
        let Some(status) = status.map(|column| column as u16) else { return Ok(()) };
        let cell = format!("${}2", column_number_to_name(status));
        let rule = format!("=AND({cell}<>\"equilibrium\",{cell}<>\"mixed-equilibrium\")");
        let amber = Style::new().set_background_color(table::AMBER);
        let rule = ConditionalFormatFormula::new().set_rule(&*rule).set_format(amber);
        for &(sheet, rows) in &self.summary.table.pages {
            let sheet = self.book.worksheet_from_index(sheet)?;
            sheet.add_conditional_format(1, 0, rows.max(1), status, &rule)?;
        }
        Ok(())
    }
}

impl Format for Book {
    fn write(&mut self, record: &Record) -> Result<(), Failure> {
        self.comparison.iter_mut().try_for_each(|sheet| sheet.add(&mut self.book, record))?;
        let mut row = Row::of(record);
        self.summary.add(&mut self.book, &mut row, &self.caveats.of(record).sentences())?;
        self.side_by_side.iter_mut().try_for_each(|sheet| sheet.add(&mut self.book, record))?;
        self.run.add(&mut self.book, record)?;
        self.surface.iter_mut().for_each(|surface| surface.add(record));
        let Ok(solved) = &record.result else { return Ok(()) };
        for firm in 0..solved.market.firms().len() {
            self.firms.add(&mut self.book, row.at(firm, 0), "")?;
            for scenario in 0..solved.market.scenarios().len() {
                self.dispatch.add(&mut self.book, row.at(firm, scenario), "")?;
            }
        }
        self.details.add(&mut self.book, record)?;
        let case = solved.market.case();
        if !case.fits_lingo() || !solved.solution.mixes.is_empty() {
            let is_of_paper = !case.is_nodal() && case.firms.iter().all(Firm::is_plain);
            if self.lingo.is_some() || !(is_of_paper || self.surface.is_some()) {
                self.left_out.get_or_insert_with(|| (0, record.title())).0 += 1;
            }
        } else if let Some((input, output)) = &mut self.lingo
            && let Some(slot) =
                input.add(record.number, record.name.as_deref(), case, solved.limits)
        {
            output.add(&mut self.book, slot, record.name.as_deref(), solved)?;
        }
        Ok(())
    }

    fn warning(&self) -> Option<String> {
        let (count, first) = self.left_out.as_ref()?;
        let which = if *count == 1 {
            format!("{first} is")
        } else {
            format!("{count} results, from {first} on, are")
        };
        Some(format!(
            "{which} left out of OUT_WNN. LINGO's models hold two firms and two scenarios, and no \
             capacities, plants, contracts, price takers, mixes, availability, price_cap, networks, \
             cost_plus or fixed_slope. The other sheets have every result."
        ))
    }

    fn finish(mut self: Box<Self>, partial: Option<&str>) -> Result<(), Failure> {
        self.mark_failures()?;
        for table in [&self.summary.table, &self.firms.table, &self.dispatch.table]
            .into_iter()
            .chain(self.details.tables.values())
            .chain(self.comparison.iter().map(|sheet| &sheet.table))
        {
            table.finish(&mut self.book)?;
        }
        self.side_by_side.iter_mut().try_for_each(|sheet| sheet.finish(&mut self.book))?;
        if let Some((input, output)) = self.lingo.take() {
            output.finish(&mut self.book)?;
            input.finish(&mut self.book)?;
        }
        self.surface.iter().try_for_each(|surface| charts::add(&mut self.book, surface))?;
        self.run.finish(&mut self.book)?;
        if let Some(sentence) = partial {
            let sheet = self
                .book
                .add_worksheet()
                .set_name("PARTIAL")?
                .set_tab_color(Color::Red)
                .set_active(true);
            sheet.write_string_with_format(0, 0, sentence, &Styles::default().title)?;
        }
        Ok(self.book.save_to_writer(&mut self.file)?)
    }
}
