//! The program's process, up to the moment when it executes APP.

use std::env;
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::os::fd::AsFd;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Command;

use nix::errno::Errno;
use nix::sys::prctl;
use nix::sys::signal::Signal;
use nix::unistd::{
    AccessFlags, Pid, access, dup2_stderr, dup2_stdin, dup2_stdout, getpid, setpgid, tcsetpgrp,
};

use super::handshake::Handshake;
use super::{DeviceSetup, LaunchError, LaunchOptions, Setup};
use crate::emulate::trap::{Device, Filter, Listener};
use crate::emulate::tty::{TerminalAccess, streams_on_terminal};

const CANNOT_EXECUTE: u8 = 126;
const NOT_FOUND: u8 = 127;

/// The command that the user asked to run.
#[derive(Default)]
pub struct CommandLine {
    pub name: OsString,
    pub arguments: Vec<OsString>,
}

/// A change to the program's environment.
#[derive(Clone, Copy)]
pub enum Variable<'a> {
    Set(&'a str, &'a str),
    /// Set only where the user has not.
    Default(&'a str, &'a str),
    Unset(&'a str),
}

impl CommandLine {
    /// Replaces this process with APP once the supervisor says so. Returns only if APP was not
    /// started, with the status to exit with.
    pub(super) fn exec_when_told(
        &self,
        options: &LaunchOptions,
        console: Option<&File>,
        handshake: Handshake,
    ) -> u8 {
        // The program's own may be the glass.
        let users_stderr = io::stderr().as_fd().try_clone_to_owned().map(File::from);
        match prepare(options, console).map(|listener| handshake.report_ready_and_wait(listener)) {
            Ok(true) => {}
            Ok(false) => return 1,
            Err(error) => {
                handshake.report_error(&error);
                return 1;
            }
        }
        options.signals.restore();
        let error = self.execute(options.variables);
        handshake.report_not_executed();
        match users_stderr {
            Ok(stderr) => self.explain(&error, stderr),
            Err(_) => self.explain(&error, io::sink()),
        }
    }

    /// If APP is not there or may not be executed, says so and returns the status to exit with.
    pub(crate) fn refuse_if_missing(&self) -> Option<u8> {
        let check = |path: PathBuf| match access(&path, AccessFlags::X_OK) {
            Ok(()) if path.is_dir() => Some(Errno::EACCES),
            result => result.err(),
        };
        // The C library has a PATH of its own for a process that has none.
        let errors: Vec<_> = match self.name.as_encoded_bytes().contains(&b'/') {
            true => vec![check(self.name.clone().into())?],
            false => env::split_paths(&env::var_os("PATH")?)
                .map(|it| check(it.join(&self.name)))
                .collect::<Option<_>>()?,
        };
        let errno = match errors[..] {
            [only] => only,
            _ if errors.contains(&Errno::EACCES) && !self.name.is_empty() => Errno::EACCES,
            _ => Errno::ENOENT,
        };
        Some(self.explain(&errno.into(), io::stderr()))
    }

    fn explain(&self, error: &io::Error, mut stderr: impl Write) -> u8 {
        let (status, fix) = match error.kind() {
            ErrorKind::NotFound => (NOT_FOUND, "install it, or give its path"),
            _ => (CANNOT_EXECUTE, "give a program that you may execute"),
        };
        let _ = writeln!(stderr, "error: cannot run {:?}: {error}\n  {fix}", self.name);
        status
    }

    fn execute(&self, variables: &[Variable]) -> io::Error {
        let execute = |command: &mut Command| {
            for variable in variables {
                match *variable {
                    Variable::Default(name, _) if env::var_os(name).is_some() => continue,
                    Variable::Set(name, value) | Variable::Default(name, value) => command.env(name, value),
                    Variable::Unset(name) => command.env_remove(name),
                };
            }
            command.args(&self.arguments).exec()
        };
        let error = execute(&mut Command::new(&self.name));
        // A script without "#!". glibc hands it to the shell by itself, and musl does not.
        if error.raw_os_error() == Some(libc::ENOEXEC) {
            return execute(Command::new("/bin/sh").args(["-c", r#"exec "$0" "$@""#]).arg(&self.name));
        }
        error
    }
}

/// Moves this process onto the console and under the filter, and returns the filter's listener.
fn prepare(options: &LaunchOptions, console: Option<&File>) -> Result<Option<Listener>, LaunchError> {
    prctl::set_pdeathsig(Signal::SIGKILL)?;
    if let Some(console) = console {
        setpgid(Pid::from_raw(0), Pid::from_raw(0))?;
        tcsetpgrp(console, getpid())?;
        let replaced = if let Setup::Terminal(_) = options.setup { [true; 3] } else { streams_on_terminal() };
        let streams = replaced.into_iter().zip([dup2_stdin, dup2_stdout, dup2_stderr]);
        streams.filter(|(is_replaced, _)| *is_replaced).try_for_each(|(_, replace)| replace(console))?;
    }
    if let Setup::SharedWithoutInput = options.setup {
        dup2_stdin(File::open("/dev/null")?)?;
    }
    let filter = match options.setup {
        Setup::Devices(DeviceSetup { namespace, access, .. }) => Filter {
            paths: namespace.is_none(),
            device: Device::Framebuffer { keymap: access == TerminalAccess::Relayed },
        },
        Setup::I2cBuses { has_namespace } => Filter { paths: !has_namespace, device: Device::I2cBus },
        Setup::Shared | Setup::SharedWithoutInput | Setup::Terminal(_) => return Ok(None),
    };
    let listener =
        Listener::install(filter).map_err(|errno| LaunchError::Other(explain_seccomp_error(errno)))?;
    if !listener.can_send_descriptors() {
        return Err(LaunchError::Other(too_old("SECCOMP_ADDFD_FLAG_SEND")));
    }
    Ok(Some(listener))
}

fn explain_seccomp_error(errno: Errno) -> String {
    match errno {
        Errno::EBUSY => "another supervisor already answers this process's system calls (EBUSY)\n  \
                         inside \"fbglass run\", start the program directly: it has its screen already"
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
