//! Clearing, one best response and one whole case: `cargo bench --bench core`.

use divan::Bencher;
use equibid::{Market, Mechanism, Settings};
use equibid_fast_prover::Exact;
use equibid_testkit::{market, random::Draw};

fn main() {
    divan::main();
}

/// Times `work` on random 2×2 cases, taken in turn.
fn on_random_cases<T>(bencher: Bencher, mechanism: Mechanism, work: impl Fn(&Market) -> T) {
    let mut draw = Draw::new(1);
    let markets: Vec<_> = (0..1000).map(|_| market(&draw.case(mechanism, 2, 2))).collect();
    let mut markets = markets.iter().cycle();
    bencher.bench_local(|| markets.next().map(&work));
}

#[divan::bench(args = Mechanism::ALL, sample_count = 5000)]
fn clearing(bencher: Bencher, mechanism: Mechanism) {
    on_random_cases(bencher, mechanism, |market| market.clear_admitted(market.starting_offers()));
}

#[divan::bench(args = Mechanism::ALL, sample_count = 5000)]
fn best_response(bencher: Bencher, mechanism: Mechanism) {
    on_random_cases(bencher, mechanism, |market| {
        Exact::default().best_response(market, market.starting_offers(), 0)
    });
}

#[divan::bench(args = Mechanism::ALL, sample_count = 1000)]
fn whole_case(bencher: Bencher, mechanism: Mechanism) {
    let settings = Settings::default();
    on_random_cases(bencher, mechanism, |market| equibid::solve(market.case(), &settings));
}
