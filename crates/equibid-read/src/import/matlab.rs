//! A MATLAB file that only assigns data. Any other is refused, since its numbers would be misread.

use std::collections::HashMap;

use crate::{error::MatpowerError, words::excerpt};

/// Rows of numbers, each with its line.
pub type Matrix = Vec<(usize, Vec<f64>)>;

/// Text without its comments, and the line on which each of its rows begins.
#[derive(Default)]
struct Statement {
    text: String,
    lines: Vec<usize>,
}

/// What each variable or field is given.
pub struct Script(HashMap<String, Statement>);

fn computes(line: usize, text: &str) -> MatpowerError {
    MatpowerError::Computed { line, text: excerpt(text.trim()) }
}

/// Cuts a file into statements. Within brackets, a `;` then ends each row.
fn statements(source: &str) -> Result<Vec<Statement>, MatpowerError> {
    let mut all = Vec::new();
    let mut own = Statement::default();
    let mut depth = 0usize;
    let mut in_comment = false;
    for (line, number) in source.lines().flat_map(|line| line.split('\r')).zip(1..) {
        if in_comment || line.trim() == "%{" {
            in_comment = line.trim() != "%}";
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
            match sign {
                '\'' | '"' if quote.is_none_or(|open| open == sign) => {
                    quote = quote.xor(Some(sign));
                    own.text.push(sign);
                }
                _ if quote.is_some() && sign != '\n' => {}
                _ if is_comment || matches!(sign, ';' | '\n') => {
                    if depth == 0 {
                        all.push(std::mem::take(&mut own));
                    } else {
                        own.text.push(';');
                        own.lines.push(if sign == ';' { number } else { number + 1 });
                    }
                }
                _ => {
                    depth = (depth + usize::from(matches!(sign, '[' | '{')))
                        .saturating_sub(usize::from(matches!(sign, ']' | '}')));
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

impl Script {
    pub fn parse(source: &str) -> Result<Self, MatpowerError> {
        let mut values = HashMap::new();
        for Statement { text, lines } in statements(source)? {
            let text = text.trim();
            if ["", "end", "endfunction", "return"].contains(&text) || text.starts_with("function")
            {
                continue;
            }
            let (target, value) =
                text.split_once('=').map_or(("", ""), |(left, right)| (left.trim(), right.trim()));
            let is_plain = !target.is_empty()
                && target.chars().all(|sign| sign.is_ascii_alphanumeric() || "._".contains(sign));
            let is_literal = [("[", "]"), ("{", "}"), ("'", "'"), ("\"", "\"")]
                .iter()
                .any(|(open, close)| value.starts_with(open) && value.ends_with(close));
            if !is_plain || !(is_literal || value.parse::<f64>().is_ok()) {
                return Err(computes(lines[0], text));
            }
            let field = target.split_once('.').map_or(target, |(_, field)| field);
            values.insert(field.into(), Statement { text: value.into(), lines });
        }
        Ok(Self(values))
    }

    /// A matrix that must have at least `width` columns.
    pub fn matrix(&self, name: &'static str, width: usize) -> Result<Matrix, MatpowerError> {
        let Statement { text, lines } = self.0.get(name).ok_or(MatpowerError::NoMatrix(name))?;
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
            // Rows of costs differ in length in some published cases. In others a number has been lost.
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
