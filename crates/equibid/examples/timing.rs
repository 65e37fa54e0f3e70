//! Equibid's side of `scripts/bench`. It prints one line of JSON for each thing that it times.

use std::{hint::black_box, path::PathBuf, time::Instant};

use anyhow::Result;
use clap::Parser;
use equibid::{Market, Mechanism, ReadOptions};
use equibid_game::{Engine, Exact};
use equibid_mpec::BigM;
use equibid_testkit::random::Draw;
use serde_json::json;

/// Work that is quicker than this is repeated, so that the clock's grain does not count.
const LEAST_SECONDS: f64 = 2e-3;

#[derive(Parser)]
enum Command {
    /// Write seeded random cases
    Random { mechanism: Mechanism, firms: usize, scenarios: usize, count: usize, file: PathBuf },
    /// Time each firm's best response to the file's offers
    Responses {
        file: PathBuf,
        #[arg(long)]
        big_m: bool,
    },
}

/// The mean seconds that `work` takes, and its result.
fn timed<T>(mut work: impl FnMut() -> T) -> (f64, T) {
    let began = Instant::now();
    let (mut result, mut runs) = (work(), 1.0);
    while began.elapsed().as_secs_f64() < LEAST_SECONDS {
        (result, runs) = (black_box(work()), runs + 1.0);
    }
    (began.elapsed().as_secs_f64() / runs, result)
}

fn markets(file: &PathBuf) -> Result<Vec<Market>> {
    let entries = equibid::read(file, &ReadOptions::default())?.into_iter();
    entries.map(|entry| Ok(Market::new(entry.case.map_err(anyhow::Error::msg)?)?)).collect()
}

fn main() -> Result<()> {
    match Command::parse() {
        Command::Random { mechanism, firms, scenarios, count, file } => {
            let mut draw = Draw::new(1);
            let cases: Vec<_> =
                (0..count).map(|_| draw.case(mechanism, firms, scenarios)).collect();
            equibid::write_cases(file, &cases)?;
        }
        Command::Responses { file, big_m } => {
            let engine: &dyn Engine = if big_m { &BigM::default() } else { &Exact::default() };
            for (case, market) in markets(&file)?.iter().enumerate() {
                for firm in 0..market.firms().len() {
                    let (seconds, best) =
                        timed(|| engine.best_response(market, market.starting_offers(), firm));
                    let (welfare, status) =
                        (market.first_best_welfare(), best.optimality.lingo_status());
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
