//! What the user says of the tables: their sheets, their columns and the rows to keep.

use std::cell::RefCell;

use equibid_files::{FileError, Hint};
use equibid_read::Input;
use equibid_read::lists::{self, Choices, Condition, Definitions, GivenField, List, ListKind};
use equibid_read::lists::{ReadError, Synonyms, excerpt, quote_all};

use crate::error::{FormulaError, ImportError, Result};
use crate::{ImportOptions, condition, fields, formula::Formula};

/// Each header, after its column.
type Headers = [(u32, String)];

/// A table's sheet is kept beside its fields, under this name.
const SHEET: &str = "a sheet";

/// The user's options, by the table that each is for.
pub struct Given<'a> {
    pub options: &'a ImportOptions,
    /// Each table and field, with a header or a formula. If that is empty, there is no such field.
    fields: Vec<(&'static str, String, &'a str)>,
    /// The tables that have been read, with their headers.
    seen: RefCell<Vec<(&'static str, Box<Headers>)>>,
}

/// What is given for one table, which has these usual fields and may be headed by `names`.
struct OfTable<'a> {
    given: &'a Given<'a>,
    table: &'static str,
    formulas: Vec<(&'a str, &'a str)>,
    known: &'static [Synonyms],
    names: Option<&'a dyn Definitions>,
}

/// The columns that `name` heads: to the letter, or else whatever the letter case, spaces and
/// underscores.
fn headed(headers: &Headers, name: &str) -> Vec<u32> {
    let plain =
        |text: &str| String::from_iter(text.to_lowercase().replace('_', " ").split_whitespace());
    let matching = |is_same: &dyn Fn(&str) -> bool| {
        Vec::from_iter(headers.iter().filter(|(_, heading)| is_same(heading)).map(|own| own.0))
    };
    let exact = matching(&|heading| heading == name);
    if exact.is_empty() { matching(&|heading| plain(heading) == plain(name)) } else { exact }
}

fn resolve(text: &str, headers: &Headers, is_numeric: bool) -> Result<GivenField, FormulaError> {
    let column = |name: &str| match headed(headers, name)[..] {
        [] => Err(FormulaError::UnknownHeader(excerpt(name))),
        [column] => Ok(column),
        _ => Err(FormulaError::RepeatedHeader(excerpt(name))),
    };
    let plain = |columns| GivenField { text: text.into(), columns, formula: None };
    if text.is_empty() {
        return Ok(plain(Vec::new()));
    }
    if !headed(headers, text).is_empty() {
        return Ok(plain(vec![column(text)?]));
    }
    let formula = Formula::parse(text)?;
    let columns: Vec<_> = formula.headers().map(column).collect::<Result<_, _>>()?;
    if columns.is_empty() && formula.numbers().any(|number| column(&number.to_string()).is_ok()) {
        return Err(FormulaError::BareNumbers);
    }
    match formula.is_one_header() {
        true => Ok(plain(columns)),
        false if is_numeric => {
            Ok(GivenField { formula: Some(Box::new(formula)), ..plain(columns) })
        }
        false => Err(FormulaError::ForText),
    }
}

/// A condition on a table, if it is for that table and names only these headers.
fn applied(text: &str, table: &str, headers: &Headers) -> Option<Condition> {
    let (wanted, rest) = fields::qualified(text);
    let (left, test) = condition::parse(rest).ok()?;
    let left = resolve(left, headers, true).ok().filter(|own| !own.columns.is_empty())?;
    wanted.is_none_or(|own| own == table).then(|| Condition { text: text.into(), left, test })
}

impl<'a> Given<'a> {
    pub fn new(options: &'a ImportOptions) -> Result<Self> {
        let mut all = Vec::<(_, String, _)>::new();
        let field = |name| fields::field(name, options.keeps_buses());
        let columns = options.columns.iter().map(|(name, text)| (field(name), text));
        let sheet = |table| Ok((fields::table(table)?, SHEET.into()));
        for (own, text) in columns.chain(options.sheets.iter().map(|it| (sheet(&it.0), &it.1))) {
            let (table, field) = own?;
            if all.iter().any(|other| (other.0, &other.1) == (table, &field)) {
                return Err(ImportError::Repeated(format!("{field} of the {table}")));
            }
            all.push((table, field, text.trim()));
        }
        options.conditions.iter().try_for_each(|text| condition::parse(text).map(drop))?;
        // PyPSA gives a transformer's reactance per unit of its own rating.
        let reactance = ("transformers", "reactance".into(), "x/s_nom");
        all.extend(options.transformers.as_ref().map(|_| reactance));
        Ok(Self { options, fields: all, seen: RefCell::default() })
    }

    /// Hands a table to `read`, with the warnings about its file. An error over columns shows the
    /// form in which to name them.
    pub fn read<T>(
        &self,
        (table, kind): (&'static str, ListKind),
        input: Input,
        names: Option<&dyn Definitions>,
        read: impl FnOnce(List, Vec<String>) -> Result<T>,
    ) -> Result<T, FileError> {
        let (path, spelling) = (input.path(), self.options.spelling);
        let own = self.fields.iter().filter(|own| own.0 == table).map(|own| (&*own.1, own.2));
        let (sheet, formulas): (Vec<_>, _) = own.partition(|own| own.0 == SHEET);
        let own = OfTable { given: self, table, formulas, known: kind.columns, names };
        let opened = lists::open(input, kind, sheet.first().map(|own| own.1), Some(&own));
        let result = opened.map_err(ImportError::from).and_then(|(list, mut warnings)| {
            let option = spelling.of(Hint::SheetOfTable).replace("TABLE", table);
            let other = warnings.last_mut().filter(|last| last.starts_with("Sheet "));
            other.into_iter().for_each(|last| *last += &format!(" {option} chooses a sheet."));
            read(list, warnings)
        });
        result.map_err(|problem| match &problem {
            ImportError::Read(error) if error.unclear_field().is_some() => {
                let field = error.unclear_field().unwrap_or_default();
                let lead = if fields::TABLES[..2].contains(&table) { "" } else { table };
                let option =
                    spelling.of_column(format!("{lead}.{field}").trim_matches('.'), "FORMULA");
                FileError::new(&path, format!("{problem}. Say what {field} is with {option}"))
            }
            _ => FileError::new(&path, problem),
        })
    }

    /// Refuses an option for a table that is not there, or a condition that fits none.
    pub fn check_used(&self) -> Result<()> {
        let seen = self.seen.borrow();
        if let Some(own) = self.fields.iter().find(|own| seen.iter().all(|it| it.0 != own.0)) {
            return Err(ImportError::NoTableFor { field: own.1.clone(), table: own.0 });
        }
        let is_idle = |text: &&String| seen.iter().all(|it| applied(text, it.0, &it.1).is_none());
        let Some(text) = self.options.conditions.iter().find(is_idle) else { return Ok(()) };
        let headers = seen.iter().map(|it| format!("; that of {} has {}", it.0, quote_all(&it.1)));
        Err(ImportError::IdleCondition { text: excerpt(text), headers: headers.collect() })
    }
}

/// The field that a name and its formula give, under these headers.
fn field(own: (&str, &str), all: &Headers, is_numeric: bool) -> Result<GivenField, ReadError> {
    resolve(own.1, all, is_numeric).map_err(|problem| {
        let problem = format!("the formula for {}, {:?}, {problem}", own.0, own.1);
        ReadError::Worded(format!("{problem}; the header has {}", quote_all(all)))
    })
}

impl Definitions for OfTable<'_> {
    fn score(&self, headers: &Headers) -> usize {
        let is_there = |name: &&str| !headed(headers, name).is_empty();
        let score = |&(_, text): &(_, &str)| match Formula::parse(text) {
            _ if text.parse::<f64>().is_ok() => 0,
            _ if is_there(&text) => 1,
            formula => formula.map_or(0, |parsed| parsed.headers().filter(is_there).count()),
        };
        self.formulas.iter().map(score).chain(self.names.map(|own| own.score(headers))).sum()
    }

    fn of(&self, known: &Synonyms, headers: &Headers) -> Option<Result<GivenField, ReadError>> {
        let own = self.formulas.iter().find(|own| own.0 == known.names[0])?;
        Some(field(*own, headers, known.range.is_some()))
    }

    fn choices(&self, headers: &Headers) -> Result<Choices, ReadError> {
        let Self { given: Given { options, seen, .. }, table, formulas, known, .. } = self;
        seen.borrow_mut().push((table, headers.into()));
        let conditions = options.conditions.iter().filter_map(|it| applied(it, table, headers));
        let named = formulas.iter().filter(|own| known.iter().all(|it| it.names[0] != own.0));
        let named = named.map(|&own| Ok((own.0.into(), field(own, headers, true)?)));
        // Tables of a network share headers with others, so a condition then names its table.
        let lead = if options.keeps_buses() { format!("{table}.") } else { String::new() };
        let form = options.spelling.of(Hint::Where).replace("CONDITION", &(lead + "CONDITION"));
        let named = named.collect::<Result<_, ReadError>>()?;
        Ok(Choices { conditions: conditions.collect(), named, form: Some(form) })
    }
}
