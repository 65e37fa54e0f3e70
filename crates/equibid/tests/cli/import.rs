//! `equibid import`.

use calamine::Data;
use equibid::{Bus, Case, Line, Market, Plant, ReadOptions};
use equibid_testkit::{assert_near, reference::root};

use crate::{
    import_faults::assert_clears,
    support::{Cells, Desk, number},
};

const LOAD: &str = ",Demand (MW)\n2030-01-01 00:00,90\n2030-01-01 01:00,130\n";

/// Unit 2 has a cost in two pieces, unit 3 is out of service, and unit 4 is a condenser.
const GRID: &str = "function mpc = grid\nmpc.version = '2'; % it's [made up\nmpc.baseMVA = 100;
mpc.bus = [\n 1 3 60 0 0 0 1 1 0 230 1 1.1 0.9;\n 2 1 40 0 0 0 2 1 0 230 1 1.1 0.9\n];
mpc.gen = [\n 1 0 0 0 0 1 100 1 80 10; % coal\n 2, 0, 0, 0, 0, 1, 100, 1, ...
 90, 0;\n 2 0 0 0 0 1 100 0 50 0;\n 1 0 0 0 0 1 100 1 0 0;\n];
mpc.gencost = [\n 2 0 0 3 0.05 20 100;\n 1 0 0 3 10 300 50 1500 70 2300;\n 2 0 0 2 5 0;\n 2 0 0 2 0 0;\n];
mpc.bus_name = {\n 'a; b%';\n 'c]';\n};\n";

fn plants(desk: &Desk) -> Vec<Vec<String>> {
    let cells = Cells::read(&desk.path("study.xlsx"));
    let row = |row| {
        ["A", "C", "D", "E"]
            .map(|column| cells.get("Plants", &format!("{column}{row}")).to_string())
            .to_vec()
    };
    (2..).map(row).take_while(|row| !row[0].is_empty()).collect()
}

#[test]
fn a_table_of_plants_is_read_under_its_usual_names() {
    let desk = Desk::new();
    desk.put("load.csv", LOAD);
    for table in [
        "owner,name,alpha,beta,capacity\nA,coal,20,0.1,80\nB,gas,30,0,90\n",
        "name,company,p_nom,marginal_cost,marginal_cost_quadratic,active\ncoal,A,80,20,0.05,True\nold,A,5,1,0,False\ngas,B,90,30,0,True\n",
        "Our plants\nUnit;Pmax [MW];Firm;MC (€/MWh);β\n;MW;;€/MWh;\ncoal;80;A;20;0,1\ngas;90;B;30;0\nTotal;170;;;\n",
    ] {
        desk.put("plants.csv", table);
        let ran = desk.run("import plants.csv --load load.csv --delta 0.01 --b 0.02 -o study.xlsx");
        assert!(
            ran.code == 0
                && ran.err.contains("Assumed: Demand's elasticity is 0.1")
                && !ran.err.contains("delta is"),
            "{}",
            ran.err
        );
        assert_eq!(plants(&desk), [["A", "20", "0.1", "80"], ["B", "30", "0", "90"]]);
    }
    assert!(desk.path("study.old2.xlsx").exists());
    assert_eq!(
        Cells::read(&desk.path("study.xlsx")).get("Load", "A3"),
        Data::from("2030-01-01 01:00")
    );
    let ran = desk.run("solve study.xlsx --mechanism sfsp --json");
    assert_near!(number(&ran.rows()[0]["Z"]), 30.0 / (0.1 * 110.0), 1e-9);
    assert!(!ran.err.contains("not read") && !ran.err.contains("passed over"), "{}", ran.err);
}

#[test]
fn a_matpower_case_gives_its_units_in_service_and_its_own_load() {
    let desk = Desk::new();
    desk.put("grid.m", GRID);
    let ran = desk.run("import grid.m -o study.xlsx");
    assert_eq!(
        plants(&desk),
        [["area 1", "20", "0.1", "80"], ["area 2", "30", "0", "50"], ["area 2", "40", "0", "40"]],
        "{}",
        ran.err
    );
    for words in [
        "Mean load: 100",
        "the network",
        "out of service (1 of 4)",
        "Each area is one firm",
        "delta is",
    ] {
        assert!(ran.err.contains(words), "{}", ran.err);
    }
    assert_eq!(Cells::read(&desk.path("study.xlsx")).get("Notes", "A2"), Data::from("assumed"));
    desk.run("import grid.m --owners unit -o study.xlsx");
    assert_eq!(plants(&desk)[2][0], "unit 2 (bus 2)");
}

#[test]
fn what_cannot_be_modelled_or_read_is_refused_with_its_place() {
    let desk = Desk::new();
    for (from, to, words) in [
        ("0.05 20", "-0.05 20", "line 16: the cost of generator 1 is not convex"),
        ("70 2300", "70 1600", "line 17: the cost of generator 2 is not convex"),
        (
            "mpc.baseMVA = 100;",
            "mpc.bus(:, 3) = mpc.bus(:, 3) / 1e3;",
            "line 3: the file computes its data",
        ),
        ("1 3 60", "1 3 6*10", "line 5: the file computes its data"),
        ("mpc.gencost", "mpc.other", "no matrix gencost"),
    ] {
        desk.put("grid.m", GRID.replace(from, to));
        desk.run("import grid.m -o study.xlsx").assert_refused(&["grid.m", words]);
    }
    desk.put("load.csv", LOAD);
    for (table, flags, words) in [
        ("name,p_nom\ncoal,80\n", "", "no column alpha (or marginalcost"),
        ("name,alpha,p_nom\ncoal,20,-80\n", "", "cell C2: capacity is -80"),
        ("name,alpha,capacity (GW)\ncoal,20,8\n", "--load load.csv", "its load is in MW"),
        ("name,alpha,p_nom\ncoal,20,80\n", "--elasticity 0", "the elasticity is 0"),
    ] {
        desk.put("plants.csv", table);
        desk.run(&format!("import plants.csv {flags} -o study.xlsx")).assert_refused(&[words]);
    }
    assert!(!desk.path("study.xlsx").exists());
}

#[test]
fn a_damaged_matpower_case_never_panics() {
    let desk = Desk::new();
    for cut in (0..GRID.len()).step_by(7) {
        desk.put("grid.m", [&GRID[..cut], &GRID[(cut + 3).min(GRID.len())..]].concat());
        let outcome = equibid::import(
            desk.path("grid.m"),
            None,
            desk.path("study.xlsx"),
            &Default::default(),
        );
        assert!(
            outcome
                .as_ref()
                .map_or_else(|error| error.to_string().contains("grid.m"), |said| !said.is_empty())
        );
    }
}

#[test]
fn owners_that_are_named_like_headers_are_still_owners() {
    let desk = Desk::new();
    let owners = ["A", "B", "D", "Y", "Z", "Alpha", "Beta", "Delta"];
    desk.put(
        "plants.csv",
        owners.iter().fold("owner,alpha,beta,capacity\n".to_owned(), |all, owner| {
            all + owner + ",10,1,50\n"
        }),
    );
    desk.run("import plants.csv -o study.xlsx");
    let ran = desk.run("check study.xlsx --json");
    let names: Vec<_> = ran.rows()[0]["firms"]
        .as_array()
        .expect(&ran.err)
        .iter()
        .map(|firm| firm["name"].clone())
        .collect();
    assert_eq!(names, owners);
}

#[test]
fn the_recipes_of_the_manual_work_on_its_rows() {
    let desk = Desk::new();
    let page = std::fs::read_to_string(root().join("docs/import.md")).unwrap();
    let section = page.split("\n## ").find(|part| part.starts_with("Recipes")).unwrap();
    std::fs::create_dir(desk.path("grid")).unwrap();
    let mut cases = Vec::new();
    for block in section.split("```").skip(1).step_by(2) {
        let (kind, text) = block.split_once('\n').unwrap();
        if let Some(file) = kind.strip_prefix("csv ") {
            desk.put(file, text);
        } else if kind == "sh" {
            desk.put_pypsa();
            let ran = desk.run(&text.replace('\'', "").replacen("equibid ", "", 1));
            assert_eq!(ran.code, 0, "{}", ran.err);
            cases.push(study(&desk));
        }
    }
    let figures = |plant: &Plant| (plant.linear_cost, plant.capacity.unwrap());
    let plants = cases[0].firms.iter().flat_map(|firm| &firm.plants);
    assert_eq!(Vec::from_iter(plants.map(figures)), [(22.0, 900.0), (37.0, 900.0)]);
    // All three reactances are 0.001 per unit. In the first hour the line from a to c binds at 80,
    // and in the second the wind at c relieves it.
    let outcome = Market::new(cases.remove(1)).unwrap().first_best();
    assert_clears(&outcome, 0, &[10.0, 30.0, 50.0], &[10.0, 80.0, 70.0]);
    assert_clears(&outcome, 1, &[10.0; 3], &[30.0, 60.0, 30.0]);
}

impl Desk {
    /// A made-up folder in the form that PyPSA exports.
    fn put_pypsa(&self) {
        for (file, text) in [
            ("buses", "name,v_nom,x,y\na,200,0,1\nb,200,1,1\nc,100,1,0\n"),
            ("lines", "name,bus0,bus1,x,s_nom,s_max_pu\n0,a,b,40,500,1\n1,a,c,40,100,0.8\n"),
            ("transformers", "name,bus0,bus1,x,s_nom\n0,b,c,0.2,200\n"),
            (
                "generators",
                "name,bus,p_nom,carrier,marginal_cost\nAsh,a,300,coal,10\nElm,b,300,gas,30\n\
                 Moor,c,100,wind,0\n",
            ),
            ("generators-p_max_pu", ",Moor\n0,0.1\n1,0.5\n"),
            ("loads", "name,bus,p_set\ntown,c,0\nmill,c,20\n"),
            ("loads-p_set", ",town\n0,140\n1,120\n"),
            (
                "snapshots",
                ",snapshot,objective\n0,2030-01-01 00:00:00,1\n1,2030-01-01 01:00:00,1\n",
            ),
        ] {
            self.put(&format!("grid/{file}.csv"), text);
        }
    }
}

/// The first case of the study, which must give no warning.
fn quiet_study(desk: &Desk) -> Case {
    let entries = equibid::read(desk.path("study.xlsx"), &ReadOptions::default()).unwrap();
    entries.iter().for_each(|entry| assert_eq!(entry.warnings, [""; 0]));
    study(desk)
}

fn study(desk: &Desk) -> Case {
    equibid::read(desk.path("study.xlsx"), &ReadOptions::default()).unwrap().remove(0).case.unwrap()
}

const MATPOWER: &str = "function mpc = four
mpc.bus = [1 3 -10 0 0 0 1; 2 1 60 0 0 0 1; 3 1 40 0 0 0 1; 4 4 9 0 0 0 1];
mpc.gen = [1 0 0 0 0 1 100 1 200; 3 0 0 0 0 1 100 1 200];
mpc.gencost = [2 0 0 3 0.01 10 0; 2 0 0 3 0.01 30 0];
mpc.branch = [
  1 2 0 0.1 0 50 0 0 0 0 1;
  2 3 0 0.2 0 0 0 0 0.5 3 1;
  1 3 0 0.3 0 70 0 0 0 0 0;
  3 4 0 0.4 0 70 0 0 0 0 1];
mpc.dcline = [1 3 1];
";

#[test]
fn import_keeps_a_matpower_network_and_names_what_it_leaves_out() {
    let desk = Desk::new();
    desk.put("four.m", MATPOWER);
    let ran = desk.run("import four.m --network --cost-plus --fixed-slope -o study.xlsx");
    for words in ["negative load (1, of 10 MW", "(2 of 4)", "phase shifts", "DC lines"] {
        assert!(ran.err.contains(words), "{}", ran.err);
    }
    let case = quiet_study(&desk);
    assert_eq!(case.buses, [Bus::new("1", 0.0), Bus::new("2", 60.0), Bus::new("3", 40.0)]);
    let first = Line::new("1", "2", 0.1).with_limit(50.0).named("branch 1");
    assert_eq!(case.lines, [first, Line::new("2", "3", 0.1).named("branch 2")]);
    assert_eq!(case.firms[1].plants[0].bus.as_deref(), Some("3"));
    assert_eq!(case.firms[2].plants[0].capacity, Some(10.0));
    assert!(case.firms.iter().all(|firm| firm.cost_plus && firm.fixed_slope));

    desk.run("import four.m -o study.xlsx");
    assert!(quiet_study(&desk).buses.is_empty());
    desk.put("four.m", MATPOWER.replace("2 3 0 0.2", "2 3 0 0"));
    desk.run("import four.m --network -o study.xlsx")
        .assert_refused(&["four.m: line 7: reactance"]);
}

#[test]
fn import_reads_a_network_from_tables() {
    let desk = Desk::new();
    desk.put("plants.csv", "owner,alpha,capacity,bus\nhill,10,90,1.0\nvale,30,90,2.0\n");
    desk.put("buses.csv", "bus,load\n1,\n2,80\n");
    desk.put(
        "lines.csv",
        "name,bus0,bus1,x,s_nom,active\nold,1,2,1,5,False\nnew,1,2,0.5,20,True\n",
    );
    let line = "import plants.csv --buses buses.csv --lines lines.csv -o study.xlsx";
    assert_eq!(desk.run(line).code, 0);
    let case = quiet_study(&desk);
    assert_eq!(case.buses, [Bus::new("1", 0.0), Bus::new("2", 80.0)]);
    assert_eq!(case.lines, [Line::new("1", "2", 0.5).with_limit(20.0).named("new")]);

    desk.run("import plants.csv --network -o study.xlsx")
        .assert_refused(&["needs a table of buses"]);
    desk.put("plants.csv", "owner,alpha,capacity,bus\nhill,10,90,1\nvale,30,90,7\n");
    desk.run(line).assert_refused(&["plants.csv: line 3, cell D3", "no bus has that name"]);
    desk.put(
        "buses.csv",
        String::from("name,share\n")
            + &String::from_iter((1..=5001).map(|bus| format!("{bus},1\n"))),
    );
    desk.run(line).assert_refused(&["buses.csv", "the limit is 5000"]);
}

#[test]
fn a_second_table_of_plants_and_their_wind_make_a_study_that_is_solved() {
    let desk = Desk::new();
    desk.put("plants.csv", "owner,name,alpha,beta,capacity\nA,coal,10,0.1,200\nB,gas,20,0.1,200\n");
    desk.put("farms.csv", "owner,name,alpha,beta,capacity\nA,Moor,0,0,50\n");
    desk.put("load.csv", LOAD);
    desk.put("forecast.csv", "time,Moor\n2030-01-01 00:00,25\n2030-01-01 01:00,10\n");
    desk.put("actual.csv", "time,Moor\n2030-01-01 00:00,30\n2030-01-01 01:00,5\n");
    let line = "import plants.csv farms.csv --load load.csv --fixed-slope -o study.xlsx";
    desk.run(&format!("{line} --actual-availability actual.csv"))
        .assert_refused(&["actual.csv", "needs a table of the forecast"]);
    let ran =
        desk.run(&format!("{line} --availability forecast.csv --actual-availability actual.csv"));
    assert_eq!(ran.code, 0, "{}", ran.err);
    let cells = Cells::read(&desk.path("study.xlsx"));
    assert_eq!(cells.get("Availability", "B2").to_string(), "0.5");
    assert_eq!(cells.get("Actual availability", "B3").to_string(), "0.1");
    let solved = desk.run("solve study.xlsx --json");
    assert_eq!(solved.column("status"), ["equilibrium"; 2], "{}", solved.err);
    assert!(!solved.err.contains("not read"), "{}", solved.err);
}
