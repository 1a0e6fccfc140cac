//! No client costs the others anything.

use std::fs::{self, File};
use std::io::{IoSlice, Write};
use std::net::{TcpListener, TcpStream};
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::fs::{FileExt, MetadataExt};
use std::process::Command;
use std::time::Instant;

use nix::sys::signal::Signal;
use nix::sys::socket::{ControlMessage, MsgFlags, sendmsg, setsockopt, sockopt};
use serde_json::json;

use crate::common::{Home, PANEL, eventually, noise, pixels, process_state};
use crate::wire::{Wire, attach_request, sealed};

#[test]
fn no_text_of_a_client_is_kept() {
    let home = Home::new();
    let _daemon = home.mirror("");
    let (mut wire, picture) = (Wire::to(&home), noise(PANEL, 1));
    let mut request = attach_request(&picture);
    request["settings"] = json!({"gamma": format!("2.{}", "0".repeat(32_000))});
    request["name"] = "\u{1b}".repeat(5000).into();
    assert_eq!(wire.ask_with(request, &[&sealed(&pixels(&picture, 1))])["ok"], true);
    wire.succeed(json!({"command": "set", "settings": {"fps": format!("{}7", "0".repeat(65_000))}}));
    let (text, status) = (home.succeed("status"), home.status());
    assert!(text.len() < 4000 && !text.contains('\u{1b}'), "{text}");
    assert_eq!(
        (&status["program_settings"]["GAMMA"], &status["settings"]["FPS"]),
        (&json!("2"), &json!("7"))
    );
}

/// A socket with data that its peer never takes, whose last `close` waits for ten minutes.
fn lingering(peer: &TcpListener) -> OwnedFd {
    let mut socket = TcpStream::connect(peer.local_addr().unwrap()).unwrap();
    socket.set_nonblocking(true).unwrap();
    while socket.write(&[0; 65536]).is_ok() {}
    setsockopt(&socket, sockopt::Linger, &libc::linger { l_onoff: 1, l_linger: 600 }).unwrap();
    socket.into()
}

#[test]
fn a_descriptor_whose_close_blocks_holds_nobody_up() {
    let (home, peer) = (Home::new(), TcpListener::bind("127.0.0.1:0").unwrap());
    let daemon = home.mirror("");
    // The daemon receives the first, and hangs up before it comes to the second.
    for before in [vec![], vec![b' '; 100_000]] {
        let (mut wire, socket) = (Wire::to(&home), lingering(&peer));
        // Only the daemon's `close` must be the last.
        daemon.signal(Signal::SIGSTOP);
        eventually("it is stopped", || process_state(daemon.child.id().into()) == Some('T'));
        wire.write(&before);
        let rights = [ControlMessage::ScmRights(&[socket.as_raw_fd()])];
        sendmsg::<()>(wire.0.get_ref().as_raw_fd(), &[IoSlice::new(b"\n")], &rights, MsgFlags::empty(), None)
            .unwrap();
        drop((socket, wire));
        daemon.signal(Signal::SIGCONT);
        home.let_frames_pass(5);
    }
}

#[test]
fn a_size_that_does_not_fit_changes_nothing() {
    let home = Home::new();
    fs::create_dir(home.path("small")).unwrap();
    // The daemon has a file system of 1 MiB to itself, which we reach through its root.
    let fbglass = home.command("mirror --runtime-dir small");
    let mut command = Command::new("unshare");
    command.args(["-Urm", "sh", "-c", r#"mount -t tmpfs -o size=1m,mode=755 small small && exec "$0" "$@""#]);
    command.arg(fbglass.get_program()).args(fbglass.get_args()).current_dir(home.folder());
    let daemon = home.spawn(command.env("FBGLASS_CONFIG", "/dev/null"));
    daemon.expect_log("showing");
    for name in ["fb", "control"] {
        let inside = format!("/proc/{}/root{}", daemon.child.id(), home.path("small").join(name).display());
        std::os::unix::fs::symlink(inside, home.path(name)).unwrap();
    }
    let picture = home.draw(PANEL, 1);
    let room = || fs::metadata(home.path("fb")).map(|file| (file.len(), file.blocks())).unwrap();
    let before = room();
    assert!(home.fail("set size=1024x1024", 1).contains("use a smaller FBGLASS_SIZE"));
    Wire::to(&home).sync();
    assert_eq!(
        (home.glass(), room(), &home.status()["settings"]["SIZE"]),
        (picture, before, &json!("128x64"))
    );
    home.succeed("set size=256x256");
}

#[test]
fn a_stream_keeps_to_the_frame_rate_however_it_is_sent() {
    let home = Home::new();
    let _daemon = home.mirror("--fps 4");
    let assert_paced = |send: &mut dyn FnMut()| {
        let (began, before) = (Instant::now(), home.counter("frames_sent"));
        send();
        let (rise, ticks) = (home.counter("frames_sent") - before, began.elapsed().as_millis() as u64 / 250);
        assert!(rise <= ticks + 4, "{rise} frames in {ticks} ticks");
    };
    assert_paced(&mut || {
        let mut show = home.stream("", &noise(PANEL, 0));
        for seed in 1..=100 {
            show.send(&noise(PANEL, seed));
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        assert!(show.finish().success());
    });
    assert_eq!(home.glass(), noise(PANEL, 100));
    assert_paced(&mut || {
        let mut wire = Wire::to(&home);
        let buffer: File = wire.attach(&noise(PANEL, 0));
        for seed in 1..=8 {
            buffer.write_all_at(&pixels(&noise(PANEL, seed), 1), 0).unwrap();
            wire.sync();
            assert_eq!(home.glass(), noise(PANEL, seed));
        }
    });
}

#[test]
fn a_single_show_or_set_does_not_wait_for_the_frame_rate() {
    let home = Home::new();
    let _daemon = home.mirror("--fps 1");
    let (began, before) = (Instant::now(), home.counter("frames_sent"));
    for seed in 0..6 {
        let mut picture = home.save_picture("picture", seed);
        home.succeed("set invert=off");
        home.succeed("show picture");
        home.succeed("set invert=on");
        picture.invert();
        assert_eq!(home.glass(), picture);
    }
    // If each had waited for a tick, there would be no more frames than ticks.
    assert!(home.counter("frames_sent") - before > began.elapsed().as_secs() + 2);
}
