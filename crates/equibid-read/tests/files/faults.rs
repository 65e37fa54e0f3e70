//! Faults in one case, which are named by their place.

use equibid_study::Task;
use equibid_testkit::{
    files::{
        Cells, Folder,
        savers::{ods_of, ods_table},
    },
    reference,
};

use crate::support::{Outcome, entries};

#[test]
fn a_wrong_trans_coef_is_pointed_out() {
    let folder = Folder::default();
    Cells::read(&reference::path("SFSP.xlsx"))
        .set("GENERATORS", "O17", -2.0)
        .save(&folder.path("SFSP.xlsx"));
    let outcome = Outcome::of(Task::Solve, &folder, "SFSP.xlsx");
    assert!(
        !outcome.is_refused && outcome.said.contains("transCoef in GENERATORS!O17"),
        "{}",
        outcome.said
    );
}

#[test]
fn bad_json_names_the_line_and_the_key() {
    let folder = Folder::default();
    let good = r#"{"mechanism":"ts","Z":1,"scenarios":[{"theta":1,"Y":100}],"firms":[{"alpha":40,"beta":1,"delta":0}]}"#;
    let faults = [
        ("\"beta\":1", "\"beta\":-1", "firms[0].beta: beta of firm 1 is -1"),
        ("\"beta\":1", "\"beta\":null", "firms[0].beta is missing"),
        ("\"alpha\"", "\"aplha\"", "firms[0].aplha is not a key; did you mean \"alpha\"?"),
        ("\"Z\":1", "\"Z\":1,\"z\":2", "Z is given twice"),
        ("\"ts\"", "\"sfsp\"", "firms[0].b: b of firm 1 is missing"),
        ("}]}", "}]", "it is not JSON"),
    ];
    let lines: Vec<_> =
        faults.iter().map(|(from, to, _)| good.replace(from, to)).chain([good.into()]).collect();
    folder.put("cases.jsonl", lines.join("\n"));
    let outcome = Outcome::of(Task::Solve, &folder, "cases.jsonl");
    let file = folder.path("cases.jsonl").display().to_string();
    for (((_, _, message), error), line) in faults.iter().zip(outcome.column("error")).zip(1..) {
        assert!(error.starts_with(&format!("{file}: line {line}: {message}")), "{error}");
    }
    assert_eq!((outcome.is_refused, &*outcome.column("status")[6]), (true, "equilibrium"));
}

#[test]
fn a_formula_is_refused_just_if_it_was_never_computed() {
    let folder = Folder::with_data("inputs/plants");
    let cases = |file| {
        let entries = entries(&folder, file).unwrap();
        Vec::from_iter(entries.into_iter().map(|entry| entry.case))
    };
    let array = cases("array-formula.xlsx");
    assert_eq!(array.len(), 3);
    assert!(array.into_iter().all(|case| case.unwrap_err().contains("no stored value")));
    assert_eq!(cases("blank-by-reference.xls").remove(0).unwrap().firms[0].capacity, None);
    assert_eq!(cases("openoffice-zero.xls").remove(0).unwrap().firms[0].linear_cost, 0.0);
    // The formula takes 55 from a cell that holds 55. With 54 its stored 0 is a stand-in.
    let mut bytes = std::fs::read(folder.path("openoffice-zero.xls")).unwrap();
    let at = bytes.windows(4).position(|bytes| bytes == [0x1E, 55, 0, 0x04]).unwrap();
    bytes[at + 1] = 54;
    folder.put("own.xls", bytes);
    assert!(cases("own.xls").remove(0).unwrap_err().contains("no stored value"));
}

#[test]
fn every_cell_of_an_array_formula_that_was_never_computed_is_refused_in_an_ods_file_too() {
    let folder = Folder::with_data("inputs/plants");
    let zero = r#"<table:table-cell office:value-type="float" office:value="0"/>"#;
    let array = concat!(
        r#"<table:table-cell table:formula="of:=2*[.K2:.K3]" "#,
        r#"table:number-matrix-rows-spanned="2" table:number-matrix-columns-spanned="1"/>"#,
    );
    let rows = [array, zero, zero].map(|alpha| format!("\nts,1,1,100,{alpha},1,0,20,1,0"));
    let header = "mechanism,Z,theta1,Y1,alpha1,beta1,delta1,alpha2,beta2,delta2";
    folder.put(
        "own.ods",
        ods_of(&ods_table(r#"table:name="Cases""#, &(header.to_owned() + &rows.concat()))),
    );
    let entries = entries(&folder, "own.ods").unwrap();
    let is_refused = |entry: equibid_study::Entry| {
        entry.case.is_err_and(|error| error.contains("no stored value"))
    };
    assert_eq!(Vec::from_iter(entries.into_iter().map(is_refused)), [true, true, false]);
}

#[test]
fn the_edits_that_the_manual_invites_are_understood() {
    let folder = Folder::with_data("inputs/plants");
    let outcome = Outcome::of(Task::Check, &folder, "merger-contract.xlsx");
    assert!(
        outcome.said.contains("contract of firm 2 is given, but that firm has no plants"),
        "{}",
        outcome.said
    );
    let case = entries(&folder, "units-row-on-market.xlsx").unwrap().remove(0).case.unwrap();
    assert_eq!(case.firms.iter().flat_map(|firm| &firm.plants).count(), 6);
}
