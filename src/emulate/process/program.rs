//! The last steps before APP.

use std::env;
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::os::unix::process::CommandExt;
use std::process::Command;

use nix::errno::Errno;
use nix::sys::prctl;
use nix::sys::signal::Signal;
use nix::unistd::{Pid, dup2_stderr, dup2_stdin, dup2_stdout, getpid, setpgid, tcsetpgrp};

use super::gate::Gate;
use super::{LaunchError, Plan};
use crate::emulate::console::{Seat, streams_on_terminal};
use crate::emulate::trap::{Filter, Listener};

const CANNOT_EXECUTE: u8 = 126;
const NOT_FOUND: u8 = 127;

/// Set only where the user has not. Without the second, SDL 1.2 exits if it finds no mouse.
const VARIABLES: [(&str, &str); 2] = [("FRAMEBUFFER", "/dev/fb0"), ("SDL_NOMOUSE", "1")];

#[derive(Default)]
pub struct Program {
    pub name: OsString,
    pub arguments: Vec<OsString>,
}

impl Program {
    /// Returns only if APP was not started, with the status to exit with.
    pub(super) fn become_it(&self, plan: &Plan, console: Option<&File>, gate: Gate) -> u8 {
        match prepare(plan, console).map(|listener| gate.arrive(listener)) {
            Ok(true) => {}
            Ok(false) => return 1,
            Err(error) => {
                gate.report(&error);
                return 1;
            }
        }
        plan.signals.restore();
        let error = self.execute();
        let (status, fix) = match error.kind() {
            ErrorKind::NotFound => (NOT_FOUND, "install it, or give its path"),
            _ => (CANNOT_EXECUTE, "give a program that you may execute"),
        };
        let _ = writeln!(io::stderr(), "error: cannot run {:?}: {error}\n  {fix}", self.name);
        status
    }

    fn execute(&self) -> io::Error {
        let execute = |command: &mut Command| {
            let unset = VARIABLES.into_iter().filter(|(name, _)| env::var_os(name).is_none());
            command.args(&self.arguments).envs(unset).exec()
        };
        let error = execute(&mut Command::new(&self.name));
        // A script without "#!". glibc hands it to the shell by itself, and musl does not.
        if error.raw_os_error() == Some(libc::ENOEXEC) {
            return execute(Command::new("/bin/sh").args(["-c", r#"exec "$0" "$@""#]).arg(&self.name));
        }
        error
    }
}

fn prepare(plan: &Plan, console: Option<&File>) -> Result<Listener, LaunchError> {
    prctl::set_pdeathsig(Signal::SIGKILL)?;
    if let Some(console) = console {
        setpgid(Pid::from_raw(0), Pid::from_raw(0))?;
        tcsetpgrp(console, getpid())?;
        let streams = streams_on_terminal().into_iter().zip([dup2_stdin, dup2_stdout, dup2_stderr]);
        streams.filter(|(on_terminal, _)| *on_terminal).try_for_each(|(_, replace)| replace(console))?;
    }
    let filter = Filter { paths: !plan.namespace, keymap: plan.seat == Seat::Relayed };
    let listener = Listener::install(filter).map_err(|errno| LaunchError::Other(explain(errno)))?;
    if !listener.can_send_descriptors() {
        return Err(LaunchError::Other(too_old("SECCOMP_ADDFD_FLAG_SEND")));
    }
    Ok(listener)
}

fn explain(errno: Errno) -> String {
    match errno {
        Errno::EBUSY => "another supervisor already answers this process's system calls (EBUSY)\n  \
                         inside \"fbglass run\", start the program directly: it has /dev/fb0 already"
            .into(),
        Errno::EINVAL | Errno::ENOSYS => too_old("seccomp filters with SECCOMP_FILTER_FLAG_NEW_LISTENER"),
        _ => format!(
            "cannot install a seccomp filter: {errno}\n  allow seccomp(2) in the container or service that runs fbglass"
        ),
    }
}

fn too_old(missing: &str) -> String {
    format!(
        "this kernel lacks {missing}\n  \"fbglass run\" needs Linux 5.14 or later, built with CONFIG_SECCOMP_FILTER"
    )
}
