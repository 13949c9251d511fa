//! A job that runs again and again on the same core as the jobs that are timed against it.
//!
//! A shared machine's speed drifts by a fifth within a minute. Two processes that take turns on one core every few
//! milliseconds see the same drift, so the ratio of their times holds still.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Instant;

/// The processor time that a run took, and when.
pub struct Timed {
    pub seconds: f64,
    during: Range<Instant>,
}

impl Timed {
    /// A run that has just ended.
    pub fn since(start: Instant, seconds: f64) -> Self {
        Self { seconds, during: start..Instant::now() }
    }

    fn overlap(&self, other: &Self) -> f64 {
        let (start, end) = (self.during.start.max(other.during.start), self.during.end.min(other.during.end));
        end.saturating_duration_since(start).as_secs_f64()
    }
}

pub struct Yardstick(Vec<Timed>);

impl Yardstick {
    /// Repeats `run`, which returns its processor time, for as long as `work` lasts.
    /// Both, and all that they start, keep to one core.
    pub fn beside<T: Send>(run: impl Fn() -> f64 + Sync, work: impl FnOnce() -> T + Send) -> (Self, T) {
        let core = core_affinity::get_core_ids().and_then(|mut cores| cores.pop()).expect("the system names no core");
        let pin = || assert!(core_affinity::set_for_current(core), "the system does not keep a job to one core");
        let is_done = AtomicBool::new(false);
        thread::scope(|scope| {
            let runs = scope.spawn(|| {
                pin();
                let next = || (!is_done.load(Ordering::Relaxed)).then(|| Timed::since(Instant::now(), run()));
                Vec::from_iter(std::iter::from_fn(next))
            });
            let worker = scope.spawn(|| {
                pin();
                work()
            });
            let result = worker.join();
            is_done.store(true, Ordering::Relaxed);
            (Self(runs.join().unwrap()), result.unwrap())
        })
    }

    /// A job's time over that of the runs beside it.
    pub fn ratio(&self, job: &Timed) -> f64 {
        let shared: f64 = self.0.iter().map(|run| run.overlap(job)).sum();
        job.seconds * shared / self.0.iter().map(|run| run.seconds * run.overlap(job)).sum::<f64>()
    }
}
