//! What a service manager hears, on a socket of the test's own.

use std::fs::File;
use std::io::Read;
use std::os::fd::AsFd;
use std::os::unix::net::UnixDatagram;
use std::sync::mpsc;
use std::thread;

use nix::poll::{PollFd, PollFlags, poll};
use nix::sys::signal::Signal;

use crate::common::{Home, PATIENCE, eventually};

#[test]
fn it_reports_ready_alive_reloading_and_stopping() {
    let home = Home::new();
    let manager = UnixDatagram::bind(home.path("notify")).unwrap();
    manager.set_read_timeout(Some(PATIENCE)).unwrap();
    let next = || {
        let mut message = [0; 256];
        let len = manager.recv(&mut message).unwrap();
        String::from_utf8_lossy(&message[..len]).lines().next().unwrap().to_owned()
    };
    let next_news = || std::iter::repeat_with(next).find(|message| message != "WATCHDOG=1").unwrap();
    let mut command = home.command("mirror --fps 1");
    let mut daemon =
        home.spawn(command.env("NOTIFY_SOCKET", home.path("notify")).env("WATCHDOG_USEC", "200000"));
    assert_eq!([next(), next(), next()], ["READY=1", "WATCHDOG=1", "WATCHDOG=1"]);
    daemon.signal(Signal::SIGHUP);
    assert_eq!([next_news(), next_news()], ["RELOADING=1", "READY=1"]);
    daemon.signal(Signal::SIGTERM);
    assert_eq!(next_news(), "STOPPING=1");
    assert!(daemon.wait().success());
}

#[test]
fn the_watchdog_goes_hungry_while_the_bus_is_stuck() {
    let home = Home::new();
    let manager = UnixDatagram::bind(home.path("notify")).unwrap();
    let (heard, messages) = mpsc::channel();
    thread::spawn(move || while manager.recv(&mut [0; 256]).is_ok() && heard.send(()).is_ok() {});
    let is_fed = || messages.try_iter().count() > 0;
    // The bus thread writes the trace, and stops when nobody reads this pipe.
    nix::unistd::mkfifo(&home.path("trace"), nix::sys::stat::Mode::S_IRWXU).unwrap();
    let mut command = home.command("mirror --trace trace --heal 0.001 --fps 120");
    let _daemon = home.spawn(command.env("NOTIFY_SOCKET", home.path("notify")).env("WATCHDOG_USEC", "40000"));
    let mut trace = File::open(home.path("trace")).unwrap();
    let mut drain_until_fed = || {
        while !is_fed() {
            assert_ne!(trace.read(&mut [0; 65536]).unwrap(), 0);
        }
    };
    drain_until_fed();
    drain_until_fed();
    let writer = File::options().write(true).open(home.path("trace")).unwrap();
    eventually("the pipe is full", || {
        poll(&mut [PollFd::new(writer.as_fd(), PollFlags::POLLOUT)], 0u8) == Ok(0)
    });
    home.let_frames_pass(30);
    is_fed();
    // These frames take fifty of the watchdog's checks. Two may have been under way.
    home.let_frames_pass(60);
    assert!(messages.try_iter().count() <= 2);
    drain_until_fed();
}
