//! One run, from the first fork to the last exit.

use std::fs::{self, File};
use std::path::PathBuf;
use std::{env, io, thread};

use anyhow::{Context, Result, anyhow, ensure};
use nix::unistd::mkdtemp;

use super::console::{Console, Relay, Seat, Vt};
use super::fbdev::{Device, Sysfs, VideoMemory};
use super::files::{StandIns, namespace};
use super::process::{Keeper, LaunchError, Plan, Program, Signals};
use super::server::{Devices, Server};
use super::supervisor::Supervisor;
use super::trap::{Abi, Listener};
use super::{Monitor, Screen, vsync};

/// A program that is ready to start. Dropping it starts nothing.
pub struct Emulation {
    screen: Screen,
    memory: VideoMemory,
    console: Console,
    master: Option<File>,
    seat: Seat,
    signals: Signals,
    keeper: Keeper,
    listener: Listener,
    fallback: Option<Fallback>,
}

struct Fallback {
    warning: String,
    /// Holds the sysfs files, which otherwise live in the namespace.
    folder: PathBuf,
}

impl Emulation {
    /// Forks, so it must come before any thread. From here on signals are held for the program.
    pub fn prepare(program: &Program, screen: Screen) -> Result<Self> {
        ensure!(
            Abi::native().is_some() && cfg!(target_endian = "little"),
            "\"fbglass run\" does not know the system calls of {}\n  use an ARM or x86 machine",
            env::consts::ARCH
        );
        ensure!(
            fs::exists("/proc/self/fd")?,
            "\"fbglass run\" needs /proc\n  mount it: mount -t proc proc /proc"
        );
        let memory = VideoMemory::new(screen.mode).context("cannot make the video memory")?;
        let (console, master) = Console::open().map_err(|error| {
            anyhow!("cannot open a pty for the console: {error}\n  check that /dev/pts is mounted")
        })?;
        let (mut master, seat, signals) = (Some(master), Seat::find(), Signals::catch_all()?);

        let mut start = |namespace| {
            let plan =
                Plan { program, memory: &memory, console: &console, signals: &signals, seat, namespace };
            Keeper::start(&plan, &mut master)
        };
        let ((keeper, listener), fallback) = match start(true) {
            Err(LaunchError::NoNamespace(reason)) => (start(false)?, Some(Fallback::new(&reason)?)),
            started => (started?, None),
        };
        Ok(Self { screen, memory, console, master, seat, signals, keeper, listener, fallback })
    }

    /// Why there is no namespace and what that costs, if there is none.
    pub fn fallback_warning(&self) -> Option<&str> {
        self.fallback.as_ref().map(|fallback| &*fallback.warning)
    }

    /// Returns the program's status, as a shell would report it.
    pub fn run(self, monitor: &dyn Monitor) -> Result<u8> {
        let Self { screen, memory, console, master, seat, signals, keeper, listener, fallback } = self;
        let (memory, console) = (&memory, &console);
        let sysfs =
            &Sysfs(fallback.as_ref().map_or(keeper.path_to(namespace::SYSFS), |it| it.folder.clone()));
        let devices = Devices {
            memory,
            console,
            framebuffer: Device::new(screen, memory, sysfs, monitor)?,
            vt: Vt::new(console),
            stand_ins: fallback.is_some().then_some(StandIns { memory, console, sysfs }),
            is_blank_attribute: Box::new(sysfs.recognise_blank()?),
            blank_writers: Vec::new(),
        };
        let relay = master.map(|master| Relay::new(console, master, seat)).transpose()?;
        let (listener, (vsync_waits, waits)) = (&listener, crossbeam_channel::unbounded());
        thread::scope(|scope| {
            thread::Builder::new()
                .name("vsync".into())
                .spawn_scoped(scope, move || vsync::answer_waits(&waits, listener, monitor))?;
            let (stop, _until_we_return) = io::pipe()?;
            thread::Builder::new().name("ioctls".into()).spawn_scoped(scope, || {
                if let Err(errno) = (Server { listener, vsync_waits, devices }).serve(stop) {
                    log::error!("cannot answer the program's calls any longer: {errno}");
                }
            })?;
            let (signals, monitor_failure) = (&signals, monitor.failure());
            let supervisor = Supervisor { keeper, signals, seat, relay, monitor_failure };
            supervisor.supervise().context("cannot supervise the program")
        })
    }
}

impl Fallback {
    fn new(reason: &str) -> Result<Self> {
        let temporary = env::temp_dir();
        let folder =
            mkdtemp(&std::path::absolute(temporary.join("fbglass-run.XXXXXX"))?).map_err(|errno| {
                let place = temporary.display();
                anyhow!("cannot make a folder in {place}: {errno}\n  set TMPDIR to one that you may write to")
            })?;
        let warning = format!(
            "no namespace for the program ({reason}): falling back on trapping every path call, which is \
             slower and can be interrupted by a signal\n  \
             allow user namespaces: see the sysctls user.max_user_namespaces and kernel.*unprivileged_userns*"
        );
        let fallback = Self { warning, folder };
        Sysfs(fallback.folder.clone()).create("..")?;
        Ok(fallback)
    }
}

impl Drop for Fallback {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.folder);
    }
}
