//! Input past the limits is refused, in words.

use equibid_market::Mechanism;
use equibid_study::Task;
use equibid_testkit::files::{
    Folder,
    savers::{ods_of, zipped},
};

use crate::support::{Outcome, options};

fn assert_refused(name: &str, content: impl AsRef<[u8]>, words: &[&str]) {
    let folder = Folder::default();
    folder.put(name, content);
    let mut options = options();
    options.mechanism = Some(Mechanism::TwoSettlement);
    Outcome::with(Task::Solve, &folder, name, &options).assert_refused(words);
}

#[test]
fn too_many_firms_scenarios_or_cases() {
    let case = |firms, scenarios| {
        let list = |item: &str, count| vec![item; count].join(",");
        format!(
            r#"{{"Z":1,"firms":[{}],"scenarios":[{}]}}"#,
            list(r#"{"alpha":1,"beta":1,"delta":1}"#, firms),
            list(r#"{"theta":0,"Y":1}"#, scenarios)
        )
    };
    assert_refused("a.json", case(1001, 1), &["firms number 1001", "limit is 1000"]);
    assert_refused("a.json", case(1, 100_001), &["limit is 100000"]);
    assert_refused("a.json", case(1000, 2001), &["limit is 2000000"]);
    assert_refused(
        "a.csv",
        "Z,alpha99999999999999999999999,beta,delta,theta,Y\n1,1,1,1,1,1",
        &["B1", "limit of 1000"],
    );
    assert_refused("a.csv", "\n".repeat(10_000_001), &["more lines than the limit"]);
    assert_refused(
        "a.json",
        format!("[{}0]", "0,".repeat(2_000_000)),
        &["more cases than the limit"],
    );
}

#[test]
fn too_large_when_unpacked() {
    assert_refused(
        "a.xlsx",
        zipped(&[("xl/sharedStrings.xml".into(), vec![b' '; 49 << 20])]),
        &["limit of 48 MB"],
    );
    let mut declared = zipped(&[("xl/worksheets/sheet1.xml".into(), vec![0; 10])]);
    let size = declared.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap() + 24;
    declared[size..size + 4].copy_from_slice(&(2u32 << 30).to_le_bytes());
    assert_refused("a.xlsx", declared, &["limit of 1024 MB"]);
    let flood = r#"<table:table><table:table-row table:number-rows-repeated="1000000"><table:table-cell
        table:number-columns-repeated="16000"><text:p>x</text:p></table:table-cell></table:table-row></table:table>"#;
    assert_refused("a.ods", ods_of(flood), &["limit of 400 MB"]);
    assert_refused("a.jsonl", "1".repeat(13 << 20), &["line 1", "limit of 12 MB"]);
    assert_refused("a.json", "[".repeat(100_000), &["JSON"]);
}
