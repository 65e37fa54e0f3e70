//! Runs the big-M engine on every reference best response. `scripts/check-big-m` calls it.

use std::{collections::BTreeMap, process::ExitCode, time::Instant};

use equibid_mpec::{BigM, SOLVERS};
use equibid_testkit::{market, reference};
use rayon::prelude::*;

/// One firm's problem: whether the known profit was reached, LINGO's status, and milliseconds.
type Attempt = (bool, u32, f64);

fn attempts(row: &reference::Row) -> Vec<Attempt> {
    let market = market(&row.case);
    let attempt = |(firm, known): (usize, f64)| {
        let began = Instant::now();
        let best = BigM::default().best_response(&market, market.starting_offers(), firm);
        let welfare = market.first_best_welfare();
        assert!(
            best.bound.is_none_or(|bound| bound >= known - 1e-9 * welfare),
            "the bound fails in {}",
            row.name()
        );
        let reached = (best.profit - known).abs() <= 1e-6 * welfare;
        if !reached {
            println!(
                "{}, firm {}: {:+.1e} of first-best welfare",
                row.name(),
                firm + 1,
                (best.profit - known) / welfare
            );
        }
        (reached, best.optimality.lingo_status(), 1e3 * began.elapsed().as_secs_f64())
    };
    row.numbers("best_profit").into_iter().enumerate().map(attempt).collect()
}

fn main() -> ExitCode {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for row in reference::rows("best-responses.jsonl") {
        groups
            .entry((row.case.firms.len(), row.case.scenarios.len(), row.case.mechanism.name()))
            .or_default()
            .push(row);
    }
    println!("{SOLVERS}");
    let mut small = (0, 0);
    let mut large = (0, 0);
    for ((firms, scenarios, mechanism), rows) in groups {
        let by_row: Vec<_> = rows.par_iter().map(attempts).collect();
        let reached = by_row.iter().filter(|row| row.iter().all(|attempt| attempt.0)).count();
        let mut all = by_row.concat();
        all.sort_by(|l, r| l.2.total_cmp(&r.2));
        let statuses =
            [0, 6, 4].map(|status| all.iter().filter(|attempt| attempt.1 == status).count());
        let median = all[all.len() / 2].2;
        let slowest = all[all.len() - 1].2;
        println!(
            "{firms}×{scenarios} {mechanism}: {reached} of {} rows; status 0, 6, 4: {statuses:?}; \
             median {median:.1} ms, slowest {slowest:.0} ms",
            rows.len()
        );
        let count = if (firms, scenarios) == (2, 2) { &mut small } else { &mut large };
        *count = (count.0 + reached, count.1 + rows.len());
    }
    if small.0 == small.1 && 100 * large.0 >= 95 * large.1 {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}
