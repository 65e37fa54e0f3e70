//! Keys laid out as the columns of a table.

use std::borrow::Cow;

use equibid_market::{FIRM_INPUTS, FirmInput, MAX_PAIRS, Role};

use super::{
    datum::{Datum, Look},
    key::{At, Getter, Key},
    table::{self, DEVIATION, IDENTITY, REMARKS, SCENARIO, SUMMARY},
};
use crate::{record::Record, shape::Shape};

/// The sheet with a row for each case, and the designs side by side.
pub const SIDE_BY_SIDE: &str = "Side by side";

#[derive(Clone)]
enum Content {
    Key(Key),
    /// The value of the sweep's axis with this name.
    Varied(String),
    /// The text in the user's own column of the same name.
    Own,
}

/// A column of a table.
#[derive(Clone)]
pub struct TableColumn {
    /// Its header.
    pub name: Cow<'static, str>,
    /// How it is shown.
    pub look: Look,
    source: Content,
    /// Its firm and its scenario, unless those are the row's.
    place: Option<(usize, usize)>,
}

impl From<Key> for TableColumn {
    fn from(key: Key) -> Self {
        Self { name: key.name.into(), look: key.look, source: Content::Key(key), place: None }
    }
}

/// A record, with what a row of a table needs of it.
pub struct Row<'a> {
    record: &'a Record,
    at: Option<At<'a>>,
}

impl<'a> Row<'a> {
    /// The row of a record's own solution.
    pub fn of(record: &'a Record) -> Self {
        Self { record, at: At::of(record) }
    }

    /// The row of another of the record's solutions.
    #[must_use]
    pub fn other(&self, solution: &'a equibid_game::Solution) -> Self {
        Self { record: self.record, at: self.at.map(|at| at.other(solution)) }
    }

    /// Moves to a firm and a scenario.
    pub fn at(&mut self, firm: usize, scenario: usize) -> &mut Self {
        if let Some(at) = &mut self.at {
            at.firm = firm;
            at.scenario = scenario;
        }
        self
    }

    /// A column's cell, which is blank if the record has no such firm or scenario.
    pub fn get(&mut self, column: &TableColumn) -> Datum<'a> {
        if let Some((firm, scenario)) = column.place {
            self.at(firm, scenario);
        }
        let exists = |at: &&At| {
            at.firm < at.market.firms().len() && at.scenario < at.market.scenarios().len()
        };
        match &column.source {
            Content::Key(key) => key.get(self.record, self.at.as_ref().filter(exists)),
            Content::Varied(name) => {
                let mut varied = self.record.point.iter().flat_map(|point| point.varied());
                varied.find(|(axis, _)| axis == name).map(|(_, value)| value).into()
            }
            Content::Own => {
                let mut own = self.record.own_columns();
                own.find(|(header, _)| *header == column.name).map(|(_, text)| text).into()
            }
        }
    }
}

impl TableColumn {
    /// Its header, and how it is shown.
    pub fn header(&self) -> (String, Look) {
        (self.name.to_string(), self.look)
    }

    /// Whether it is the same under every design, as a name or an input is.
    pub fn is_of_case(&self) -> bool {
        use table::{
            CASE, DEMAND_INTERCEPT, DEMAND_SLOPE, HOURS, LOAD, MERGED, NAME, POINT, THETA,
        };
        let Content::Key(key) = &self.source else { return true };
        let inputs = [LOAD, HOURS, DEMAND_SLOPE, table::PRICE_CAP, THETA, DEMAND_INTERCEPT];
        matches!(key.getter, Getter::Input(_))
            || [CASE, NAME, MERGED, POINT].iter().chain(&inputs).any(|own| own.name == key.name)
    }

    /// Whether it sets a result against that of the first design.
    pub fn is_versus(&self) -> bool {
        matches!(self.source, Content::Key(Key { getter: Getter::OfVersus(_), .. }))
    }

    fn placed(mut self, suffix: &str, firm: usize, scenario: usize) -> Self {
        self.name.to_mut().push_str(suffix);
        Self { place: Some((firm, scenario)), ..self }
    }
}

/// Those of `keys` that the tables of a run have.
pub fn shown(shape: &Shape, keys: impl IntoIterator<Item = Key>) -> Vec<TableColumn> {
    keys.into_iter().filter(|key| table::is_column(key, shape)).map(TableColumn::from).collect()
}

/// The values of a sweep's axes.
pub fn varied(shape: &Shape) -> impl Iterator<Item = TableColumn> {
    shape.sweep.iter().flat_map(|sweep| sweep.axes()).map(|axis| TableColumn {
        name: axis.name().to_owned().into(),
        look: Look::Plain,
        source: Content::Varied(axis.name().into()),
        place: None,
    })
}

/// The user's own columns.
pub fn own(shape: &Shape) -> impl Iterator<Item = TableColumn> {
    shape.own_columns.iter().map(|header| TableColumn {
        name: header.clone().into(),
        look: Look::Words(18),
        source: Content::Own,
        place: None,
    })
}

/// The inputs of firms, or of scenarios, go across only if they take at most so many columns.
const MOST_INPUTS: usize = 120;

/// A case's inputs, numbered as in a table of case rows. Of the starting offer there is only b,
/// which the operator uses.
pub fn inputs(shape: &Shape) -> Vec<TableColumn> {
    let of_case = shown(shape, [table::LOAD, table::HOURS, table::DEMAND_SLOPE, table::PRICE_CAP]);
    let mut columns: Vec<_> = of_case.into_iter().map(|key| key.placed("", 0, 0)).collect();
    let of_firm = FIRM_INPUTS.iter().filter(|own| own.role != Role::Offer || own.symbol == "b");
    let of_firm = of_firm.map(|own| Key::new(own.symbol, Look::Plain, Getter::Input(own)));
    let of_scenario = shown(shape, [table::THETA, table::DEMAND_INTERCEPT]);
    for (keys, count, is_firm) in
        [(shown(shape, of_firm), shape.firms, true), (of_scenario, shape.scenarios, false)]
    {
        for at in (0..count).filter(|_| count * keys.len() <= MOST_INPUTS) {
            let (firm, scenario) = if is_firm { (at, 0) } else { (0, at) };
            let number = (at + 1).to_string();
            columns.extend(keys.iter().map(|key| key.clone().placed(&number, firm, scenario)));
        }
    }
    columns
}

/// Whether a column of results that bears an axis's name holds that axis's value. `Z`, `price_cap`
/// and `alpha2` do. `b2` is a result, and `alpha` is one firm's.
fn repeats_axis(name: &str) -> bool {
    let word = name.trim_end_matches(char::is_numeric);
    let is_offer = FirmInput::named(word).is_some_and(|input| input.role == Role::Offer);
    ["Z", table::PRICE_CAP.name].contains(&name) || (word != name && !is_offer)
}

/// A record's identity, and then `rest`, with no name twice.
pub fn led(shape: &Shape, mut rest: Vec<TableColumn>) -> Vec<TableColumn> {
    let mut columns = shown(shape, IDENTITY);
    for mut varied in varied(shape) {
        match rest.iter().position(|other| other.name == varied.name) {
            Some(at) if repeats_axis(&varied.name) => drop(rest.remove(at)),
            Some(_) => varied.name = format!("varied_{}", varied.name).into(),
            None => {}
        }
        // The mechanism changes fastest, so it comes last.
        columns.insert(columns.len() - 1, varied);
    }
    columns.extend(rest);
    columns
}

/// One row a record: firms and scenarios go across, numbered as in a table of case rows.
pub fn wide(shape: &Shape) -> Vec<TableColumn> {
    let summary = shown(shape, SUMMARY.iter().copied());
    let mut columns: Vec<_> = summary.into_iter().map(|key| key.placed("", 0, 0)).collect();
    for scenario in 0..shape.scenarios {
        let number = (scenario + 1).to_string();
        columns.extend(SCENARIO.map(|key| TableColumn::from(key).placed(&number, 0, scenario)));
    }
    let of_firm = shown(shape, table::of_firm().chain(table::FIRM_LISTS));
    let deviations = if shape.firms * shape.scenarios <= MAX_PAIRS { shape.scenarios } else { 0 };
    for firm in 0..shape.firms {
        let number = (firm + 1).to_string();
        columns.extend(of_firm.iter().map(|key| key.clone().placed(&number, firm, 0)));
        columns.extend((0..deviations).map(|scenario| {
            TableColumn::from(DEVIATION).placed(
                &format!("{number}_{}", scenario + 1),
                firm,
                scenario,
            )
        }));
    }
    let lists = table::NETWORK_LISTS.into_iter().chain([table::OUTCOMES]);
    columns.extend(shown(shape, lists).into_iter().map(|key| key.placed("", 0, 0)));
    columns.extend(own(shape));
    columns.extend(REMARKS.map(TableColumn::from));
    led(shape, columns)
}
