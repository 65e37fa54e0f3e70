//! Tries to beat the prover's bounds on small networks in round numbers, in exact arithmetic.
//!
//! Each seed gives one market and one bound. `EQUIBID_BOUNDS` sets their number, and
//! `EQUIBID_FIRST_SEED` the first seed. A failure prints cases that `equibid check` reads.

use equibid_game::{Model, Rules};
use equibid_general_prover::GeneralProver;
use equibid_market::{Case, Market, Mechanism};
use equibid_testkit::{
    challenge::Challenge,
    exact::{Number, Operator, Rational},
    market,
    random::Draw,
    replay,
};
use rayon::prelude::*;

/// A bound is open if it is above the prover's own best profit by this share of first best.
const OPEN: f64 = 1e-8;
/// The share of the highest Y, and of the quantity and the sum of money that go with it, by which
/// the product's figures may differ from the exact ones. Flat offers that tie magnify the rounding
/// of a price a million times in their quantities.
const CLEARING: f64 = 1e-8;
/// How many failures of each kind are printed.
const SHOWN: usize = 10;

type Family = fn(&mut Draw, Mechanism) -> Case;

/// What became of one seed.
struct Verdict {
    seed: u64,
    /// By what share of first best the bound was beaten, and an account of it.
    beaten: Option<(f64, String)>,
    /// The greatest error of the clearing at the given offers, and an account of it.
    miscleared: Option<(f64, String)>,
    /// The same for the profit that the prover claims for its best offer.
    misstated: Option<(f64, String)>,
    is_infinite: bool,
    is_open: bool,
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().expect("a whole number"))
}

/// The highest Y, and what is then bought at a price of 0.
fn scales(case: &Case) -> (f64, f64) {
    let price = case.scenarios.iter().map(|scenario| scenario.intercept).fold(0.0, f64::max);
    (price, price / case.demand_slope)
}

/// The greatest error of the product's clearing, if it is more than rounding.
fn clearing_error(case: &Case, market: &Market) -> Option<(f64, String)> {
    let offers = market.starting_offers();
    let (ours, exact) = (market.clear(offers).unwrap(), Operator::new(case).clear(offers));
    let (price, quantity) = scales(case);
    let mut figures = Vec::new();
    for (index, bus) in ours.buses().iter().enumerate() {
        figures.push(("f of bus", index, bus.forward_price, &exact.forward_prices[index], price));
        let prices = bus.spot_prices.iter().zip(&exact.spot_prices);
        figures.extend(prices.map(|(&p, exact)| ("p of bus", index, p, &exact[index], price)));
    }
    for (firm, (&q, &profit)) in ours.predispatch().iter().zip(ours.profits()).enumerate() {
        figures.push(("q of firm", firm, q, &exact.predispatch[firm], quantity));
        figures.push(("profit of firm", firm, profit, &exact.profits[firm], price * quantity));
        let outputs = ours.outputs(firm).iter().zip(&exact.outputs[firm]);
        figures.extend(outputs.map(|(&y, exact)| ("y of firm", firm, y, exact, quantity)));
    }
    let errors = figures.into_iter().filter_map(|(name, index, ours, exact, scale)| {
        let exact = exact.rounded();
        let error = (ours - exact).abs() / scale.max(exact.abs());
        (error > CLEARING || error.is_nan()).then(|| {
            (error, format!("{name} {} is {ours}, not {exact}\n{}", index + 1, replay::json(case)))
        })
    });
    errors.max_by(|l, r| l.0.total_cmp(&r.0))
}

fn verdict(seed: u64, family: Family) -> Verdict {
    let mut draw = Draw::new(seed);
    let case = family(&mut draw, Mechanism::ALL[(seed % 3) as usize]);
    let (market, rules) = (market(&case), Rules::for_firms(case.firms.len()));
    let (offers, welfare) = (market.starting_offers(), market.first_best_welfare().max(1.0));
    let firm = draw.pick(&market.players().collect::<Vec<_>>());
    let proven = Model::new(&market, &rules, |_, _| &GeneralProver).prove(offers, firm);
    let account = |claim: String, offer, profit: &Rational| {
        let mut moved = offers.to_vec();
        moved[firm] = offer;
        let [first, second] = [&case, &case.clone().with_offers(&moved)].map(replay::json);
        let (firm, profit) = (firm + 1, profit.rounded());
        format!(
            "firm {firm} has {claim} in one case, and earns {profit} in the next\n{first}\n{second}"
        )
    };
    let mut challenge = Challenge::new(&case, offers, firm);
    let misstated = proven.bound.and_then(|_| {
        let profit = challenge.judge(proven.offer);
        let (price, quantity) = scales(&case);
        let error =
            (proven.profit - profit.rounded()).abs() / (price * quantity).max(proven.profit.abs());
        let claim = format!("the best profit {}", proven.profit);
        (error > CLEARING).then(|| (error, account(claim, proven.offer, &profit)))
    });
    let present = challenge.judge(offers[firm]);
    let is_in_doubt = market.nodal().clear(offers, None).is_some_and(|at| at.doubts().count() > 0);
    let beaten = proven.bound.and_then(|bound| {
        let (offer, profit) = challenge.best_offer(proven.offer, &mut draw);
        // Where the product doubts its clearing, the bound must make up for any error in that.
        let overstated = (Rational::of(market.clear_admitted(offers).profits()[firm]) - &present)
            .max(Rational::ZERO);
        let excess =
            &profit - Rational::of(bound) + overstated * Rational::from(u8::from(is_in_doubt));
        let claim = format!("the bound {bound}");
        excess.is_above_zero().then(|| (excess.rounded() / welfare, account(claim, offer, &profit)))
    });
    Verdict {
        seed,
        beaten,
        misstated,
        miscleared: clearing_error(&case, &market).filter(|_| !is_in_doubt),
        is_infinite: proven.bound.is_none(),
        is_open: proven.bound.is_some_and(|bound| bound > proven.profit + OPEN * welfare),
    }
}

/// Prints the worst failures of one kind, and the seeds of all. Returns their number.
fn report(kind: &str, verdicts: &[Verdict], of: fn(&Verdict) -> &Option<(f64, String)>) -> usize {
    let mut failures: Vec<_> =
        verdicts.iter().filter_map(|verdict| Some((verdict.seed, of(verdict).as_ref()?))).collect();
    failures.sort_by(|(_, l), (_, r)| r.0.total_cmp(&l.0));
    for (seed, (size, account)) in failures.iter().take(SHOWN) {
        println!("seed {seed}, {kind} by {size:.1e}: {account}");
    }
    let all = failures.iter().map(|(seed, (size, _))| format!("{seed} ({size:.0e})"));
    println!("{kind}: [{}]", all.collect::<Vec<_>>().join(", "));
    failures.len()
}

fn attack(family: Family) {
    let (first, count) = (setting("EQUIBID_FIRST_SEED", 0), setting("EQUIBID_BOUNDS", 500));
    let verdicts: Vec<Verdict> =
        (first..first + count).into_par_iter().map(|seed| verdict(seed, family)).collect();
    let beaten = report("beaten", &verdicts, |verdict| &verdict.beaten);
    let miscleared = report("miscleared", &verdicts, |verdict| &verdict.miscleared);
    let misstated = report("misstated", &verdicts, |verdict| &verdict.misstated);
    let seeds = |is: fn(&Verdict) -> bool| -> Vec<u64> {
        verdicts.iter().filter(|verdict| is(verdict)).map(|verdict| verdict.seed).collect()
    };
    let (infinite, open) = (seeds(|verdict| verdict.is_infinite), seeds(|verdict| verdict.is_open));
    println!("infinite: {infinite:?}\nopen: {open:?}");
    let (infinite, open) = (infinite.len(), open.len());
    println!("{count} bounds: {beaten} beaten, {infinite} infinite, {open} open");
    println!("{miscleared} markets miscleared, {misstated} best profits misstated");
    assert_eq!([beaten, miscleared, misstated], [0; 3], "beaten, miscleared and misstated");
    // A prover that proves nothing is never beaten.
    assert!(infinite + open <= (count as usize).div_ceil(50), "more than 2% prove too little");
}

#[test]
fn on_tied_networks_no_offer_beats_a_bound_and_the_clearing_is_the_exact_one() {
    attack(Draw::tied_network);
}

#[test]
fn the_same_holds_with_wind_plants_at_cost_and_a_cap() {
    attack(Draw::tied_network_with_wind);
}

/// The first two have a best offer at the steepest slope, which drives a price to minus millions. In
/// the others a forward limit equals a line's only as a double.
#[test]
fn the_seeds_at_which_rounding_is_worst_pass_too() {
    for seed in [6930, 18_555, 13_026, 10_614] {
        let Verdict { beaten, miscleared, misstated, .. } =
            verdict(seed, Draw::tied_network_with_wind);
        assert_eq!([beaten, miscleared, misstated], [None, None, None], "seed {seed}");
    }
}
