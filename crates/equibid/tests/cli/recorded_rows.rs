//! `compare`, on results that stand beside case rows.

use crate::support::{Desk, Ran};

/// The symmetric market, whose closed form under two settlements has f = 84.307033.
fn compare(headers: &str, rows: &[&str]) -> Ran {
    let desk = Desk::new();
    let rows = rows.iter().map(|row| format!("ts,1,50,1,0.5,0.5,0.5,100,150,{row}\n"));
    let top = format!("mechanism,Z,alpha,beta,delta1,delta2,theta,Y1,Y2,{headers}\n");
    desk.put("in.csv", top + &String::from_iter(rows));
    let ran = desk.run("compare in.csv --json -o out.xlsx");
    assert!(ran.code == 2 || desk.run("rerun out.xlsx").code == 0);
    ran
}

#[test]
fn figures_without_offers_stand_only_if_an_equilibrium_has_them() {
    // Each firm sells half of 125 − f.
    let ran = compare("f,q1", &["84.31,20.35", "84.31,", "80,", "84.31,22", ","]);
    assert_eq!(ran.column("verdict"), ["match", "match", "unconfirmed", "unconfirmed", "missing"]);
    assert!(ran.code == 1 && ran.err.contains("f is 80, and Equibid's is 84.307"), "{}", ran.err);
    assert!(!ran.err.contains("not read"), "{}", ran.err);
}

#[test]
fn recorded_offers_are_judged_with_whichever_figures_are_there() {
    // At true costs the price is 75, and each firm sells 25.
    let rows = ["60,60,50,50,1,1,75,25", "60,60,50,50,1,1,,", "60,60,50,50,1,1,75,60"];
    let ran = compare("a_fixed1,a_fixed2,a1,a2,b1,b2,f,q2", &rows);
    assert_eq!(ran.column("verdict"), ["not-an-equilibrium", "not-an-equilibrium", "inconsistent"]);
    assert_eq!(ran.rows()[0]["firms"][0]["start"]["a"], 60.0);

    let ran = compare("a1,a2,b1,b2,f", &["50,50,1,1,75", "50,50,1,1,84.31"]);
    assert_eq!(ran.column("verdict"), ["not-an-equilibrium", "match"]);
    assert!(ran.err.contains("taken as starting offers"), "{}", ran.err);
}

#[test]
fn a_csv_of_results_is_judged_as_it_is() {
    for file in ["TS1.xls", "SFSP.xls"] {
        let desk = Desk::with(&[file]);
        desk.run(&format!("solve {file} --cases 1-3 -o old.csv"));
        assert_eq!(desk.run("compare old.csv --json").column("verdict"), ["match"; 3]);
    }
}

#[test]
fn no_results_or_a_bad_one_is_an_error() {
    compare("note", &["x"]).assert_refused(&["no sheet OUT_WNN", "no columns of recorded results"]);
    compare("welfare", &["high"]).assert_refused(&["J2", "welfare", "high"]);
}
