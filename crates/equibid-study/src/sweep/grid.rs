//! The grid, its points and its shards.

use std::{ops::Range, str::FromStr, sync::Arc};

use equibid_market::{Case, FirmInput, Mechanism};

use super::{
    axis::{Axis, tidy},
    parameter::{Counts, Parameter, VaryError},
};
use crate::{
    error::{SettingError, require},
    load::Anchors,
    settings::Limits,
    shape::Shape,
    words::listed,
};

/// A sweep of more points than this would never end.
const MOST_POINTS: usize = 1 << 40;

/// One of N equal runs of a sweep's points, written `K/N` with K from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    part: usize,
    parts: usize,
}

impl Default for Shard {
    /// The whole.
    fn default() -> Self {
        Self { part: 1, parts: 1 }
    }
}

impl FromStr for Shard {
    type Err = SettingError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let shard = text.split_once('/').and_then(|(part, parts)| {
            Some(Self { part: part.trim().parse().ok()?, parts: parts.trim().parse().ok()? })
        });
        shard.filter(|shard| (1..=shard.parts).contains(&shard.part)).ok_or_else(|| {
            SettingError(format!("`{text}` is not a shard; write K/N, with K from 1 to N"))
        })
    }
}

/// A grid. Its points run case by case, with the last axis changing fastest.
#[derive(Clone, Debug, PartialEq)]
pub struct Sweep {
    axes: Vec<Axis>,
    size: usize,
    stamp: Option<String>,
}

/// A case as its file gave it, before a sweep set any value.
#[derive(Debug)]
pub(crate) struct BaseCase {
    pub case: Case,
    pub anchors: Option<Arc<Anchors>>,
    pub limits: Limits,
}

/// A place in a sweep.
#[derive(Clone, Debug)]
pub struct Point {
    sweep: Arc<Sweep>,
    index: usize,
    /// Absent if its case is invalid, or the point was read back from a result.
    pub(crate) origin: Option<Arc<BaseCase>>,
}

impl Point {
    /// Its number in the whole sweep, counted from 1 through all cases and shards.
    pub fn number(&self) -> usize {
        self.index + 1
    }

    /// The grid that it belongs to.
    pub fn sweep(&self) -> &Sweep {
        &self.sweep
    }

    /// The value of one axis.
    pub fn value(&self, axis: usize) -> f64 {
        self.sweep.axes[axis].value(self.step(axis))
    }

    fn step(&self, axis: usize) -> usize {
        let later = &self.sweep.axes[axis + 1..];
        self.index / later.iter().map(Axis::count).product::<usize>()
            % self.sweep.axes[axis].count()
    }

    /// Each parameter's name and value.
    pub fn varied(&self) -> impl Iterator<Item = (&str, f64)> {
        self.sweep.axes.iter().enumerate().map(|(at, axis)| (axis.name(), self.value(at)))
    }

    /// "b = 0.5, Z = 2", for people to read. Long values are rounded.
    pub fn label(&self) -> String {
        listed(self.sweep.axes.iter().enumerate().map(|(at, axis)| axis.label(self.step(at))))
    }
}

impl Sweep {
    /// The grid of every combination of the axes' values.
    ///
    /// # Errors
    /// If there is no axis, a parameter comes twice, or the grid is absurdly large.
    pub fn new(axes: Vec<Axis>) -> Result<Self, SettingError> {
        require(!axes.is_empty(), || "a sweep needs a parameter to vary".into())?;
        for (at, axis) in axes.iter().enumerate() {
            require(axes[..at].iter().all(|other| other.name() != axis.name()), || {
                format!("{} is varied twice", axis.name())
            })?;
        }
        let slopes = axes.iter().filter(|axis| {
            [Parameter::DemandSlope, Parameter::Elasticity].contains(&axis.parameter)
        });
        require(slopes.count() < 2, || {
            "Z and elasticity are one thing, so only one can be varied".into()
        })?;
        let size = axes.iter().map(Axis::count).fold(1, usize::saturating_mul);
        require(size <= MOST_POINTS, || {
            format!("the grid has more points than the limit of {MOST_POINTS}")
        })?;
        Ok(Self { axes, size, stamp: None })
    }

    /// Each axis's parameter in a case.
    fn parameters_in(&self, case: &Case) -> Result<Vec<Parameter>, VaryError> {
        let mut parameters = Vec::new();
        for axis in &self.axes {
            match axis.parameter_in(case)? {
                own @ Parameter::Limit(line) if parameters.contains(&own) => {
                    return Err(VaryError::LimitTwice(line + 1));
                }
                own => parameters.push(own),
            }
        }
        Ok(parameters)
    }

    /// A case with a value on each axis. `anchors` are those of a case whose demand comes from
    /// load.
    pub(crate) fn apply(
        &self,
        mut case: Case,
        anchors: Option<&Anchors>,
        value: impl Fn(usize) -> f64,
    ) -> Result<Case, VaryError> {
        let axes = &self.axes;
        let parameters = self.parameters_in(&case)?;
        let mut order: Vec<usize> = (0..axes.len()).collect();
        order.sort_by_key(|&at| axes[at].parameter);
        let last_probability =
            order.iter().copied().rfind(|&at| matches!(parameters[at], Parameter::Probability(_)));
        for at in order {
            if case.firms.is_empty() || !Counts::of(&case).suffice_for(axes[at].parameter) {
                return Err(VaryError::Absent(axes[at].parameter.lacking(axes[at].name())));
            }
            parameters[at].set(&mut case, anchors, value(at))?;
            if Some(at) == last_probability {
                self.share_probability(&mut case);
            }
        }
        Ok(case)
    }

    /// Lets the probabilities that are not varied share what is left, as they did before.
    fn share_probability(&self, case: &mut Case) {
        let is_set =
            |s: usize| self.axes.iter().any(|axis| axis.parameter == Parameter::Probability(s));
        let sum = |set: bool| {
            (0..case.scenarios.len())
                .filter(|&s| is_set(s) == set)
                .fold((0.0, 0.0), |sum, s| (sum.0 + case.scenarios[s].probability, sum.1 + 1.0))
        };
        let (taken, _) = sum(true);
        let (before, others) = sum(false);
        for (_, scenario) in case.scenarios.iter_mut().enumerate().filter(|&(s, _)| !is_set(s)) {
            let share = if before > 0.0 { scenario.probability / before } else { 1.0 / others };
            scenario.probability = tidy((1.0 - taken).max(0.0) * share);
        }
    }

    /// Its axes.
    pub fn axes(&self) -> &[Axis] {
        &self.axes
    }

    /// The points on one case.
    pub fn size(&self) -> usize {
        self.size
    }
}

/// For the other crates of Equibid; no part of the stable interface.
#[doc(hidden)]
impl Sweep {
    /// The indices of a shard's points.
    pub fn range(&self, cases: usize, Shard { part, parts }: Shard) -> Range<usize> {
        let edge = |part: usize| {
            (self.size.saturating_mul(cases) as u128 * part as u128 / parts as u128) as usize
        };
        edge(part - 1)..edge(part)
    }

    /// The point with this number.
    pub fn point(self: &Arc<Self>, number: usize) -> Point {
        Point { sweep: Arc::clone(self), index: number.saturating_sub(1), origin: None }
    }

    /// The most firms at any point, on cases of this shape.
    ///
    /// # Errors
    /// If an axis is of a firm, a scenario, a line, wind or a spread that no case has.
    pub fn most_firms(&self, shape: &Shape) -> Result<usize, SettingError> {
        let Shape { firms, scenarios, lines, has_availability, .. } = *shape;
        let copies = self.axes.iter().find(|axis| axis.parameter == Parameter::Firms);
        let firms = copies.map_or(firms, |axis| {
            (0..axis.count()).map(|step| axis.value(step) as usize).max().unwrap_or(firms)
        });
        for axis in self.axes.iter().filter(|_| scenarios > 0) {
            require(
                Counts { firms, scenarios, lines, has_availability }.suffice_for(axis.parameter),
                || format!("no case has {}", axis.parameter.lacking(axis.name())),
            )?;
        }
        Ok(firms)
    }

    /// Whether its one parameter is b, and the operator sets that under this mechanism.
    pub fn is_set_by_operator(&self, mechanism: Mechanism) -> bool {
        let is_slope = |axis: &Axis| axis.parameter.input().is_some_and(|own| own.symbol == "b");
        !mechanism.has_forward_market() && matches!(self.axes(), [axis] if is_slope(axis))
    }

    /// Whether it names a line in another way than by its number.
    pub fn names_a_line(&self) -> bool {
        self.axes.iter().any(|axis| axis.parameter == Parameter::NamedLimit)
    }

    /// Checks that a case has the lines that it names.
    ///
    /// # Errors
    /// If a name is that of no line, or of several, or one line is varied twice.
    pub fn find_lines(&self, case: &Case) -> Result<(), SettingError> {
        self.parameters_in(case).map(drop).map_err(|error| SettingError(error.to_string()))
    }

    /// The name of its one parameter, if that is the limit of a line.
    pub fn only_limit(&self) -> Option<&str> {
        let [axis] = self.axes() else { return None };
        matches!(axis.parameter, Parameter::Limit(_) | Parameter::NamedLimit).then(|| axis.name())
    }

    /// Whether it varies the cap on prices.
    pub fn sets_cap(&self) -> bool {
        self.axes.iter().any(|axis| axis.parameter == Parameter::PriceCap)
    }

    /// Whether the values of each axis only rise, or only fall.
    pub fn is_in_order(&self) -> bool {
        self.axes.iter().all(Axis::is_in_order)
    }

    /// The inputs of firms that it varies.
    pub fn inputs(&self) -> impl Iterator<Item = &'static FirmInput> {
        self.axes.iter().filter_map(|axis| axis.parameter.input())
    }

    /// What every row is marked with, so that a resumed run can tell its own rows.
    pub fn stamp(&self) -> Option<&str> {
        self.stamp.as_deref()
    }

    /// Marks every row with `stamp`.
    pub fn set_stamp(&mut self, stamp: Option<String>) {
        self.stamp = stamp;
    }
}
