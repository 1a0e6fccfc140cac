//! `run --x11`: each toolkit's picture arrives dot for dot, and the server is private and short-lived.

use std::fs;
use std::os::unix::process::CommandExt;
use std::path::Path;

use fbglass::picture::{Bitmap, Size};
use nix::sys::signal::{Signal, kill, killpg};
use nix::unistd::Pid;

use crate::common::{Home, PANEL, Running, eventually, noise, wrapped};
use crate::fixture::{Design, Fixture};
use crate::harness::Terminal;

const PYGAME: &str = r#"
import pygame, sys
assert pygame.version.vernum >= (2,) and pygame.get_sdl_version() >= (2,)
picture = pygame.image.load(sys.argv[1])
screen = pygame.display.set_mode(picture.get_size())
while True:
    screen.blit(picture, (0, 0))
    pygame.display.flip()
    if pygame.event.wait().type == pygame.QUIT:
        break
"#;

const GTK: &str = r#"
import gi
gi.require_version("Gtk", "3.0")
from gi.repository import Gtk
Gtk.Window(child=Gtk.Image.new_from_file("picture.png")).show_all()
Gtk.main()
"#;

const TK: &str = "pack [label .picture -image [image create photo -file picture.png] -borderwidth 0]";

/// Starts `command`, in which the file `program` holds `source`, and waits for the fixture's picture.
fn assert_exact(flags: &str, source: &str, command: &str) {
    let fixture = Fixture::new(Design::Namespace);
    fs::write(fixture.path("program"), source).unwrap();
    let mut run = fixture.unattended(&format!("--x11 {flags}"), &format!("exec {command}"));
    fixture.expect_glass(&fixture.picture);
    run.stop();
}

#[test]
#[ignore = "needs the programs that .ci/programs installs"]
fn pygame_2_is_exact_at_both_depths() {
    for flags in ["", "--format rgb565"] {
        assert_exact(flags, PYGAME, "/usr/bin/python3 program picture.png");
    }
}

#[test]
#[ignore = "needs the programs that .ci/programs installs"]
fn gtk_is_exact() {
    assert_exact("", GTK, "/usr/bin/python3 program");
}

#[test]
#[ignore = "needs the programs that .ci/programs installs"]
fn tk_is_exact() {
    assert_exact("", TK, "wish program");
}

/// ffplay is written in C, and draws through SDL 2's renderer where pygame uses a plain surface.
#[test]
#[ignore = "needs the programs that .ci/programs installs"]
fn sdl_2_is_exact() {
    assert_exact("", "", "ffplay -an -loglevel error picture.png");
}

/// The header of Xvfb's file ends at another place in a row for each width.
#[test]
#[ignore = "needs the programs that .ci/programs installs"]
fn a_panel_of_another_size_is_exact_with_no_daemon_running() {
    let fixture = Fixture::new(Design::Namespace);
    for (flags, size) in
        [("--panel pg12232", Size::new(122, 32)), ("--size 129x64 --crop 128x64+0+0 --format rgb565", PANEL)]
    {
        let (host, picture) = (Home::new(), noise(size, 2));
        fixture.write_png("picture.png", &picture);
        fs::write(fixture.path("program"), TK).unwrap();
        let mut command = host.script(&format!("--x11 {flags}"), "exec wish program");
        let _run = host.start(command.current_dir(fixture.folder()));
        host.expect_glass(&picture);
    }
}

#[test]
#[ignore = "needs the programs that .ci/programs installs"]
fn the_manuals_example_draws_its_frame() {
    let fixture = Fixture::new(Design::Namespace);
    let (_, rest) = include_str!("../../docs/x11.md").split_once("```python\n").unwrap();
    fs::write(fixture.path("frame.py"), rest.split_once("```").unwrap().0).unwrap();
    let _run = fixture.unattended("--x11", "exec /usr/bin/python3 frame.py");
    fixture.expect_glass(&Bitmap::from_fn(PANEL, |x, y| x % 127 == 0 || y % 63 == 0));
}

#[test]
#[ignore = "needs the programs that .ci/programs installs"]
fn a_window_that_does_not_fit_gets_the_hint_once_and_one_that_fits_none() {
    let fixture = Fixture::new(Design::Namespace);
    let said = |flags: &str, size: &str| {
        let program =
            format!("import pygame\nfor _ in 1, 2: pygame.display.set_mode(({size})); pygame.display.quit()");
        fs::write(fixture.path("program"), program).unwrap();
        let output = fixture.command(flags, "exec /usr/bin/python3 program").output().unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stderr).unwrap()
    };
    assert_eq!(said("--x11", "320, 40").matches("give run --size 320x64").count(), 1);
    assert_eq!(said("--x11", "128, 64") + &said("--x11 --size 320x64", "320, 40"), "");
}

#[test]
#[ignore = "needs the programs that .ci/programs installs"]
fn the_program_keeps_the_terminal_and_its_server_outlives_control_c() {
    let (home, terminal) = (Home::new(), Terminal::new());
    let script = r#"trap 'xset q && exit 9' INT; read line; echo "[$line]"; while :; do sleep 0.05; done"#;
    let mut run = terminal.start(&home, &home.script("--x11", script));
    terminal.press("typed\r");
    terminal.expect("[typed]");
    terminal.press("\x03");
    assert_eq!(run.wait().code(), Some(9));
}

#[test]
#[ignore = "needs the programs that .ci/programs installs"]
fn the_server_wants_its_cookie_and_has_only_an_abstract_socket() {
    let home = Home::new();
    let mut run = home.spawn(&mut home.script("--x11", "XAUTHORITY=/dev/null xset q; exec sleep 600"));
    run.expect_log("Authorization required");
    let server = Server::of(&run);
    let descriptors = fs::read_dir(format!("/proc/{}/fd", server.pid)).unwrap().flatten();
    let targets =
        descriptors.filter_map(|entry| fs::read_link(entry.path()).ok()?.to_str().map(String::from));
    let sockets: Vec<_> =
        targets.filter_map(|it| Some(it.strip_prefix("socket:[")?.replace(']', ""))).collect();
    let in_table = |name| {
        let table = fs::read_to_string(format!("/proc/net/{name}")).unwrap_or_default();
        let is_servers = |line: &&str| line.split(' ').any(|word| sockets.iter().any(|inode| inode == word));
        table.lines().filter(is_servers).map(String::from).collect::<Vec<_>>()
    };
    assert!(in_table("tcp").is_empty() && in_table("tcp6").is_empty());
    let unix = in_table("unix");
    assert!(
        !unix.is_empty() && unix.iter().all(|line| line.ends_with(&server.abstract_socket())),
        "{unix:?}"
    );
    run.stop();
}

#[test]
#[ignore = "needs the programs that .ci/programs installs"]
fn nothing_of_the_server_outlives_run() {
    let ways: [fn(Pid) -> nix::Result<()>; 3] = [
        |run| kill(run, Signal::SIGTERM),
        |run| kill(run, Signal::SIGKILL),
        |run| killpg(run, Signal::SIGKILL),
    ];
    for end in ways {
        let home = Home::new();
        let mut run = home.spawn(home.script("--x11", "echo started; exec sleep 600").process_group(0));
        run.expect_log("started");
        let server = Server::of(&run);
        end(Pid::from_raw(run.child.id() as i32)).unwrap();
        run.wait();
        server.expect_gone();
    }
}

#[test]
#[ignore = "needs the programs that .ci/programs installs"]
fn nothing_outlives_a_run_that_is_killed_while_the_server_starts() {
    let home = Home::new();
    let never_ready =
        r"printf '#!/bin/sh\necho started > state; read line < pipe' > Xvfb; chmod +x Xvfb; mkfifo pipe";
    home.output_of(&mut home.script("", never_ready));
    let path = format!("PATH={}", home.folder().display());
    let run = home.spawn(&mut wrapped(&[&path], &home.script("--x11", "true")));
    eventually("the server has started", || home.path("state").exists());
    let server = Server::of(&run);
    assert!(Path::new(&server.folder).exists());
    drop(run);
    server.expect_gone();
}

/// The Xvfb that a `run` has started, as its command line describes it.
struct Server {
    pid: u32,
    display: String,
    folder: String,
}

impl Server {
    fn of(run: &Running) -> Self {
        let describe = |pid: u32| {
            let status = fs::read_to_string(format!("/proc/{pid}/status")).ok()?;
            status.contains(&format!("PPid:\t{}\n", run.child.id())).then_some(())?;
            let line = fs::read_to_string(format!("/proc/{pid}/cmdline")).ok()?;
            let folder = line.split('\0').skip_while(|&word| word != "-fbdir").nth(1)?.into();
            Some(Self {
                pid,
                folder,
                display: line.split('\0').find_map(|word| word.strip_prefix(':'))?.into(),
            })
        };
        let pids =
            fs::read_dir("/proc").unwrap().filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok());
        pids.filter_map(describe).next().expect("run has an X server")
    }

    fn abstract_socket(&self) -> String {
        format!("@/tmp/.X11-unix/X{}", self.display)
    }

    fn expect_gone(&self) {
        // A zombie has no command line, and is init's to collect.
        let is_running =
            || fs::read(format!("/proc/{}/cmdline", self.pid)).is_ok_and(|line| !line.is_empty());
        eventually("the server has ended", || !is_running());
        let sockets = || fs::read_to_string("/proc/net/unix").unwrap();
        eventually("its socket has closed", || !sockets().contains(&format!("{}\n", self.abstract_socket())));
        let display = &self.display;
        for path in
            [self.folder.clone(), format!("/tmp/.X11-unix/X{display}"), format!("/tmp/.X{display}-lock")]
        {
            eventually(&format!("{path} has gone"), || !Path::new(&path).exists());
        }
    }
}
