//! What a run concludes, in sentences: for the screen, the report and Python alike.

mod accuracy;
mod contest;
mod count;
mod course;
mod left_out;
mod line_value;
mod losses;
mod merger;
mod operator;
pub(crate) mod periods;
mod proof;
mod tried;
mod welfare;

use std::borrow::Borrow;

use equibid_files::{Hint, Spelling};
use equibid_game::Status;
use equibid_study::{
    Figures, REFINED_CASES, Record, Shape, Summary, find_or_push, loss_probabilities, proven,
};

use self::{
    accuracy::Accuracy,
    contest::{Contest, RunFacts, Sides},
    count::Counts,
    course::Course,
    line_value::LineValue,
    losses::Losses,
    merger::Mergers,
    periods::Periods,
    proof::Proofs,
};

/// What leads from a merger to the other sentences.
pub(crate) const WITHOUT_MERGER: &str = "The figures that follow are without the merger.";

/// What a case of a sweep is called.
const POINT: &str = "point";

/// A running answer to "which design is better?". Every ranking in it is that of a
/// [`Versus`](equibid_study::Versus): the robust one first, where the ordinary one depends.
#[derive(Default)]
pub struct Conclusion {
    contests: Vec<Contest>,
    /// What a case is called, how many results each has, and how many results there have been.
    noun: &'static str,
    mechanisms: usize,
    seen: usize,
    /// The figures of the first case, which are told if it is the only one.
    first_case: Vec<Figures>,
    /// The name of a sweep's one parameter, and whether its values come in order.
    axis: Option<(String, bool)>,
    /// The first cases along that parameter, and whether there are more.
    courses: Vec<Course>,
    has_more_cases: bool,
    pub(crate) periods: Option<Periods>,
    /// Whether some ranking had a range of equilibria behind it, and whether some had none.
    ranged: bool,
    unranged: bool,
    mixed: bool,
    /// Whether some result is a robust equilibrium that was asked for.
    robust: bool,
    /// The first limit on size for which a robust ranking is lacking.
    tremble_limit: Option<String>,
    accuracy: Accuracy,
    proofs: Proofs,
    counts: Counts,
    losses: Option<Losses>,
    pub(crate) mergers: Option<Mergers>,
    line_value: Option<LineValue>,
    /// Whether the offers were judged as they are, so that no search could be widened.
    checks: bool,
}

/// What the cases of a run are called.
pub(crate) fn case_noun(shape: &Shape) -> &'static str {
    match (shape.is_series && shape.sweep.is_none(), shape.has_hours) {
        (true, false) => "hour",
        (true, true) => "period",
        (false, _) => "case",
    }
}

impl Conclusion {
    /// The conclusion of no results yet.
    pub fn new(shape: &Shape) -> Self {
        let axis = shape.sweep.as_ref().and_then(|sweep| match sweep.axes() {
            [axis] => Some((axis.name().into(), sweep.is_in_order())),
            _ => None,
        });
        let is_series =
            shape.is_series && shape.sweep.is_none() && shape.cases > 1 && !shape.checks;
        Self {
            noun: if shape.sweep.is_some() { POINT } else { case_noun(shape) },

            mechanisms: shape.mechanisms.max(1),

            axis,

            periods: is_series.then(|| Periods::new(shape.mechanisms)),
            losses: Losses::new(shape, is_series),
            mergers: shape.merges.then(|| Mergers::new(is_series)),
            line_value: LineValue::new(shape),
            checks: shape.checks,
            ..Self::default()
        }
    }

    /// The conclusion of these results.
    pub fn of<R: Borrow<Record>>(records: &[R]) -> Self {
        let mut conclusion = Self::new(&Shape::of(records));
        records.iter().for_each(|record| conclusion.add(record.borrow()));
        conclusion
    }

    /// Takes in one result.
    pub fn add(&mut self, record: &Record) {
        self.mergers.iter_mut().for_each(|mergers| mergers.add(record));
        if record.merged.is_some() {
            return self.accuracy.add(&Summary::of(record).figures);
        }
        self.periods.iter_mut().for_each(|periods| periods.add(record));
        let solved = proven(record).filter(|_| self.losses.is_some());
        let losses = solved.map(|own| loss_probabilities(&own.market, &own.solution.outcome));
        self.add_summary(&Summary { losses: &losses.unwrap_or_default(), ..Summary::of(record) });
    }

    /// Takes in the summary of a result, which is all that the conclusion of a sweep needs.
    pub fn add_summary(&mut self, summary: &Summary) {
        let figures = summary.figures;
        self.seen += 1;
        self.first_case.extend((self.seen <= self.mechanisms).then_some(figures));
        self.mixed |= figures.status == Status::MixedEquilibrium && !figures.is_approximate;
        self.tremble_limit = self.tremble_limit.take().or_else(|| summary.tremble_limit.clone());
        self.accuracy.add(&figures);
        self.robust |= figures.robust == Some(true);
        self.line_value.iter_mut().for_each(|value| value.add(summary));
        self.proofs.add(summary);
        self.counts.add(&figures);
        self.losses.iter_mut().for_each(|losses| losses.add(summary));
        if let Some((_, is_in_order)) = self.axis {
            let is_new = self.courses.last().is_none_or(|course| course.number != summary.number);
            self.has_more_cases |= is_new && self.courses.len() == REFINED_CASES;
            if !self.has_more_cases {
                self.courses.extend(is_new.then(|| Course::new(summary, is_in_order)));
                self.courses.last_mut().into_iter().for_each(|course| course.add(summary));
            }
        }
        let (Some(mechanism), Some(versus)) = (figures.mechanism, figures.versus) else { return };
        if figures.status == Status::Equilibrium {
            self.ranged |= figures.lists_equilibria;
            self.unranged |= !figures.lists_equilibria;
        }
        let sides = Sides { mechanisms: (mechanism, versus.mechanism), robust: versus.robust };
        let contest =
            find_or_push(&mut self.contests, |own| own.sides == sides, || Contest::new(sides));
        contest.add(&versus, figures.first_best, summary.hours.unwrap_or(1.0));
    }

    /// What is proven over all pure-strategy equilibria, and what is only true of those found.
    fn reach(&self, spelling: Spelling) -> Vec<String> {
        // A comparison of one equilibrium with another has said already how little it covers.
        let is_told = self.unranged && !self.ranged;
        let rankings = self.proofs.sentence(spelling).filter(|_| !is_told);
        let hint = self.proofs.hint(spelling).filter(|_| !self.checks);
        let both = rankings.into_iter().chain(hint).reduce(|one, next| format!("{one} {next}"));
        let mut sentences = Vec::from_iter(both);
        if self.seen == self.mechanisms {
            sentences.extend(self.first_case.iter().filter_map(count::of_result));
        } else if self.contests.is_empty() {
            let noun = if self.mechanisms == 1 { self.noun } else { "result" };
            sentences.extend(self.counts.sentence(noun));
        }
        sentences
    }

    /// The findings, and then their accuracy.
    pub fn sentences(&self, spelling: Spelling) -> Vec<String> {
        self.findings(spelling).into_iter().chain(self.accuracy()).collect()
    }

    /// The tolerance, and the largest regret as a share of that firm's own profit.
    pub fn accuracy(&self) -> Option<String> {
        self.accuracy.sentence()
    }

    /// What was found, the main sentence first. There is nothing if nothing was compared, summed or
    /// proven of all equilibria, and there are no losses to tell of.
    pub fn findings(&self, spelling: Spelling) -> Vec<String> {
        let mut sentences = Vec::from_iter(self.mergers.iter().flat_map(Mergers::sentences));
        let of_designs = self.of_designs(spelling);
        let is_apart = self.mergers.is_some() && !of_designs.is_empty();
        sentences.extend(is_apart.then(|| WITHOUT_MERGER.into()));
        sentences.extend(self.line_value.iter().flat_map(LineValue::sentences));
        sentences.extend(of_designs);
        sentences
    }

    /// The sentences on the cases as they are.
    fn of_designs(&self, spelling: Spelling) -> Vec<String> {
        let name = self.axis.as_ref().map_or("", |(name, _)| name);
        let told: Option<Vec<_>> =
            self.courses.iter().map(|course| course.rankings(name)).collect();
        let told = told.filter(|sentences| !sentences.is_empty() && !self.has_more_cases);
        let mut sentences = Vec::new();
        if told.is_none() {
            let scope = RunFacts {
                noun: self.noun,
                cases: self.seen.div_ceil(self.mechanisms),
                has_several_rivals: self.mechanisms > 2,
            };
            // Robust rankings come first, and those that find a difference before those that do
            // not.
            let mut contests = Vec::from_iter(&self.contests);
            contests
                .sort_by_key(|contest| (contest.sides.robust == Some(false), contest.is_level()));
            sentences.extend(contests.iter().flat_map(|contest| contest.sentences(scope)));
            if self.noun == POINT && scope.cases > 1 && !sentences.is_empty() {
                sentences.push(
                    "That counts the points of the grid. Between them the ranking may differ."
                        .into(),
                );
            }
        }
        for (index, course) in self.courses.iter().enumerate().filter(|_| !self.has_more_cases) {
            let mut own = told.as_ref().map_or(Vec::new(), |told| told[index].clone());
            own.extend(course.unrest(name));
            own.extend(course.operator.sentence(name));
            if self.courses.len() == 1 {
                sentences.extend(own);
            } else if !own.is_empty() {
                sentences.push(format!("{}: {}", course.label, own.join(" ")));
            }
        }
        if told.is_some() {
            sentences.extend(self.contests.iter().filter_map(Contest::size));
        }
        sentences.extend(self.accuracy.caveat());
        sentences.extend(self.tremble_limit.iter().map(|limit| {
            format!("A market was too large for robust equilibria to be sought: {limit}.")
        }));
        if self.seen == self.mechanisms && !self.contests.is_empty() {
            sentences.extend(welfare::sentences(&self.first_case));
        }
        sentences.extend(self.periods.iter().flat_map(Periods::sentences));
        if self.robust && !sentences.is_empty() {
            sentences.push(
                "Unless it says otherwise, this covers the robust equilibria only: those that \
                 survive a surprise in demand."
                    .into(),
            );
        }
        if self.unranged {
            sentences.push(format!(
                "{} compares one equilibrium of each design. Others may rank them differently; \
                 {} seeks those.",
                if self.ranged { "Some of this" } else { "This" },
                spelling.of(Hint::Range)
            ));
        }
        if self.mixed && !sentences.is_empty() {
            sentences.push("A mixed equilibrium counts with its expected welfare.".into());
        }
        sentences.extend(self.reach(spelling));
        sentences.extend(self.losses.as_ref().and_then(Losses::sentence));
        sentences
    }
}
