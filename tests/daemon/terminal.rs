//! The preview and `tune`, through a real pty and a terminal emulator.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::process::{Child, Command};
use std::sync::{Arc, Mutex};
use std::thread;

use fbglass::picture::{Bitmap, Size};
use nix::pty::{Winsize, openpty};
use nix::sys::signal::{Signal, kill};
use nix::sys::termios::{Termios, tcgetattr};
use nix::unistd::Pid;

use crate::common::{Home, PANEL, eventually, noise, pixels};

/// A command in a terminal of 80 by 24, as its controlling terminal.
struct Terminal {
    child: Child,
    master: File,
    emulator: Arc<Mutex<(vt100::Parser, usize)>>,
    modes_before: Termios,
    reader: thread::JoinHandle<()>,
}

impl Terminal {
    fn run(home: &Home, words: &str) -> Self {
        Self::run_under(&[], home, words)
    }

    fn run_under(wrapper: &[&str], home: &Home, words: &str) -> Self {
        let pty = openpty(&Winsize { ws_row: 24, ws_col: 80, ws_xpixel: 0, ws_ypixel: 0 }, None).unwrap();
        // The copies close on exec, so that other tests' children do not hold the pty open.
        let [master, slave] = [pty.master, pty.slave].map(|fd| File::from(fd.try_clone().unwrap()));
        let modes_before = tcgetattr(&master).unwrap();
        let fbglass = home.command(words);
        let mut command = Command::new("setsid");
        command
            .arg("--ctty")
            .args(wrapper)
            .arg(fbglass.get_program())
            .args(fbglass.get_args())
            .current_dir(home.folder());
        command.envs(fbglass.get_envs().filter_map(|(name, value)| Some((name, value?))));
        command.envs([("TERM", "xterm"), ("COLORTERM", "truecolor")]).env_remove("NO_COLOR");
        let child = command
            .stdin(slave.try_clone().unwrap())
            .stdout(slave.try_clone().unwrap())
            .stderr(slave)
            .spawn()
            .unwrap();

        let emulator = Arc::new(Mutex::new((vt100::Parser::default(), 0)));
        let (mut from, into) = (master.try_clone().unwrap(), emulator.clone());
        let reader = thread::spawn(move || {
            let mut bytes = [0; 4096];
            while let Ok(count @ 1..) = from.read(&mut bytes) {
                let (parser, total) = &mut *into.lock().unwrap();
                parser.process(&bytes[..count]);
                *total += count;
            }
        });
        Self { child, master, emulator, modes_before, reader }
    }

    fn screen(&self) -> vt100::Screen {
        self.emulator.lock().unwrap().0.screen().clone()
    }

    fn bytes(&self) -> usize {
        self.emulator.lock().unwrap().1
    }

    fn press(&mut self, keys: &str) {
        self.master.write_all(keys.as_bytes()).unwrap();
    }

    fn expect_text(&self, words: &str) {
        eventually(&format!("the terminal shows {words:?}"), || self.screen().contents().contains(words));
    }

    /// The braille inside the frame, as dots.
    fn picture(&self, size: Size) -> Bitmap {
        let screen = self.screen();
        Bitmap::from_fn(size, |x, y| {
            let cell = screen.cell(1 + y as u16 / 4, 1 + x as u16 / 2).unwrap().contents().chars().next();
            let bit = [[0, 1, 2, 6], [3, 4, 5, 7]][x % 2][y % 4];
            cell.and_then(|cell| u32::from(cell).checked_sub(0x2800)).is_some_and(|dots| dots >> bit & 1 == 1)
        })
    }

    /// Waits for a good end that leaves the terminal as it was, and returns the text on it.
    fn finish(mut self) -> String {
        eventually("the command ends", || self.child.try_wait().unwrap().is_some());
        assert!(self.child.wait().unwrap().success(), "{}", self.screen().contents());
        assert_eq!(tcgetattr(&self.master).unwrap(), self.modes_before);
        eventually("all is read", || self.reader.is_finished());
        let screen = self.screen();
        assert!(
            !screen.hide_cursor() && !screen.alternate_screen() && screen.bgcolor() == vt100::Color::Default
        );
        let parser = &mut self.emulator.lock().unwrap().0;
        parser.process(&[b'\n'; 48]);
        assert_eq!(parser.screen().contents().trim(), "", "a part of the screen no longer scrolls");
        screen.contents()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[test]
fn the_preview_is_the_glass_in_its_colours_and_is_quiet_when_that_is_still() {
    let home = Home::new();
    let mut terminal = Terminal::run(&home, "mirror --preview --panel pg12232");
    terminal.expect_text("showing");
    let mut picture = noise(Size::new(122, 32), 1);
    fs::write(home.path("fb"), pixels(&picture, 4)).unwrap();
    eventually("the picture is drawn", || terminal.picture(picture.size()) == picture);
    assert_eq!(terminal.screen().cell(1, 1).unwrap().fgcolor(), vt100::Color::Rgb(168, 204, 48));
    home.let_frames_pass(5);
    let before = terminal.bytes();
    picture.set(50, 20, !picture.is_light(50, 20));
    fs::write(home.path("fb"), pixels(&picture, 4)).unwrap();
    eventually("the dot is drawn", || terminal.picture(picture.size()) == picture);
    home.let_frames_pass(5);
    assert!(terminal.bytes() - before < 80, "{} bytes for a dot", terminal.bytes() - before);
    terminal.press("\x03");
    terminal.finish();
}

#[test]
fn the_demo_moves_and_ctrl_c_ends_it_with_the_counts() {
    let home = Home::new();
    let mut terminal = Terminal::run(&home, "demo --seconds 1000");
    terminal.expect_text("simulated");
    let first = terminal.picture(PANEL);
    eventually("the picture moves", || terminal.picture(PANEL) != first);
    terminal.press("\x03");
    let text = terminal.finish();
    assert!(
        text.contains("G1206T2FSW6B") && text.contains("bus cycles") && text.contains("0 faults"),
        "{text}"
    );
}

#[test]
fn with_no_terminal_the_demo_prints_its_last_picture_once() {
    let text = Home::new().succeed("demo --seconds 0.5");
    let lines: Vec<_> = text.lines().collect();
    assert!(lines.len() == 16 + 2 && lines[..16].iter().all(|line| line.chars().count() == 64), "{text}");
    let numbers: Vec<u64> = lines[16].split_whitespace().filter_map(|word| word.parse().ok()).collect();
    assert!(
        matches!(numbers[..], [frames, cycles, whole] if cycles > 0 && cycles < whole && whole == frames * 1056),
        "{text}"
    );
}

#[test]
fn tune_changes_the_daemon_and_prints_the_lines_to_keep() {
    let home = Home::new();
    let _daemon = home.mirror("--format gray8");
    fs::write(home.path("fb"), (0..PANEL.area()).map(|index| (index % 128 * 2) as u8).collect::<Vec<_>>())
        .unwrap();
    assert!(home.fail("tune", 1).contains("needs a terminal"));
    let mut terminal = Terminal::run(&home, "tune");
    terminal.expect_text("dither auto   threshold 128   gamma 1   invert off");
    terminal.expect_text(&"█".repeat(64));
    terminal.press("d\x1b[C\x1b[Ci");
    terminal.expect_text("dither threshold   threshold 136   gamma 1   invert on");
    eventually("the picture follows", || terminal.picture(PANEL) == Bitmap::from_fn(PANEL, |x, _| x < 68));
    terminal.press("a");
    terminal.expect_text("threshold auto (");
    terminal.press("r\x1b[A\x1b[A\x1b[D");
    terminal.expect_text("dither auto   threshold 124   gamma 1.2   invert off");
    terminal.press("q");
    let text = terminal.finish();
    assert!(
        text.contains("FBGLASS_DITHER=auto\nFBGLASS_THRESHOLD=124\nFBGLASS_GAMMA=1.2\nFBGLASS_INVERT=off"),
        "{text}"
    );
    assert_eq!(home.status()["settings"]["GAMMA"], "1.2");
}

#[test]
fn tune_gives_the_terminal_back_on_a_signal() {
    let home = Home::new();
    let _daemon = home.mirror("");
    let terminal = Terminal::run(&home, "tune");
    terminal.expect_text("q quit");
    kill(Pid::from_raw(terminal.child.id() as i32), Signal::SIGTERM).unwrap();
    assert!(terminal.finish().contains("FBGLASS_DITHER=auto"));
}

#[test]
fn ctrl_z_suspends_tune_with_the_terminal_as_it_was() {
    let home = Home::new();
    let _daemon = home.mirror("");
    // Without a shell that controls jobs, the kernel would discard the signal.
    let script = r#"set -m; "$0" "$@"; echo suspended; read -r _; fg"#;
    let mut terminal = Terminal::run_under(&["bash", "-c", script], &home, "tune");
    terminal.expect_text("q quit");
    terminal.press("\x1a");
    terminal.expect_text("suspended");
    assert!(!terminal.screen().alternate_screen() && !terminal.screen().hide_cursor());
    terminal.press("\n");
    terminal.expect_text("q quit");
    terminal.press("iq");
    assert!(terminal.finish().contains("FBGLASS_INVERT="));
    assert_eq!(home.status()["settings"]["INVERT"], "on");
}
