//! One run on the emulated `/dev/fb0`, from the first fork to the last exit.

use std::fs::{self, File};
use std::{env, io, thread};

use anyhow::{Context, Result, anyhow, ensure};

use super::console::{EmulatedConsole, Relay, TerminalAccess, Vt};
use super::fbdev::{self, EmulatedDevice, Sysfs, VideoMemory};
use super::files::{Namespace, Redirects, TemporaryFolder};
use super::hints::Hints;
use super::process::{
    BlockedSignals, CommandLine, DeviceSetup, LaunchError, LaunchOptions, Reaper, Variable,
};
use super::server::CallServer;
use super::supervisor::Supervisor;
use super::trap::{Abi, Listener, ProcessMemory};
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

/// What takes the place of the namespace on a machine that forbids one.
struct Fallback {
    warning: String,
    /// Holds the sysfs files.
    folder: TemporaryFolder,
}

impl Emulation {
    /// Whether the framebuffer ioctls can tell a program how pixels lie in `format`.
    pub(crate) fn serves(format: Format) -> bool {
        fbdev::can_describe(format)
    }

    /// Makes the devices and the program's process. It forks, so it must come before any thread.
    /// From here on signals are held for the program.
    pub(crate) fn prepare(program: &CommandLine, options: DeviceOptions) -> Result<Self> {
        check_machine()?;
        let (console, master) = EmulatedConsole::open().map_err(|error| {
            anyhow!("cannot open a pty for the console: {error}\n  check that /dev/pts is mounted")
        })?;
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

        let mut start = |namespace: Option<Namespace>, temporary_folder: Option<&TemporaryFolder>| {
            let devices = Some(DeviceSetup { console: &console, access, namespace });
            let launch = LaunchOptions { program, variables, signals: &signals, devices, temporary_folder };
            Reaper::start(&launch, &mut master)
        };
        let ((reaper, listener), fallback) = match start(Some(Namespace { names, memory_bytes }), None) {
            Err(LaunchError::NoNamespace(reason)) => {
                let fallback = Fallback::new(&reason, names)?;
                (start(None, Some(&fallback.folder))?, Some(fallback))
            }
            started => (started?, None),
        };
        let listener = listener.context("the program's process came without its seccomp listener")?;
        check_memory_access(&reaper)?;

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
        let relay = self.master.map(|master| Relay::new(console, master, access)).transpose()?;
        let supervisor = Supervisor {
            reaper: self.reaper,
            signals: &self.signals,
            access,
            relay,
            sink_failure: sink.failure(),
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

fn check_machine() -> Result<()> {
    ensure!(
        Abi::native().is_some() && cfg!(target_endian = "little"),
        "\"fbglass run\" does not know the system calls of {}\n  use an ARM or x86 machine",
        env::consts::ARCH
    );
    ensure!(
        fs::exists("/proc/self/fd")?,
        "\"fbglass run\" needs /proc\n  mount it: mount -t proc proc /proc"
    );
    Ok(())
}

fn check_memory_access(reaper: &Reaper) -> Result<()> {
    // A forked child has everything at the same address as we do.
    ensure!(
        ProcessMemory(reaper.pid()).read("probe".as_ptr() as usize as u64, &mut [0]).is_ok(),
        "cannot read a child's memory, which answering its ioctls needs\n  \
         set the sysctl kernel.yama.ptrace_scope to 0 or 1, and allow process_vm_readv(2)"
    );
    Ok(())
}

impl Fallback {
    fn new(reason: &str, names: &[&str]) -> Result<Self> {
        let parent = env::temp_dir();
        let folder = TemporaryFolder::new_in(&parent).map_err(|error| {
            let parent = parent.display();
            anyhow!("cannot make a folder in {parent}: {error}\n  set TMPDIR to one that you may write to")
        })?;
        Sysfs(folder.path().into()).create("..", names)?;
        let warning = format!(
            "no namespace for the program ({reason}): falling back on trapping every path call, which is \
             slower and can be interrupted by a signal\n  \
             allow user namespaces: see the sysctls user.max_user_namespaces and kernel.*unprivileged_userns*"
        );
        Ok(Self { warning, folder })
    }
}
