//! What the user can set.

use std::{
    sync::{Arc, atomic::AtomicBool},
    time::Duration,
};

use equibid_game::{Method, Model, Pulse, Rules, Watch};
use equibid_market::{Market, Mechanism};
use equibid_mpec::BigM;

use crate::{
    error::{SettingError, require},
    merger::Merger,
    model::model,
};

/// The engine that computes best responses. The proof of an equilibrium never rests on the big-M
/// engine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum EngineKind {
    /// Branch and bound on the regimes of the market.
    #[default]
    Exact,
    /// The paper's big-M formulation, on a MILP solver and Clarabel.
    BigM,
}

impl EngineKind {
    /// The name used on the command line and in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Exact => "exact",
            Self::BigM => "big-m",
        }
    }

    /// The general solvers that it runs on in this build, if any.
    pub fn solver(self) -> Option<&'static str> {
        (self == Self::BigM).then_some(equibid_mpec::SOLVERS)
    }
}

/// What a LINGO workbook says of the loop and the model.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Limits {
    /// `precision`.
    pub precision: Option<f64>,
    /// `maxRep`.
    pub max_rep: Option<usize>,
    /// `MyBigM`.
    pub big_m: Option<f64>,
    /// The length of the series of which the case is a period, or 0; no part of the stable
    /// interface.
    #[doc(hidden)]
    pub periods: usize,
}

/// How cases are solved. Start from [`Settings::default`] and change the fields that matter.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// A batch solves each case under each of these. Default: none, for the case's own.
    pub mechanisms: Vec<Mechanism>,
    /// A batch solves each case as it is, and then with these firms as one. Default: none.
    pub merge: Option<Merger>,
    /// Who computes best responses. Default: [`EngineKind::Exact`].
    pub engine: EngineKind,
    /// Forces this M on the big-M engine. Default: each M is derived from the case.
    pub big_m: Option<f64>,
    /// The big-M engine's time for one best response. Default: 60 s.
    pub time_limit: Duration,
    /// Whether a batch runs the other engine too, and records each disagreement. Default: false.
    pub cross_check: bool,
    /// How far the search goes. Default: [`Method::Auto`].
    pub method: Method,
    /// A firm is still when neither of its numbers moves by more than this.
    /// Default: the workbook's, or 10⁻⁶.
    pub precision: Option<f64>,
    /// The loop stops after this many turns and one more.
    /// Default: the workbook's, or 100 turns a firm.
    pub max_rep: Option<usize>,
    /// The regret allowed, as a share of first-best welfare. Default: 10⁻⁸.
    pub tolerance: f64,
    /// Whether `auto` may try the closed form for firms that all run, and the limit of a loop that
    /// crawls. Default: true.
    pub candidate: bool,
    /// Scales the work that `auto` may do after the loop. Default: 1.
    pub effort: f64,
    /// How many seeded starts are searched for further equilibria. Default: 0.
    pub starts: usize,
    /// Whether the equilibria with the least and the most welfare are sought. Default: only when
    /// several mechanisms are compared, or firms are merged.
    pub range: Option<bool>,
    /// Whether to prove where every pure-strategy equilibrium of two firms lies. It implies
    /// `range`, and a check ignores it. Default: false.
    pub all_equilibria: bool,
    /// Whether the result is the robust equilibrium: the one that survives a surprise in demand. A
    /// check then says whether the case's offers are one. Default: false.
    pub robust: bool,
    /// Whether a mixed equilibrium is sought where no other is found. Default: false, which
    /// seeks one only on a network, and not under [`Method::Plain`].
    pub mixed: bool,
    /// Whether a search on a network stops after pure strategies too. Default: false.
    pub no_mixed: bool,
    /// The regret allowed in a mixed equilibrium, as a share of first-best welfare. Default: 10⁻⁶.
    pub mixed_tolerance: f64,
    /// The seed of every random start. Default: 0.
    pub seed: u64,
    /// Whether every turn is recorded. Default: false.
    pub trace: bool,
    /// Whether a batch keeps the first turns of each search, for a report to plot. Default: true.
    pub paths: bool,
    /// In a comparison, the share by which a recorded value may differ. Default: 10⁻³.
    pub rtol: f64,
    /// The threads of a batch. Default: one a core. Results do not depend on it.
    pub threads: Option<usize>,
    /// Set this from another thread to end the work early.
    pub stop: Arc<AtomicBool>,
    /// Where searches report their progress; no part of the stable interface.
    #[doc(hidden)]
    pub pulse: Option<Arc<Pulse>>,
}

impl Default for Settings {
    fn default() -> Self {
        let rules = Rules::for_firms(0);
        Self {
            mechanisms: Vec::new(),
            merge: None,
            engine: EngineKind::Exact,
            big_m: None,
            time_limit: BigM::default().time_limit,
            cross_check: false,
            method: Method::Auto,
            precision: None,
            max_rep: None,
            tolerance: rules.tolerance,
            candidate: true,
            effort: 1.0,
            starts: 0,
            range: None,
            all_equilibria: false,
            robust: false,
            mixed: false,
            no_mixed: false,
            mixed_tolerance: rules.mixed_tolerance,
            seed: 0,
            trace: false,
            paths: true,
            rtol: 1e-3,
            threads: None,
            stop: Arc::default(),
            pulse: None,
        }
    }
}

/// The turns of a search that are kept for a report.
const PATH_TURNS: usize = 500;
/// More threads than this is a slip of the hand, and could exhaust the machine.
const MOST_THREADS: usize = 1024;

impl Settings {
    /// Checks every setting.
    ///
    /// # Errors
    /// The first that is out of range.
    pub fn validate(&self) -> Result<(), SettingError> {
        let Self { tolerance, mixed_tolerance, precision, threads, .. } = *self;
        for (name, share) in [("tolerance", tolerance), ("mixed tolerance", mixed_tolerance)] {
            require(share > 0.0 && share < 1.0, || {
                format!("the {name} is {share}; it must be above 0 and below 1")
            })?;
        }
        if let Some(precision) = precision {
            require((0.0..f64::INFINITY).contains(&precision), || {
                format!("the precision is {precision}; it must be a number, 0 or more")
            })?;
        }
        require(self.big_m.is_none_or(|limit| limit > 0.0 && limit < 1e30), || {
            "the big M must be above 0 and below 1e30".into()
        })?;
        require((1e-6..1e9).contains(&self.time_limit.as_secs_f64()), || {
            "the time limit must be from 1e-6 to 1e9 seconds".into()
        })?;
        require((0.0..f64::INFINITY).contains(&self.effort), || {
            "the effort must be a number, 0 or more".into()
        })?;
        require((0.0..1.0).contains(&self.rtol), || "rtol must be at least 0 and below 1".into())?;
        require(!(self.mixed && self.no_mixed), || {
            "mixed equilibria cannot be both sought and ruled out".into()
        })?;
        self.validate_robust()?;
        require(!self.all_equilibria || self.range != Some(false), || {
            "all equilibria cannot be sought without a range, which lists those that are found"
                .into()
        })?;
        let repeats = |(k, mechanism)| self.mechanisms[..k].contains(mechanism);
        require(!self.mechanisms.iter().enumerate().any(repeats), || {
            "a mechanism is listed twice".into()
        })?;
        require(threads.is_none_or(|count| (1..=MOST_THREADS).contains(&count)), || {
            format!("threads must number from 1 to {MOST_THREADS}")
        })
    }

    /// Refuses the settings that the search for robust equilibria would have to ignore.
    fn validate_robust(&self) -> Result<(), SettingError> {
        let conflicts = [
            (self.engine != EngineKind::Exact, "the big-m engine, but a cross-check can test one"),
            (self.method == Method::Plain, "the plain method, which is the LINGO loop alone"),
            (self.trace, "a trace, since no single run of turns leads to one"),
        ];
        conflicts.into_iter().try_for_each(|(is_set, what)| {
            require(!(self.robust && is_set), || {
                format!("robust equilibria cannot be sought with {what}")
            })
        })
    }

    /// Does `work` with the model of a market, in which an engine takes the turns.
    pub(crate) fn with_model<T>(
        &self,
        engine: EngineKind,
        market: &Market,
        rules: &Rules,
        work: impl FnOnce(&Model) -> T,
    ) -> T {
        match engine {
            EngineKind::Exact => work(&model(market, rules)),
            EngineKind::BigM => work(&model(market, rules).played_by(&BigM {
                big_m: self.big_m,
                time_limit: self.time_limit,
                stop: &self.stop,
                ..BigM::default()
            })),
        }
    }

    /// These settings, then the file's, then the defaults.
    pub(crate) fn rules(&self, firms: usize, file: &Limits) -> Rules {
        let default =
            Rules::for_period(firms, if self.method == Method::Auto { file.periods } else { 0 });
        Rules {
            method: self.method,
            precision: self.precision.or(file.precision).unwrap_or(default.precision),
            max_rep: self.max_rep.or(file.max_rep).unwrap_or(default.max_rep),
            tolerance: self.tolerance,
            candidate: self.candidate,
            effort: self.effort,
            series_share: default.series_share,
            periods: default.periods,
            without: None,
            robust: self.robust,
            tremble: default.tremble,
            starts: self.starts,
            range: seeks_range(self),
            all_equilibria: self.all_equilibria,
            mixed: self.mixed,
            mixed_tolerance: self.mixed_tolerance,
            seed: self.seed,
            watch: Watch { stop: Arc::clone(&self.stop), pulse: self.pulse.clone() },
            traced_turns: if self.trace {
                usize::MAX
            } else {
                PATH_TURNS * usize::from(self.paths)
            },
        }
    }
}

/// [`Settings::range`], or its default.
pub fn seeks_range(settings: &Settings) -> bool {
    let compares = settings.mechanisms.len() > 1 || settings.merge.is_some();
    settings.range.unwrap_or(settings.all_equilibria || compares)
}

/// Whether a task goes on to mixes, for a case with buses or one without.
pub fn seeks_mixes(settings: &Settings, task: Task, has_buses: bool) -> bool {
    let by_default = has_buses && task == Task::Solve && settings.method == Method::Auto;
    settings.mixed || (by_default && !settings.no_mixed)
}

/// What is asked of each case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Task {
    /// Find an equilibrium.
    Solve,
    /// Judge the case's own offers.
    Check,
    /// Find an equilibrium, and judge the result that LINGO's `OUT_WNN` records.
    Compare,
}
