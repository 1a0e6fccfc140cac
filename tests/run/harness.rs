//! Ways to start `fbglass run`: on a script, on a terminal, and on a machine that forbids something.

// Each suite uses its own part of this.
#![allow(dead_code)]

use std::fs::{self, File};
use std::io::{Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex};
use std::thread;

use fbglass::picture::Bitmap;
use fbglass::settings::Settings;
use nix::fcntl::OFlag;
use nix::pty::{grantpt, posix_openpt, ptsname_r, unlockpt};
use nix::sys::stat::Mode;
use nix::sys::termios::{Termios, tcgetattr};
use nix::unistd::mkfifo;

use crate::common::{Home, PANEL, Running, eventually, holds_in_time, noise, pixels, wrapped};

impl Home {
    /// `fbglass run FLAGS -- sh -c SCRIPT`, with `$FBGLASS` naming the binary.
    pub fn script(&self, flags: &str, script: &str) -> Command {
        let mut command = self.command(&format!("run {flags} -- /bin/sh -c"));
        let binary = command.get_program().to_owned();
        command.arg(script).env("FBGLASS", binary).env("HOME", self.folder()).env("FBGLASS_LOG", "warn");
        command
    }

    /// The standard output of a command that must succeed.
    pub fn output_of(&self, command: &mut Command) -> String {
        let output = command.output().unwrap();
        let said = String::from_utf8_lossy(&output.stdout).into_owned();
        assert!(
            output.status.success(),
            "{}: {said}{}",
            output.status,
            String::from_utf8_lossy(&output.stderr)
        );
        said
    }

    /// Starts a script that pauses at each `read step`, until [`Running::step`].
    pub fn spawn_steps(&self, command: &mut Command) -> Running {
        self.spawn(command.stdin(Stdio::piped()))
    }

    /// Writes a panel-sized picture as raw pixels of `bytes` each.
    pub fn raw_picture(&self, name: &str, seed: u64, bytes: usize) -> Bitmap {
        let picture = noise(PANEL, seed);
        fs::write(self.path(name), pixels(&picture, bytes)).unwrap();
        picture
    }

    /// Writes a panel-sized picture as an OLED holds it, in pages of vertical bytes.
    pub fn oled_picture(&self, name: &str, seed: u64) -> Bitmap {
        let picture = noise(PANEL, seed);
        let byte = |index: usize| {
            (0..8)
                .map(|bit| u8::from(picture.is_light(index % 128, index / 128 * 8 + bit)) << bit)
                .sum::<u8>()
        };
        fs::write(self.path(name), Vec::from_iter((0..1024).map(byte))).unwrap();
        picture
    }

    /// Builds `source` as `name` without its extension. `compiler` is a command and then its flags.
    pub fn compile(&self, name: &str, source: &str, compiler: &str) {
        fs::write(self.path(name), source).unwrap();
        let (compiler, flags) = compiler.split_once(' ').unwrap_or((compiler, ""));
        let script = format!("{compiler} {name} -o {} {flags}", Path::new(name).with_extension("").display());
        self.output_of(Command::new("sh").args(["-c", &script]).current_dir(self.folder()));
    }

    /// The glass as lines of text in `font`. A reversed cell has a `_` before it, and one that is no
    /// character, as under the cursor, is a `¿`.
    pub fn glass_text(&self, font: &str) -> String {
        let (glass, font) =
            (self.glass(), Settings::parse(&format!("FONT={font}")).unwrap().console_font().unwrap());
        let (cell, grid) = (font.size(), font.grid(glass.size()));
        let characters: Vec<_> = (' '..='~').chain("┌─┐│└┘".chars()).collect();
        let read = |column: usize, row: usize| {
            let shows = |character: char, reversed: bool| {
                let glyph = font.glyph(character);
                (0..cell.area()).map(|dot| (dot % cell.width, dot / cell.width)).all(|(x, y)| {
                    glass.is_light(column * cell.width + x, row * cell.height + y)
                        == (glyph.is_ink(x, y) != reversed)
                })
            };
            let find = |reversed| characters.iter().copied().find(|&it| shows(it, reversed));
            find(false)
                .map(String::from)
                .or_else(|| find(true).map(|it| format!("_{it}")))
                .unwrap_or("¿".into())
        };
        let line = |row| String::from_iter((0..grid.width).map(|column| read(column, row)));
        let lines: Vec<_> = (0..grid.height).map(|row| line(row).trim_end().to_owned()).collect();
        lines.join("\n").trim_end().into()
    }

    /// Waits until the glass shows `text` somewhere, in the default font.
    pub fn expect_text(&self, text: &str) {
        let shows = || self.glass_text("5x8").contains(text);
        assert!(holds_in_time(shows), "no {text:?} in:\n{}", self.glass_text("5x8"));
    }

    /// Makes the named pipe `keyboard`, which stands in for an input device.
    pub fn keyboard(&self) -> Keyboard {
        mkfifo(&self.path("keyboard"), Mode::S_IRWXU).unwrap();
        Keyboard(File::options().read(true).write(true).open(self.path("keyboard")).unwrap())
    }

    /// A home with `./fbctl`, which makes one request of the device.
    pub fn with_fbctl() -> Self {
        let home = Self::new();
        home.compile("fbctl.c", include_str!("fbctl.c"), "cc");
        home
    }

    /// `command`, on a machine where the system call `call` fails.
    pub fn refusing(&self, call: &str, command: &Command) -> Command {
        if !self.path("refuse").exists() {
            self.compile("refuse.c", include_str!("refuse.c"), "cc");
        }
        wrapped(&["./refuse", call], command)
    }
}

pub struct Keyboard(File);

impl Keyboard {
    /// Sends one `input_event`, whose `value` is 1 for a press and 0 for a release.
    pub fn send(&self, code: u16, value: i32) {
        let time = [0; 2 * size_of::<libc::c_long>()];
        (&self.0)
            .write_all(&[&time[..], &[1, 0], &code.to_le_bytes(), &value.to_le_bytes()].concat())
            .unwrap();
    }

    pub fn strike(&self, codes: &[u16]) {
        codes.iter().for_each(|&code| [1, 0].into_iter().for_each(|value| self.send(code, value)));
    }
}

impl Running {
    pub fn step(&mut self) {
        self.child.stdin.as_mut().unwrap().write_all(b"\n").unwrap();
    }
}

/// A user's terminal, with a job in its foreground.
pub struct Terminal {
    master: File,
    slave: File,
    shown: Arc<Mutex<Vec<u8>>>,
}

impl Terminal {
    pub fn new() -> Self {
        let master = posix_openpt(OFlag::O_RDWR | OFlag::O_NOCTTY | OFlag::O_CLOEXEC).unwrap();
        grantpt(&master).and_then(|()| unlockpt(&master)).unwrap();
        let mut options = File::options();
        let slave =
            options.read(true).write(true).custom_flags(libc::O_NOCTTY).open(ptsname_r(&master).unwrap());
        Self { master: OwnedFd::from(master).into(), slave: slave.unwrap(), shown: Arc::default() }
    }

    /// Nothing reads what the job prints, so dropping the terminal hangs it up.
    pub fn start_unwatched(&self, home: &Home, command: &Command) -> Running {
        let on_terminal = ["setsid", "--ctty", "sh", "-c", r#"exec "$@" >&0 2>&0"#, "sh"];
        home.spawn(wrapped(&on_terminal, command).stdin(self.slave.try_clone().unwrap()))
    }

    pub fn start(&self, home: &Home, command: &Command) -> Running {
        let (mut master, shown) = (self.master.try_clone().unwrap(), self.shown.clone());
        thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(length @ 1..) = master.read(&mut buffer) {
                shown.lock().unwrap().extend(&buffer[..length]);
                // A test that fails shows it.
                print!("{}", String::from_utf8_lossy(&buffer[..length]).replace('\x1b', "^["));
            }
        });
        self.start_unwatched(home, command)
    }

    pub fn press(&self, keys: &str) {
        (&self.master).write_all(keys.as_bytes()).unwrap();
    }

    pub fn shows(&self, text: &str) -> bool {
        String::from_utf8_lossy(&self.shown.lock().unwrap()).contains(text)
    }

    pub fn expect(&self, text: &str) {
        eventually(&format!("the terminal shows {text:?}"), || self.shows(text));
    }

    pub fn modes(&self) -> Termios {
        tcgetattr(&self.slave).unwrap()
    }

    pub fn stty(&self, words: &str) {
        let stty =
            Command::new("stty").args(words.split(' ')).stdin(self.slave.try_clone().unwrap()).status();
        assert!(stty.unwrap().success());
    }
}
