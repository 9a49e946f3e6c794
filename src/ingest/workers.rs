//! The thread pool that validates chunks.

use std::fmt;
use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, OnceLock};
use std::thread;

use rayon_core::{ThreadPool, ThreadPoolBuilder};

use super::Options;
use super::checker::Checker;
use super::chunk::Chunk;

/// What the streams of one [`Ingest`](super::Ingest) share.
pub(super) struct Workers {
    pub(super) count: usize,
    /// Started on first need. Where threads cannot be had, chunks are validated without.
    pool: OnceLock<Option<ThreadPool>>,
}

/// A chunk that is being validated.
pub(super) struct Job(Receiver<thread::Result<Chunk>>);

impl Job {
    /// Runs `work` in `pool`, or without one here and now.
    fn new(work: impl FnOnce() -> Chunk + Send + 'static, pool: Option<&ThreadPool>) -> Self {
        let (sender, receiver) = mpsc::sync_channel(1);
        // Nobody listens if the stream was dropped.
        let task = move || drop(sender.send(panic::catch_unwind(AssertUnwindSafe(work))));
        match pool {
            Some(pool) => pool.spawn_fifo(task),
            None => task(),
        }
        Self(receiver)
    }

    /// Waits for the chunk. A panic of the host's code on the worker goes on from here.
    pub(super) fn join(self) -> Chunk {
        self.0
            .recv()
            .expect("every job answers")
            .unwrap_or_else(|panic| panic::resume_unwind(panic))
    }
}

impl Workers {
    /// A `count` of 1 is the calling thread alone.
    pub(super) fn new(count: usize) -> Arc<Self> {
        Arc::new(Self { count, pool: OnceLock::new() })
    }

    /// Whether to hand out another chunk while `chunks` that hold `bytes` are not yet consumed.
    pub(super) fn have_room(&self, chunks: usize, bytes: usize) -> bool {
        const BYTES_EACH: usize = 8 << 20;
        chunks < 2 * self.count + 2 && bytes < self.count * BYTES_EACH
    }

    pub(super) fn start(options: &Arc<Options>, mut chunk: Chunk) -> Job {
        let Self { count, pool, .. } = &*options.workers;
        let pool = pool.get_or_init(|| {
            let name = |index| format!("tapeline-{index}");
            ThreadPoolBuilder::new().num_threads(*count).thread_name(name).build().ok()
        });
        let shared = Arc::clone(options);
        let work = move || {
            Self::validate(&shared, &mut chunk);
            chunk
        };
        Job::new(work, pool.as_ref())
    }

    /// Validates `chunk` on this thread.
    pub(super) fn validate(options: &Options, chunk: &mut Chunk) {
        Self::with_checker(options, chunk.len, |checker| checker.chunk(chunk));
    }

    /// Lends `work` a checker for `bytes` of records.
    pub(super) fn with_checker<T>(
        options: &Options,
        bytes: usize,
        work: impl FnOnce(&mut Checker<'_>) -> T,
    ) -> T {
        options.schema.with_validator(|validator| {
            let result = work(&mut Checker::new(options, validator));
            // Its scratch memory has grown to fit the largest record.
            if bytes > Chunk::HUGE {
                *validator = options.schema.validator();
            }
            result
        })
    }
}

impl fmt::Debug for Workers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Workers").field("count", &self.count).finish_non_exhaustive()
    }
}
