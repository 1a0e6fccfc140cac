//! One run on a terminal that the glass shows.
//!
//! The terminal is a pty, so the program needs no namespace and no filter.

mod colours;
mod relay;
mod screen;

use std::fs::File;
use std::os::fd::AsFd;

use anyhow::{Context, Result};
use nix::sys::termios::{InputFlags, LocalFlags, SetArg, tcgetattr, tcsetattr};

use self::relay::TerminalRelay;
use self::screen::TerminalScreen;
use super::keys::{InputDevices, Typing};
use super::presenter::Presenter;
use super::process::{BlockedSignals, CommandLine, LaunchOptions, Reaper, Setup, Variable};
use super::pty::Pty;
use super::supervisor::Supervisor;
use super::tty::{SignalKeys, TerminalAccess};
use super::{FrameSink, sys};
use crate::picture::Size;
use crate::text::Font;

const VARIABLES: &[Variable] = &[
    // Every system knows it, and its few colours make for plain black and white.
    Variable::Set("TERM", "xterm"),
    // These describe the user's own terminal.
    Variable::Unset("COLORTERM"),
    Variable::Unset("COLUMNS"),
    Variable::Unset("LINES"),
];

/// A program that is ready to start on a terminal of its own. Dropping it starts nothing.
pub struct TerminalSession {
    reaper: Reaper,
    signals: BlockedSignals,
    pty: Pty,
    master: Option<File>,
    screen: TerminalScreen,
    devices: InputDevices,
}

impl TerminalSession {
    /// Makes the terminal and the program's process. It forks, so it must come before any thread.
    /// From here on signals are held for the program.
    pub(crate) fn prepare(
        program: &CommandLine,
        glass: Size,
        font: Font,
        devices: InputDevices,
    ) -> Result<Self> {
        let (screen, (pty, master)) = (TerminalScreen::new(glass, font), Pty::open()?);
        sys::set_window_size(master.as_fd(), screen.grid())?;
        let mut modes = tcgetattr(&pty.slave)?;
        modes.input_flags |= InputFlags::IUTF8;
        // Text that is piped to `cat` would show twice.
        modes.local_flags.set(LocalFlags::ECHO, !Typing::is_piped());
        tcsetattr(&pty.slave, SetArg::TCSANOW, &modes)?;

        let (signals, mut master) = (BlockedSignals::catch_all()?, Some(master));
        let setup = Setup::Terminal(&pty.path);
        let launch =
            LaunchOptions { program, variables: VARIABLES, signals: &signals, setup, temporary_folder: None };
        let (reaper, _) = Reaper::start(&launch, &mut master)?;
        Ok(Self { reaper, signals, pty, master, screen, devices })
    }

    /// Runs the program to its end, and returns its status as a shell would report it.
    pub(crate) fn run(self, sink: &dyn FrameSink) -> Result<u8> {
        let Self { reaper, signals, pty: _pty, master, screen, devices } = self;
        let master = master.context("the terminal has no master")?;
        Presenter::during(sink, screen.draw().into(), |presenter| {
            let mut typing = Typing::open(SignalKeys::Passed)?;
            // The program is in a session of its own, which no signal from the user's terminal reaches.
            let access = typing.terminal().map_or(TerminalAccess::Absent, |_| TerminalAccess::Relayed);
            let relay = Some(Box::new(TerminalRelay::new(master, screen, presenter, typing, devices)) as _);
            let supervisor = Supervisor { reaper, signals: &signals, access, relay, sink };
            supervisor.supervise().context("cannot supervise the program")
        })
    }
}
