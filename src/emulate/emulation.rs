//! One run on the emulated `/dev/fb0`, from the first fork to the last exit.

use std::fs::File;
use std::{io, thread};

use anyhow::{Context, Result, anyhow};

use super::console::{ConsoleRelay, EmulatedConsole, Vt};
use super::fbdev::{self, EmulatedDevice, Sysfs, VideoMemory};
use super::files::{Namespace, Redirects};
use super::hints::Hints;
use super::process::{BlockedSignals, CommandLine, DeviceSetup, LaunchOptions, Reaper, Setup, Variable};
use super::server::CallServer;
use super::supervisor::Supervisor;
use super::trap::Listener;
use super::trapped::{Fallback, TrappedProgram};
use super::tty::TerminalAccess;
use super::{DeviceOptions, FrameSink, vsync};
use crate::picture::Format;

/// A program that is ready to start on an emulated `/dev/fb0`. Dropping it starts nothing.
pub struct Emulation {
    options: DeviceOptions,
    /// The device's names in /dev.
    names: &'static [&'static str],
    memory: VideoMemory,
    sysfs: Sysfs,
    console: EmulatedConsole,
    master: Option<File>,
    access: TerminalAccess,
    signals: BlockedSignals,
    reaper: Reaper,
    listener: Listener,
    fallback: Option<Fallback>,
}

impl Emulation {
    /// Whether the framebuffer ioctls can tell a program how pixels lie in `format`.
    pub(crate) fn serves(format: Format) -> bool {
        fbdev::can_describe(format)
    }

    /// Makes the devices and the program's process. It forks, so it must come before any thread.
    /// From here on signals are held for the program.
    pub(crate) fn prepare(program: &CommandLine, options: DeviceOptions) -> Result<Self> {
        let (console, master) = EmulatedConsole::open()?;
        let (mut master, access, signals) =
            (Some(master), TerminalAccess::find(), BlockedSignals::catch_all()?);
        let (names, memory_bytes) = (fbdev::device_names(), VideoMemory::bytes_for(options.mode));
        let variables = &[
            Variable::Default("FRAMEBUFFER", "/dev/fb0"),
            // SDL 1.2 would exit if it found no mouse.
            Variable::Default("SDL_NOMOUSE", "1"),
            // It would also look for our mode among a monitor's, and not take the current one.
            Variable::Default("SDL_FB_BROKEN_MODES", "1"),
        ];

        let TrappedProgram { reaper, listener, fallback } = TrappedProgram::start(|temporary_folder| {
            let namespace = temporary_folder.is_none().then_some(Namespace { names, memory_bytes });
            let setup = Setup::Devices(DeviceSetup { console: &console, access, namespace });
            let launch = LaunchOptions { program, variables, signals: &signals, setup, temporary_folder };
            Reaper::start(&launch, &mut master)
        })?;

        let (memory, sysfs) = match &fallback {
            Some(fallback) => (VideoMemory::sealed(memory_bytes), fallback.folder.path().into()),
            None => (
                VideoMemory::open(&reaper.path_to(Namespace::MEMORY), memory_bytes),
                reaper.path_to(Namespace::SYSFS),
            ),
        };
        let memory = memory.map_err(|error| {
            anyhow!("cannot make {memory_bytes} bytes of video memory: {error}\n  give a smaller --size")
        })?;
        let sysfs = Sysfs(sysfs);
        if fallback.is_some() {
            sysfs.create("..", names)?;
        }
        Ok(Self {
            options,
            names,
            memory,
            sysfs,
            console,
            master,
            access,
            signals,
            reaper,
            listener,
            fallback,
        })
    }

    /// Why there is no namespace and what that costs, if there is none.
    pub(crate) fn fallback_warning(&self) -> Option<&str> {
        self.fallback.as_ref().map(|fallback| &*fallback.warning)
    }

    /// Runs the program to its end, and returns its status as a shell would report it.
    pub(crate) fn run(self, sink: &dyn FrameSink) -> Result<u8> {
        let Self { options, names, access, ref memory, ref sysfs, ref console, ref listener, .. } = self;
        let mut server = CallServer {
            listener,
            memory,
            console,
            framebuffer: EmulatedDevice::new(options, names, memory, sysfs, sink)?,
            vt: Vt::new(console),
            blank: sysfs.blank_attribute()?,
            redirects: self.fallback.is_some().then_some(Redirects { names, memory, console, sysfs }),
            hints: Hints::new(options.mode.size, memory, console, access),
        };
        let relay = self.master.map(|master| ConsoleRelay::new(console, master, access)).transpose()?;
        let supervisor = Supervisor {
            reaper: self.reaper,
            signals: &self.signals,
            access,
            relay: relay.map(|relay| Box::new(relay) as _),
            sink,
        };

        let status = thread::scope(|scope| {
            let (vsync_sender, vsync_calls) = crossbeam_channel::unbounded();
            let (stop, _until_we_return) = io::pipe()?;
            let named = |name: &str| thread::Builder::new().name(name.into());
            named("vsync")
                .spawn_scoped(scope, move || vsync::answer_held_calls(&vsync_calls, listener, sink))?;
            named("ioctls").spawn_scoped(scope, || {
                if let Err(errno) = server.serve(stop, vsync_sender) {
                    log::error!("cannot answer the program's calls any longer: {errno}");
                }
            })?;
            supervisor.supervise().context("cannot supervise the program")
        })?;
        server.hints.finish(status);
        Ok(status)
    }
}
