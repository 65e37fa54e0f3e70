//! The LaTeX table.

use crate::support::{Desk, number};

fn desk() -> Desk {
    let desk = Desk::new();
    let header = "name,Z,alpha,beta,delta1,delta2,b,theta,Y1,Y2,group";
    desk.put("in.csv", format!("{header}\n\"[a]\n50% & α\",1,50,1,0.5,0.5,1,0.5,100,150,x_1\n"));
    desk
}

#[test]
fn a_case_has_one_row_with_the_keys_and_the_labels_that_were_asked_for() {
    let desk = desk();
    let flags = "--columns group,welfare,ranking --label welfare=W($) --label ts=Today";
    let ran = desk.run(&format!("solve in.csv --mechanism ts,sfsp --json -o t.tex {flags}"));
    let [ts, sfsp] = [0, 1].map(|row| number(&ran.rows()[row]["welfare"]));
    let table = desk.text("t.tex");
    for line in [
        r"\begin{tabular}{llrrl}",
        r"\cmidrule(lr){3-3}\cmidrule(lr){4-4}\cmidrule(lr){5-5}",
        r"Case & group & W(\$) & W(\$) & Ranking \\",
        &format!(r"{{[}}a{{]}} 50\% \& $\alpha$ & x\_1 & {ts:.1} & {sfsp:.1} & higher \\"),
    ] {
        assert!(table.lines().any(|own| own == line), "{line} in {table}");
    }
    assert!(table.contains("{Today}") && !table.contains("dagger"), "{table}");
}

#[test]
fn every_figure_of_an_unproven_result_is_marked() {
    let desk = desk();
    desk.run("check in.csv --mechanism ts -o t.tex --columns f");
    let table = desk.text("t.tex");
    assert!(
        table.contains(r"75.000\rlap{$^\dagger$}") && table.contains("Not a proven"),
        "{table}"
    );
}

#[test]
fn an_unknown_key_or_too_many_rows_are_refused_before_any_solving() {
    let desk = desk();
    desk.run("solve in.csv --mechanism ts -o t.tex --columns welfar")
        .assert_refused(&["`welfare`"]);
    let sweep = "sweep in.csv --mechanism ts --vary Z=1:2:1000000000 -o t.tex";
    desk.run(sweep).assert_refused(&["at most 1000 rows"]);
    assert!(!desk.path("t.tex").exists());
}
