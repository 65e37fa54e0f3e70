//! Equibid's side of `scripts/bench`. It prints one line of JSON for each thing that it times.

use std::{hint::black_box, path::PathBuf, time::Instant};

use anyhow::Result;
use clap::{Parser, ValueEnum};
use equibid::{Case, Market, Mechanism, ReadOptions, Settings, Status, Step, Task, closed_form};
use equibid_game::{Model, Rules};
use equibid_mpec::BigM;
use equibid_testkit::{market, random::Draw};
use serde_json::json;

/// Work that is quicker than this is repeated, so that the clock's grain does not count.
const LEAST_SECONDS: f64 = 2e-3;

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    Any,
    /// Only cases whose closed form is an equilibrium in which every firm runs
    AllDispatched,
    /// Many firms run, and some stand idle when demand is low
    Large,
    /// Costs are linear: β = δ = 0
    Linear,
    /// With capacities, plants, price takers and contracts
    Fleet,
}

#[derive(Parser)]
enum Command {
    /// Write seeded random cases
    Random {
        kind: Kind,
        mechanism: Mechanism,
        firms: usize,
        scenarios: usize,
        count: usize,
        file: PathBuf,
    },
    /// Time each firm's best response to the file's offers
    Responses {
        file: PathBuf,
        #[arg(long)]
        big_m: bool,
    },
    /// Time each whole case
    Cases {
        file: PathBuf,
        #[arg(long)]
        range: bool,
    },
    /// Time reading cases and writing their results, without the solving in between
    Files { input: PathBuf, output: PathBuf },
}

fn is_all_dispatched(case: &Case) -> bool {
    let case = case.clone().with_offers(&closed_form::all_dispatched(&market(case)));
    equibid::check(&case, &Settings::default()).is_ok_and(|checked| {
        checked.status == Status::Equilibrium && checked.outcome.all_dispatched()
    })
}

/// The mean seconds that `work` takes, and its result.
fn timed<T>(mut work: impl FnMut() -> T) -> (f64, T) {
    let began = Instant::now();
    let mut result = work();
    let mut runs = 1.0;
    while began.elapsed().as_secs_f64() < LEAST_SECONDS {
        result = black_box(work());
        runs += 1.0;
    }
    (began.elapsed().as_secs_f64() / runs, result)
}

fn markets(file: &PathBuf) -> Result<Vec<Market>> {
    let entries = equibid::read(file, &ReadOptions::default())?.into_iter();
    entries.map(|entry| Ok(Market::new(entry.case.map_err(anyhow::Error::msg)?)?)).collect()
}

fn main() -> Result<()> {
    match Command::parse() {
        Command::Random { kind, mechanism, firms, scenarios, count, file } => {
            let mut draw = Draw::new(1);
            let cases = std::iter::repeat_with(|| match kind {
                Kind::Large => draw.large_case(mechanism, firms, scenarios),
                Kind::Linear => draw.linear_case(mechanism, firms, scenarios),
                Kind::Fleet => draw.fleet_case(mechanism, firms, scenarios),
                _ => draw.case(mechanism, firms, scenarios),
            });
            let wanted =
                |case: &Case| !matches!(kind, Kind::AllDispatched) || is_all_dispatched(case);
            equibid::write_cases(file, &cases.filter(wanted).take(count).collect::<Vec<_>>())?;
        }
        Command::Cases { file, range } => {
            let mut settings = Settings::default();
            settings.range = Some(range);
            settings.paths = false;
            for market in markets(&file)? {
                let (seconds, solution) = timed(|| equibid::solve(market.case(), &settings));
                let solution = solution?;
                let step = solution.found_by.map(Step::name);
                println!(
                    "{}",
                    json!({"seconds": seconds, "status": solution.status.name(), "rep": solution.turns, "found_by": step})
                );
            }
        }
        Command::Files { input, output } => {
            let (reading, entries) = timed(|| equibid::read(&input, &ReadOptions::default()));
            let records = equibid::run(Task::Solve, entries?, &Settings::default())?;
            let (writing, written) = timed(|| equibid::write(&output, &records));
            written?;
            println!("{}", json!({"reading": reading, "writing": writing}));
        }
        Command::Responses { file, big_m } => {
            for (case, market) in markets(&file)?.iter().enumerate() {
                let (offers, rules) =
                    (market.starting_offers(), Rules::for_firms(market.firms().len()));
                let model = Model::new(market, &rules, equibid_study::prover);
                for firm in market.players() {
                    let (seconds, best) = timed(|| match big_m {
                        true => BigM::default().best_response(market, offers, firm),
                        false => model.prove(offers, firm),
                    });
                    let welfare = market.first_best_welfare();
                    let status = best.optimality.lingo_status();
                    println!(
                        "{}",
                        json!({"case": case, "firm": firm, "seconds": seconds, "profit": best.profit, "welfare": welfare, "st": status})
                    );
                }
            }
        }
    }
    Ok(())
}
