//! Runs the `fbglass` binary as a user would, in a folder of its own.

// Each test file uses its own part of this.
#![allow(dead_code)]

pub mod random;
pub mod shared_sim;
pub mod wire;

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Output, Stdio};
use std::time::{Duration, Instant};
use std::{env, thread};

use fbglass::picture::{Bitmap, Size};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serde_json::Value;
use tempfile::TempDir;

/// Only a test that is about to fail waits this long.
pub const PATIENCE: Duration = Duration::from_secs(30);
pub const PANEL: Size = Size::new(128, 64);

/// The variable comes first, so that the tests can be copied to where an ordinary user can run them.
pub fn binary() -> PathBuf {
    env::var_os("CARGO_BIN_EXE_fbglass").unwrap_or(env!("CARGO_BIN_EXE_fbglass").into()).into()
}

/// A runtime folder and an empty settings file, which no other test shares.
pub struct Home(TempDir);

impl Home {
    pub fn new() -> Self {
        let home = Self(tempfile::tempdir().unwrap());
        fs::write(home.path("settings"), "").unwrap();
        home
    }

    pub fn folder(&self) -> &Path {
        self.0.path()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// `fbglass` with `words`, split at spaces, and this folder as its working directory.
    pub fn command(&self, words: &str) -> Command {
        let mut command = Command::new(binary());
        for (name, _) in env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("FBGLASS_")) {
            command.env_remove(name);
        }
        command.env_remove("NOTIFY_SOCKET").env("FBGLASS_RUNTIME_DIR", self.folder());
        command.env("FBGLASS_CONFIG", self.path("settings")).current_dir(self.folder());
        command.args(words.split_whitespace()).stdin(Stdio::null());
        command
    }

    pub fn run(&self, words: &str) -> Output {
        self.command(words).output().unwrap()
    }

    /// The standard output of a command that must succeed.
    pub fn succeed(&self, words: &str) -> String {
        let output = self.run(words);
        assert!(output.status.success(), "fbglass {words}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8_lossy(&output.stdout).into_owned()
    }

    /// The standard error of a command that must end with `code`.
    pub fn fail(&self, words: &str, code: i32) -> String {
        let output = self.run(words);
        let said = String::from_utf8_lossy(&output.stderr).into_owned();
        assert_eq!(output.status.code(), Some(code), "fbglass {words}: {said}");
        said
    }

    /// Starts `fbglass mirror` with `flags`, and waits until it answers.
    pub fn mirror(&self, flags: &str) -> Running {
        self.start(&mut self.command(&format!("mirror {flags}")))
    }

    /// Starts a command that is or starts a daemon, and waits until that answers.
    pub fn start(&self, command: &mut Command) -> Running {
        let mut running = self.spawn(command);
        eventually("the daemon answers", || {
            assert_eq!(running.child.try_wait().unwrap(), None, "it ended: {}", running.log());
            self.run("status").status.success()
        });
        running
    }

    /// Both of its outputs go to its log.
    pub fn spawn(&self, command: &mut Command) -> Running {
        let (log, path) = tempfile::NamedTempFile::new_in(self.folder()).unwrap().keep().unwrap();
        let child = command.stdout(File::try_clone(&log).unwrap()).stderr(log).spawn().unwrap();
        Running { child, log: path }
    }

    /// Writes noise into the shared buffer, and returns it.
    pub fn draw(&self, size: Size, seed: u64) -> Bitmap {
        let mut buffer = File::options().write(true).open(self.path("fb")).unwrap();
        buffer.write_all(&pixels(&noise(size, seed), 4)).unwrap();
        noise(size, seed)
    }

    /// Saves noise as a PGM file called `name`, and returns it.
    pub fn save_picture(&self, name: &str, seed: u64) -> Bitmap {
        let header = format!("P5 {} {} 255\n", PANEL.width, PANEL.height);
        fs::write(self.path(name), [header.into_bytes(), pixels(&noise(PANEL, seed), 1)].concat()).unwrap();
        noise(PANEL, seed)
    }

    /// Starts `show` with `flags` on a pipe that stays open, and waits until its first frame is on the glass.
    pub fn stream(&self, flags: &str, first: &Bitmap) -> Running {
        let mut show = self.command(&format!("show --format gray8 {flags} -"));
        let mut show = self.spawn(show.stdin(Stdio::piped()));
        show.send(first);
        eventually("the stream is shown", || {
            let snapshot = self.run("snapshot -");
            snapshot.status.success() && read_pbm(&snapshot.stdout) == *first
        });
        // The frame may reach the glass before `attach` is answered. A later request is answered after it.
        self.status();
        show
    }

    pub fn status(&self) -> Value {
        serde_json::from_str(&self.succeed("status --json")).unwrap()
    }

    pub fn counter(&self, name: &str) -> u64 {
        self.status()[name].as_u64().unwrap()
    }

    /// Waits until the daemon has read its source `count` more times.
    pub fn let_frames_pass(&self, count: u64) {
        let enough = self.counter("frames") + count;
        eventually("frames pass", || self.counter("frames") >= enough);
    }

    pub fn glass(&self) -> Bitmap {
        let output = self.run("snapshot -");
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        read_pbm(&output.stdout)
    }

    /// Waits until the glass shows `expected`. A failure prints both pictures.
    pub fn expect_glass(&self, expected: &Bitmap) {
        if !holds_in_time(|| self.glass() == *expected) {
            assert_eq!(self.glass(), *expected);
        }
    }
}

/// A process of ours, which is killed when this is dropped.
pub struct Running {
    pub child: Child,
    log: PathBuf,
}

impl Running {
    pub fn log(&self) -> String {
        String::from_utf8_lossy(&fs::read(&self.log).unwrap()).into_owned()
    }

    pub fn expect_log(&self, words: &str) {
        assert!(holds_in_time(|| self.log().contains(words)), "no {words:?} in:\n{}", self.log());
    }

    /// Writes a frame to a command that `Home::stream` has started.
    pub fn send(&mut self, frame: &Bitmap) {
        self.child.stdin.as_mut().unwrap().write_all(&pixels(frame, 1)).unwrap();
    }

    /// Ends the command's input, and waits for its end.
    pub fn finish(&mut self) -> ExitStatus {
        self.child.stdin = None;
        self.wait()
    }

    pub fn signal(&self, signal: Signal) {
        kill(Pid::from_raw(self.child.id() as i32), signal).unwrap();
    }

    pub fn wait(&mut self) -> ExitStatus {
        eventually("the process ends", || self.child.try_wait().unwrap().is_some());
        self.child.wait().unwrap()
    }

    pub fn stop(&mut self) -> ExitStatus {
        self.signal(Signal::SIGTERM);
        self.wait()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

pub fn holds_in_time(mut holds: impl FnMut() -> bool) -> bool {
    let deadline = Instant::now() + PATIENCE;
    while !holds() {
        if Instant::now() > deadline {
            return false;
        }
        thread::sleep(Duration::from_millis(10));
    }
    true
}

pub fn eventually(what: &str, holds: impl FnMut() -> bool) {
    assert!(holds_in_time(holds), "it never came true that {what}");
}

/// The letter for a process's state, such as `T` for stopped, or `None` if it has ended.
pub fn process_state(pid: u64) -> Option<char> {
    let stat = fs::read_to_string(format!("/proc/{pid}/stat")).ok()?;
    stat.rsplit_once(") ")?.1.chars().next().filter(|&state| state != 'Z')
}

/// A binary PBM, or the PGM of a glass with greys, with the header that fbglass writes.
pub fn read_pbm(bytes: &[u8]) -> Bitmap {
    let mut parts = bytes.splitn(4, u8::is_ascii_whitespace);
    let magic = parts.next().unwrap();
    let mut number = || str::from_utf8(parts.next().unwrap()).unwrap().parse().unwrap();
    let size = Size::new(number(), number());
    if magic == b"P5" {
        let levels = parts.next().unwrap().strip_prefix(b"255\n").unwrap();
        assert_eq!(levels.len(), size.area());
        return Bitmap::from_greys(size, |x, y| levels[y * size.width + x] / 17);
    }
    assert_eq!(magic, b"P4");
    let (rows, stride) = (parts.next().unwrap(), size.width.div_ceil(8));
    assert_eq!(rows.len(), stride * size.height);
    Bitmap::from_fn(size, |x, y| rows[y * stride + x / 8] & 0x80 >> (x % 8) == 0)
}

/// `command` as the arguments of `wrapper`, ignoring no signal even if the tests were started with `&`.
pub fn wrapped(wrapper: &[&str], command: &Command) -> Command {
    let mut wrapped = Command::new("env");
    wrapped.arg("--default-signal");
    wrapped.args(wrapper).arg(command.get_program()).args(command.get_args()).stdin(Stdio::null());
    for (name, value) in command.get_envs() {
        match value {
            Some(value) => wrapped.env(name, value),
            None => wrapped.env_remove(name),
        };
    }
    wrapped.current_dir(command.get_current_dir().unwrap());
    wrapped
}

/// A picture in which no two parts are alike.
pub fn noise(size: Size, seed: u64) -> Bitmap {
    let mut random = random::Random::new(seed);
    Bitmap::from_fn(size, |_, _| random.bit())
}

/// The picture in black and white pixels of `bytes` each.
pub fn pixels(picture: &Bitmap, bytes: usize) -> Vec<u8> {
    let Size { width, height } = picture.size();
    let level = |index| if picture.is_light(index % width, index / width) { 255 } else { 0 };
    (0..width * height).flat_map(|index| vec![level(index); bytes]).collect()
}
