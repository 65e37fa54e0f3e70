//! The CPLEX LP format.

use super::program::{Polynomial, Program, number, wrapped};

/// The format wants the objective's quadratic terms doubled, and then halved.
fn body(polynomial: &Polynomial, is_objective: bool) -> String {
    let mut terms = polynomial.terms(1, 1.0, |factor, names| format!("{factor} {}", names[0]));
    let products = polynomial.terms(2, if is_objective { 2.0 } else { 1.0 }, |factor, names| {
        if names[0] == names[1] {
            format!("{factor} {} ^2", names[0])
        } else {
            format!("{factor} {} * {}", names[0], names[1])
        }
    });
    if !products.is_empty() {
        terms.extend(
            std::iter::once("+ [".into()).chain(products).chain([if is_objective {
                "] / 2"
            } else {
                "]"
            }
            .into()]),
        );
    }
    wrapped(&terms)
}

pub(super) fn lines(program: &Program) -> Vec<String> {
    let mut lines: Vec<_> =
        program.comments.iter().map(|comment| format!("\\ {comment}")).collect();
    lines.extend([
        "Maximize".into(),
        format!(" profit: {}", body(&program.objective, true)),
        "Subject To".into(),
    ]);
    for row in &program.rows {
        let relation = if row.is_equality { "=" } else { "<=" };
        lines.push(format!(
            " {}: {} {relation} {}",
            row.name,
            body(&row.body, false),
            number(-row.body.constant())
        ));
    }
    lines.push("Bounds".into());
    lines.extend(
        program
            .bounds
            .iter()
            .map(|(name, low, high)| format!(" {} <= {name} <= {}", number(*low), number(*high))),
    );
    lines.extend(["Binaries".into(), format!(" {}", wrapped(&program.binaries)), "End".into()]);
    lines
}
