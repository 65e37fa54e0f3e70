use equibid_testkit::assert_near;

use crate::support::{Desk, number};

const SOLVER: &str = if cfg!(feature = "highs") { "HiGHS" } else { "microlp" };

#[test]
fn the_engines_agree_wherever_all_firms_run() {
    for file in ["TS1.xlsx", "SFSP.xls"] {
        let desk = Desk::with(&[file]);
        let exact = desk.run(&format!("solve {file} --json")).rows();
        let runs = |firm: &serde_json::Value| number(&firm["q"]) + number(&firm["x"][0]) > 1e-6;
        let exact: Vec<_> = exact
            .iter()
            .filter(|row| {
                row["status"] == "equilibrium" && runs(&row["firms"][0]) && runs(&row["firms"][1])
            })
            .collect();
        let cases = exact.iter().map(|row| row["case"].to_string()).collect::<Vec<_>>().join(",");
        let big_m = desk.run(&format!("solve {file} --json --engine big-m --cases {cases}"));
        assert!(exact.len() >= 5 && big_m.code == 0);
        for (exact, big_m) in exact.iter().zip(big_m.rows()) {
            assert!(
                big_m["engine"] == "big-m" && big_m["solver"].as_str().unwrap().contains(SOLVER)
            );
            for key in ["/f", "/p/0", "/p/1", "/firms/0/q", "/firms/1/profit"] {
                let [want, got] = [*exact, &big_m].map(|row| number(row.pointer(key).unwrap()));
                assert_near!(got, want, 1e-4 * want.abs());
            }
        }
    }
}

#[test]
fn the_big_m_loop_reaches_the_equilibrium_without_the_closed_form() {
    let desk = Desk::with(&["TS1.xls", "SFSP.xls"]);
    for (file, price) in [("TS1.xls", 84.307033), ("SFSP.xls", 82.142857)] {
        let row = &desk
            .run(&format!(
                "solve {file} --cases 1 --engine big-m --method plain --precision 1e-5 --json"
            ))
            .rows()[0];
        assert_eq!(row["status"], "equilibrium");
        assert_near!(number(&row["f"]), price, 1e-3);
    }
    assert!(desk.run("--version").out.contains(SOLVER));
}

#[test]
fn an_m_that_cuts_off_the_best_response_is_reported() {
    let desk = Desk::with(&["TS1.xls"]);
    assert!(!desk.run("check TS1.xls --cases 1 --engine big-m").err.contains("big M"));
    let ran = desk.run("check TS1.xls --cases 1 --engine big-m --big-m 36 --cross-check --json");
    let row = &ran.rows()[0];
    assert!(
        ran.err.contains("LINGO's answer with this M was affected")
            && ran.err.contains("engines disagree"),
        "{}",
        ran.err
    );
    assert!(
        row["firms"][0]["best_response"]["bound"].is_null()
            && row["firms"][0]["best_response"]["st"] != 0
    );

    let mut cells = crate::support::Cells::read(&desk.path("TS1.xls"));
    cells.set("OtherParams", "B3", 20.0);
    let mut book = cells.book();
    book.define_name("MyBigM", "=OtherParams!$B$3").unwrap();
    book.save(desk.path("TS1.xlsx")).unwrap();
    assert!(desk.run("solve TS1.xlsx --cases 1").err.contains("MyBigM is 20"));
}

#[test]
fn a_time_limit_is_never_a_global_optimum() {
    let desk = Desk::with(&["TS1.xls"]);
    let ran = desk
        .run("solve TS1.xls --cases 1 --engine big-m --time-limit 0.000001 --method plain --json");
    assert_eq!([&ran.rows()[0]["st1"], &ran.rows()[0]["st2"]], [4, 4]);
    assert!(ran.err.contains("status 4"));
}

#[test]
fn a_cross_check_of_plain_cases_finds_no_disagreement() {
    let ran = Desk::with(&["SFSP.xls"]).run("solve SFSP.xls --cases 1,2,8 --cross-check");
    assert!(ran.code == 0 && ran.out.contains("disagree on 0 of 3"), "{}{}", ran.out, ran.err);
}

#[test]
fn export_takes_its_format_from_the_file_and_its_m_from_the_flag() {
    let desk = Desk::new();
    let case = equibid::example("duopoly").unwrap().cases().remove(0);
    equibid::write_cases(desk.path("case.json"), &[case]).unwrap();
    for (file, end) in [("model.lp", "\nEnd\n"), ("model.lng", "\nEND\n")] {
        assert_eq!(desk.run(&format!("export case.json --firm 2 --big-m 777 -o {file}")).code, 0);
        let text = desk.text(file);
        assert!(text.contains("777") && text.ends_with(end));
    }
    desk.run("export case.json --firm 3").assert_refused(&["no firm 3"]);
    desk.run("export case.json --firm 1 -o model.mps").assert_refused(&[".lng"]);
}
