//! A workbook of results is repeated from itself alone.

use calamine::Data;
use equibid::{Entry, Mechanism, Settings, Shard, Sweep, Task};

use crate::support::{Cells, Desk, below};

/// Runs a command, deletes its input, and repeats it.
#[track_caller]
fn assert_repeats(desk: &Desk, command: &str) {
    let first = desk.run(&format!("{command} -o out.xlsx -o first.jsonl"));
    std::fs::remove_file(desk.path(command.split(' ').nth(1).unwrap())).unwrap();
    let ran = desk.run("rerun out.xlsx -o again.jsonl");
    assert!(ran.code == 0 && ran.err.is_empty(), "{command}: {}{}{}", first.err, ran.out, ran.err);
    assert_eq!(desk.text("again.jsonl"), desk.text("first.jsonl"), "{command}");
}

#[test]
fn every_kind_of_run_is_repeated_without_its_input() {
    for (example, command) in [
        ("duopoly", "solve in.xlsx --mechanism ts,sfsp --starts 2 --seed 18446744073709551615"),
        ("duopoly", "solve in.xlsx --robust --all-equilibria --tolerance 1e-7"),
        ("case-rows", "check in.xlsx"),
        ("case-rows", "sweep in.xlsx --mechanism ts,sfsp --vary b=0.5:2:3 spread=1,2 --shard 2/3"),
        ("lingo", "solve in.xlsx --method plain --trace --max-rep 3"),
        ("fleet", "solve in.xlsx --merge 1+2"),
        ("week", "solve in.xlsx --cases 9-11"),
        ("week", "sweep in.xlsx --cases 9 --vary elasticity=0.1,0.2"),
        ("wind", "sweep in.xlsx --vary wind=1,2 price_cap=90"),
        ("two-towns", "solve in.xlsx --mechanism ts,sfsp"),
    ] {
        let desk = Desk::new();
        desk.run(&format!("example {example} -o in.xlsx"));
        assert_repeats(&desk, command);
    }
    assert_repeats(&Desk::with(&["SFSP.xls"]), "compare SFSP.xls --cases 1-8");
}

#[test]
fn mixes_and_a_check_at_their_stored_tolerance_are_repeated() {
    let desk = Desk::with_data("released/0.3/cases/mixed.json");
    assert_repeats(&desk, "solve mixed.json --mixed-tolerance 1e-4");
    std::fs::rename(desk.path("out.xlsx"), desk.path("mixes.xlsx")).unwrap();
    assert_repeats(&desk, "check mixes.xlsx");
}

#[test]
fn a_series_with_wind_is_repeated() {
    let desk = Desk::new();
    let plants = "A,coal,10,0.1,200\nB,gas,20,0.1,200\nA,Moor,0,0,50\n";
    desk.put("plants.csv", format!("owner,name,alpha,beta,capacity\n{plants}"));
    let hours = |header, [first, second]: [&str; 2]| {
        format!("time,{header}\n2030-01-01 00:00,{first}\n2030-01-01 01:00,{second}\n")
    };
    desk.put("load.csv", hours("load,actual", ["150,160", "200,190"]));
    desk.put("wind.csv", hours("Moor", ["25", "10"]));
    desk.run("import plants.csv --load load.csv --availability wind.csv --fixed-slope -o in.xlsx");
    assert_repeats(&desk, "solve in.xlsx --mechanism ts,sfsp");
    assert!(desk.text("again.jsonl").contains(r#""availability":[0.2,0.2]"#));
}

#[test]
fn a_case_that_fills_several_cells_comes_back_whole() {
    let desk = Desk::new();
    let name = "é _x000D_ 😀 ".repeat(1500) + "end";
    let header = "name,mechanism,Z,alpha,beta,delta1,delta2,theta,Y";
    desk.put("in.csv", format!("{header}\n{name},ts,1,50,1,1,1,1,100\nbad,ts,1,x,1,1,1,1,100\n"));
    assert_repeats(&desk, "solve in.csv");
}

fn solved() -> (Desk, Cells) {
    let desk = Desk::new();
    desk.run("example duopoly -o in.xlsx");
    desk.run("solve in.xlsx --mechanism ts,sfsp --effort 2 -o out.xlsx -o out.html");
    let cells = Cells::read(&desk.path("out.xlsx"));
    (desk, cells)
}

#[test]
fn the_sheet_and_the_report_state_the_same_run_and_no_path_of_the_machine() {
    let (desk, cells) = solved();
    let [names, values] = ["setting", "value"].map(|header| below(&cells, "Run", header));
    let rows: Vec<_> =
        names.iter().zip(&values).map(|(name, value)| (&*name.1, &*value.1)).collect();
    let command = "equibid solve in.xlsx --mechanism ts,sfsp --effort 2 -o out.xlsx -o out.html";
    let version = env!("CARGO_PKG_VERSION");
    for row in [("version", version), ("command", command), ("effort", "2.0"), ("seed", "0")] {
        assert!(rows.contains(&row), "{row:?} in {rows:?}");
    }
    let page = desk.text("out.html");
    for (name, value) in rows {
        assert!(page.contains(&format!("<dt>{name}</dt><dd>{value}</dd>")), "{name}");
        assert!(!value.contains(['/', '\\']), "{value}");
    }
}

#[test]
fn an_edited_figure_is_named_on_any_sheet_but_sorting_changes_nothing() {
    let (desk, cells) = solved();
    let rerun = |cells: Cells| {
        cells.save(&desk.path("edited.xlsx"));
        desk.run("rerun edited.xlsx")
    };
    for (sheet, header) in
        [("Summary", "welfare"), ("Dispatch", "x"), ("Side by side", "f (ts)"), ("OUT_WNN", "q")]
    {
        let (at, text) = below(&cells, sheet, header).remove(0);
        let mut edited = cells.clone();
        let nearly = text.parse::<f64>().unwrap() * (1.0 + 1e-9);
        edited.0.get_mut(sheet).unwrap().insert(at, Data::Float(nearly));
        let ran = rerun(edited);
        assert!(ran.code == 1 && ran.out.contains("1 difference among"), "{}{}", ran.out, ran.err);
        assert!(ran.out.contains(sheet) && ran.out.contains(&text), "{}", ran.out);
    }

    let mut sorted = cells.clone();
    let firms = sorted.0.get_mut("Firms").unwrap();
    let turned =
        |(&(row, column), cell): (&(u32, u16), &Data)| (((5 - row) % 5, column), cell.clone());
    *firms = firms.iter().map(turned).collect();
    assert_eq!(rerun(sorted.clone()).code, 0);
    sorted.0.get_mut("Firms").unwrap().retain(|at, _| at.0 != 1);
    sorted.0.remove("Dispatch");
    let out = rerun(sorted).out;
    assert!(out.contains("Firms lacks a row") && out.contains("Dispatch is missing"), "{out}");

    rerun(cells.clone().set("Run", "B4", "dance").clone()).assert_refused(&["Run!B4", "dance"]);
    let damaged = cells.clone().set("Run cases", "B2", "{").clone();
    rerun(damaged).assert_refused(&["B2", "damaged"]);
}

#[test]
fn a_file_without_a_run_says_why() {
    let (desk, mut cells) = solved();
    cells.0.retain(|name, _| !name.starts_with("Run"));
    cells.save(&desk.path("old.xlsx"));
    desk.run("rerun old.xlsx").assert_refused(&["old.xlsx", "no sheet Run", "0.3"]);
    desk.run("rerun in.xlsx").assert_refused(&["no workbook of results"]);
    desk.run("rerun out.html").assert_refused(&["no workbook of results"]);
    desk.run("rerun out.xlsx -o out.xlsx").assert_refused(&["never overwritten"]);
}

#[test]
fn a_program_s_workbook_is_repeated_if_it_holds_whole_cases_of_one_run() {
    let desk = Desk::new();
    let cases = vec![Entry::new(1, equibid::example("duopoly").unwrap().cases().remove(0))];
    let sweep = Sweep::new(vec!["b=1,2,3".parse().unwrap()]).unwrap();
    let mut settings = Settings::default();
    settings.mechanisms = vec![Mechanism::TwoSettlement, Mechanism::Stochastic];
    let run = |settings: &Settings| {
        equibid::run(Task::Solve, sweep.entries(cases.clone(), Shard::default()), settings).unwrap()
    };
    let records = run(&settings);
    let rerun = |records: &[equibid::Record]| {
        equibid::write(desk.path("out.xlsx"), records).unwrap();
        equibid::rerun(desk.path("out.xlsx")).map_err(|error| error.to_string())
    };
    let again = rerun(&[&records[..2], &records[4..]].concat()).unwrap();
    assert!(again.is_same() && again.results == 4, "{again:?}");
    assert!(rerun(&records[..3]).unwrap_err().contains("only some"));
    settings.seed = 1;
    assert!(rerun(&[records, run(&settings)].concat()).unwrap_err().contains("different settings"));
}
