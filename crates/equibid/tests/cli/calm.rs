//! What the screen leaves out, and that the results keep it.

use crate::support::Desk;

/// Three cases whose probabilities are rescaled, and two that are invalid.
const CASES: &str = "\
Z,theta1,theta2,theta3,Y1,Y2,Y3,alpha1,alpha2,beta,delta,b
1,0.333,0.333,0.333,100,120,150,10,20,1,0.5,1
1,0.333,0.333,0.333,100,120,150,10,25,1,0.5,1
1,0.333,0.333,0.333,100,120,150,10,30,1,0.5,1
-1,0.5,0.25,0.25,100,120,150,10,30,1,0.5,1
-2,0.5,0.25,0.25,100,120,150,10,30,1,0.5,1
";

#[test]
fn each_kind_of_warning_comes_once_with_its_count_and_every_result_keeps_its_own() {
    let desk = Desk::new();
    desk.put("cases.csv", CASES);
    for output in ["", "--json", "-o out.csv"] {
        let err = desk.run(&format!("solve cases.csv --mechanism ts,sfsp {output}")).err;
        let lines = Vec::from_iter(err.lines().filter(|line| line.contains("rescaled")));
        assert!(matches!(lines[..], [line] if line.contains("(6 of this kind)")), "{err}");
    }
    assert_eq!(desk.text("out.csv").matches("rescaled").count(), 6);
    assert_eq!(
        desk.run("solve cases.csv --mechanism ts --json").out.matches("rescaled").count(),
        3
    );
}

#[test]
fn quiet_leaves_the_errors_and_the_conclusion() {
    let desk = Desk::new();
    desk.put("cases.csv", CASES);
    let [loud, quiet] = ["", "--quiet"]
        .map(|flag| desk.run(&format!("solve cases.csv --mechanism ts,sfsp {flag}")));
    assert_eq!(quiet.out, loud.out.split_once("\n\n").unwrap().1);
    let errors = Vec::from_iter(loud.err.lines().filter(|line| line.starts_with("error")));
    assert_eq!((quiet.code, Vec::from_iter(quiet.err.lines())), (2, errors));
    assert!(quiet.err.contains("A5") && quiet.err.contains("A6"), "{}", quiet.err);
    let sweep =
        desk.run("sweep cases.csv --cases 1 --mechanism ts --vary b=1,2 --quiet --resume -o o.csv");
    assert_eq!((sweep.code, &*sweep.err), (0, ""));
}

#[test]
fn a_sweep_s_conclusion_gives_the_size_of_the_gain_with_its_sign() {
    let desk = Desk::new();
    desk.put("cases.csv", CASES);
    let sweep = "sweep cases.csv --cases 1 --mechanism ts,sfsp --vary spread=0.8,1";
    let gains = desk.run(&format!("{sweep} --json")).rows().into_iter();
    let gains = gains.filter_map(|row| row["versus"]["efficiency"].as_f64());
    let told = desk.run(&format!("{sweep} --quiet")).out;
    let found = gains.filter(|gain| told.contains(&format!("{:+.2}%", 100.0 * gain)));
    assert_eq!(found.count(), 2, "{told}");
}
