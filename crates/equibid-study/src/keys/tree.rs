//! Keys laid out as nested objects and lists, for JSON and for Python.

use equibid_game::{BestResponse, Solution, Turn};
use equibid_market::{FIRM_INPUTS, Offer, Outcome, Role};

use super::{
    datum::Datum,
    key::{At, Getter, Key, Nesting},
    nested, network, network_results,
    node::{Members, Node, list, numbers, objects, value},
    stated::offer,
    table::{self, IDENTITY, REMARKS, RESPONSE, SCENARIO, SUMMARY},
};
use crate::{
    compare::{Comparison, Recorded},
    crossing::Trial,
    ranking::robust_beside,
    record::{Record, Solved},
    settings::Task,
    shape::has_buses,
    versus::{Basis, Ranking, Versus},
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
            (Nesting::OnNetwork, _) if !at.is_some_and(|at| has_buses(at.market.case())) => {}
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
    response(vec![(table::FIRM_NUMBER.name, value(firm + 1))], best)
}

fn turns(turns: &[Turn]) -> Node<'static> {
    list(turns.iter().zip(1usize..).map(|(turn, number)| {
        let lead = vec![
            (nested::TURN, value(number)),
            (nested::STEP, value(turn.step.name())),
            (table::FIRM_NUMBER.name, value(turn.firm + 1)),
        ];
        response(lead, &turn.response)
    }))
}

fn firm<'a>(record: &'a Record, at: &At<'a>) -> Node<'a> {
    let At { market, solution, firm, .. } = *at;
    let mut members = Members::with_capacity(table::FIRM.len() + FIRM_INPUTS.len());
    add(&mut members, table::of_firm(), record, Some(at));
    members.push((table::DEVIATION.name, numbers(solution.outcome.deviations(firm))));
    members.push((table::PROFIT_BY_SCENARIO.name, numbers(table::profits(at))));
    members.extend(table::availability(at).map(|shares| (table::AVAILABILITY.name, shares)));
    let stated = FIRM_INPUTS.iter().filter(|input| input.role == Role::Offer);
    let start = stated.map(|input| (input.symbol, value((input.get)(&market.firms()[firm]))));
    members.push((nested::START, Node::Object(start.collect())));
    members.extend(table::plants(at, true).map(|plants| (table::PLANTS.name, plants)));
    members.extend(table::mix(at).map(|mix| (table::MIX.name, mix)));
    if !market.firms()[firm].is_player() {
        members.push((nested::BEST_RESPONSE, value(Datum::Blank)));
    } else if record.task == Task::Check || !solution.status.is_proven() {
        members.push((nested::BEST_RESPONSE, response(Vec::new(), &solution.best_responses[firm])));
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
    members.push((table::SPOT_PRICE.name, numbers(prices.iter().copied())));
    members.push((nested::SCENARIOS, list(scenarios)));
    members.push((nested::FIRMS, list(firms)));
    members.extend(at.and_then(network_results::buses).map(|buses| (network::BUSES, buses)));
    members.extend(at.and_then(network_results::lines).map(|lines| (network::LINES, lines)));
    members.extend(at.and_then(table::outcomes).map(|outcomes| (nested::OUTCOMES, outcomes)));
}

fn other_equilibrium<'a>(record: &'a Record, at: &At<'a>) -> Members<'a> {
    let mut members = Members::new();
    let keys = SUMMARY.iter().filter(|key| matches!(key.getter, Getter::OfSolution(_)));
    add(&mut members, keys.copied(), record, Some(at));
    add_lists(&mut members, record, Some(at));
    members
}

fn ranges(solution: &Solution) -> Node<'static> {
    let range = |figure: &dyn Fn(&Outcome) -> f64| {
        numbers(solution.range(figure).into_iter().flat_map(<[f64; 2]>::from))
    };
    let scenarios = 0..solution.outcome.spot_prices().len();
    let prices = scenarios.map(|s| range(&|outcome| outcome.spot_prices()[s]));
    Node::Object(vec![
        (table::FORWARD_PRICE.name, range(&Outcome::forward_price)),
        (table::SPOT_PRICE.name, list(prices)),
        (table::WELFARE.name, range(&Outcome::welfare)),
    ])
}

/// Adds what the search has to show.
fn add_search<'a>(members: &mut Members<'a>, record: &'a Record, solved: &'a Solved, at: &At<'a>) {
    let solution = &solved.solution;
    if let Some(check) = &solved.cross_check {
        let check = vec![
            (table::ENGINE.name, value(check.engine.name())),
            (table::STATUS.name, value(check.status.name())),
            (nested::DISAGREEMENTS, sentences(&check.disagreements)),
        ];
        members.push((nested::CROSS_CHECK, Node::Object(check)));
    }
    if !solution.status.is_proven() {
        members.push((nested::BEST_DEVIATION, deviation(solution)));
    }
    if !solution.cycle.is_empty() {
        let profile = |offers: &Vec<Offer>| list(offers.iter().map(offer).map(Node::Object));
        let cycle = vec![
            (nested::PERIOD, value(solution.cycle.len())),
            (nested::OFFERS, list(solution.cycle.iter().map(profile))),
        ];
        members.push((nested::CYCLE, Node::Object(cycle)));
    }
    let others = solution.equilibria.iter().map(|own| other_equilibrium(record, &at.other(own)));
    if let Some(others) = objects(others) {
        members.push((table::EQUILIBRIA.name, others));
        members.push((nested::RANGES, ranges(solution)));
    }
    if !solution.trace.is_empty() {
        members.push((nested::TRACE, turns(&solution.trace)));
    }
}

fn recorded(recorded: &Recorded, audit: Option<&Solution>, robust: Option<bool>) -> Node<'static> {
    let firm = |(&[a, b, d, q, x1, x2, profit, ..], firm): (&[f64; 11], usize)| {
        let regret = audit.map(|audit| audit.regrets[firm]);
        let mut members = offer(&Offer::new(a, b, d));
        members.push((table::PREDISPATCH.name, value(q)));
        members.push((table::DEVIATION.name, numbers([x1, x2])));
        members.extend([(table::PROFIT.name, value(profit)), (table::REGRET.name, value(regret))]);
        Node::Object(members)
    };
    let [.., f, p1, p2, welfare] = recorded.rows[0];
    Node::Object(vec![
        (nested::FIRMS, list(recorded.rows.iter().zip(0..).map(firm))),
        (table::FORWARD_PRICE.name, value(f)),
        (table::SPOT_PRICE.name, numbers([p1, p2])),
        (table::WELFARE.name, value(welfare)),
        (table::REP.name, value(recorded.turns)),
        (table::ST1.name, value(recorded.statuses[0])),
        (table::ST2.name, value(recorded.statuses[1])),
        (table::REGRET.name, value(audit.map(Solution::regret))),
        (table::ROBUST.name, value(robust)),
        (nested::BEST_DEVIATION, audit.map_or(value(Datum::Blank), deviation)),
    ])
}

fn add_comparison(members: &mut Members, comparison: &Comparison) {
    let theirs = comparison.recorded.as_ref().map_or(value(Datum::Blank), |columns| {
        recorded(columns, comparison.audit.as_ref(), comparison.robust)
    });
    let differences = comparison.differences.iter().map(|cell| {
        Node::Object(vec![
            (nested::COLUMN, value(cell.column)),
            (table::FIRM_NUMBER.name, value(cell.firm + 1)),
            (nested::RECORDED, value(cell.recorded)),
            (nested::OURS, value(cell.ours)),
        ])
    });
    members.extend([(nested::RECORDED, theirs), (nested::DIFFERENCES, list(differences))]);
}

fn pair(range: (f64, f64)) -> Node<'static> {
    numbers(<[f64; 2]>::from(range))
}

/// The members of the object with this name, if there is one.
fn object<'a, 'b>(members: &'b mut Members<'a>, name: &str) -> Option<&'b mut Members<'a>> {
    members.iter_mut().find_map(|(own, node)| match node {
        Node::Object(inner) if *own == name => Some(inner),
        _ => None,
    })
}

/// Adds the members of `versus` that are lists, or that may be null.
fn add_ranges(members: &mut Members, versus: &Versus) {
    members.push((nested::WELFARE_RANGE, pair(versus.welfare_range)));
    let compared = [
        (nested::OWN_WELFARE, versus.own_welfare),
        (nested::OTHER_WELFARE, versus.other_welfare),
        (nested::OWN_ROBUST_WELFARE, versus.own_robust_welfare),
        (nested::OTHER_ROBUST_WELFARE, versus.other_robust_welfare),
    ];
    members.extend(compared.into_iter().filter_map(|(name, range)| Some((name, pair(range?)))));
    if versus.has_sought_robust {
        let range = versus.robust_welfare_range.map_or(value(Datum::Blank), pair);
        members.push((table::ROBUST_RANKING.name, value(versus.robust_ranking.map(Ranking::name))));
        members.push((nested::ROBUST_WELFARE_RANGE, range));
    }
}

/// A record. An invalid one has the same figures, as blanks and empty lists.
pub fn of_record(record: &Record) -> Members<'_> {
    let at = At::of(record);
    let mut members = Members::with_capacity(SUMMARY.len());
    add(&mut members, IDENTITY, record, None);
    if let Some(point) = &record.point {
        let varied = point.varied().map(|(name, number)| (name, value(number)));
        members.push((nested::VARIED, Node::Object(varied.collect())));
    }
    if record.task == Task::Compare {
        members.push((table::VERDICT.name, value(record.verdict().map(|verdict| verdict.name()))));
    }
    add(&mut members, SUMMARY.iter().copied(), record, at.as_ref());
    if let Some((versus, inner)) = record.versus().zip(object(&mut members, nested::VERSUS)) {
        add_ranges(inner, &versus);
    }
    let claim = record.solution().and_then(|solution| solution.all_equilibria);
    if let Some((claim, inner)) = claim.zip(object(&mut members, nested::ALL_EQUILIBRIA)) {
        inner.push((table::WELFARE.name, claim.welfare.map_or(value(Datum::Blank), pair)));
    }
    members.extend(table::robust_welfare(record).map(|own| (nested::ROBUST_WELFARE, pair(own))));
    add_lists(&mut members, record, at.as_ref());
    if let (Ok(solved), Some(at)) = (&record.result, &at) {
        add_search(&mut members, record, solved, at);
    }
    if let Some(comparison) = record.comparison() {
        add_comparison(&mut members, comparison);
    }
    add(&mut members, REMARKS, record, None);
    members.push((table::WARNINGS.name, sentences(record.warnings())));
    members
}

/// A record with all that a report needs of it too, so that it can be stored.
pub fn with_path(record: &Record) -> Members<'_> {
    let mut members = of_record(record);
    let own = record.own_columns().map(|(header, text)| list([value(header), value(text)]));
    members.extend(record.own.is_some().then(|| (nested::OWN_COLUMNS, list(own))));
    let (Ok(solved), Some(at)) = (&record.result, At::of(record)) else { return members };
    members.extend((!solved.path.is_empty()).then(|| (nested::PATH, turns(&solved.path))));
    let robust = robust_beside(solved).iter().map(|own| other_equilibrium(record, &at.other(own)));
    members.extend(objects(robust).map(|list| (nested::ROBUST_EQUILIBRIA, list)));
    let trial = |trial: &Trial| {
        vec![
            (nested::VALUE, value(trial.value)),
            (nested::RANKING, value(trial.ranking.map(Ranking::name))),
            (table::ROBUST.name, value(trial.basis == Basis::RobustFirst)),
        ]
    };
    members.extend(objects(solved.trials.iter().map(trial)).map(|list| (nested::TRIALS, list)));
    members
}
