//! Puts into words what the core has noticed.

use equibid_files::{Hint, Spelling};
use equibid_game::{
    Deviation, EquilibriumCount, Looseness, MOST_SCENARIOS, Method, NotCovered, Notice, SlopeEnd,
    Solution,
};
use equibid_market::{Adjustment, Firm, Market, Offer, Predispatch};
use equibid_study::{
    Difference, Disagreement, Finding, NotRobust, Remark, Solved, has_buses, regret_share,
    significant, tremble_limit,
    words::{first_few, from_to, six_digits, small_share},
};

use crate::several::differences;

/// A list of firms is cut short after this many.
const LISTED: usize = 12;

/// What LINGO's status codes mean, from 0 up.
const LINGO_STATUSES: [&str; 10] = [
    "a global optimum",
    "infeasible",
    "unbounded",
    "undetermined",
    "feasible, but not shown to be best",
    "infeasible or unbounded",
    "only a local optimum",
    "locally infeasible",
    "cut off",
    "a numeric error",
];

/// "Firm 2", with its name if it has one.
fn firm_label(market: &Market, firm: usize) -> String {
    match &market.firms()[firm].name {
        Some(name) => format!("Firm {} ({name})", firm + 1),
        None => format!("Firm {}", firm + 1),
    }
}

/// "firm 2", or "firms 1, 3, 4".
fn firms_label(firms: &[usize]) -> String {
    let noun = if firms.len() == 1 { "firm" } else { "firms" };
    format!("{noun} {}", first_few(firms.iter().map(|firm| firm + 1), LISTED))
}

/// The numbers that a firm chooses.
fn offer_label(market: &Market, firm: usize, offer: &Offer) -> String {
    let firm = &market.firms()[firm];
    let slope = match market.mechanism().predispatch() {
        _ if firm.fixed_slope => String::new(),
        Predispatch::ForwardMarket => format!(", b = {}", six_digits(offer.slope)),
        Predispatch::ExpectedOutput => format!(", d = {}", six_digits(offer.deviation_slope)),
    };
    let kind = if firm.is_cost_plus() { "the mark-up " } else { "" };
    format!("{kind}a = {}{slope}", six_digits(offer.intercept))
}

/// What a kink may be in this market, as words that lead up to the firms that stand at it.
fn kink_label(market: &Market) -> &'static str {
    if market.case().lines.iter().any(|line| line.limit.is_some()) {
        "a line is just full, or a plant or a bus's demand is just at one of its limits, at the offer of"
    } else if !market.is_at_one_price() {
        "a plant or demand is just at one of its limits at the offer of"
    } else if market.firms().iter().all(Firm::is_plain) {
        "a rival is just kept out by"
    } else {
        "a rival is just kept out, or held at a bend in its supply, by"
    }
}

/// Who would change their offer, to what, and for what gain.
fn deviation(market: &Market, Deviation { firm, offer, gain }: &Deviation) -> String {
    let share = Some(gain / market.first_best_welfare()).filter(|share| share.is_finite());
    let share = share.map(|share| format!(" ({} of first-best welfare)", small_share(share)));
    format!(
        "{} gains {}{} by offering {}.",
        firm_label(market, *firm),
        six_digits(*gain),
        share.unwrap_or_default(),
        offer_label(market, *firm, offer)
    )
}

/// Why nothing can be said of a market's robust equilibria.
fn too_large(market: &Market) -> String {
    let limit = tremble_limit(market).map(|limit| format!(": {limit}"));
    format!("The market is too large for that{}.", limit.unwrap_or_default())
}

/// How far a solution is from an exact equilibrium, against how far it may be.
fn regret_reached(market: &Market, solution: &Solution) -> String {
    let share = solution.regret() / market.first_best_welfare();
    if !share.is_finite() {
        return "No bound on regret was proven.".into();
    }
    let of_profit = regret_share(solution)
        .map(|share| format!(" It is {} of that firm's own profit.", small_share(share)));
    format!(
        "The largest regret is at most {}, which is {} of first-best welfare, against a \
         tolerance of {:e}.{}",
        six_digits(solution.regret()),
        small_share(share),
        solution.tolerance,
        of_profit.unwrap_or_default()
    )
}

/// Why `subject`, which is an equilibrium, does not count as robust.
fn not_robust(market: &Market, subject: &str, why: &NotRobust) -> String {
    match why {
        NotRobust::Regretted(Deviation { firm, offer, .. }) => format!(
            "{subject} is not robust: {} would regret its offer if demand surprised it, and would \
             rather offer {}.",
            firm_label(market, *firm).replacen("Firm", "firm", 1),
            offer_label(market, *firm, offer)
        ),
        NotRobust::TooLarge => {
            format!("{subject} is not shown to be robust. {}", too_large(market))
        }
    }
}

/// The kind of market that the search for all equilibria cannot serve.
fn not_covered(why: NotCovered) -> String {
    match why {
        NotCovered::Firms(..2) => "with fewer than two firms".into(),
        NotCovered::Firms(_) => "with more than two firms".into(),
        NotCovered::BeyondThePaper => "with a capacity, plants, a contract, a price taker, \
            fixed_slope, cost_plus, an availability, price_cap or a limit on a line"
            .into(),
        NotCovered::Scenarios => format!("with more than {MOST_SCENARIOS} scenarios"),
        NotCovered::NoTrade => "in which nothing is traded at first best".into(),
    }
}

fn notice(market: &Market, solution: &Solution, notice: &Notice, spelling: Spelling) -> String {
    let count = solution.all_equilibria.map(|claim| claim.count);
    let [has_none, has_one] =
        [EquilibriumCount::None, EquilibriumCount::One].map(|own| count == Some(own));
    let may_exist = if has_none { "" } else { " An equilibrium may exist all the same." };
    let one_of_many =
        if has_none || has_one { "" } else { ", so it may be one of many equilibria" };
    let [effort, mixed, mixed_tolerance] =
        [Hint::Effort, Hint::Mixed, Hint::MixedTolerance].map(|hint| spelling.of(hint));
    match notice {
        Notice::Cycle(period) => {
            format!("The LINGO loop repeats itself every {period} turns.{may_exist}")
        }
        Notice::RanOut(Method::Plain) => {
            format!("The LINGO loop ran into maxRep without settling.{may_exist}")
        }
        Notice::RanOut(_) => {
            format!("The search reached its work limit, which {effort} raises.{may_exist}")
        }
        Notice::Gain(gain) => deviation(market, gain),
        Notice::LooseBound { cause, allowed } => format!(
            "No better offer was found, but {} leaves the bound on regret at {}, above the {} allowed.",
            match cause {
                Looseness::WorkLimit => "the engine's work limit",
                Looseness::Rounding => "the allowance for rounding",
            },
            six_digits(solution.regret()),
            six_digits(*allowed)
        ),
        Notice::Tie(firms) => format!(
            "The result rests on a tie{one_of_many}: other offers earn the same for {}.",
            firms_label(firms)
        ),
        Notice::Kink(firms) => format!(
            "The result rests on a kink{one_of_many}: {} {}.",
            kink_label(market),
            firms_label(firms)
        ),
        Notice::FlatterGains(firm, gain) => format!(
            "{} would gain about {} by a slope flatter than 1e-6·Z. The proof covers only the range of slopes.",
            firm_label(market, *firm),
            // At such slopes, rounding leaves two digits.
            six_digits(significant(*gain, 2))
        ),
        Notice::SmallFirmGains(gain) => format!(
            "{} That is within the tolerance, but it is {:.0}% of that firm's best profit. \
             A smaller tolerance would take it into account.",
            deviation(market, gain),
            (100.0 * gain.gain / solution.best_responses[gain.firm].profit.abs()).min(100.0)
        ),
        Notice::NoRobustFound => {
            "No robust equilibrium was found, so this is the ordinary result.".into()
        }
        Notice::TooLargeToTremble => format!(
            "No robust equilibrium was sought, so this is the ordinary result. {}",
            too_large(market)
        ),
        Notice::OtherPrices if !has_buses(market.case()) => {
            "Other prices would clear the market too.".into()
        }
        Notice::OtherPrices => "Other prices at the buses would clear the market too. \
            Those whose shadow prices have the least sum of squares were taken."
            .into(),
        Notice::BusMarkup { firm, bus, rise, gain } => format!(
            "{} would gain {} by moving its prices at bus {} alone by {}. Its offer has one mark-up \
             for all its plants, so the equilibrium leaves out that power over one bus.",
            firm_label(market, *firm),
            six_digits(*gain),
            market.case().buses[*bus].name,
            six_digits(*rise)
        ),
        Notice::Mixed => "The equilibrium is a mixed one: firms draw their offers at random. \
            Prices, quantities, profits and welfare are expectations."
            .into(),
        Notice::Approximate => format!(
            "The equilibrium is approximate: each firm makes one offer, and those pass only the \
             looser test. {}",
            regret_reached(market, solution)
        ),
        Notice::MixFallsShort => format!(
            "The mix that is shown is no proven equilibrium. {}",
            regret_reached(market, solution)
        ),
        Notice::TryMixed => format!(
            "There may be {} in which firms mix between a few offers, which {mixed} seeks.",
            if has_none { "an equilibrium" } else { "one" }
        ),
        Notice::NoMixFound => format!(
            "No mixed equilibrium was proven either. {effort} and {mixed_tolerance} widen that search."
        ),
        Notice::NotCovered(why) => format!(
            "{} does not cover a market {}. Such a market gets the ordinary search, and its count \
             of equilibria is unknown.",
            spelling.of(Hint::AllEquilibria),
            not_covered(*why)
        ),
        Notice::NotClosed => format!(
            "The search for all equilibria ended with offers that it could not rule out, so there \
             may be equilibria that are not listed. {effort} raises its work limit."
        ),
        Notice::NoPureEquilibrium => {
            "It is proven that this market has no pure-strategy equilibrium.".into()
        }
        Notice::OnlyApproximate => "These offers pass the tolerance, but it is proven that this \
            market has no exact pure-strategy equilibrium."
            .into(),
        Notice::SeveralEquilibria => format!(
            "The search found {} different {}equilibria, with {}.{}",
            solution.equilibria.len(),
            if solution.robust == Some(true) { "robust " } else { "" },
            differences(market, solution).unwrap_or_default(),
            if has_one { " Their outputs agree to 0.1%, so they count as one." } else { "" }
        ),
        Notice::SlopeAtEnd(end, firms) => format!(
            "The slope of {} sits on an end of its range: {}.",
            firms_label(firms),
            match end {
                SlopeEnd::FlatOffer => "b = 1e-6·Z, a flat offer",
                SlopeEnd::NoDeviationSlope => "d = 0",
                SlopeEnd::FixedQuantity => "1e6·Z, a fixed quantity",
            }
        ),
    }
}

fn lingo_ending(turn: usize, status: f64) -> String {
    let meaning = if status == f64::from(equibid_study::keys::table::NOT_RUN) {
        "not run"
    } else {
        LINGO_STATUSES.get(status as usize).copied().unwrap_or("not one of LINGO's codes")
    };
    format!("st{turn} is {status} ({meaning})")
}

fn finding(market: &Market, finding: &Finding) -> String {
    match *finding {
        Finding::Missing => "No result is recorded for this case's inputs.".into(),
        Finding::Unconfirmed(Some(Difference { column, firm, recorded, ours, .. })) => {
            let is_shared = ["f", "p1", "p2", "welfare"].contains(&column);
            let owner = if is_shared { String::new() } else { format!(" of firm {}", firm + 1) };
            format!(
                "The recorded {column}{owner} is {}, and Equibid's is {}. Without all the offers, \
                 it cannot be said whether the recorded result is another equilibrium.",
                recorded as f32, ours as f32
            )
        }
        Finding::Unconfirmed(None) => {
            "The recorded figures are those of Equibid's result, which is not proven.".into()
        }
        Finding::StartingOffers => "The offers in the row do not give its recorded figures, so \
            they were taken as starting offers, and only the figures were judged."
            .into(),
        Finding::Stray(Difference { column, firm, recorded, ours: implied, .. }) => format!(
            "The recorded {column} on firm {}'s row is {}, but the recorded offers give {}.",
            firm + 1,
            recorded as f32,
            implied as f32
        ),
        Finding::Gain(gain) => {
            format!("The recorded offers are not an equilibrium. {}", deviation(market, &gain))
        }
        Finding::NotRobust(why) => not_robust(market, "The recorded equilibrium", &why),
        Finding::OutsideBounds { welfare, bounds } => format!(
            "The recorded offers give a welfare of {}, but it is proven that every exact \
             pure-strategy equilibrium has {}.",
            six_digits(welfare),
            from_to(bounds, six_digits)
        ),
        Finding::OnlyOneOutcome => "The recorded offers are an equilibrium only to the tolerance \
            of compare. It is proven that every exact one has Equibid's outputs, to 0.1%."
            .into(),
        Finding::Misprint => "The recorded profit or welfare follows the misprint in SFSP's \
            listing, and was not held against it."
            .into(),
        Finding::Rounded => {
            "The recorded offers are rounded. The verdict and the regret are those \
            of offers that round to them, and that give the other recorded figures."
                .into()
        }
        Finding::RanIntoMaxRep(most) => {
            format!("The recorded loop ran into maxRep: rep is {}, and maxRep {most}.", most + 1)
        }
        Finding::Endings(statuses) => {
            let each =
                (1..).zip(statuses).filter_map(|(turn, status)| Some(lingo_ending(turn, status?)));
            format!("The recorded {}.", each.collect::<Vec<_>>().join(" and "))
        }
    }
}

/// How each warning of a cross-check begins.
pub(crate) const ENGINES_DISAGREE: &str = "The engines disagree on";

fn disagreement(other: &str, disagreement: &Disagreement) -> String {
    let about = match *disagreement {
        Disagreement::Profit { firm, exact, big_m, ending } => {
            format!(
                "firm {}'s best profit: exact {}, big-m {} (status {ending})",
                firm + 1,
                significant(exact, 9),
                significant(big_m, 9)
            )
        }
        Disagreement::AllEquilibria => {
            "what was proven of all equilibria, so that claim is withdrawn".into()
        }
        Disagreement::Status(status) => format!("the status: {other} ends {status}"),
        Disagreement::Outcome { forward_price, welfare } => format!(
            "the outcome: {other} reaches another proven equilibrium, with f = {} and welfare {}",
            forward_price as f32, welfare as f32
        ),
    };
    format!("{ENGINES_DISAGREE} {about}.")
}

fn remark(solved: &Solved, remark: &Remark, spelling: Spelling) -> String {
    match remark {
        Remark::Recorded(own) => finding(&solved.market, own),
        Remark::Search(own) => notice(&solved.market, &solved.solution, own, spelling),
        Remark::NotRobust(why) => not_robust(&solved.market, "This equilibrium", why),
        Remark::FirstNotRobust => {
            "The first mechanism's result is not robust, so neither is the ranking against it."
                .into()
        }
        Remark::Adjusted(Adjustment::ProbabilitiesRescaled { sum }) => {
            format!("The probabilities sum to {}, and were rescaled to 1.", *sum as f32)
        }
        Remark::Adjusted(Adjustment::SlopeMoved { firm }) => format!(
            "Firm {}'s slope was outside 1e-6·Z to 1e6·Z, and was moved to the nearer end.",
            firm + 1
        ),
        Remark::SmallBigM { forced, limit, firm, needed } => format!(
            "{} is {limit}, which cuts off firm {}'s best response: that needs a big M of {}. \
             LINGO's answer with this M was affected.",
            if *forced { "The forced M" } else { "The workbook's MyBigM" },
            firm + 1,
            *needed as f32
        ),
        Remark::UnusedBigM(beyond) => format!(
            "The workbook's MyBigM was not used, because LINGO's models cannot state a case with {beyond}."
        ),
        Remark::Engines(own) => {
            disagreement(solved.cross_check.as_ref().map_or("", |check| check.engine.name()), own)
        }
        Remark::EngineStopped => "The big-M engine met a limit or a solver's failure (status 4), \
            so its offer may not be the best response."
            .into(),
        Remark::ProofLost => "The stored result claims an equilibrium that is not proven.".into(),
        Remark::StoredTolerance(tolerance) => format!(
            "It was judged to its stored tolerance of {tolerance:e}, in place of the default."
        ),
        Remark::LooserProof(regret) => format!(
            "The stored result was proven to a looser tolerance than the {:e} of this check: its \
             regret was {} of first-best welfare.",
            solved.solution.tolerance,
            small_share(*regret)
        ),
        Remark::Read(sentence) => sentence.clone(),
    }
}

/// Fills in every sentence of a result: a warning for each of its remarks, in their order.
pub fn word(solved: &mut Solved, spelling: Spelling) {
    solved.remarks.retain(|own| {
        *own != Remark::Search(Notice::SeveralEquilibria)
            || differences(&solved.market, &solved.solution).is_some()
    });
    solved.solution.warnings =
        solved.remarks.iter().map(|each| remark(solved, each, spelling)).collect();
    if let Some(check) = &mut solved.cross_check {
        let worded = solved.remarks.iter().zip(&solved.solution.warnings);
        let of_engines = worded.filter(|(remark, _)| matches!(remark, Remark::Engines(_)));
        check.disagreements.extend(of_engines.map(|(_, sentence)| sentence.clone()));
    }
    if let Some(audit) = solved.comparison.as_mut().and_then(|comparison| comparison.audit.as_mut())
    {
        let worded = audit.notices.iter().map(|each| notice(&solved.market, audit, each, spelling));
        audit.warnings = worded.collect();
    }
}

#[cfg(test)]
mod tests {
    use super::firms_label;

    #[test]
    fn a_long_list_of_firms_is_cut_short() {
        assert_eq!(firms_label(&[1]), "firm 2");
        assert_eq!(firms_label(&[0, 1, 2]), "firms 1, 2, 3");
        assert!(firms_label(&Vec::from_iter(0..1000)).ends_with("11, 12 and 988 more"));
    }
}
