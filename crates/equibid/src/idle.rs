//! Finds the options that the user gave, and that have no effect on a run.

use equibid_game::Method;
use equibid_study::{EngineKind, Entry, Task, has_mixes, seeks_mixes, seeks_range};

use crate::plan::{Plan, Workload};

impl Plan {
    /// A warning for each such option. `spell` writes an option as the user does, given its keyword
    /// in Python.
    pub fn idle_options(&self, work: &Workload, spell: fn(&str) -> String) -> Vec<String> {
        let settings = &self.settings;
        let checks_mixes = self.task == Task::Check && work.shape.has_mixes;
        let valid = || work.source.entries().filter(|entry| entry.case.is_ok());
        let checks_only =
            |is_so: fn(&Entry) -> bool| checks_mixes && valid().all(|own| is_so(&own));
        let runs_big_m = settings.engine == EngineKind::BigM || settings.cross_check;
        // The search for a range or for mixes follows the loop under any method. So does that for
        // robust equilibria, where a ranking or a sweep meets several from seeded starts.
        let may_seek_robust =
            settings.starts > 0 && (settings.mechanisms.len() > 1 || self.sweep.is_some());
        let is_loop_alone = settings.method == Method::Plain
            && !(seeks_range(settings) || settings.mixed || may_seek_robust);
        let may_mix = seeks_mixes(settings, self.task, work.shape.has_buses);
        let without_big_m = format!("without the big-m engine or {}", spell("cross_check"));

        let warning = |option: &str| {
            let cause = match option {
                "no_mixed" if !work.shape.has_buses => "without a network".into(),
                "no_mixed" if settings.method == Method::Plain => {
                    "under the plain method, which is the LINGO loop alone".into()
                }
                "mixed_tolerance" if settings.no_mixed => format!("with {}", spell("no_mixed")),
                "mixed_tolerance" if !may_mix && !checks_mixes => {
                    format!("without {}", spell("mixed"))
                }
                "tolerance" if checks_only(has_mixes) => {
                    format!("on a check of mixes, which {} judges", spell("mixed_tolerance"))
                }
                "mixed" if checks_only(has_mixes) => {
                    "on a check of mixes, which are judged as such in any case".into()
                }
                "engine" if settings.engine == EngineKind::BigM && checks_only(has_mixes) => {
                    "on a check of mixes, which only the exact engine judges".into()
                }
                "cross_check" | "time_limit" if runs_big_m && checks_only(draws_at_random) => {
                    "on a check of mixes, which only the exact engine judges".into()
                }
                "time_limit" if !runs_big_m => without_big_m.clone(),
                "big_m" if !runs_big_m => format!(
                    "on the results {without_big_m}; it only tests whether that M is large enough"
                ),
                "effort" | "no_candidate" if is_loop_alone => {
                    "under the plain method, which is the LINGO loop alone".into()
                }
                "seed" if is_loop_alone && settings.starts == 0 => {
                    format!("under the plain method without {}", spell("starts"))
                }
                _ => return None,
            };
            Some(format!("{} has no effect {cause}.", spell(option)))
        };
        self.given.iter().filter_map(|option| warning(option)).collect()
    }
}

/// Whether some firm has a mix of more than one offer.
fn draws_at_random(entry: &Entry) -> bool {
    entry.case.iter().flat_map(|case| &case.firms).any(|firm| firm.mix.len() > 1)
}
