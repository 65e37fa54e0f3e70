//! A resumed sweep has the settings of its first half, and the conclusion of the whole.

use crate::support::Desk;

const CASE: &str = "alpha1,alpha2,beta,delta,Z,theta,Y1,Y2,b\n40,88,1,0.5,1,0.5,100,150,1\n";

fn conclusion(out: &str) -> &str {
    out.rsplit_once("\n\n").map_or(out.trim_start(), |(_, last)| last)
}

#[test]
fn a_resumed_sweep_concludes_as_an_uninterrupted_one() {
    let desk = Desk::new();
    desk.put("case.csv", CASE);
    for (flags, rows) in [
        ("--mechanism ts,sfsp --vary alpha2=60:90:4", 4),
        ("--mechanism ts,sfsp --robust --vary alpha2=70,80,90 b=1,3", 6),
        ("--mechanism sfsp --range --vary b=0.5,1,3", 2),
        ("--mechanism ts,sfsp --no-range --vary Z=0,1,2", 6),
    ] {
        let command = format!("sweep case.csv {flags}");
        let whole = desk.run(&format!("{command} -o whole.csv -o whole.jsonl"));
        assert!(conclusion(&whole.out).lines().count() > 1, "{}", whole.out);
        for (format, header) in [("csv", 1), ("jsonl", 0)] {
            let (name, text) = (format!("half.{format}"), desk.text(&format!("whole.{format}")));
            desk.put(&name, text.split_inclusive('\n').take(header + rows).collect::<String>());
            let resumed = desk.run(&format!("{command} --resume -o {name}"));
            assert!(!resumed.err.contains("after 0 of"), "{}", resumed.err);
            assert_eq!(conclusion(&resumed.out), conclusion(&whole.out), "{flags}: {format}");
            assert_eq!((resumed.code, desk.text(&name)), (whole.code, text));
        }
    }
}

#[test]
fn a_sweep_under_other_settings_is_refused_by_the_name_of_one() {
    let desk = Desk::new();
    desk.put("case.csv", CASE);
    let command = "sweep case.csv --mechanism ts,sfsp --vary b=1,2 Z=1";
    desk.run(&format!("{command} --no-range -o out.csv -o out.jsonl"));
    for name in ["out.csv", "out.jsonl"] {
        let before = desk.text(name);
        for (flags, words) in [
            ("", "range = false, and this run has true"),
            ("--no-range --robust", "robust = false"),
            ("--no-range --tolerance 1e-7", "tolerance = 1e-8"),
            ("--no-range --seed 3", "seed = 0"),
            ("--no-range --max-rep 7", "max_rep = 200"),
        ] {
            desk.run(&format!("{command} {flags} --resume -o {name}")).assert_refused(&[words]);
        }
        assert_eq!(
            desk.run(&format!("{command} --no-range --threads 1 --resume -o {name}")).code,
            0
        );
        assert_eq!(desk.text(name), before);
    }
}

#[test]
fn an_earlier_release_s_sweep_is_refused_where_its_rows_show_another_range() {
    for (case, flags, words) in [
        ("parts", "--mechanism ts,sfsp --vary capacity2=60,80 contract=0,10", "range = false"),
        ("range", "--vary b=0.5,1,2", "range = true"),
    ] {
        for format in ["csv", "jsonl"] {
            let desk = Desk::with_data(&format!("released/0.2/sweeps/{case}.{format}"));
            let cases = Desk::with_data(&format!("released/0.2/cases/{case}.json"));
            desk.put("case.json", cases.text(&format!("{case}.json")));
            desk.run(&format!("sweep case.json {flags} --resume -o {case}.{format}"))
                .assert_refused(&[words]);
        }
    }
}

/// Stored sweeps bear the stamp, so no later release may compute another.
#[test]
fn the_stamp_of_a_sweep_stays_the_same() {
    let desk = Desk::new();
    desk.put("case.csv", CASE);
    let ran = desk.run("sweep case.csv --mechanism ts --vary b=1,2 --json");
    assert_eq!(ran.column("sweep"), ["s1452e0c4"; 2]);
}
