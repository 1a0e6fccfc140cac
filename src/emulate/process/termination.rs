//! Ends every child of this process: first by asking, then by force.

use std::collections::HashSet;
use std::fs;
use std::time::{Duration, Instant};

use nix::unistd::{Pid, getpid};

use crate::emulate::sys;

const GRACE: Duration = Duration::from_secs(2);

/// The ending of all children, in progress: SIGTERM for each, and SIGKILL after [`GRACE`].
///
/// Only children are signalled, since their numbers cannot be reused before we reap them. As each
/// ends, a subreaper inherits the next generation.
pub(super) struct Termination {
    deadline: Instant,
    asked: HashSet<Pid>,
}

impl Termination {
    /// How often to call [`Self::sweep`], since nothing announces an inherited child.
    pub(super) const SWEEP_EVERY: Duration = Duration::from_millis(50);

    pub(super) fn new() -> Self {
        Self { deadline: Instant::now() + GRACE, asked: HashSet::new() }
    }

    pub(super) fn sweep(&mut self) {
        for child in children() {
            if Instant::now() > self.deadline {
                sys::send_signal(child, libc::SIGKILL);
            } else if self.asked.insert(child) {
                sys::send_signal(child, libc::SIGTERM);
                sys::send_signal(child, libc::SIGCONT);
            }
        }
    }
}

fn children() -> impl Iterator<Item = Pid> {
    let processes = fs::read_dir("/proc").into_iter().flatten().flatten();
    let numbers = processes.filter_map(|entry| entry.file_name().to_str()?.parse().ok().map(Pid::from_raw));
    numbers.filter(|&process| parent_of(process) == Some(getpid()))
}

fn parent_of(process: Pid) -> Option<Pid> {
    // "pid (name) state parent ...", where the name may hold anything.
    let stat = fs::read(format!("/proc/{process}/stat")).ok()?;
    let after_name = str::from_utf8(stat.rsplit(|&byte| byte == b')').next()?).ok()?;
    after_name.split_whitespace().nth(1)?.parse().ok().map(Pid::from_raw)
}
