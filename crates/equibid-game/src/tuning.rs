//! Every threshold of the game, with its reason.
//!
//! None of these can make a false equilibrium, since the certificate compares a proven bound with
//! the user's tolerance. They decide how often one is found, and how soon. `scripts/survey` and
//! `scripts/bench` measure the effect of a change.

/// Declares [`Tuning`] and [`TUNING`] together, so that each value stands beside its reason.
macro_rules! tuning {
    ($($(#[$reason:meta])+ $name:ident: $kind:ty = $value:expr,)+) => {
        /// The game's thresholds. A gain or a welfare is a share of first-best welfare.
        pub(crate) struct Tuning {
            $($(#[$reason])+ pub $name: $kind,)+
        }

        pub(crate) const TUNING: Tuning = Tuning { $($name: $value,)+ };
    };
}

tuning! {
    // The defaults of what the user can set.

    /// A firm is still when its offer moves by less than this. The loop then ends within the
    /// tolerance.
    precision: f64 = 1e-6,
    /// The loop's turns for each firm, by which nine in ten settle. No other iteration takes more.
    turns_per_firm: usize = 100,
    /// The regret allowed. It is well above the allowance for rounding, which is near 10⁻¹².
    tolerance: f64 = 1e-8,
    /// The same for mixes, whose bounds cost far more to close.
    mixed_tolerance: f64 = 1e-6,

    // What counts as nothing, or as the same.

    /// A few units in the last place. No iteration gets a gain below this.
    least_gain: f64 = 1e-15,
    /// Probabilities that miss a sum of 1 by less than this do so only by rounding.
    rounded_sum: f64 = 1e-15,
    /// The rounding of a long computation, such as a prover's gain or the entry of a tableau.
    accumulated_rounding: f64 = 1e-13,
    /// An iteration that only prepares for another ends at this gain.
    roughly: f64 = 1e-10,
    /// An output, a price gap or a weight below this share of its scale is none. The loop leaves
    /// about this much.
    negligible: f64 = 1e-6,
    /// Offers this near, in ratio, differ only by rounding.
    same_offer: f64 = 1e-9,
    /// Outcomes this near, in ratio, are one. A regret of 10⁻⁸ fixes an outcome only to about its
    /// square root.
    same_outcome: f64 = 1e-3,
    /// The welfare of one equilibrium differs by about this from one proof of it to the next.
    same_welfare: f64 = 3e-6,

    // What counts as progress.

    /// A round makes progress if it cuts the gain, or the distance to go, to this share.
    progress: f64 = 0.5,
    /// A cut of less than this share is no progress at all.
    least_progress: f64 = 0.01,
    /// A search aims for this share of the tolerance, and leaves the rest to the proof.
    share_of_tolerance: f64 = 0.5,
    /// The share of the tolerance that the prover's gap may take.
    gap_share: f64 = 0.1,
    /// The gap is no wider than this at any tolerance, so that a turn is accurate.
    widest_gap: f64 = 1e-9,

    // The size of a market, as firms × levels of demand.

    /// Up to this size a global response costs no more than a local one. A fleet counts here as one
    /// firm for each piece of its cost.
    small_market: usize = 6,
    /// From this size the loop takes local responses, and is left once it stalls.
    large_market: usize = 200,
    /// From this size a global response is worth another thread.
    threaded_market: usize = 200,
    /// Levels of demand beyond this many cost little, since a regime groups them.
    costly_levels: usize = 200,
    /// So many firms respond at once, in a market of as many blocks, each of them large. One firm's
    /// move then matters little to the next.
    block: usize = 8,

    // Work. The exact engine does some tens of millions of units a second.

    /// The budget of a stage in a market of size 1. Twenty times as much proves few more cases.
    budget: f64 = 1.5e5,
    /// What any best response or clearing costs, as if there were so many more firms or levels.
    overhead: usize = 4,
    /// The budgets that the search for a mix may take, since each trial clears every profile.
    mixed_budgets: f64 = 40.0,
    /// The same on a network. That is a few minutes.
    network_mixed_budgets: f64 = 2400.0,
    /// The periods of a series share that work of this many cases, so that a day ends in minutes.
    full_mixed_periods: usize = 4,
    /// The periods of a series share the work of this many cases. Most that are proven at all are
    /// proven early, and the rest would take nearly all of a year's time.
    full_periods: usize = 240,
    /// But each period gets these turns for each firm, and the square of that share of a budget.
    least_turns_per_firm: usize = 12,

    // Iterations.

    /// The loop is bound for the closed form once it closes in from within this distance. Under a
    /// forward premium it must be within the second, or it may yet jump to another peak.
    near_closed_form: [f64; 2] = [0.4, 0.08],
    /// The past rounds that Anderson acceleration blends: one for each number of a duopoly's
    /// offers.
    memory: usize = 4,
    /// An iteration is given up after this many rounds in a row without progress.
    patience: usize = 8,
    /// The same for one of many starts, where trying the next is the better use of the work.
    brief_patience: usize = 3,
    /// The loop crawls if it has made slow and steady progress for this many rounds.
    crawl_rounds: usize = 8,
    /// It may then be extrapolated over a change in its outcome of up to this share.
    longest_extrapolation: f64 = 0.1,
    /// With an operator's b below this multiple of Z, a round closes under 1% of the distance.
    near_zero_slope: f64 = 3e-3,
    /// A search across orders of magnitude, in b or in a price cut, steps down by this factor.
    step_down: f64 = 0.1,

    // Starts and direct searches.

    /// The seeded starts of one stage, at an effort of 1. Those that succeed mostly do so early.
    restarts: usize = 32,
    /// A start asks at most this share of the way from a firm's cost to the highest Y, which is a
    /// little more than a monopoly does.
    dearest_start: f64 = 0.7,
    /// A step in price, as a share of the market's scale. It is about the width of a regime.
    price_step: f64 = 0.08,
    /// Only this many firms are moved in a direct search or one by one. The cost grows with each.
    most_movers: usize = 6,
    /// Of starts, peaks or offers that are ranked by promise, only this many are followed up.
    shortlist: usize = 3,
    /// A simplex gets this many trials for an offer, or for each number of several offers.
    simplex_trials: usize = 100,
    /// A simplex on the regret ends when its corners agree to this share of it.
    simplex_level: f64 = 1e-3,
    /// Another simplex is tried only if the last one cut the regret by this share.
    least_simplex_progress: f64 = 0.1,

    // Mixed equilibria.

    /// The most profiles that the mixes may make. The proof's work grows with each.
    most_profiles: usize = 400,
    /// The search is given up after this many rounds in a row without progress.
    mixed_patience: usize = 40,
    /// An offer leaves its list after this many rounds without weight: between two firms, and among
    /// more, where the profiles multiply.
    unused_rounds: [usize; 2] = [16, 4],
    /// An offer joins its list only if it gains this share of the greatest gain of its round.
    worth_adding: f64 = 0.1,
    /// The share of the mixed tolerance to which a best offer against mixes is sought.
    mixed_accuracy: f64 = 0.01,
    /// The rounds in which the game among lists is solved, where more than two firms mix.
    finite_game_rounds: usize = 8,

    // Ranges.

    /// A family of equilibria is followed until its end is known to this welfare.
    range_accuracy: f64 = 1e-4,
    /// What the length of a step along it is multiplied by when the step fails, and when it
    /// succeeds.
    step_factors: [f64; 2] = [0.35, 1.3],
    /// A step succeeds if the firms leave this share of it standing.
    share_of_step: f64 = 0.5,
    /// A family is left once its steps are shorter than this share of the first.
    shortest_step: f64 = 0.01,
    /// A slope below this multiple of Z is as good as flat, so a step turns a flat offer from here.
    nearly_flat: f64 = 0.05,
    /// Another regime is sought with these multiples of a firm's slope, which idle it in ever more
    /// of the low scenarios.
    flatter_slopes: [f64; 3] = [0.0, 0.15, 0.5],
    /// And with offers of its cost at these multiples of Z. The last is only for a firm that is
    /// kept out: a rival may keep out a flat offer, and yet let a steep one in.
    slopes_at_cost: [f64; 3] = [0.0, 3.0, 100.0],

    // All the equilibria of two firms. Work is counted in cells and best responses.

    /// The work of the proof. A random market of two scenarios takes a fiftieth of it.
    work_for_all_equilibria: f64 = 3e5,
    /// The work with which an ordinary range looks in the same cells.
    work_for_exploring: f64 = 5e3,

    // Robust equilibria.

    /// A surprise is one of this many levels of demand. This number and the next are part of the
    /// definition of a robust equilibrium, so a change to either changes results.
    tremble_levels: usize = 32,
    /// They reach as far above the highest Y as they begin below it.
    tremble_width: f64 = 2.0,
    /// The chance of a surprise in the market whose equilibrium is proven. At a smaller one, the
    /// tolerance would near the allowance for rounding.
    tremble_chance: f64 = 1e-4,
    /// The equilibrium is followed to this share of that chance, and extrapolated from the two.
    calmer_share: f64 = 0.1,
    /// A limit counts only if its outcome is this near to the trembling market's, in ratio.
    limit_distance: f64 = 0.01,
    /// The regret allowed in a trembling market, as a multiple of its chance.
    tremble_tolerance: f64 = 1e-6,

    // Warnings.

    /// A firm that gains this share of its own best profit would move, however small it is.
    share_of_own_profit: f64 = 0.01,
}
