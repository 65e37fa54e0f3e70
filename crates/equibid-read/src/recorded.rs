//! The results in `OUT_WNN`, matched to cases by their inputs.

use std::{
    collections::{HashMap, HashSet},
    path::Path,
};

use equibid_market::{Case, Predispatch};
use equibid_study::{COMPARED, Entry, Recorded};

use crate::{
    error::{LayoutError, ReadError, Result},
    layout::{Entries, Layout, ReadOptions},
    lingo::{CaseSheet, limits},
    text::Bytes,
    workbook::Workbook,
};
use equibid_files::lingo_cells::{self as cells, FIRST_RESULT};

/// A case's inputs to about seven digits, which is how far they survive typing and copying.
#[derive(Clone, PartialEq, Eq, Hash)]
struct RoundedInputs(equibid_market::Mechanism, Vec<u32>);

/// Whether offers have a d, and the operator uses their b.
pub fn uses_d(case: &Case) -> bool {
    match case.mechanism.predispatch() {
        Predispatch::ForwardMarket => false,
        Predispatch::ExpectedOutput => true,
    }
}

impl RoundedInputs {
    /// `with_start` adds the starting offers to what defines the market.
    fn of(case: &Case, with_start: bool) -> Self {
        let stochastic = uses_d(case);
        let total: f64 = case.scenarios.iter().map(|s| s.probability).sum();
        let mut numbers = vec![case.demand_slope];
        numbers.extend(case.scenarios.iter().flat_map(|s| [s.probability / total, s.intercept]));
        for (firm, offer) in case.firms.iter().map(|firm| (firm, firm.offer())) {
            numbers.extend([firm.linear_cost, firm.quadratic_cost, firm.deviation_cost]);
            let start = [
                (offer.intercept, with_start),
                (offer.slope, with_start || stochastic),
                (offer.deviation_slope, with_start && stochastic),
            ];
            numbers.extend(start.into_iter().filter(|part| part.1).map(|part| part.0));
        }
        Self(
            case.mechanism,
            numbers.into_iter().map(|number| (number as f32 + 0.0).to_bits()).collect(),
        )
    }
}

/// The cases of `path`, with the recorded results attached if the options ask for them.
pub fn attach(
    cases: Box<dyn Layout>,
    path: &Path,
    options: &ReadOptions,
) -> Result<Box<dyn Layout>> {
    let Some(other) = options.recorded.as_ref().filter(|_| !cases.has_recorded()) else {
        return Ok(cases);
    };
    let book = Bytes::of(other)
        .and_then(|bytes| Workbook::of(&bytes)?.ok_or(LayoutError::RecordedInText.into()));
    let mut book = book.map_err(|problem| {
        if other == path {
            problem
        } else {
            ReadError::at(format!("comparing with {}", other.display()), problem)
        }
    })?;
    let sheet = book.sheet(cells::OUTPUT_SHEET)?;
    let sheet = sheet.ok_or_else(|| LayoutError::NoRecordedSheet(other.clone()))?;
    let mut wanted = HashSet::new();
    let mut markets = HashSet::new();
    let mut mechanisms = HashSet::new();
    for case in cases.entries()?.filter_map(|entry| entry.ok()?.case.ok()) {
        wanted.insert(RoundedInputs::of(&case, true));
        markets.insert(RoundedInputs::of(&case, false));
        mechanisms.insert(case.mechanism);
    }
    let shared = mechanisms.iter().next().copied().filter(|_| mechanisms.len() == 1);
    let results = CaseSheet::new(sheet, cells::OUTPUT, other, options, shared)?;
    let max_rep =
        book.top_of(cells::INPUT_SHEET, 20)?.and_then(|sheet| limits(&sheet).ok()?.max_rep);

    let (mut by_inputs, mut warnings, mut unmatched) =
        (HashMap::<_, Vec<_>>::new(), Vec::new(), Vec::new());
    for number in results.numbers() {
        let case = match results.entry(number).case {
            Ok(case) => case,
            Err(error) => {
                warnings.extend(
                    (warnings.len() < 10)
                        .then(|| format!("A recorded result was passed over: {error}.")),
                );
                continue;
            }
        };
        // A result from other starting offers is still one for that market, if no case claims
        // it.
        let inputs = RoundedInputs::of(&case, wanted.contains(&RoundedInputs::of(&case, true)));
        unmatched.extend(
            (!markets.contains(&RoundedInputs::of(&case, false)))
                .then_some(cells::OUTPUT.row_of(number) + 1),
        );
        by_inputs.entry(inputs).or_default().push(number);
    }
    if let [first, ..] = unmatched[..] {
        warnings.push(format!(
            "{} of the results in OUT_WNN, the first on row {first}, \
                 have the inputs of none of the cases.",
            unmatched.len()
        ));
    }
    Ok(Box::new(Compared { cases, results, max_rep, by_inputs, warnings }))
}

/// Cases with their recorded results attached.
struct Compared {
    cases: Box<dyn Layout>,
    results: CaseSheet,
    max_rep: Option<usize>,
    /// The numbers in `OUT_WNN` of the results with given inputs.
    by_inputs: HashMap<RoundedInputs, Vec<usize>>,
    warnings: Vec<String>,
}

impl Compared {
    fn recorded(&self, number: usize, uses_d: bool) -> Result<Option<Recorded>> {
        let row = cells::OUTPUT.row_of(number);
        let mut recorded = Recorded::default();
        for (values, row) in recorded.rows.iter_mut().zip(row..) {
            for ((value, name), column) in values
                .iter_mut()
                .zip(COMPARED)
                .zip(FIRST_RESULT..)
                .filter(|((_, name), _)| uses_d || *name != "d")
            {
                *value = Some(self.results.number((row, column), name)?)
                    .filter(|value| value.abs() < 1e100)
                    .ok_or(LayoutError::RecordedOutOfRange)?;
            }
        }
        let extra = |offset: u32| {
            self.results.number((row, FIRST_RESULT + COMPARED.len() as u32 + offset), "").ok()
        };
        recorded.turns = extra(0);
        recorded.statuses = [extra(1), extra(2)];
        recorded.max_rep = self.max_rep;
        Ok(Some(recorded).filter(|recorded| recorded.rows != [[0.0; 11]; 2]))
    }

    fn attach(&self, mut entry: Entry) -> Entry {
        let Ok(case) = &entry.case else { return entry };
        let Some(numbers) = [true, false]
            .into_iter()
            .find_map(|with_start| self.by_inputs.get(&RoundedInputs::of(case, with_start)))
        else {
            return entry;
        };
        // Cases with the same inputs differ at most in who moves first, so each takes its own rows.
        let number =
            if numbers.binary_search(&entry.number).is_ok() { entry.number } else { numbers[0] };
        match self.recorded(number, uses_d(case)) {
            Ok(recorded) => entry.recorded = recorded.map(Box::new),
            Err(error) => {
                entry.warnings.push(format!("The recorded result cannot be read: {error}."))
            }
        }
        entry
    }
}

impl Layout for Compared {
    fn entries(&self) -> Result<Entries<'_>> {
        Ok(Box::new(self.cases.entries()?.map(|entry| Ok(self.attach(entry?)))))
    }

    fn survey(&self, visit: &mut dyn FnMut(Entry)) -> Result<Vec<String>> {
        let mut warnings = self.cases.survey(visit)?;
        for warning in self.warnings.iter().cloned().chain(self.results.warnings()) {
            // The cases may have come from the same sheet.
            warnings.extend((!warnings.contains(&warning)).then_some(warning));
        }
        Ok(warnings)
    }
}
