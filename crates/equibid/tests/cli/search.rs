use equibid_testkit::assert_near;

use crate::support::{Cells, Desk, number};

#[test]
fn every_case_of_the_reference_workbooks_ends_in_equilibrium() {
    for file in ["TS1.xls", "TS1.xlsx", "SFSP.xls", "SFSP.xlsx"] {
        let ran = Desk::with(&[file]).run(&format!("solve {file} --json"));
        assert_eq!((ran.code, ran.column("status")), (0, vec!["equilibrium".into(); 10]));
    }
}

#[test]
fn the_plain_loop_says_why_it_failed() {
    for (file, case) in [("TS1.xls", 9), ("SFSP.xls", 6)] {
        let ran =
            Desk::with(&[file]).run(&format!("solve {file} --cases {case} --method plain --json"));
        let row = &ran.rows()[0];
        assert_eq!((ran.code, number(&row["rep"])), (1, 31.0));
        assert!(ran.err.contains("The LINGO loop") && ran.err.contains("gains"), "{}", ran.err);
        assert_near!(number(&row["deviation"]["gain"]), number(&row["regret"]), 1e-4);
    }
}

/// The recorded loop stopped at a local optimum there. These offers are those of the same loop on
/// Gurobi, with the gap closed at every turn.
#[test]
fn the_plain_loop_settles_on_ts1_case_4_when_its_responses_are_global() {
    let desk = Desk::with(&["TS1.xls"]);
    let row =
        &desk.run("solve TS1.xls --cases 4 --method plain --trace --json -o out.xlsx").rows()[0];
    assert_eq!(
        (row["status"].as_str(), row["trace"].as_array().unwrap().len()),
        (Some("equilibrium"), 20)
    );
    let sheet = Cells::read(&desk.path("out.xlsx"));
    for (turn, intercept, profit) in [
        (1, 87.05355, 508.50995),
        (2, -53.180905, 704.6442),
        (19, 86.936309, 495.82485),
        (20, -52.785219, 699.9553),
    ] {
        assert_near!(number(&row["trace"][turn - 1]["a"]), intercept, 1e-4);
        assert_near!(sheet.number("Trace", &format!("J{}", turn + 1)), profit, 1e-4);
    }
}

#[test]
fn seeded_starts_list_the_equilibria_that_differ() {
    let desk = Desk::with(&["SFSP.xls"]);
    let ran = desk.run("solve SFSP.xls --cases 1,10 --starts 20 --json -o out.xlsx -o out.csv");
    let rows = ran.rows();
    let unique = &rows[0];
    let tied = &rows[1];
    assert_eq!(
        (unique["equilibria"].as_array().unwrap().len(), &unique["firms"][0]["tie"]),
        (1, &false.into())
    );
    let welfares: Vec<f64> = tied["equilibria"]
        .as_array()
        .unwrap()
        .iter()
        .map(|other| number(&other["welfare"]))
        .collect();
    assert!(
        welfares.len() > 2 && tied["firms"][0]["tie"] == true && ran.err.contains("rests on a tie")
    );
    assert_eq!(welfares[0], number(&tied["welfare"]));
    assert_eq!(number(&tied["ranges"]["welfare"][1]), welfares.iter().copied().fold(0.0, f64::max));
    assert_eq!(Cells::read(&desk.path("out.xlsx")).number("Equilibria", "M4"), welfares[0]);
    assert!(desk.text("out.csv").contains("welfare_high"));
    assert_eq!(desk.run("solve SFSP.xls --cases 1,10 --starts 20 --json --threads 1").out, ran.out);
}

#[test]
fn a_gain_beyond_the_range_of_slopes_is_pointed_out() {
    let ran = Desk::with_data("hard/slope-floor.json").run("solve slope-floor.json");
    assert!(
        ran.code == 0 && ran.err.contains("would gain about 0.001 ") && ran.err.contains("flatter"),
        "{}",
        ran.err
    );
}

#[test]
fn a_best_response_s_profit_is_what_clearing_at_its_offer_gives() {
    let desk = Desk::with_data("hard/overclaim.json");
    let case = equibid::read(desk.path("overclaim.json"), &Default::default())
        .unwrap()
        .remove(0)
        .case
        .unwrap();
    let checked = equibid::check(&case, &Default::default()).unwrap();
    for (firm, best) in checked.best_responses.iter().enumerate() {
        let mut offers = checked.offers.clone();
        offers[firm] = best.offer;
        let cleared = equibid_testkit::market(&case).clear(&offers).unwrap().profits()[firm];
        assert_near!(best.profit, cleared, 1e-9 * cleared.abs().max(1.0));
    }
}
