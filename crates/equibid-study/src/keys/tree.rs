//! Keys laid out as nested objects and lists, for JSON and for Python.

use equibid_game::{BestResponse, Solution, Turn};
use equibid_market::{FIRM_INPUTS, Offer, Outcome, Role};

use super::{
    datum::Datum,
    key::{At, Getter, Key, Nesting},
    node::{Members, Node, list, numbers, value},
    stated::offer,
    table::{self, IDENTITY, REMARKS, RESPONSE, SCENARIO, SUMMARY},
};
use crate::{
    compare::{Comparison, Recorded},
    record::{Crossing, Record, Solved, Task},
};

fn sentences(items: &[String]) -> Node<'_> {
    list(items.iter().map(|sentence| value(sentence.as_str())))
}

/// Adds the values of `keys`, each where its row in the table says.
fn add<'a>(
    members: &mut Members<'a>,
    keys: impl IntoIterator<Item = Key>,
    record: &'a Record,
    at: Option<&At<'a>>,
) {
    for key in keys.into_iter().filter(|key| key.nesting != Nesting::Absent) {
        match (key.nesting, key.get(record, at)) {
            (Nesting::IfAny | Nesting::Within(..), Datum::Blank) => {}
            (Nesting::Within(object, name), datum) => match members.last_mut() {
                Some((last, Node::Object(inner))) if *last == object => {
                    inner.push((name, value(datum)));
                }
                _ => members.push((object, Node::Object(vec![(name, value(datum))]))),
            },
            (_, datum) => members.push((key.name, value(datum))),
        }
    }
}

/// `lead`, and then a best response.
fn response<'a>(mut lead: Members<'a>, best: &BestResponse) -> Node<'a> {
    lead.extend(offer(&best.offer));
    lead.extend(RESPONSE.iter().map(|part| (part.name, value((part.get)(best)))));
    Node::Object(lead)
}

fn deviation(solution: &Solution) -> Node<'static> {
    let (firm, best) = solution.deviation();
    response(vec![("firm", value(firm + 1))], best)
}

fn turns(turns: &[Turn]) -> Node<'static> {
    list(turns.iter().zip(1usize..).map(|(turn, number)| {
        let lead = vec![
            ("turn", value(number)),
            ("step", value(turn.step.name())),
            ("firm", value(turn.firm + 1)),
        ];
        response(lead, &turn.response)
    }))
}

fn firm<'a>(record: &'a Record, at: &At<'a>) -> Node<'a> {
    let At { market, solution, firm, .. } = *at;
    let mut members = Members::with_capacity(table::FIRM.len() + FIRM_INPUTS.len());
    add(&mut members, table::of_firm(), record, Some(at));
    members.push(("x", numbers(solution.outcome.deviations(firm))));
    let stated = FIRM_INPUTS.iter().filter(|input| input.role == Role::Offer);
    let start = stated.map(|input| (input.symbol, value((input.get)(&market.firms()[firm]))));
    members.push(("start", Node::Object(start.collect())));
    members.extend(table::plants(at, true).map(|own| ("plants", own)));
    members.extend(table::mix(at).map(|own| ("mix", own)));
    if market.firms()[firm].price_taker {
        members.push(("best_response", value(Datum::Blank)));
    } else if record.task == Task::Check || !solution.status.is_proven() {
        members.push(("best_response", response(Vec::new(), &solution.best_responses[firm])));
    }
    Node::Object(members)
}

/// Adds a solution's lists, which are empty in an invalid record.
fn add_lists<'a>(members: &mut Members<'a>, record: &'a Record, at: Option<&At<'a>>) {
    let prices = at.map_or(&[][..], |at| at.solution.outcome.spot_prices());
    let scenarios = at.into_iter().flat_map(|at| {
        (0..prices.len()).map(|scenario| {
            let mut members = Members::new();
            add(&mut members, SCENARIO, record, Some(&At { scenario, ..*at }));
            Node::Object(members)
        })
    });
    let firms = at.into_iter().flat_map(|at| {
        (0..at.market.firms().len()).map(|index| firm(record, &At { firm: index, ..*at }))
    });
    members.push(("p", numbers(prices.iter().copied())));
    members.push(("scenarios", list(scenarios)));
    members.push(("firms", list(firms)));
}

fn other_equilibrium<'a>(record: &'a Record, at: &At<'a>) -> Node<'a> {
    let mut members = Members::new();
    let keys = SUMMARY.iter().filter(|key| matches!(key.getter, Getter::OfSolution(_)));
    add(&mut members, keys.copied(), record, Some(at));
    add_lists(&mut members, record, Some(at));
    Node::Object(members)
}

fn ranges(solution: &Solution) -> Node<'static> {
    let range = |figure: &dyn Fn(&Outcome) -> f64| {
        numbers(solution.range(figure).into_iter().flat_map(<[f64; 2]>::from))
    };
    let scenarios = 0..solution.outcome.spot_prices().len();
    Node::Object(vec![
        ("f", range(&Outcome::forward_price)),
        ("p", list(scenarios.map(|s| range(&|outcome| outcome.spot_prices()[s])))),
        ("welfare", range(&Outcome::welfare)),
    ])
}

/// Adds what the search has to show.
fn add_search<'a>(members: &mut Members<'a>, record: &'a Record, solved: &'a Solved, at: &At<'a>) {
    let solution = &solved.solution;
    if let Some(check) = &solved.cross_check {
        let check = vec![
            ("engine", value(check.engine.name())),
            ("status", value(check.status.name())),
            ("disagreements", sentences(&check.disagreements)),
        ];
        members.push(("cross_check", Node::Object(check)));
    }
    if !solution.status.is_proven() {
        members.push(("deviation", deviation(solution)));
    }
    if !solution.cycle.is_empty() {
        let profile = |offers: &Vec<Offer>| list(offers.iter().map(offer).map(Node::Object));
        let cycle = vec![
            ("period", value(solution.cycle.len())),
            ("offers", list(solution.cycle.iter().map(profile))),
        ];
        members.push(("cycle", Node::Object(cycle)));
    }
    if !solution.equilibria.is_empty() {
        let others = solution.equilibria.iter();
        let others = others.map(|other| other_equilibrium(record, &at.other(other)));
        members.push(("equilibria", list(others)));
        members.push(("ranges", ranges(solution)));
    }
    if !solution.trace.is_empty() {
        members.push(("trace", turns(&solution.trace)));
    }
}

fn recorded(recorded: &Recorded, audit: &Solution) -> Node<'static> {
    let firm = |(&[a, b, d, q, x1, x2, profit, ..], &regret): (&[f64; 11], &f64)| {
        let mut members = offer(&Offer::new(a, b, d));
        members.extend([("q", value(q)), ("x", numbers([x1, x2]))]);
        members.extend([("profit", value(profit)), ("regret", value(regret))]);
        Node::Object(members)
    };
    let [.., f, p1, p2, welfare] = recorded.rows[0];
    Node::Object(vec![
        ("firms", list(recorded.rows.iter().zip(&audit.regrets).map(firm))),
        ("f", value(f)),
        ("p", numbers([p1, p2])),
        ("welfare", value(welfare)),
        ("rep", value(recorded.turns)),
        ("st1", value(recorded.statuses[0])),
        ("st2", value(recorded.statuses[1])),
        ("regret", value(audit.regret())),
        ("deviation", deviation(audit)),
    ])
}

fn add_comparison(members: &mut Members, comparison: &Comparison) {
    let both = comparison.recorded.as_ref().zip(comparison.audit.as_ref());
    let theirs = both.map_or(value(Datum::Blank), |(own, audit)| recorded(own, audit));
    let differences = comparison.differences.iter().map(|cell| {
        Node::Object(vec![
            ("column", value(cell.column)),
            ("firm", value(cell.firm + 1)),
            ("recorded", value(cell.recorded)),
            ("ours", value(cell.ours)),
        ])
    });
    members.extend([("recorded", theirs), ("differences", list(differences))]);
}

/// A record. An invalid one has the same figures, as blanks and empty lists.
pub fn of_record(record: &Record) -> Members<'_> {
    let at = At::of(record);
    let mut members = Members::with_capacity(SUMMARY.len());
    add(&mut members, IDENTITY, record, None);
    if let Some(point) = &record.point {
        let varied = point.varied().map(|(name, number)| (name, value(number)));
        members.push(("varied", Node::Object(varied.collect())));
    }
    if record.task == Task::Compare {
        members.push(("verdict", value(record.verdict().map(|verdict| verdict.name()))));
    }
    add(&mut members, SUMMARY.iter().copied(), record, at.as_ref());
    if let (Some(versus), Some((_, Node::Object(inner)))) =
        (record.versus(), members.iter_mut().find(|(name, _)| *name == "versus"))
    {
        inner.push(("welfare_range", numbers(<[f64; 2]>::from(versus.welfare_range))));
    }
    add_lists(&mut members, record, at.as_ref());
    if let (Ok(solved), Some(at)) = (&record.result, &at) {
        add_search(&mut members, record, solved, at);
    }
    if let Some(comparison) = record.comparison() {
        add_comparison(&mut members, comparison);
    }
    add(&mut members, REMARKS, record, None);
    members.push(("warnings", sentences(record.warnings())));
    members
}

/// A record with all that a report needs of it too, so that it can be stored.
pub fn with_path(record: &Record) -> Members<'_> {
    let mut members = of_record(record);
    let solved = record.result.iter().filter(|solved| !solved.path.is_empty());
    members.extend(solved.map(|solved| ("path", turns(&solved.path))));
    let crossing = |own: &Crossing| {
        Node::Object(vec![
            ("between", numbers(<[f64; 2]>::from(own.between))),
            ("below", value(own.below.name())),
            ("above", value(own.above.name())),
        ])
    };
    let crossed = record.result.iter().filter(|solved| !solved.crossings.is_empty());
    members
        .extend(crossed.map(|solved| ("crossings", list(solved.crossings.iter().map(crossing)))));
    members
}
