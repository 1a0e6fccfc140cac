//! No client can hold up a frame or another client.

use std::fs;
use std::io::{ErrorKind, Read, Write};
use std::net::Shutdown;
use std::os::unix::fs::PermissionsExt;

use serde_json::json;

use crate::common::{Home, PANEL, eventually, noise, pixels};
use crate::wire::{Wire, assert_refused};

const STATUS: &[u8] = b"{\"version\":1,\"command\":\"status\"}\n";

#[test]
fn silent_slow_and_deaf_clients_are_in_nobodys_way() {
    let home = Home::new();
    let _daemon = home.mirror("");
    assert_eq!(fs::metadata(home.path("control")).unwrap().permissions().mode() & 0o777, 0o660);
    let (_silent, mut slow, mut deaf) = (Wire::to(&home), Wire::to(&home), Wire::to(&home));
    slow.write(&STATUS[..10]);
    deaf.0.get_ref().set_nonblocking(true).unwrap();
    eventually("the deaf one's socket is full", || {
        deaf.0
            .get_mut()
            .write_all(&STATUS.repeat(10_000))
            .is_err_and(|error| error.kind() == ErrorKind::WouldBlock)
    });
    fs::write(home.path("fb"), pixels(&noise(PANEL, 1), 4)).unwrap();
    home.expect_glass(&noise(PANEL, 1));
    slow.write(&STATUS[10..]);
    assert_eq!(slow.answer()["panel"], "g1206t2");
}

#[test]
fn a_malformed_line_is_refused_and_the_next_is_answered() {
    let home = Home::new();
    let daemon = home.mirror("--log debug");
    let mut wire = Wire::to(&home);
    for line in [
        &b"status"[..],
        b"\xff\xfe\0",
        br#"{"version":1,"command":"\u001b[2J"}"#,
        br#"{"version":1,"command":"set"}"#,
    ] {
        wire.write(&[line, b"\n\n", STATUS].concat());
        assert_refused(wire.answer(), "not understood");
        assert_eq!(wire.answer()["ok"], true);
    }
    assert_refused(
        wire.ask_with(json!({"command": "set", "settings": {"fps": "\x1b]0;x\x07\nerror: forged"}}), &[]),
        "\\u{1b}]0;x\\u{7}\\nerror",
    );
    assert!(
        daemon.log().contains("forged")
            && !daemon.log().contains(['\x1b', '\x07'])
            && !daemon.log().contains("\nerror")
    );
}

#[test]
fn requests_are_answered_in_order_after_the_client_has_stopped_writing() {
    let home = Home::new();
    let _daemon = home.mirror("");
    let mut wire = Wire::to(&home);
    wire.write(
        &[br#"{"version":1,"command":"set","settings":{"fps":"7"}}"#, &b"\r\n"[..], STATUS.trim_ascii()]
            .concat(),
    );
    wire.0.get_ref().shutdown(Shutdown::Write).unwrap();
    assert_eq!(wire.answer()["warnings"], json!([]));
    assert_eq!(wire.answer()["settings"]["FPS"], "7");
    assert_eq!(wire.0.read(&mut [0]).unwrap(), 0);
}

#[test]
fn a_request_may_be_64_kib_and_no_more() {
    let home = Home::new();
    let _daemon = home.mirror("");
    let mut wire = Wire::to(&home);
    wire.write(&[&vec![b' '; 64 * 1024 + 1 - STATUS.len()], STATUS].concat());
    assert_eq!(wire.answer()["ok"], true);
    wire.write(&vec![b' '; 64 * 1024 + 1]);
    assert_refused(wire.answer(), "limit of 64 KiB");
}

#[test]
fn the_seventeenth_client_is_told_the_limit_and_idle_ones_lose_their_places() {
    let home = Home::new();
    let _daemon = home.mirror("");
    let mut attached = Wire::to(&home);
    attached.attach(&noise(PANEL, 1));
    let mut idle: Vec<_> = (0..15).map(|_| Wire::to(&home)).collect();
    assert!(home.fail("status", 1).contains("limit of 16 clients"));
    assert_refused(idle[14].answer(), "no request came for 10 s");
    assert_eq!(home.counter("programs"), 1);
}
