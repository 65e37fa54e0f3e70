//! Seeks the robust equilibria: the limits of equilibria of a market whose demand trembles.
//!
//! 1. The firms are put in order of cost, and start from their true costs.
//! 2. The stated market is solved, which costs far less, and offers are brought to rest in its
//!    other regimes. `--starts` adds seeded ones. Two firms of the paper's kind also start from the
//!    equilibria that Newton's method finds, and with `--all-equilibria` from one of every regime.
//! 3. From each, an equilibrium of the trembling market is sought at ε = 10⁻⁴, and proven to 10⁻¹⁰
//!    of first best.
//! 4. It is followed to ε = 10⁻⁵ and extrapolated to 0, so that a difference which shrinks with ε
//!    makes no ranking.
//! 5. The limit is proven in the stated market, like any other result.
//!
//! Steps 3 and 4 are skipped for an equilibrium that rests on no tie and no kink, since it
//! is its own limit.

mod limit;
mod regretted;
mod standard_form;
mod tremble;

use equibid_duopoly::Explored;
use equibid_market::{Offer, Outcome};

pub use regretted::regretted;
pub use tremble::too_large_to_tremble;

use crate::{
    all_equilibria,
    model::Model,
    offers::is_isolated,
    play::{game::Game, iteration::Iteration, responses::Responses, starts::Starts},
    range,
    rules::{Method, Rules},
    search::{self, Persistence},
    solution::Solution,
    status::Status,
    step::Step,
    tuning::TUNING,
};
use standard_form::StandardForm;
use tremble::{trembling, trembling_rules};

/// A search in three markets at once.
struct Trembles<'a> {
    stated: Game<'a>,
    trembling: Game<'a>,
    /// The trembling market at a smaller chance.
    calmer: Game<'a>,
    /// The stated market's outcomes at the offers that need not be followed again.
    visited: Vec<Outcome>,
    /// The offers of the robust equilibria found.
    found: Vec<Vec<Offer>>,
}

impl Trembles<'_> {
    /// Notes that the search has reached some offers. Returns whether it had not before.
    fn visit(&mut self, offers: &[Offer]) -> bool {
        let outcome = self.stated.model.clear(offers);
        let is_new = self.visited.iter().all(|old| old.distance(&outcome) > TUNING.same_outcome);
        self.visited.push(outcome);
        is_new
    }

    /// Seeks an equilibrium of the trembling market from `start`, and adds its limit.
    fn follow(&mut self, start: &[Offer], persistence: Persistence) {
        let game = &mut self.trembling;
        game.responses = Responses::default();
        game.prefer_local_responses();
        game.budget.grant(game.rules.effort.max(1.0));
        let at_rest = Iteration::accelerated_locally().run(game, start).offers;
        if self.visit(&at_rest) || persistence == Persistence::Anywhere {
            let solution = search::run(&mut self.trembling, &at_rest, persistence);
            self.visit(&solution.offers);
            if solution.status == Status::Equilibrium {
                self.found.extend(limit::of(&mut self.stated, &mut self.calmer, &solution.offers));
            }
        }
    }

    fn run(&mut self) {
        let (market, rules) = (self.stated.market, self.stated.rules);
        let first = search::run(&mut self.stated, market.starting_offers(), Persistence::Anywhere);
        let is_proven = first.status == Status::Equilibrium;
        let fragility = market.fragility(&first.offers, &first.outcome);
        if is_proven && is_isolated(&fragility) {
            self.visit(&first.offers);
            self.found.push(first.offers.clone());
            // It takes a forward premium or a line to give profit a second peak, and so a second
            // such equilibrium.
            let has_peaks = market.mechanism().pays_premium() || !market.case().lines.is_empty();
            if !has_peaks && rules.starts == 0 && !rules.all_equilibria {
                return;
            }
        } else {
            self.follow(&first.offers, Persistence::AtTheStart);
        }
        let (groups, explored) = all_equilibria::groups(&mut self.stated);
        for offers in groups {
            if !is_isolated(&market.fragility(&offers, &self.stated.model.clear(&offers))) {
                self.follow(&offers, Persistence::AtTheStart);
            } else if self.visit(&offers) {
                self.found.push(offers.to_vec());
            }
        }
        let mut seeded = Starts::new(!rules.seed);
        // Every start may reach another member of a family, and so another limit.
        let explored = if is_isolated(&fragility) { explored } else { Explored::Partly };
        let regimes = range::other_regimes(&mut self.stated, &first, explored);
        for start in regimes.into_iter().chain((0..rules.starts).map(|_| seeded.anywhere(market))) {
            self.follow(&start, Persistence::AtTheStart);
        }
        if self.found.is_empty() && is_proven {
            self.follow(&first.offers, Persistence::Anywhere);
        }
    }
}

/// The offers of the robust equilibria that are found, in the user's order, and the turns taken.
fn seek(model: &Model, rules: &Rules) -> Option<(Vec<Vec<Offer>>, usize)> {
    let form = StandardForm::of(model.market())?;
    // The limits of the LINGO loop would make the answer depend on the workbook.
    let Rules { precision, max_rep, .. } = Rules::for_firms(form.market.firms().len());
    let rules =
        Rules { method: Method::Auto, precision, max_rep, traced_turns: 0, ..rules.clone() };
    let strict = trembling_rules(&rules);
    let at_chance = |share| trembling(&form.market, rules.tremble, share * TUNING.tremble_chance);
    let (trembling, calmer) = (at_chance(1.0).ok()?, at_chance(TUNING.calmer_share).ok()?);
    let stated = model.of(&form.market, &rules);
    let [trembling, calmer] = [&trembling, &calmer].map(|market| model.of(market, &strict));
    let mut search = Trembles {
        stated: Game::new(&stated, &rules),
        trembling: Game::new(&trembling, &strict),
        calmer: Game::new(&calmer, &strict),
        visited: Vec::new(),
        found: Vec::new(),
    };
    search.run();
    let turns = search.stated.turns + search.trembling.turns + search.calmer.turns;
    Some((search.found.iter().map(|offers| form.restored(offers)).collect(), turns))
}

/// The robust equilibria that are found, each proven in the stated market, in rising order of
/// welfare. They depend neither on the starting offers nor on the order of the firms.
pub fn robust_equilibria(model: &Model, rules: &Rules) -> Vec<Solution> {
    let (found, turns) = seek(model, rules).unwrap_or_default();
    let mut game = Game::new(model, rules);
    game.step = Step::Tremble;
    let mut equilibria: Vec<Solution> = Vec::new();
    for solution in found.iter().map(|offers| game.certify(offers)) {
        let is_same =
            |known: &Solution| known.outcome.distance(&solution.outcome) <= TUNING.same_outcome;
        if solution.status == Status::Equilibrium && !equilibria.iter().any(is_same) {
            let last_turns = [0, solution.offers.len() - 1]
                .map(|firm| Some(solution.best_responses[firm].optimality));
            equilibria.push(Solution { robust: Some(true), turns, last_turns, ..solution });
        }
    }
    equilibria.sort_by(|l, r| l.outcome.welfare().total_cmp(&r.outcome.welfare()));
    equilibria
}
