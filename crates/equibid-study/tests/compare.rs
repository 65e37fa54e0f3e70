//! The verdicts on recorded results whose figures are wrong or rounded.

use equibid_read::{ReadOptions, Source};
use equibid_study::{COMPARED, Settings, Task, Verdict};
use equibid_testkit::reference;

/// The verdicts on a reference workbook, after a change to each recorded figure. That is given its
/// case and its firm, counted from 0, and its place in [`COMPARED`].
fn after(name: &str, change: impl Fn((usize, usize), usize, f64) -> f64) -> Vec<Verdict> {
    let path = reference::path(&format!("{name}.xlsx"));
    let mut options = ReadOptions::default();
    options.recorded = Some(path.clone());
    let mut records = Vec::new();
    for (case, mut entry) in Source::open(&path, &options).unwrap().entries().enumerate() {
        for (firm, row) in entry.recorded.as_mut().unwrap().rows.iter_mut().enumerate() {
            *row = std::array::from_fn(|column| change((case, firm), column, row[column]));
        }
        Task::Compare.on_entry(&entry, &Settings::default(), &mut records);
    }
    assert_eq!(records.len(), 10);
    records.iter().map(|record| record.verdict().unwrap()).collect()
}

fn to_decimals(value: f64, decimals: usize) -> f64 {
    format!("{value:.decimals$}").parse().unwrap()
}

#[test]
fn any_one_wrong_figure_is_inconsistent_whether_or_not_the_others_are_rounded() {
    for (name, decimals) in [("TS1", 12), ("TS1", 2), ("SFSP", 12), ("SFSP", 2)] {
        // TS1 has no d.
        for wrong in COMPARED.into_iter().filter(|&column| (name, column) != ("TS1", "d")) {
            let verdicts = after(name, |row, column, value| {
                let is_wrong = COMPARED[column] == wrong && [(0, 0), (1, 1)].contains(&row);
                to_decimals(if is_wrong { 1.05 * value } else { value }, decimals)
            });
            assert_eq!(verdicts[..2], [Verdict::Inconsistent; 2], "{name}, column {wrong}");
        }
    }
}

#[test]
fn rounding_makes_no_result_inconsistent_and_refutes_no_equilibrium() {
    type Rounding = fn(usize, f64, usize) -> f64;
    // The first three columns are the offer.
    let roundings: [Rounding; 4] = [
        |_, value, digits| to_decimals(value, digits),
        |_, value, digits| format!("{value:.*e}", digits + 1).parse().unwrap(),
        |column, value, digits| if column < 3 { to_decimals(value, digits) } else { value },
        |column, value, digits| if column >= 3 { to_decimals(value, digits) } else { value },
    ];
    for name in ["TS1", "SFSP"] {
        let exact = after(name, |_, _, value| value);
        for (kind, round) in roundings.iter().enumerate() {
            for digits in 0..=4 {
                let rounded = after(name, |_, column, value| round(column, value, digits));
                for (&verdict, exact) in rounded.iter().zip(&exact) {
                    // Too few digits cannot show that a firm would gain.
                    let is_excused = digits < 2 && verdict.stands();
                    assert!(
                        verdict != Verdict::Inconsistent
                            && (verdict.stands() == exact.stands() || is_excused),
                        "{name}, rounding {kind} to {digits}: {verdict}, and unrounded {exact}"
                    );
                }
            }
        }
    }
}
