//! The sheet `Side by side`, and the user's own columns.

use crate::support::{Cells, Desk, below, number};

const CASES: &str = "\
name,=group,status,Z,alpha,beta,delta1,delta2,b,theta,Y1,Y2,note,capcity1
low,007,draft,1,50,1,0.5,0.5,1,0.5,100,150,=1+1,9
high,NA,,1,50,1,0.5,0.5,3,0.5,100,150,\"a, b\",9
";

fn texts(cells: &Cells, sheet: &str, header: &str) -> Vec<String> {
    below(cells, sheet, header).into_iter().map(|(_, text)| text).collect()
}

fn desk() -> Desk {
    let desk = Desk::new();
    desk.put("in.csv", CASES);
    desk
}

#[test]
fn a_case_has_one_row_with_its_own_columns_its_inputs_and_each_design() {
    let desk = desk();
    let ran = desk.run("solve in.csv --mechanism ts,sfsp --json -o out.xlsx");
    assert!(ran.err.contains("not read: N1 (\"capcity1\")"), "{}", ran.err);
    let cells = Cells::read(&desk.path("out.xlsx"));
    let column = |header| texts(&cells, "Side by side", header);
    assert_eq!(column("=group"), ["007", "NA"]);
    assert_eq!(column("note"), ["=1+1", "a, b"]);
    assert_eq!(column("user_status"), ["draft"]);
    assert_eq!([column("b2"), column("Y2")], [["1", "3"], ["150", "150"]]);
    // The closed form turns the ranking at b = 2.19.
    assert_eq!(column("ranking (sfsp vs ts)"), ["higher", "lower"]);
    let welfare = |row: usize| number(&ran.rows()[row]["welfare"]).to_string();
    assert_eq!(column("welfare (ts)"), [0, 2].map(welfare));
    assert_eq!(column("welfare (sfsp)"), [1, 3].map(welfare));

    desk.run("solve in.csv --mechanism ts -o one.xlsx");
    assert!(!Cells::read(&desk.path("one.xlsx")).0.contains_key("Side by side"));
}

#[test]
fn a_case_with_fewer_firms_than_another_has_its_figures() {
    let desk = Desk::new();
    desk.run("example case-rows -o in.csv");
    let results = desk.run("solve in.csv --mechanism ts,sfsp --json -o out.xlsx").rows();
    let welfare = results.iter().step_by(2).map(|row| number(&row["welfare"]).to_string());
    let cells = Cells::read(&desk.path("out.xlsx"));
    assert_eq!(texts(&cells, "Side by side", "welfare (ts)"), Vec::from_iter(welfare));
}

#[test]
fn own_columns_stay_text_when_they_are_read_back_and_resumed() {
    let desk = desk();
    let sweep = "sweep in.csv --mechanism ts,sfsp --vary Z=1,2 -o out.csv";
    desk.run(&format!("{sweep} -o out.xlsx"));
    let own = |file: &str| {
        let mut reader = csv::Reader::from_path(desk.path(file)).unwrap();
        let at = reader.headers().unwrap().iter().position(|own| own == "'=group").unwrap();
        let cells = |row: csv::StringRecord| Vec::from_iter(row.iter().skip(at).take(3)).join("|");
        Vec::from_iter(reader.records().map(|row| cells(row.unwrap())))
    };
    let wanted = [["007|draft|'=1+1"; 4], ["NA||a, b"; 4]].concat();
    assert_eq!(own("out.csv"), wanted);
    for file in ["out.csv", "out.xlsx"] {
        let ran = desk.run(&format!("check {file} -o again.csv"));
        assert!(!ran.err.contains("not read") && !ran.err.contains("passed over"), "{}", ran.err);
        assert_eq!(own("again.csv"), wanted, "{file}");
    }
    let whole = desk.text("out.csv");
    desk.put("out.csv", String::from_iter(whole.split_inclusive('\n').take(3)));
    assert!(desk.run(&format!("{sweep} --resume")).err.contains("after 1 of 4"));
    assert_eq!(desk.text("out.csv"), whole);
}

#[test]
fn the_workbook_and_the_table_say_what_is_approximate_and_what_a_ranking_rests_on() {
    let desk = Desk::with_data("hard/two-towns-20.json");
    desk.run(
        "solve two-towns-20.json --mechanism ts,sfsp --mixed-tolerance 0.1 -o a.xlsx -o a.tex",
    );
    let cells = Cells::read(&desk.path("a.xlsx"));
    let caveats = texts(&cells, "Summary", "caveat");
    assert!(caveats.iter().all(|own| own.starts_with("Approximate")), "{caveats:?}");
    assert!(
        !caveats[0].contains("ranking") && caveats[1].contains("1e-1, which is looser than 1e-6")
    );
    assert!(texts(&cells, "Side by side", "caveat")[0].contains("looser"));
    assert!(["Approximate", "looser"].iter().all(|word| desk.text("a.tex").contains(word)));

    desk.put("in.csv", CASES);
    desk.run("solve in.csv --mechanism ts,sfsp -o b.xlsx");
    assert_eq!(texts(&Cells::read(&desk.path("b.xlsx")), "Summary", "caveat"), [""; 0]);
}
