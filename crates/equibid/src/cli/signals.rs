//! Ctrl-C and the system's requests to end. The first of any stops the work, so that what is
//! finished can be written. Only a second Ctrl-C ends all at once.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
        mpsc::{self, RecvTimeoutError},
    },
    time::{Duration, Instant},
};

use super::terminal::{INTERRUPTED, say};

/// `timeout` and some shells pass one Ctrl-C on twice. A second one within this time is that echo.
const ECHO: Duration = Duration::from_millis(100);

/// How long stopped work is waited for between two looks at it.
const GRACE: Duration = Duration::from_millis(250);

fn request_stop(stop: &AtomicBool) {
    if !stop.swap(true, Ordering::Relaxed) {
        say("Stopping, to write what is finished. A second Ctrl-C ends all at once.");
    }
}

/// Whether the process was started to ignore a signal, as `nohup` starts it.
#[cfg(unix)]
#[expect(unsafe_code, reason = "no safe wrapper only asks for a signal's handler")]
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: all zeros are a valid `sigaction`, and with no new action the call changes nothing.
    unsafe {
        let mut present: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut present) == 0
            && present.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(unix)]
fn stop_on_request(stop: Arc<AtomicBool>) {
    use signal_hook::{
        consts::{SIGHUP, SIGTERM},
        iterator::Signals,
    };
    let hang_up = (!is_ignored(SIGHUP)).then_some(SIGHUP);
    if let Ok(mut signals) = Signals::new(hang_up.into_iter().chain([SIGTERM])) {
        std::thread::spawn(move || signals.forever().for_each(|_| request_stop(&stop)));
    }
}

/// Does `work`. While that goes on after `stop` is set, another thread calls `overdue` at short
/// intervals. One clearing of a large network may take seconds, and cannot be cut short.
pub fn watched<T>(
    stop: &AtomicBool,
    mut overdue: impl FnMut() + Send,
    work: impl FnOnce() -> T,
) -> T {
    std::thread::scope(|scope| {
        let (_is_working, ended) = mpsc::channel::<()>();
        // Without that thread, the work is only waited for.
        let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
            while ended.recv_timeout(GRACE) == Err(RecvTimeoutError::Timeout) {
                if stop.load(Ordering::Relaxed) {
                    overdue();
                }
            }
        });
        work()
    })
}

/// Makes a limit on the size of files an error in writing, as a full disk is, and not a death.
pub fn survive_file_limits() {
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
}

/// Where no handler can be set, a signal just ends the process, and no output is touched.
pub fn stop_on_signals(stop: &Arc<AtomicBool>) {
    #[cfg(unix)]
    stop_on_request(Arc::clone(stop));
    let stop = Arc::clone(stop);
    let mut first = None;
    let _ = ctrlc::set_handler(move || {
        if first.get_or_insert_with(Instant::now).elapsed() > ECHO {
            std::process::exit(INTERRUPTED.into());
        }
        request_stop(&stop);
    });
}

#[cfg(test)]
mod tests {
    use super::{AtomicBool, mpsc, watched};

    #[test]
    fn work_that_ignores_a_stop_is_reported_while_it_goes_on() {
        let (report, reports) = mpsc::channel();
        let overdue = move || _ = report.send(());
        assert!(watched(&AtomicBool::new(true), overdue, || reports.recv().is_ok()));
    }
}
