//! The periods of a series of load, and their totals under each mechanism.

use equibid_game::Solution;
use equibid_market::{Economics, Mechanism};
use equibid_study::{
    Congestion, Record, Solved, Wind, has_buses, line_label, preferred_range, proven,
    robust_beside, significant, widest_range,
    words::{from_to, percent, percent_of_time, rounded, share_of, with_share},
};

use super::left_out::LeftOut;
use crate::{
    design::under_each,
    shown::{has_others, what_may_differ},
};

/// The periods that are kept for plots. The totals count every one.
const KEPT: usize = 200_000;

/// A figure that is totalled, and whether its mean is shown in place of its sum.
pub struct Total {
    pub name: &'static str,
    pub is_mean: bool,
    of: fn(&Taken) -> f64,
}

/// A result, with the equilibrium that the totals take: the robust one, if it was found beside it.
struct Taken<'a> {
    solved: &'a Solved,
    solution: &'a Solution,
    economics: Economics,
    wind: Wind,
}

const fn sum(name: &'static str, of: fn(&Taken) -> f64) -> Total {
    Total { name, is_mean: false, of }
}

const fn mean(name: &'static str, of: fn(&Taken) -> f64) -> Total {
    Total { name, is_mean: true, of }
}

pub const FIGURES: [Total; 18] = [
    sum("welfare", |period| period.solution.outcome.welfare()),
    sum("welfare, in the worst equilibria found", |period| widest_range(period.solved).0),
    sum("welfare, in the best equilibria found", |period| widest_range(period.solved).1),
    sum("first-best welfare", |period| period.solved.market.first_best_welfare()),
    mean("mean spot price", |period| period.economics.expected_price),
    mean("mean competitive price", |period| period.solved.market.competitive_price()),
    sum("consumer surplus", |period| period.economics.consumer_surplus),
    sum("producer profit", |period| period.economics.producer_profit),
    sum("congestion rent", |period| period.economics.congestion_rent),
    sum("production cost", |period| period.economics.production_cost),
    sum("deviation cost", |period| period.economics.deviation_cost),
    sum("welfare, in the worst robust equilibria", |period| preferred_range(period.solved).0),
    sum("welfare, in the best robust equilibria", |period| preferred_range(period.solved).1),
    sum("wind available", |period| period.wind.available),
    sum("wind sold forward", |period| period.wind.sold_forward),
    sum("wind used", |period| period.wind.used),
    sum("wind curtailed", |period| period.wind.curtailed),
    sum("demand unserved", |period| period.economics.unserved),
];
pub const WELFARE: usize = 0;
pub const LEAST_WELFARE: usize = 1;
pub const MOST_WELFARE: usize = 2;
pub const FIRST_BEST: usize = 3;
pub const PRICE: usize = 4;
pub const COMPETITIVE_PRICE: usize = 5;
pub const CONGESTION_RENT: usize = 8;
pub const LEAST_ROBUST: usize = 11;
pub const MOST_ROBUST: usize = 12;
pub const AVAILABLE: usize = 13;
pub const USED: usize = 15;
pub const CURTAILED: usize = 16;
pub const UNSERVED: usize = 17;

/// A period's result under one mechanism.
struct Pending {
    figures: Totals,
    congestion: Congestion,
    /// Each bus's mean spot price, and its competitive one.
    bus_prices: [Vec<f64>; 2],
    /// Whether robust equilibria were found beside it.
    has_robust: bool,
    /// Whether a robust equilibrium was asked for in vain.
    lacks_robust: bool,
    /// Whether other equilibria were found than the one that is taken.
    has_others: bool,
}

impl Pending {
    fn new(solved: &Solved) -> Self {
        let robust = robust_beside(solved).first();
        let solution = robust.unwrap_or(&solved.solution);
        let economics =
            robust.map_or(solved.economics, |solution| solved.market.economics(&solution.outcome));
        let wind = Wind::of(&solved.market, &solution.outcome, &economics);
        let taken = Taken { solved, solution, economics, wind };
        let means = solution.outcome.buses().iter().map(|bus| solved.market.mean(&bus.spot_prices));
        Self {
            bus_prices: [means.collect(), solved.market.competitive_bus_prices().to_vec()],
            figures: FIGURES.map(|figure| (figure.of)(&taken)),
            congestion: Congestion::of(&solved.market, &solution.outcome),
            has_robust: robust.is_some(),
            lacks_robust: solved.solution.robust == Some(false),
            has_others: has_others(solved),
        }
    }
}

/// Each of [`FIGURES`].
pub type Totals = [f64; FIGURES.len()];

/// A period that is proven under every mechanism.
pub struct ProvenPeriod {
    /// The hours of all the periods before it, proven or not.
    pub start: f64,
    pub load: f64,
    pub hours: f64,
    pub by_mechanism: Vec<Totals>,
}

#[derive(Default)]
pub struct Periods {
    /// How many results a period has.
    width: usize,
    pub mechanisms: Vec<Mechanism>,
    /// The results so far of the period in hand, where they are proven.
    pending: Vec<Option<Pending>>,
    /// Each figure times its period's hours, summed.
    pub totals: Vec<Totals>,
    /// The hours for which lines bind under each mechanism.
    pub binding: Vec<Congestion>,
    /// The label of each line, if the periods show a network. All have the same.
    pub lines: Option<Vec<String>>,
    /// The same of the buses' names.
    pub buses: Option<Vec<String>>,
    /// Each bus's price times its period's hours, summed: under each mechanism, and at first best.
    pub bus_prices: Vec<Vec<f64>>,
    /// Whether the periods have an availability, and a cap.
    pub has_availability: bool,
    pub has_cap: bool,
    /// The hours of the periods that are counted.
    pub hours: f64,
    pub counted: usize,
    /// The hours of all periods so far.
    elapsed: f64,
    /// The counted periods with robust equilibria beside a result, and those that lack one.
    pub with_robust: usize,
    lacking_robust: usize,
    /// Those in which a design has several equilibria.
    with_others: usize,
    pub kept: Vec<ProvenPeriod>,
    pub left_out: LeftOut,
}

impl Periods {
    pub fn new(width: usize) -> Self {
        let totals = vec![Totals::default(); width];
        Self { width, totals, binding: vec![Congestion::default(); width], ..Self::default() }
    }

    pub fn add(&mut self, record: &Record) {
        self.mechanisms.extend(record.mechanism.filter(|_| self.mechanisms.len() < self.width));
        let proven = proven(record);
        if let Some(case) = proven.map(|own| own.market.case()).filter(|case| has_buses(case)) {
            self.lines.get_or_insert_with(|| case.lines.iter().map(line_label).collect());
            self.buses
                .get_or_insert_with(|| case.buses.iter().map(|bus| bus.name.clone()).collect());
        }
        self.has_availability |= proven.is_some_and(|own| own.market.case().has_availability());
        self.has_cap |= proven.is_some_and(|own| own.market.case().price_cap.is_some());
        self.pending.push(proven.map(Pending::new));
        if self.pending.len() < self.width {
            return;
        }
        let (start, hours) = (self.elapsed, record.hours.unwrap_or(1.0));
        self.elapsed += hours;
        let results = self.pending.drain(..).collect::<Option<Vec<_>>>();
        self.left_out.add(record, results.is_none());
        let Some(results) = results else { return };
        self.add_bus_prices(&results, hours);
        self.hours += hours;
        self.counted += 1;
        self.with_robust += usize::from(results.iter().any(|result| result.has_robust));
        self.lacking_robust += usize::from(results.iter().any(|result| result.lacks_robust));
        self.with_others += usize::from(results.iter().any(|result| result.has_others));
        for (binding, own) in self.binding.iter_mut().zip(&results) {
            binding.add(&own.congestion, hours);
        }
        let by_mechanism: Vec<_> = results.iter().map(|result| result.figures).collect();
        for (totals, own) in self.totals.iter_mut().zip(&by_mechanism) {
            totals.iter_mut().zip(own).for_each(|(total, figure)| *total += hours * figure);
        }
        let load = record.load.filter(|_| self.counted <= KEPT);
        self.kept.extend(load.map(|load| ProvenPeriod { start, load, hours, by_mechanism }));
    }

    fn add_bus_prices(&mut self, results: &[Pending], hours: f64) {
        let competitive = results.first().map(|first| &first.bus_prices[1]);
        let each = results.iter().map(|result| &result.bus_prices[0]).chain(competitive);
        self.bus_prices.resize(self.width + 1, Vec::new());
        for (totals, prices) in self.bus_prices.iter_mut().zip(each) {
            totals.resize(totals.len().max(prices.len()), 0.0);
            totals.iter_mut().zip(prices).for_each(|(total, price)| *total += hours * price);
        }
    }

    /// "96 periods", with "of 24 hours in all" unless that is an hour for each.
    pub fn extent(&self) -> String {
        let hours = significant(self.hours, 8);
        match self.counted {
            count if hours == count as f64 => format!("{count} periods"),
            count if hours == 1.0 => format!("{count} periods, of 1 hour in all"),
            count => format!("{count} periods, of {hours} hours in all"),
        }
    }

    /// A figure under each mechanism, given its place among them.
    fn listed(&self, figure: impl Fn(usize) -> String) -> String {
        under_each(self.mechanisms.iter().enumerate().map(|(at, &own)| (own, figure(at))))
    }

    /// The lines that bind under any mechanism, the most often first.
    pub fn binding_lines(&self) -> Vec<usize> {
        let mut all = Congestion::default();
        self.binding.iter().for_each(|own| all.add(own, 1.0));
        all.binding()
    }

    /// How often lines bind, and what that earns, if the periods are on a network.
    fn congestion(&self) -> Option<String> {
        let labels = self.lines.as_ref()?;
        let Some(likeliest) = self.binding_lines().first().and_then(|&at| labels.get(at)) else {
            return Some("No line binds in any of them.".into());
        };
        Some(format!(
            "The share of the time that some line binds is {}, and line {likeliest} binds most often{}. \
             The congestion rent is {}.",
            self.listed(|at| percent_of_time(self.binding[at].of_any / self.hours)),
            if self.width > 1 { " over the designs together" } else { "" },
            self.listed(|at| rounded(self.totals[at][CONGESTION_RENT], 4))
        ))
    }

    /// How much wind is curtailed, and how much demand is unserved.
    fn shortfalls(&self) -> impl Iterator<Item = String> {
        let curtailed = |at: usize| self.totals[at][CURTAILED] / self.totals[at][AVAILABLE];
        let wind = (self.totals[0][AVAILABLE] > 0.0).then(|| {
            let shares = self.listed(|at| percent(curtailed(at), 2));
            format!("The share of the available wind that is curtailed is {shares}.")
        });
        wind.into_iter().chain(self.has_cap.then(|| {
            let totals = self.listed(|at| rounded(self.totals[at][UNSERVED], 4));
            format!("The demand that is unserved at the cap totals {totals}.")
        }))
    }

    pub fn sentences(&self) -> Vec<String> {
        let all = self.counted + self.left_out.count;
        let which = match self.left_out.count {
            0 => format!("all {}", self.extent()),
            count => {
                let (extent, share) = (self.extent(), share_of(count, all));
                format!("{extent} ({count} of {all}, or {share}, are left out for lack of a proof)")
            }
        };
        let Some(first) = self.totals.first().filter(|totals| totals[FIRST_BEST] > 0.0) else {
            let sentence = match self.counted {
                0 => "There are no totals, since no period is proven under every design.".into(),
                _ => format!("The totals are over {which}."),
            };
            let sentence = (self.left_out.count > 0).then_some(sentence);
            return sentence.into_iter().chain(self.left_out.sentence()).collect();
        };
        let efficiency = |ends: [usize; 2]| {
            let shares = |own: &Totals| ends.map(|end| own[end] / own[FIRST_BEST]);
            self.listed(|at| from_to(shares(&self.totals[at]), |share| percent(share, 2)))
        };
        let mean = |total: f64| rounded(total / self.hours, 4);
        let mut sentences = vec![format!(
            "Over {which}, welfare as a share of first best is {}. The mean price is {}, against a competitive {}.",
            efficiency([LEAST_ROBUST, MOST_ROBUST]),
            self.listed(|at| mean(self.totals[at][PRICE])),
            mean(first[COMPETITIVE_PRICE])
        )];
        sentences.extend(self.left_out.sentence());
        if self.with_robust > 0 {
            sentences.push(format!(
                "That takes the robust equilibria in the {} of them where the ranking depends on the \
                 equilibrium. Over all those found, welfare is {}.",
                with_share(self.with_robust, self.counted),
                efficiency([LEAST_WELFARE, MOST_WELFARE])
            ));
        }
        if self.lacking_robust > 0 {
            sentences.push(format!(
                "In {} of them no robust equilibrium was found for a design, which counts with its \
                 ordinary result.",
                with_share(self.lacking_robust, self.counted)
            ));
        }
        sentences.extend(self.congestion());
        sentences.extend(self.shortfalls());
        if self.with_others > 0 {
            sentences.push(format!(
                "{} are those of one equilibrium in each period. In {} of the periods others were \
                 found, in which they may differ.",
                what_may_differ(self.lines.is_some(), self.has_availability || self.has_cap),
                with_share(self.with_others, self.counted)
            ));
        }
        sentences
    }
}
