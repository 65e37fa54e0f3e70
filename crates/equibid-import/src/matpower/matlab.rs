//! The data that a MATLAB file assigns to its result. Data that it computes are refused.

use std::collections::HashMap;

use equibid_read::lists::excerpt;

use crate::error::MatpowerError;

/// Rows of numbers, each with its line.
pub type Matrix = Vec<(usize, Vec<f64>)>;

/// Text without its comments, and the line on which each of its rows begins.
#[derive(Default)]
struct Statement {
    text: String,
    lines: Vec<usize>,
}

/// What each field of the file's result is given, or the error if it is computed.
pub struct Script(HashMap<String, Result<Statement, MatpowerError>>);

fn computes(line: usize, text: &str) -> MatpowerError {
    MatpowerError::Computed { line, text: excerpt(text.trim()) }
}

/// Cuts a file into statements. Within brackets, a `;` then ends each row.
fn statements(source: &str) -> Result<Vec<Statement>, MatpowerError> {
    let mut all = Vec::new();
    let mut own = Statement::default();
    let mut depth = 0usize;
    let mut open_comments = 0usize;
    for (line, number) in source.lines().flat_map(|line| line.split('\r')).zip(1..) {
        open_comments += usize::from(matches!(line.trim(), "%{" | "#{"));
        if open_comments > 0 {
            open_comments -= usize::from(matches!(line.trim(), "%}" | "#}"));
            continue;
        }
        let mut quote = None;
        let mut goes_on = false;
        for (at, sign) in line.char_indices().chain([(line.len(), '\n')]) {
            let is_comment = quote.is_none() && matches!(sign, '%' | '#');
            goes_on |= quote.is_none() && line[at..].starts_with("...");
            if goes_on {
                own.text.push(' ');
                break;
            }
            if own.lines.is_empty() {
                own.lines.push(number);
            }
            let follows_value = |c: char| c.is_alphanumeric() || ")]}._".contains(c);
            match sign {
                // A transpose.
                '\'' if quote.is_none() && line[..at].ends_with(follows_value) => {
                    own.text.push(sign)
                }
                '\'' | '"' if quote.is_none_or(|open| open == sign) => {
                    quote = quote.xor(Some(sign));
                    own.text.push(sign);
                }
                _ if quote.is_some() && sign != '\n' => {}
                _ if is_comment || matches!(sign, ';' | '\n') || (sign == ',' && depth == 0) => {
                    if depth == 0 {
                        all.push(std::mem::take(&mut own));
                    } else {
                        own.text.push(';');
                        own.lines.push(if sign == ';' { number } else { number + 1 });
                    }
                }
                _ => {
                    depth = (depth + usize::from(matches!(sign, '[' | '{' | '(')))
                        .saturating_sub(usize::from(matches!(sign, ']' | '}' | ')')));
                    own.text.push(sign);
                }
            }
            if is_comment {
                break;
            }
        }
    }
    match own.lines.first().filter(|_| depth > 0) {
        Some(&line) => Err(MatpowerError::OpenBracket { line }),
        None => Ok(all),
    }
}

/// The name that `text` starts with, and the rest.
fn leading_name(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(text.len()))
}

fn is_literal(value: &str) -> bool {
    let pairs = [("[", "]"), ("{", "}"), ("'", "'"), ("\"", "\"")];
    pairs.iter().any(|(open, close)| value.starts_with(open) && value.ends_with(close))
        || value.parse::<f64>().is_ok()
}

/// The statements that run: those of the first function, up to its `return`. With them comes the
/// name of the struct that it returns, unless its matrices are variables, as in version 1 of the
/// format.
fn live(mut all: Vec<Statement>) -> (Vec<Statement>, Option<String>) {
    let keyword = |statement: &Statement| leading_name(statement.text.trim()).0.to_owned();
    all.retain(|statement| !["", "end", "endfunction"].contains(&statement.text.trim()));
    let heading = all
        .first()
        .is_some_and(|statement| keyword(statement) == "function")
        .then(|| all.remove(0));
    let end =
        all.iter().position(|statement| ["function", "return"].contains(&&*keyword(statement)));
    all.truncate(end.unwrap_or(all.len()));
    let returned = heading.and_then(|statement| {
        let (outputs, _) = statement.text.trim().strip_prefix("function")?.split_once('=')?;
        Some(outputs.trim_matches([' ', '\t', '[', ']']).to_owned())
    });
    let name = returned.unwrap_or_else(|| "mpc".into());
    let is_struct =
        all.iter().any(|statement| statement.text.trim().starts_with(&format!("{name}.")));
    (all, is_struct.then_some(name))
}

impl Script {
    pub fn parse(source: &str) -> Result<Self, MatpowerError> {
        let (statements, result) = live(statements(source)?);
        let mut fields = HashMap::new();
        for Statement { text, lines } in statements {
            let computed = || computes(lines[0], &text);
            let (target, value) = text.split_once('=').ok_or_else(computed)?;
            let (variable, rest) = leading_name(target.trim());
            // Anything but an assignment to one variable, such as `if` or `for`, may change any
            // data.
            let is_keyword = ["if", "while", "for", "switch"].contains(&variable);
            if variable.is_empty()
                || is_keyword
                || !(rest.is_empty() || rest.starts_with(['.', '(', '{']))
            {
                return Err(computed());
            }
            let (field, index) = match &result {
                None => (variable, rest),
                Some(result) if result != variable => continue,
                Some(_) => leading_name(rest.strip_prefix('.').unwrap_or_default()),
            };
            if field.is_empty() {
                return Err(computed());
            }
            // A field of a field, such as `if.lims`, has its whole name.
            let is_nested =
                index.strip_prefix('.').is_some_and(|own| leading_name(own).1.is_empty());
            let (field, index) =
                if is_nested { (&*format!("{field}{index}"), "") } else { (field, index) };
            let given = match index.is_empty() && is_literal(value.trim()) {
                true => Ok(Statement { text: value.trim().into(), lines }),
                false => Err(computed()),
            };
            if !matches!(fields.get(field), Some(Err(_))) {
                fields.insert(field.to_owned(), given);
            }
        }
        Ok(Self(fields))
    }

    pub fn has(&self, field: &str) -> bool {
        self.0.contains_key(field)
    }

    /// A note that a field is left out, with its rows if they can be counted.
    pub fn note_on(&self, field: &'static str, what: &str) -> Option<String> {
        let rows = self.matrix(field, 1).map(|rows| format!("{}, in ", rows.len()));
        self.has(field)
            .then(|| format!("Left out: the {what} ({}{field}).", rows.unwrap_or_default()))
    }

    /// A matrix that must have at least `width` columns.
    pub fn matrix(&self, name: &'static str, width: usize) -> Result<Matrix, MatpowerError> {
        let Statement { text, lines } = self
            .0
            .get(name)
            .ok_or(MatpowerError::NoMatrix(name))?
            .as_ref()
            .map_err(Clone::clone)?;
        let inside = text
            .strip_prefix('[')
            .and_then(|rest| rest.strip_suffix(']'))
            .ok_or_else(|| computes(lines[0], text))?;
        let mut matrix = Matrix::new();
        for (row, &line) in inside.split(';').zip(lines) {
            let words = row.split([' ', '\t', ',']).filter(|word| !word.is_empty());
            let numbers: Vec<f64> = words
                .map(|word| word.parse().map_err(|_| computes(line, word)))
                .collect::<Result<_, _>>()?;
            // Rows of costs differ in length in some published cases. In others a number has been
            // lost.
            let usual = matrix.first().filter(|_| name != "gencost").map(|(_, first)| first.len());
            match numbers.len() {
                0 => {}
                count if count < width || usual.is_some_and(|usual| usual != count) => {
                    let needed = usual.unwrap_or(width);
                    return Err(MatpowerError::RowLength { line, name, count, needed });
                }
                _ => matrix.push((line, numbers)),
            }
        }
        Ok(matrix)
    }
}
