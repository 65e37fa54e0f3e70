//! The progress bar.

use std::{
    fmt::Write,
    sync::{Arc, Mutex, PoisonError},
    time::{Duration, Instant},
};

use equibid_game::Pulse;
use equibid_study::words::small_share;
use indicatif::{HumanDuration, ProgressBar, ProgressState, ProgressStyle};

const TICK: Duration = Duration::from_millis(200);
/// A case that holds the bar up for this long shows its own progress.
const LONG: Duration = Duration::from_secs(1);

/// What follows the count of cases. `waited` is the time since a case last ended.
fn detail(done: u64, waited: Duration, left: Duration, (turns, regret): (usize, f64)) -> String {
    match (done > 0 && waited < LONG, turns) {
        (true, _) => format!(", {:#} left", HumanDuration(left)),
        (false, 0) => String::new(),
        (false, _) if regret.is_finite() => {
            format!("; turn {turns}, regret so far {} of first best", small_share(regret))
        }
        (false, _) => format!("; turn {turns}"),
    }
}

/// A bar that draws only on a terminal, with `done` of `total` results at its start.
pub fn bar(done: usize, total: usize, pulse: Arc<Pulse>) -> ProgressBar {
    let latest = Arc::new(Mutex::new((done as u64, Instant::now())));
    let write = move |state: &ProgressState, out: &mut dyn Write| {
        let (position, since) = &mut *latest.lock().unwrap_or_else(PoisonError::into_inner);
        if *position != state.pos() {
            *position = state.pos();
            *since = Instant::now();
        }
        let _ = out.write_str(&detail(
            state.pos() - done as u64,
            since.elapsed(),
            state.eta(),
            pulse.read(),
        ));
    };
    let bar = ProgressBar::new(total as u64).with_position(done as u64);
    if let Ok(style) =
        ProgressStyle::with_template("{wide_bar} {human_pos}/{human_len} cases{detail}")
    {
        bar.set_style(style.with_key("detail", write));
    }
    bar.reset_eta();
    if !bar.is_hidden() {
        bar.enable_steady_tick(TICK);
    }
    bar
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_case_shows_its_turns_and_regret_in_place_of_the_time_left() {
        let after =
            |done, seconds| detail(done, Duration::from_secs(seconds), 5 * LONG, (70, 2e-5));
        assert_eq!(after(3, 0), ", 5s left");
        assert_eq!([after(0, 0), after(3, 2)], ["; turn 70, regret so far 2e-5 of first best"; 2]);
    }
}
