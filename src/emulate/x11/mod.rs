//! One run on a private X server.
//!
//! The server is Xvfb, which draws into a file. The sink is given that file, so no pixel is copied
//! here. The program needs no namespace and no filter, and keeps the user's terminal.

mod authority;
mod client;
mod held_keys;
mod relay;
mod xvfb;
mod xwd;

use std::fs;
use std::os::fd::AsFd;

use anyhow::{Context, Result, ensure};

use self::authority::Authority;
use self::client::XClient;
use self::relay::X11Relay;
use self::xvfb::Xvfb;
use super::keys::{InputDevices, Typing};
use super::process::{BlockedSignals, CommandLine, LaunchOptions, Reaper, Setup, Variable};
use super::supervisor::Supervisor;
use super::tty::{SignalKeys, TerminalAccess};
use super::{FrameSink, Viewport};
use crate::picture::{Format, Size};

/// A running X server, and a program that is ready to start on it. Dropping it ends the server.
pub struct X11Session {
    reaper: Reaper,
    server: Xvfb,
    signals: BlockedSignals,
    client: XClient,
    keys: X11Keys,
    _authority: Authority,
}

/// Where the X server's keys come from.
pub struct X11Keys {
    /// Whether they are read from standard input, which the program then does not get.
    pub typed: bool,
    pub devices: InputDevices,
}

impl X11Session {
    /// Whether the X server can draw in `format`.
    pub(crate) fn serves(format: Format) -> bool {
        xvfb::depth_of(format).is_some()
    }

    /// Starts the server and the program's process. It forks, so it must come before any thread.
    /// From here on signals are held for the program.
    pub(crate) fn prepare(program: &CommandLine, size: Size, format: Format, keys: X11Keys) -> Result<Self> {
        ensure!(
            fs::exists("/proc/self/fd")?,
            "\"fbglass run\" needs /proc\n  mount it: mount -t proc proc /proc"
        );
        let signals = BlockedSignals::catch_all()?;
        let display = xvfb::free_display()?;
        let authority = Authority::new(display).context("cannot make a key for the X server")?;
        let (display_name, authority_path) = (format!(":{display}"), authority.path());
        let variables = &[
            Variable::Set("DISPLAY", &display_name),
            Variable::Set("XAUTHORITY", &authority_path),
            // A desktop's own choices would send the window there.
            Variable::Unset("WAYLAND_DISPLAY"),
            Variable::Set("SDL_VIDEODRIVER", "x11"),
            Variable::Set("GDK_BACKEND", "x11"),
            Variable::Set("QT_QPA_PLATFORM", "xcb"),
            // SDL would draw plain surfaces through OpenGL, which here is done in software.
            Variable::Default("SDL_FRAMEBUFFER_ACCELERATION", "0"),
        ];
        let folder = xvfb::screen_folder()?;
        let launch = LaunchOptions {
            program,
            variables,
            signals: &signals,
            setup: if keys.typed { Setup::SharedWithoutInput } else { Setup::Shared },
            temporary_folder: Some(&folder),
        };
        let (reaper, _) = Reaper::start(&launch, &mut None)?;
        let server = Xvfb::start(display, size, format, &authority, folder.path())?;
        let client = XClient::connect(display, &authority, keys.typed || !keys.devices.is_empty())
            .context("cannot connect to Xvfb")?;
        // The folder goes here: from now on the screen's file is open, and needs no name.
        Ok(Self { reaper, server, signals, client, keys, _authority: authority })
    }

    /// Runs the program to its end, and returns its status as a shell would report it.
    pub(crate) fn run(mut self, sink: &dyn FrameSink) -> Result<u8> {
        let screen = self.server.screen();
        sink.set_mode(screen.file.as_fd(), screen.mode)?;
        let (x, y) = screen.first_pixel();
        sink.set_viewport(Viewport { x, y, ..Viewport::default() });

        let typing = self.keys.typed.then(|| Typing::open(SignalKeys::Kept)).transpose()?;
        let relay = X11Relay::new(self.client, screen.mode.size, typing, self.keys.devices);
        let supervisor = Supervisor {
            reaper: self.reaper,
            signals: &self.signals,
            access: TerminalAccess::Shared,
            relay: Some(Box::new(relay)),
            sink,
        };
        let status = supervisor.supervise().context("cannot supervise the program")?;
        self.server.warn_if_crashed();
        Ok(status)
    }
}
