//! LINGO's modelling language, in its scalar form.

use super::terms::{Terms, binaries, bounds, rows, wrapped};
use crate::mpec::Mpec;

const ADVICE: &str =
    "! Without the global solver, which is a paid option, LINGO may stop at a local optimum.;";

fn body(terms: &Terms) -> String {
    let all = [1, 2].into_iter().flat_map(|degree| terms.of_degree(degree, 1.0));
    let words: Vec<_> = all.map(|(factor, of)| format!("{factor} * {}", of.join(" * "))).collect();
    wrapped(&words).trim_start_matches("+ ").into()
}

pub fn lines(header: &[String], mpec: &Mpec) -> Vec<String> {
    let mut lines = vec!["MODEL:".into()];
    lines.extend(header.iter().map(|comment| format!("! {comment};")));
    lines.push(ADVICE.into());
    lines.push(format!("[profit] MAX = {};", body(&Terms::of(mpec, &mpec.profit))));
    lines.extend(rows(mpec).map(|(name, row, end)| format!("[{name}] {} {end};", body(&row))));
    // @BND also removes LINGO's default lower bound of 0.
    lines.extend(bounds(mpec).map(|(low, name, high)| format!("@BND({low}, {name}, {high});")));
    lines.extend(binaries(mpec).iter().map(|name| format!("@BIN({name});")));
    lines.push("END".into());
    lines
}
