//! LINGO's modelling language, in its scalar form.

use super::program::{Polynomial, Program, number, wrapped};

fn body(polynomial: &Polynomial) -> String {
    let term = |factor: String, names: &[String]| format!("{factor} * {}", names.join(" * "));
    let terms = [polynomial.terms(1, 1.0, term), polynomial.terms(2, 1.0, term)].concat();
    wrapped(&terms).trim_start_matches("+ ").into()
}

pub(super) fn lines(program: &Program) -> Vec<String> {
    let advice =
        "Without the global solver, which is a paid option, LINGO may stop at a local optimum.";
    let comments = program.comments.iter().map(String::as_str).chain([advice]);
    let mut lines: Vec<_> = std::iter::once("MODEL:".into())
        .chain(comments.map(|comment| format!("! {comment};")))
        .collect();
    lines.push(format!("[profit] MAX = {};", body(&program.objective)));
    for row in &program.rows {
        let relation = if row.is_equality { "=" } else { "<=" };
        lines.push(format!(
            "[{}] {} {relation} {};",
            row.name,
            body(&row.body),
            number(-row.body.constant())
        ));
    }
    // @BND also lifts LINGO's default lower bound of 0.
    lines.extend(
        program
            .bounds
            .iter()
            .map(|(name, low, high)| format!("@BND({}, {name}, {});", number(*low), number(*high))),
    );
    lines.extend(program.binaries.iter().map(|name| format!("@BIN({name});")));
    lines.push("END".into());
    lines
}
