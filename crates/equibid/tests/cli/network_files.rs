//! Networks in the files of results.

use equibid::{Case, Firm, ReadOptions};
use equibid_testkit::files::tables::ring;

use crate::support::Desk;

fn read(desk: &Desk, file: &str) -> Vec<Case> {
    let entries = equibid::read(desk.path(file), &ReadOptions::default()).unwrap();
    entries.iter().for_each(|entry| assert_eq!(entry.warnings, [""; 0], "{file}"));
    entries.into_iter().map(|entry| entry.case.unwrap()).collect()
}

#[test]
fn results_read_back_with_their_network() {
    let desk = Desk::new();
    equibid::write_cases(desk.path("ring.json"), &[ring()]).unwrap();
    let places = |case: &Case| {
        let of_firm =
            |firm: &Firm| (firm.bus.clone(), firm.plants.clone(), firm.cost_plus, firm.fixed_slope);
        (case.buses.clone(), case.lines.clone(), Vec::from_iter(case.firms.iter().map(of_firm)))
    };
    for file in ["out.jsonl", "out.csv", "out.xlsx"] {
        assert!(desk.run(&format!("check ring.json -o {file}")).code < 2);
        assert_eq!(places(&read(&desk, file)[0]), places(&ring()), "{file}");
    }
}
