//! Finds out how long a write the I2C adapter takes.
//!
//! The kernel does not tell. Some adapters refuse a long write, and others fail it just as they do when no
//! chip answers. So writes get shorter until they pass, and long ones are tried again from time to time.

/// The lengths to fall back to, with the control byte. A CP2112 takes 61 bytes, and many others 32.
const STEPS: [usize; 4] = [61, 32, 16, 8];
/// How many writes must pass before a long one is tried again. It doubles each time that such a try fails.
const FIRST_WAIT: u32 = 16;
const LONGEST_WAIT: u32 = 1024;

#[derive(Default)]
pub(super) struct WriteLength {
    /// `None` once a longer write has passed.
    limit: Option<Limit>,
    /// The longest write that has passed since the last failure.
    proven: usize,
}

#[derive(Clone, Copy)]
struct Limit {
    len: usize,
    wait: u32,
    /// The writes that have passed under it. After `wait` of them it is lifted on trial.
    passes: u32,
}

impl Limit {
    fn is_lifted(self) -> bool {
        self.passes >= self.wait
    }
}

impl WriteLength {
    /// How much of `len` bytes goes into the next write.
    pub(super) fn allowed(&self, len: usize) -> usize {
        self.limit.filter(|limit| !limit.is_lifted()).map_or(len, |limit| limit.len.min(len))
    }

    pub(super) fn passed(&mut self, len: usize) {
        self.proven = self.proven.max(len);
        let limit = self.limit.filter(|limit| len <= limit.len);
        self.limit = limit.map(|limit| Limit { passes: limit.passes.saturating_add(1), ..limit });
    }

    /// One failure of a length that has been passing is taken for noise.
    pub(super) fn failed(&mut self, len: usize) {
        if len > self.proven {
            self.shorten(len);
        }
        self.proven = 0;
    }

    /// Makes the next writes shorter than `len`. Returns false if they cannot be any shorter.
    pub(super) fn shorten(&mut self, len: usize) -> bool {
        let Some(step) = STEPS.into_iter().find(|&step| step < len) else { return false };
        self.limit = Some(match self.limit {
            None => Limit { len: step, wait: FIRST_WAIT, passes: 0 },
            Some(limit) if limit.is_lifted() => {
                Limit { len: limit.len.min(step), wait: LONGEST_WAIT.min(2 * limit.wait), passes: 0 }
            }
            Some(limit) => Limit { len: step, ..limit },
        });
        true
    }
}
