//! How a search is stopped, and how it shows its progress, from another thread.

use std::sync::{
    Arc,
    atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed},
};

/// How far the search that last reported has got.
#[derive(Debug, Default)]
pub struct Pulse {
    turns: AtomicUsize,
    /// The bits of a double.
    regret: AtomicU64,
}

impl Pulse {
    /// Its turns, and the least that any of its rounds has left a firm to gain, as a share of
    /// first-best welfare.
    pub fn read(&self) -> (usize, f64) {
        (self.turns.load(Relaxed), f64::from_bits(self.regret.load(Relaxed)))
    }
}

/// A search's link to its user.
#[derive(Clone, Debug, Default)]
pub struct Watch {
    /// Setting it cuts the search short.
    pub stop: Arc<AtomicBool>,
    /// Where to report, if anyone is looking.
    pub pulse: Option<Arc<Pulse>>,
}

impl Watch {
    /// Whether the user has given up.
    pub fn is_stopped(&self) -> bool {
        self.stop.load(Relaxed)
    }

    pub(crate) fn report(&self, turns: usize, regret: f64) {
        if let Some(pulse) = &self.pulse {
            pulse.turns.store(turns, Relaxed);
            pulse.regret.store(regret.to_bits(), Relaxed);
        }
    }
}
