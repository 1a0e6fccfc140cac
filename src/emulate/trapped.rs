//! Starts a program whose calls are trapped: in a namespace, or else in the fallback.

use std::{env, fs};

use anyhow::{Context, Result, anyhow, ensure};

use super::files::TemporaryFolder;
use super::process::{LaunchError, Reaper};
use super::trap::{Abi, Listener, ProcessMemory};

/// A program's process that is ready to start, under its filter.
pub(super) struct TrappedProgram {
    pub reaper: Reaper,
    pub listener: Listener,
    pub fallback: Option<Fallback>,
}

/// What takes the place of the namespace on a machine that forbids one.
pub(super) struct Fallback {
    /// Why there is no namespace, and what that costs.
    pub warning: String,
    /// Holds the files to which paths are redirected.
    pub folder: TemporaryFolder,
}

impl TrappedProgram {
    /// `launch` is to make a namespace, unless it is given the fallback's folder.
    pub(super) fn start(
        mut launch: impl FnMut(Option<&TemporaryFolder>) -> Result<(Reaper, Option<Listener>), LaunchError>,
    ) -> Result<Self> {
        check_machine()?;
        let ((reaper, listener), fallback) = match launch(None) {
            Err(LaunchError::NoNamespace(reason)) => {
                let fallback = Fallback::new(&reason)?;
                (launch(Some(&fallback.folder))?, Some(fallback))
            }
            started => (started?, None),
        };
        let listener = listener.context("the program's process came without its seccomp listener")?;
        check_memory_access(&reaper)?;
        Ok(Self { reaper, listener, fallback })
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
    fn new(reason: &str) -> Result<Self> {
        let parent = env::temp_dir();
        let folder = TemporaryFolder::new_in(&parent).map_err(|error| {
            let parent = parent.display();
            anyhow!("cannot make a folder in {parent}: {error}\n  set TMPDIR to one that you may write to")
        })?;
        let warning = format!(
            "no namespace for the program ({reason}): falling back on trapping every path call, which is \
             slower and can be interrupted by a signal\n  \
             allow user namespaces: see the sysctls user.max_user_namespaces and kernel.*unprivileged_userns*"
        );
        Ok(Self { warning, folder })
    }
}
