use calamine::Data;

use crate::support::{Cells, Desk};

fn files(desk: &Desk) -> Vec<String> {
    let mut names: Vec<_> = desk
        .path("")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}

#[test]
fn the_input_is_never_overwritten_under_any_name() {
    let desk = Desk::with(&["TS1.xlsx", "SFSP.xlsx"]);
    let before = std::fs::read(desk.path("TS1.xlsx")).unwrap();
    std::fs::hard_link(desk.path("TS1.xlsx"), desk.path("hard.xlsx")).unwrap();
    #[cfg_attr(not(unix), expect(unused_mut, reason = "only Unix adds a symbolic link"))]
    let mut names = vec!["TS1.xlsx", "./TS1.xlsx", "hard.xlsx"];
    #[cfg(unix)]
    names.extend(
        std::os::unix::fs::symlink("TS1.xlsx", desk.path("soft.xlsx")).map(|()| "soft.xlsx"),
    );
    for name in names {
        desk.run(&format!("solve TS1.xlsx -o {name}")).assert_refused(&["never overwritten"]);
    }
    desk.run("compare SFSP.xlsx --against TS1.xlsx -o hard.xlsx")
        .assert_refused(&["never overwritten"]);
    assert_eq!(std::fs::read(desk.path("TS1.xlsx")).unwrap(), before);
}

#[test]
fn a_path_that_cannot_be_written_is_found_first_and_costs_nothing() {
    let desk = Desk::with(&["TS1.xls"]);
    desk.put("old.csv", "last week's results");
    std::fs::create_dir(desk.path("folder.csv")).unwrap();
    for path in ["absent/out.csv", "folder.csv", "old.csv/out.csv", "out.doc"] {
        let ran = desk.run(&format!("solve TS1.xls --json -o old.csv -o {path}"));
        ran.assert_refused(&[path]);
        assert_eq!(ran.out, "");
    }
    assert_eq!(desk.text("old.csv"), "last week's results");
    assert_eq!(files(&desk), ["TS1.xls", "folder.csv", "old.csv"]);
}

#[test]
fn a_name_that_looks_like_a_formula_stays_text() {
    let desk = Desk::new();
    let mut case = equibid::example("duopoly").unwrap().cases().remove(0).named("=1+1");
    case.firms[0].name = Some("@SUM(A1)\u{1b}[2J".into());
    equibid::write_cases(desk.path("case.json"), &[case]).unwrap();
    assert!(!desk.run("solve case.json -o out.xlsx -o out.csv").out.contains('\u{1b}'));
    let cells = Cells::read(&desk.path("out.xlsx"));
    assert_eq!(
        [cells.get("Summary", "B2"), cells.get("GENERATORS", "A16")],
        [Data::from("=1+1"), "=1+1".into()]
    );
    assert!(
        desk.text("out.csv").contains(",'=1+1,") && desk.text("out.csv").contains(",'@SUM(A1)")
    );
    let again = desk.run("check out.csv --json");
    assert_eq!((again.code, again.column("name"), &*again.err), (0, vec!["=1+1".into()], ""));
}

#[cfg(unix)]
#[test]
fn ctrl_c_writes_what_is_finished_and_marks_it() {
    let desk = Desk::new();
    desk.put(
        "cases.csv",
        "mechanism,Z,alpha1,alpha2,beta,delta,theta,Y1,Y2\n".to_owned()
            + &"ts,1,40,55,1,0.5,0.5,100,150\n".repeat(100_000),
    );
    assert_eq!(
        desk.interrupt("solve cases.csv --json -o out.csv -o out.jsonl -o out.xlsx", "-INT"),
        Some(130)
    );
    let csv = desk.text("out.csv");
    let lines = desk.text("out.jsonl");
    let finished = lines.lines().count() - 1;
    let sentence = format!("interrupted after {finished} of 100000");
    assert!((1..100_000).contains(&finished) && csv.lines().count() == finished + 2);
    assert!([csv, lines].iter().all(|text| {
        text.lines().last().is_some_and(|last| last.contains("partial") && last.contains(&sentence))
    }));
    assert!(
        Cells::read(&desk.path("out.xlsx")).get("PARTIAL", "A1").to_string().contains(&sentence)
    );
    assert_eq!(files(&desk), ["cases.csv", "out.csv", "out.jsonl", "out.xlsx"]);
}

#[test]
fn a_sweep_s_draft_never_replaces_its_input() {
    let desk = Desk::new();
    desk.run("example duopoly -o cases.csv");
    let cases = desk.text("cases.csv");
    std::fs::hard_link(desk.path("cases.csv"), desk.path("out.csv.partial")).unwrap();
    desk.run("sweep cases.csv --vary b=1,2 -o out.csv").assert_refused(&["the input cases.csv"]);
    assert_eq!(desk.text("out.csv.partial"), cases);
}
