//! What a merger changes, under each design.

use equibid_game::Status;
use equibid_market::Mechanism;
use equibid_study::{
    MergerFigures, NEW_FORM, Record, Solved, extremes, find_or_push, gains_at_one_bus, proven,
    widest_range,
    words::{from_to, joined, percent, rounded, share_of, short, signed},
};

use crate::{design, shown::has_others};

/// The cases that are told one by one, unless they are a series.
const TOLD: usize = 4;
/// The buses that are told one by one on the screen.
const BUSES: usize = 6;
/// A change in first-best welfare below this share of it is rounding.
const LEVEL: f64 = 1e-6;
/// So is any other change below this share of its figure's size.
const ROUNDING: f64 = 1e-10;

/// A proven result, or the sum of such results over hours.
#[derive(Clone, Default)]
struct Side {
    figures: MergerFigures,
    first_best: f64,
    /// The least and the most welfare of the equilibria found.
    welfare: (f64, f64),
    /// The widest tolerance of a mixed equilibrium, if there is one.
    mixed: Option<f64>,
    /// Whether firms draw their offers in it. Otherwise it is approximate.
    is_random: bool,
    has_others: bool,
    /// Whether a pure-strategy equilibrium was taken without a search for others.
    is_unranged: bool,
    /// Whether a firm would gain by marking up one of its buses alone.
    is_restrained: bool,
}

impl Side {
    fn of(solved: &Solved) -> Self {
        let solution = &solved.solution;
        let is_mixed = solution.status == Status::MixedEquilibrium;
        Self {
            is_restrained: gains_at_one_bus(solved),
            figures: MergerFigures::of(solved),
            first_best: solved.market.first_best_welfare(),
            welfare: widest_range(solved),
            mixed: is_mixed.then_some(solution.tolerance),
            is_random: is_mixed && !solution.is_approximate(),
            has_others: has_others(solved),
            is_unranged: !is_mixed && solution.equilibria.is_empty(),
        }
    }

    fn add(&mut self, hours: f64, other: &Self) {
        // An hour in which nothing is produced has no HHI, and counts as 0.
        let hhi = [&self.figures, &other.figures].map(|own| own.hhi.unwrap_or(0.0));
        let has_hhi = other.figures.hhi.is_some() || self.figures.hhi.is_some();
        self.figures = self.figures.plus(hours, &other.figures);
        self.figures.hhi = has_hhi.then_some(hhi[0] + hours * hhi[1]);
        self.first_best += hours * other.first_best;
        self.welfare.0 += hours * other.welfare.0;
        self.welfare.1 += hours * other.welfare.1;
        self.mixed = self.mixed.into_iter().chain(other.mixed).reduce(f64::max);
        self.is_random |= other.is_random;
        self.has_others |= other.has_others;
        self.is_restrained |= other.is_restrained;
        self.is_unranged |= other.is_unranged;
    }
}

/// One case, or a whole series, under one design.
struct Effect {
    number: usize,
    label: String,
    mechanism: Mechanism,
    buses: Vec<String>,
    /// Without the merger and with it, over the periods in which both are proven.
    sides: [Side; 2],
    hours: f64,
    /// How many periods those are, and their load, and then the same of all periods.
    counted: (usize, f64),
    all: (usize, f64),
    /// Whether some result is not proven, without the merger and with it.
    lacks_proof: [bool; 2],
}

/// A change in a figure of this size. What is only rounding reads as 0.
fn change_in(size: f64, change: f64) -> String {
    signed(if change.abs() > ROUNDING * size.abs() { change } else { 0.0 })
}

/// "from 40 to 44 (+10.0%)".
fn movement(before: f64, after: f64) -> String {
    let share = (before > 0.0).then(|| format!(" ({:+.1}%)", 100.0 * (after / before - 1.0)));
    format!("from {} to {}{}", rounded(before, 4), rounded(after, 4), share.unwrap_or_default())
}

impl Effect {
    /// Each bus's change in price, or the least and the greatest if there are more than `most`.
    fn at_buses(&self, change: &MergerFigures, most: usize) -> Option<String> {
        let (prices, level) =
            (&change.bus_prices, self.sides[0].figures.expected_price / self.hours);
        let (least, greatest) = extremes(prices.iter().copied())?;
        let at = |bus: usize| {
            format!("{} at {}", change_in(level, prices[bus] / self.hours), self.buses[bus])
        };
        if prices.len() <= most {
            return Some(format!("By bus, it changes by {}.", joined((0..prices.len()).map(at))));
        }
        let place = |price: f64| prices.iter().position(|&own| own == price).map(at);
        let (count, least, greatest) = (prices.len(), place(least)?, place(greatest)?);
        Some(format!("Over the {count} buses, the change runs from {least} to {greatest}."))
    }

    fn caveats(&self) -> Vec<String> {
        let [before, after] = &self.sides;
        let mut sentences = Vec::new();
        if let Some(tolerance) = before.mixed.into_iter().chain(after.mixed).reduce(f64::max) {
            let what = match before.is_random || after.is_random {
                true => "the expectations of a mixed equilibrium",
                false => "an approximate equilibrium",
            };
            sentences.push(format!("That rests on {what}, proven to {}.", short(tolerance)));
        }
        if before.has_others || after.has_others {
            let range = [after.welfare.0 - before.welfare.1, after.welfare.1 - before.welfare.0];
            sentences.push(format!(
                "That takes one of several equilibria. Over those found, welfare changes by {}, \
                 and the other figures may differ too.",
                from_to(range, signed)
            ));
        } else if before.is_unranged || after.is_unranged {
            sentences.push("That takes one equilibrium, and others were not sought.".into());
        }
        if after.is_restrained {
            sentences.push(
                "That may understate the harm: after the merger a firm would gain by pricing one \
                 bus apart, which its one mark-up cannot do."
                    .into(),
            );
        }
        let saving = after.first_best - before.first_best;
        if saving.abs() > LEVEL * before.first_best {
            sentences.push(format!(
                "At true costs too welfare changes, by {}, since the merged firm pools its \
                 deviations.",
                signed(saving)
            ));
        }
        sentences
    }

    fn paragraph(&self, firms: &str, most_buses: usize) -> String {
        let design = design::name(self.mechanism);
        if self.counted.0 == 0 {
            let lacking = match self.lacks_proof {
                _ if self.all.0 > 1 => "no period is proven both with it and without it",
                [true, true] => "no equilibrium is proven with it or without it",
                [true, false] => "no equilibrium is proven without it",
                [false, _] => "no equilibrium is proven with it",
            };
            return format!("Under {design}, the effect of merging {firms} is unknown: {lacking}.");
        }
        let [before, after] = self.sides.each_ref().map(|side| &side.figures);
        let change = after.plus(-1.0, before);
        let over = match (self.counted.0, self.all.0) {
            (_, 1) => String::new(),
            (counted, all) if counted == all => format!(" over all {all} periods"),
            (counted, all) => format!(
                " over the {counted} of {all} periods ({}) that are proven with it and without \
                 it, which hold {} of the load",
                share_of(counted, all),
                percent(self.counted.1 / self.all.1, 1)
            ),
        };
        let mut sentences = vec![format!(
            "Under {design}, merging {firms} takes the mean price {}{over}.",
            movement(before.expected_price / self.hours, after.expected_price / self.hours)
        )];
        sentences.extend(self.at_buses(&change, most_buses));
        let money = |change| change_in(self.sides[0].first_best, change);
        let rent = change.welfare - change.consumer_surplus - change.producer_profit;
        let has_rent = rent.abs() > LEVEL * self.sides[0].first_best;
        let rent = has_rent.then(|| format!(", the congestion rent by {}", signed(rent)));
        sentences.push(format!(
            "Consumer surplus changes by {}, producer profit by {}{} and welfare by {}.",
            money(change.consumer_surplus),
            money(change.producer_profit),
            rent.unwrap_or_default(),
            money(change.welfare)
        ));
        sentences.extend(before.hhi.zip(after.hhi).map(|(before, after)| {
            let (before, after) = ((before / self.hours).round(), (after / self.hours).round());
            let mean = if self.all.0 > 1 { "mean " } else { "" };
            format!("The {mean}HHI goes from {before} to {after} ({:+}).", after - before)
        }));
        sentences.extend(self.caveats());
        sentences.join(" ")
    }
}

/// A result without the merger, which waits for the one with it.
struct Waiting {
    number: usize,
    mechanism: Option<Mechanism>,
    label: String,
    side: Option<Side>,
}

#[derive(Default)]
pub struct Mergers {
    is_series: bool,
    firms: String,
    waiting: Vec<Waiting>,
    effects: Vec<Effect>,
    /// The cases that are told, and whether there are more.
    cases: Vec<usize>,
    has_more: bool,
    has_new_form: bool,
}

impl Mergers {
    pub fn new(is_series: bool) -> Self {
        Self { is_series, ..Self::default() }
    }

    pub fn add(&mut self, record: &Record) {
        let (number, side) = (record.number, proven(record).map(Side::of));
        let Some(firms) = &record.merged else {
            self.waiting.retain(|own| own.number == number && own.mechanism != record.mechanism);
            let (mechanism, label) = (record.mechanism, record.label().into());
            return self.waiting.push(Waiting { number, mechanism, label, side });
        };
        let is_own = |own: &&Waiting| (own.number, own.mechanism) == (number, record.mechanism);
        let Some((before, mechanism)) = self.waiting.iter().find(is_own).zip(record.mechanism)
        else {
            return;
        };
        let number = if self.is_series { 0 } else { number };
        if !self.cases.contains(&number) {
            if self.cases.len() == TOLD {
                self.has_more = true;
                return;
            }
            self.cases.push(number);
        }
        self.firms.clone_from(firms);
        let new = || Effect {
            number,
            label: before.label.clone(),
            mechanism,
            buses: Vec::new(),
            sides: Default::default(),
            hours: 0.0,
            counted: (0, 0.0),
            all: (0, 0.0),
            lacks_proof: [before.side.is_none(), side.is_none()],
        };
        let is_same = |own: &Effect| (own.number, own.mechanism) == (number, mechanism);
        let effect = find_or_push(&mut self.effects, is_same, new);
        let hours = record.hours.filter(|_| self.is_series).unwrap_or(1.0);
        let load = hours * record.load.unwrap_or(1.0);
        effect.all = (effect.all.0 + 1, effect.all.1 + load);
        let (Some(before), Some(after), Ok(solved)) = (&before.side, &side, &record.result) else {
            return;
        };
        if effect.counted.0 == 0 {
            effect.buses = solved.market.case().buses.iter().map(|bus| bus.name.clone()).collect();
        }
        effect.sides[0].add(hours, before);
        effect.sides[1].add(hours, after);
        effect.hours += hours;
        effect.counted = (effect.counted.0 + 1, effect.counted.1 + load);
        self.has_new_form |= record.warnings().iter().any(|warning| warning == NEW_FORM);
    }

    fn labelled(&self, effect: &Effect, words: String) -> String {
        if self.cases.len() > 1 { format!("{}: {words}", effect.label) } else { words }
    }

    pub fn sentences(&self) -> Vec<String> {
        let told = |own: &Effect| self.labelled(own, own.paragraph(&self.firms, BUSES));
        let more = "The changes in the other cases are in the results' key `merger`.";
        let notes = [self.has_new_form.then_some(NEW_FORM), self.has_more.then_some(more)];
        self.effects.iter().map(told).chain(notes.into_iter().flatten().map(Into::into)).collect()
    }

    /// The change at every bus, where the sentences give only the least and the greatest.
    pub fn notes(&self) -> impl Iterator<Item = String> {
        self.effects.iter().filter(|own| own.buses.len() > BUSES).filter_map(|own| {
            let change = own.sides[1].figures.plus(-1.0, &own.sides[0].figures);
            let (design, all) = (design::name(own.mechanism), own.at_buses(&change, usize::MAX)?);
            Some(
                self.labelled(own, format!("The merger and the mean price, under {design}. {all}")),
            )
        })
    }
}
