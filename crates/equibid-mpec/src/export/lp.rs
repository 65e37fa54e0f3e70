//! The CPLEX LP format.

use super::terms::{Terms, binaries, bounds, rows, wrapped};
use crate::mpec::Mpec;

/// The format wants the objective's quadratic terms doubled, and then halved.
fn body(terms: &Terms, is_objective: bool) -> String {
    let (scale, end) = if is_objective { (2.0, "] / 2") } else { (1.0, "]") };
    let write = |(factor, names): (String, &[String])| match names {
        [left, right] if left == right => format!("{factor} {left} ^2"),
        _ => format!("{factor} {}", names.join(" * ")),
    };
    let mut words: Vec<_> = terms.of_degree(1, 1.0).into_iter().map(write).collect();
    let products = terms.of_degree(2, scale);
    if !products.is_empty() {
        words.push("+ [".into());
        words.extend(products.into_iter().map(write));
        words.push(end.into());
    }
    wrapped(&words)
}

pub fn lines(header: &[String], mpec: &Mpec) -> Vec<String> {
    let mut lines: Vec<_> = header.iter().map(|comment| format!("\\ {comment}")).collect();
    let profit = body(&Terms::of(mpec, &mpec.profit), true);
    lines.push(format!("Maximize\n profit: {profit}\nSubject To"));
    lines
        .extend(rows(mpec).map(|(name, row, end)| format!(" {name}: {} {end}", body(&row, false))));
    lines.push("Bounds".into());
    lines.extend(bounds(mpec).map(|(low, name, high)| format!(" {low} <= {name} <= {high}")));
    lines.push(format!("Binaries\n {}\nEnd", wrapped(&binaries(mpec))));
    lines
}
