//! What a line is worth, by a sweep over its limit.

use equibid_game::Status;
use equibid_market::Mechanism;
use equibid_study::{
    Figures, REFINED_CASES, Shape, Summary, extremes, find_or_push,
    words::{from_to, percent, share_of, short, signed},
};

use crate::design;

/// A limit, and the figures there.
type Proven = (f64, Figures);

/// What a higher limit changes, in one case or summed over periods.
#[derive(Clone, Copy, Default)]
struct Gain {
    /// The least and the most over the equilibria found.
    welfare: (f64, f64),
    consumers: f64,
    first_best: f64,
    is_mixed: bool,
    is_approximate: bool,
    has_others: bool,
}

impl Gain {
    fn add(&mut self, hours: f64, low: &Figures, high: &Figures) {
        self.welfare.0 += hours * (high.welfare.0 - low.welfare.1);
        self.welfare.1 += hours * (high.welfare.1 - low.welfare.0);
        self.consumers += hours * (high.consumer_surplus - low.consumer_surplus);
        self.first_best += hours * (high.first_best - low.first_best);
        for own in [low, high] {
            self.is_mixed |= own.status == Status::MixedEquilibrium && !own.is_approximate;
            self.is_approximate |= own.is_approximate;
            self.has_others |= own.welfare.0 < own.welfare.1;
        }
    }

    fn words(&self) -> String {
        let several = " The gain to consumers is that of one of several equilibria.";
        format!(
            "changes welfare by {} and consumer surplus by {}, against {} in welfare at true \
             costs.{}{}",
            from_to(self.welfare, signed),
            signed(self.consumers),
            signed(self.first_best),
            match (self.is_mixed, self.is_approximate) {
                (true, _) => " That rests on a mixed equilibrium.",
                (false, true) => " That rests on an approximate equilibrium.",
                (false, false) => "",
            },
            if self.has_others { several } else { "" },
        )
    }
}

/// One case under one design.
struct Track {
    number: usize,
    label: String,
    mechanism: Mechanism,
    hours: f64,
    load: f64,
    /// The lowest and the highest limit with a proven result.
    ends: Option<[Proven; 2]>,
}

pub struct LineValue {
    name: String,
    is_series: bool,
    /// The lowest and the highest limit so far, proven or not.
    span: Option<(f64, f64)>,
    tracks: Vec<Track>,
    cases: usize,
}

impl LineValue {
    /// There is one for a sweep whose only parameter is the limit of a line.
    pub fn new(shape: &Shape) -> Option<Self> {
        let name = shape.sweep.as_ref()?.only_limit()?.into();
        Some(Self { name, is_series: shape.is_series, span: None, tracks: Vec::new(), cases: 0 })
    }

    pub fn add(&mut self, summary: &Summary) {
        let Summary { number, figures, .. } = *summary;
        let Some((point, mechanism)) = summary.point.zip(figures.mechanism) else { return };
        let value = point.value(0);
        self.span = extremes(self.span.into_iter().flat_map(<[f64; 2]>::from).chain([value]));
        if self.cases <= REFINED_CASES {
            self.cases += usize::from(self.tracks.last().is_none_or(|last| last.number != number));
        }
        if self.cases > REFINED_CASES && !self.is_series {
            return;
        }
        // The results of a case follow each other.
        let own = self.tracks.iter().rev().take_while(|own| own.number == number).count();
        let mut own = self.tracks.split_off(self.tracks.len() - own);
        let new = || Track {
            number,
            label: summary.name.map_or_else(|| format!("case {number}"), Into::into),
            mechanism,
            hours: summary.hours.unwrap_or(1.0),
            load: summary.load.unwrap_or(1.0),
            ends: None,
        };
        let track = find_or_push(&mut own, |own| own.mechanism == mechanism, new);
        if figures.status.is_proven() {
            let [low, high] = track.ends.get_or_insert([(value, figures); 2]);
            if value < low.0 {
                *low = (value, figures);
            } else if value > high.0 {
                *high = (value, figures);
            }
        }
        self.tracks.append(&mut own);
    }

    fn raising(&self, mechanism: Mechanism, (low, high): (f64, f64)) -> String {
        let (design, low, high) = (design::name(mechanism), short(low), short(high));
        format!("Under {design}, raising {} from {low} to {high}", self.name)
    }

    fn of_case(&self, track: &Track, span: (f64, f64)) -> String {
        let label = if self.cases > 1 { format!("{}: ", track.label) } else { String::new() };
        let Some([low, high]) = track.ends.filter(|[low, high]| low.0 < high.0) else {
            let design = design::name(track.mechanism);
            return format!(
                "{label}Under {design}, the line's worth is unknown, since fewer than two of its \
                 limits have a proven equilibrium."
            );
        };
        let mut gain = Gain::default();
        gain.add(1.0, &low.1, &high.1);
        let beyond = " No equilibrium is proven at the limits beyond those.";
        let beyond = if (low.0, high.0) == span { "" } else { beyond };
        format!(
            "{label}{} {}{beyond}",
            self.raising(track.mechanism, (low.0, high.0)),
            gain.words()
        )
    }

    fn of_series(&self, mechanism: Mechanism, span: (f64, f64)) -> String {
        let (mut gain, mut counted, mut all) = (Gain::default(), 0, 0);
        let (mut held, mut load) = (0.0, 0.0);
        for track in self.tracks.iter().filter(|own| own.mechanism == mechanism) {
            all += 1;
            load += track.hours * track.load;
            if let Some([low, high]) = track.ends.filter(|[low, high]| (low.0, high.0) == span) {
                counted += 1;
                held += track.hours * track.load;
                gain.add(track.hours, &low.1, &high.1);
            }
        }
        let raising = self.raising(mechanism, span);
        match counted {
            0 => format!("{raising} has an unknown effect, since no period is proven at both."),
            _ if counted == all => format!("{raising} in all {all} periods {}", gain.words()),
            _ => format!(
                "{raising}, in the {counted} of {all} periods ({}) that are proven at both and \
                 hold {} of the load, {}",
                share_of(counted, all),
                percent(held / load, 1),
                gain.words()
            ),
        }
    }

    pub fn sentences(&self) -> Vec<String> {
        let Some(span) = self.span.filter(|span| span.0 < span.1) else { return Vec::new() };
        if self.is_series && self.cases > 1 {
            let first = self.tracks.iter().take_while(|own| own.number == self.tracks[0].number);
            return first.map(|own| self.of_series(own.mechanism, span)).collect();
        }
        let more = format!("That is the line's worth in the first {REFINED_CASES} cases only.");
        let each = self.tracks.iter().map(|track| self.of_case(track, span));
        each.chain((self.cases > REFINED_CASES).then_some(more)).collect()
    }
}
