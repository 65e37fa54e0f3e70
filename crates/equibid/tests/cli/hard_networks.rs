//! Networks on which a proof or a clearing is easily wrong.

use equibid_testkit::assert_near;
use serde_json::Value;

use crate::support::{Desk, number};

fn checked(name: &str) -> Vec<Value> {
    Desk::with_data(&format!("hard/{name}")).run(&format!("check {name} --json")).rows()
}

fn profit(row: &Value, firm: usize) -> f64 {
    number(&row["firms"][firm]["profit"])
}

/// The price between the lines is halfway from 23 to 50 or 90, unless the plant asks more.
#[test]
fn a_plant_between_full_lines_cannot_earn_more_than_its_bound() {
    let rows = checked("tied-prices.jsonl");
    assert_eq!(rows[0]["status"], "equilibrium");
    assert_near!(profit(&rows[0], 0), 700.0, 1e-6);
    assert_near!(profit(&rows[1], 0), 20.0 * (46.5 - 10.0) - 200.0, 1e-6);
}

#[test]
fn a_gain_is_found_in_one_scenario_after_another_has_moved_far_faster() {
    let rows = checked("stale-rate.jsonl");
    assert_eq!(rows[0]["status"], "not-an-equilibrium");
    let gain = profit(&rows[1], 0) - profit(&rows[0], 0);
    assert!(gain > 4e-4 && number(&rows[0]["firms"][0]["regret"]) >= gain);
}

#[test]
fn mirror_images_earn_the_same_with_a_warning() {
    let ran = Desk::with_data("hard/twin-lines.json").run("solve twin-lines.json --json");
    let row = &ran.rows()[0];
    assert_near!(profit(row, 1), 100.0006, 1e-4);
    assert_near!(profit(row, 2), profit(row, 1), 1e-9);
    assert!(row.to_string().contains("Other prices"), "{row}");
}

/// The reactances from A through M to B cancel, so the two have one angle.
#[test]
fn a_network_with_a_pivot_of_0_is_cleared() {
    let row = &checked("zero-pivot.json")[0];
    let flow = |line: usize| number(&row["lines"][line]["flow"][0]);
    assert_near!(flow(0), 5.0, 1e-9);
    assert_near!(flow(1), flow(0), 1e-9);
    assert_near!(flow(2), flow(3), 1e-9);
    assert_near!(flow(4), 0.5 * flow(2), 1e-9);
}
