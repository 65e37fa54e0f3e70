//! Sentences that go with a result.

use equibid_market::{FLATTEST, Market, Offer, Outcome, STEEPEST};

use crate::{Fragility, Method, Optimality, Rules, Solution, Status};

/// "Firm 2", with its name if it has one.
fn firm_label(market: &Market, firm: usize) -> String {
    match &market.firms()[firm].name {
        Some(name) => format!("Firm {} ({name})", firm + 1),
        None => format!("Firm {}", firm + 1),
    }
}

/// "firm 2", or "firms 1, 3, 4", or nothing if there are none. A long list is cut short.
fn firms_label(firms: impl Iterator<Item = usize>) -> Option<String> {
    const LISTED: usize = 12;
    let numbers: Vec<_> = firms.map(|firm| (firm + 1).to_string()).collect();
    match numbers.len() {
        0 => None,
        1 => Some(format!("firm {}", numbers[0])),
        2..=LISTED => Some(format!("firms {}", numbers.join(", "))),
        count => {
            Some(format!("firms {} and {} more", numbers[..LISTED].join(", "), count - LISTED))
        }
    }
}

/// A number to six digits.
fn short(value: f64) -> String {
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    if rounded != 0.0 && !(1e-4..1e9).contains(&rounded.abs()) {
        format!("{rounded:e}")
    } else {
        rounded.to_string()
    }
}

/// The two numbers that a firm chooses.
fn offer_label(market: &Market, offer: &Offer) -> String {
    let (symbol, slope) = if market.mechanism().has_forward_market() {
        ("b", offer.slope)
    } else {
        ("d", offer.deviation_slope)
    };
    format!("a = {}, {symbol} = {}", short(offer.intercept), short(slope))
}

/// Who would change their offer, to what, and for what gain.
pub fn deviation(market: &Market, solution: &Solution) -> String {
    let (firm, best) = solution.deviation();
    let share = best.gain / market.first_best_welfare();
    let share = if share.is_finite() {
        format!(" ({share:.1e} of first-best welfare)")
    } else {
        String::new()
    };
    format!(
        "{} gains {}{share} by offering {}.",
        firm_label(market, firm),
        short(best.gain),
        offer_label(market, &best.offer)
    )
}

pub(crate) fn of(market: &Market, solution: &Solution, rules: &Rules) -> Vec<String> {
    let mut remarks = Vec::new();
    if solution.status != Status::Equilibrium {
        let allowed = rules.tolerance * market.first_best_welfare();
        remarks.push(if solution.deviation().1.gain > allowed {
            deviation(market, solution)
        } else {
            let stopped = solution.best_responses.iter().any(|best| best.optimality != Optimality::Global);
            let cause = if stopped { "the engine's work limit" } else { "the allowance for rounding" };
            format!("No better offer was found, but {cause} leaves the bound on regret at {}, above the {} allowed.", short(solution.regret()), short(allowed))
        });
    }
    if !solution.cycle.is_empty() {
        remarks.insert(0, format!("The LINGO loop repeats itself every {} turns. An equilibrium may exist all the same.", solution.cycle.len()));
    } else if solution.status == Status::NotFound {
        let search = if rules.method == Method::Plain {
            "The LINGO loop ran into maxRep without settling"
        } else {
            "The search reached its work limit, which --effort raises"
        };
        remarks.insert(0, format!("{search}. An equilibrium may exist all the same."));
    }
    let those = |has: fn(&Fragility) -> bool| {
        firms_label(
            solution.fragility.iter().enumerate().filter(|(_, f)| has(f)).map(|(firm, _)| firm),
        )
    };
    if let Some(firms) = those(|fragility| fragility.tie) {
        remarks.push(format!("The result rests on a tie, so it may be one of many equilibria: other offers earn the same for {firms}."));
    }
    if let Some(firms) = those(|fragility| fragility.kink) {
        remarks.push(format!("The result rests on a kink, so it may be one of many equilibria: a rival is just kept out by {firms}."));
    }
    if let (count @ 2.., Some(prices), Some(welfare)) = (
        solution.equilibria.len(),
        solution.range(Outcome::forward_price),
        solution.range(Outcome::welfare),
    ) {
        let span = |(low, high)| format!("{} to {}", short(low), short(high));
        remarks.push(format!(
            "The starts led to {count} different equilibria, with f from {} and welfare from {}.",
            span(prices),
            span(welfare)
        ));
    }
    let (z, chooses_b) = (market.demand_slope(), market.mechanism().has_forward_market());
    let chosen = |offer: &Offer| if chooses_b { offer.slope } else { offer.deviation_slope };
    let flat = if chooses_b { (FLATTEST * z, "b = 1e-6·Z, a flat offer") } else { (0.0, "d = 0") };
    for (end, meaning) in [flat, (STEEPEST * z, "1e6·Z, a fixed quantity")] {
        let there = solution
            .offers
            .iter()
            .enumerate()
            .filter(|(_, offer)| (chosen(offer) - end).abs() <= 1e-9 * end);
        remarks.extend(
            firms_label(there.map(|(firm, _)| firm)).map(|firms| {
                format!("The slope of {firms} sits on an end of its range: {meaning}.")
            }),
        );
    }
    remarks
}

#[cfg(test)]
mod tests {
    use super::firms_label;

    #[test]
    fn a_long_list_of_firms_is_cut_short() {
        assert_eq!(firms_label(0..0), None);
        assert_eq!(firms_label(1..2).unwrap(), "firm 2");
        assert_eq!(firms_label(0..3).unwrap(), "firms 1, 2, 3");
        assert!(firms_label(0..1000).unwrap().ends_with("11, 12 and 988 more"));
    }
}
