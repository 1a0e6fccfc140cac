//! The process between the supervisor and the program, and the supervisor's handle on it.

use std::fs::File;
use std::io::Write;
use std::net::Shutdown;
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};

use nix::sys::prctl;
use nix::sys::signal::SigSet;
use nix::unistd::{Pid, getpid, setsid};

use super::gate::Gate;
use super::watch::{Watch, read_signal};
use super::{LaunchError, Program, Signals, shell_status};
use crate::emulate::console::{Console, Seat};
use crate::emulate::fbdev::VideoMemory;
use crate::emulate::files::namespace;
use crate::emulate::sys::{self, Forked};
use crate::emulate::trap::{Listener, Memory};

pub struct Plan<'a> {
    pub program: &'a Program,
    pub memory: &'a VideoMemory,
    pub console: &'a Console,
    pub signals: &'a Signals,
    pub seat: Seat,
    pub namespace: bool,
}

/// Dropping it ends the program and all that it started.
pub struct Keeper {
    pid: Option<Pid>,
    /// One byte is one signal: to deliver, going down, and that stopped the program, coming up.
    link: UnixStream,
    gate: Gate,
}

impl Keeper {
    /// Returns with the program's process at the gate. The keeper closes its copy of `master`, so
    /// that closing ours hangs the console up.
    pub fn start(plan: &Plan, master: &mut Option<File>) -> Result<(Self, Listener), LaunchError> {
        let ((link, far_link), (gate, far_gate)) = (UnixStream::pair()?, Gate::pair()?);
        let Forked::Parent { child, kept: (link, gate) } = sys::fork((link, gate))? else {
            *master = None;
            sys::live_and_exit(|| keep(plan, far_link, far_gate))
        };
        drop((far_link, far_gate));
        let keeper = Self { pid: Some(child), link, gate };
        let listener = keeper.gate.await_arrival()?;
        // A forked child has everything at the same address as we do.
        if Memory(child).read("probe".as_ptr() as usize as u64, &mut [0]).is_err() {
            return Err(LaunchError::Other(
                "cannot read a child's memory, which answering its ioctls needs\n  \
                 set the sysctl kernel.yama.ptrace_scope to 0 or 1, and allow process_vm_readv(2)"
                    .into(),
            ));
        }
        Ok((keeper, listener))
    }

    /// How we reach a file in the keeper's namespace.
    pub fn path_to(&self, absolute: &str) -> PathBuf {
        format!("/proc/{}/root{absolute}", self.pid.unwrap_or_else(getpid)).into()
    }

    pub fn start_program(&self) {
        self.gate.open();
    }

    pub fn signal_program(&self, signal: i32) {
        let _ = (&self.link).write_all(&[signal as u8]);
    }

    /// Waits for the signal that stopped the program. `None` once everything has ended.
    pub fn next_stop(&self) -> Option<i32> {
        read_signal(&self.link)
    }

    /// Returns the program's status.
    pub fn finish(&mut self) -> u8 {
        let _ = self.link.shutdown(Shutdown::Write);
        let ended = self.pid.take().and_then(|pid| sys::wait(Some(pid), 0).ok().flatten());
        ended.map_or(1, |(_, status)| shell_status(status))
    }
}

impl AsFd for Keeper {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.link.as_fd()
    }
}

impl Drop for Keeper {
    fn drop(&mut self) {
        self.gate.close();
        self.finish();
    }
}

/// The keeper's whole life.
fn keep(plan: &Plan, link: UnixStream, gate: Gate) -> u8 {
    match settle_in(plan).and_then(|console| Ok((console, sys::fork(link)?))) {
        Ok((console, Forked::Child)) => {
            sys::live_and_exit(|| plan.program.become_it(plan, console.as_ref(), gate))
        }
        Ok((console, Forked::Parent { child, kept: link })) => {
            drop(gate);
            Watch::new(child, console, link).until_all_have_ended(plan.signals)
        }
        Err(error) => {
            gate.report(&error);
            1
        }
    }
}

/// Returns the console, if it is now our controlling terminal.
fn settle_in(plan: &Plan) -> Result<Option<File>, LaunchError> {
    // Killing every "fbglass" then spares the process that clears up.
    prctl::set_name(c"fbglass-keeper")?;
    prctl::set_child_subreaper(true)?;
    // Not even a `kill -SEGV` of the whole job may end it.
    SigSet::all().thread_block()?;
    let mut console = plan.console.path.clone();
    if plan.namespace {
        let entered = namespace::enter(plan.memory, plan.console);
        entered.map_err(|error| LaunchError::NoNamespace(format!("{error:#}")))?;
        console = Path::new("/dev").join(plan.console.name());
    }
    if plan.seat == Seat::InJob {
        return Ok(None);
    }
    setsid()?;
    Ok(Some(File::options().read(true).write(true).open(console)?))
}
