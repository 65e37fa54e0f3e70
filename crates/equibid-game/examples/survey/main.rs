//! The share of cases that are proven, for each family and mechanism. `scripts/survey` calls it.

mod enclosures;
mod rankings;

use clap::Parser;
use equibid_fast_prover::FastProver;
use equibid_game::{Method, Model, Rules, Status, Step};
use equibid_market::{Case, Mechanism};
use equibid_testkit::{market, random::Draw, reference};
use rayon::prelude::*;

type Family = fn(&mut Draw, Mechanism) -> Case;

const FAMILIES: [(&str, Family); 4] = [
    ("Random 2×2", |draw, mechanism| draw.case(mechanism, 2, 2)),
    ("The same with β = δ = 0", |draw, mechanism| draw.linear_case(mechanism, 2, 2)),
    ("3 to 6 firms, 3 to 12 scenarios", |draw, mechanism| {
        let firms = draw.count(3, 6);
        let scenarios = draw.count(3, 12);
        draw.case(mechanism, firms, scenarios)
    }),
    ("Fleets of 2 to 4 firms, 2 to 8 scenarios", |draw, mechanism| {
        let firms = draw.count(2, 4);
        let scenarios = draw.count(2, 8);
        draw.fleet_case(mechanism, firms, scenarios)
    }),
];

const HARD: [&str; 6] = [
    "cycles-2x2.jsonl",
    "linear-10x100.json",
    "megawatts-50x24.json",
    "sfsp-small-b.json",
    "ts-linear-20-40.json",
    "ts-linear-50-50.json",
];

#[derive(Parser)]
struct Survey {
    /// The random 2×2 cases under each mechanism
    #[arg(default_value_t = 10_000)]
    duopolies: usize,
    /// The cases of each other family
    #[arg(default_value_t = 300)]
    others: usize,
    /// Scales the work that the search may do
    #[arg(default_value_t = 1.0)]
    effort: f64,
    /// Leaves out the stage with this name, to measure what it earns
    #[arg(long, value_parser = stage)]
    without: Option<Step>,
    /// Counts the rankings that robust equilibria decide, in place of the cases proven
    #[arg(long)]
    robust: bool,
    /// Counts the bounds on all equilibria that close, and tries them with this many seeded starts
    #[arg(long, value_name = "STARTS")]
    all_equilibria: Option<usize>,
    /// Counts the robust rankings that change with the units or the starts
    #[arg(long)]
    stability: bool,
}

fn stage(name: &str) -> Result<Step, &'static str> {
    Step::ALL.iter().copied().find(|step| step.name() == name).ok_or("no stage has that name")
}

impl Survey {
    /// The seeded cases of one of the families.
    fn cases(&self, family: usize, mechanism: Mechanism) -> Vec<Case> {
        let mut draw = Draw::new(2026);
        let count = if family == 0 { self.duopolies } else { self.others };
        (0..count).map(|_| FAMILIES[family].1(&mut draw, mechanism)).collect()
    }

    fn status(&self, case: &Case, method: Method) -> Status {
        let rules = Rules {
            method,
            effort: self.effort,
            without: self.without,
            mixed: method == Method::Auto,
            ..Rules::for_firms(case.firms.len())
        };
        equibid_game::solve(&Model::new(&market(case), &rules, |_, _| &FastProver), &rules).status
    }

    /// Prints a row of the table.
    fn report(&self, title: &str, mechanism: &str, cases: &[Case]) {
        let statuses = |method| -> Vec<Status> {
            cases.par_iter().with_max_len(1).map(|case| self.status(case, method)).collect()
        };
        let share = |statuses: &[Status], counts: fn(Status) -> bool| {
            100.0 * statuses.iter().filter(|&&status| counts(status)).count() as f64
                / cases.len() as f64
        };
        let is_pure = |status| status == Status::Equilibrium;
        let auto = statuses(Method::Auto);
        println!(
            "| {title} | {mechanism} | {} | {:.1}% | {:.1}% | {:.2}% |",
            cases.len(),
            share(&statuses(Method::Plain), is_pure),
            share(&auto, is_pure),
            share(&auto, Status::is_proven)
        );
    }
}

fn main() {
    let survey = Survey::parse();
    if let Some(starts) = survey.all_equilibria {
        println!("{}", enclosures::HEADER);
        for &mechanism in Mechanism::ALL {
            enclosures::report(FAMILIES[0].0, &survey.cases(0, mechanism), starts);
        }
        for &mechanism in Mechanism::ALL.iter().filter(|_| survey.others > 0) {
            enclosures::report(FAMILIES[1].0, &survey.cases(1, mechanism), starts);
            for scenarios in [4, 12] {
                let mut draw = Draw::new(2026);
                let cases: Vec<_> =
                    (0..survey.others).map(|_| draw.case(mechanism, 2, scenarios)).collect();
                enclosures::report(&format!("{scenarios} scenarios"), &cases, starts);
            }
        }
        return;
    }
    if survey.stability {
        return rankings::report_stability(&survey.cases(0, Mechanism::Stochastic));
    }
    if survey.robust {
        println!("{}", rankings::HEADER);
        for (at, (title, _)) in FAMILIES.into_iter().enumerate() {
            rankings::report(title, &survey.cases(at, Mechanism::Stochastic));
        }
        return;
    }
    println!(
        "| Family | Mechanism | Cases | `plain` | `auto` | With `--mixed` |\n|---|---|--:|--:|--:|--:|"
    );
    for (at, (title, _)) in FAMILIES.into_iter().enumerate() {
        for &mechanism in Mechanism::ALL {
            survey.report(title, &format!("`{mechanism}`"), &survey.cases(at, mechanism));
        }
    }
    for file in ["equilibria.jsonl", "fleets.jsonl"] {
        let cases: Vec<_> = reference::rows(file).into_iter().map(|row| row.case).collect();
        survey.report(&format!("The reference's `{file}`"), "all", &cases);
    }
    let hard: Vec<_> = HARD.into_iter().flat_map(reference::hard).collect();
    survey.report("The slow markets of `data/hard`", "all", &hard);
}
