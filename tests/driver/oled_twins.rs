//! The simulated OLEDs are only a check if they can fail, so their rules are broken here on purpose.

use std::fs::File;
use std::io::BufReader;

use fbglass::bus::SerialPort;
use fbglass::sim::{Fault, Sim};

use crate::fixture::{Fixture, simulator};

fn commands(sim: &mut Sim, bytes: &[u8]) {
    sim.transfer(&[&[0x00], bytes].concat()).unwrap();
}

/// The lit dots of a column's top page.
fn top(sim: &Sim, x: usize) -> u8 {
    sim.glass().columns()[x] as u8
}

fn is_dark(sim: &Sim) -> bool {
    sim.glass().columns().iter().all(|&column| column == 0)
}

#[test]
fn an_ssd1306_stays_dark_without_its_pump_and_the_smallest_without_its_reference() {
    let mut sim = simulator("PANEL=ssd1306-72x40");
    for (sent, dark) in
        [(&[0xAF][..], true), (&[0x8D, 0x14], true), (&[0xAD, 0x30], false), (&[0x8D, 0x10], true)]
    {
        commands(&mut sim, sent);
        assert_eq!(is_dark(&sim), dark, "after {sent:x?}");
    }
}

#[test]
fn reversing_the_columns_moves_the_picture_of_an_sh1106_but_only_later_writes_of_an_ssd1306() {
    for (panel, first_column, lit) in [("ssd1306", 0, 0), ("sh1106", 2, 127)] {
        let mut rig = Fixture::new(&format!("PANEL={panel}"));
        let sim = rig.sim();
        // Three commands and a byte of data, each behind a control byte of its own.
        sim.transfer(&[0x80, 0xB0, 0x80, first_column, 0x80, 0x10, 0xC0, 0x5A]).unwrap();
        commands(sim, &[0xA0]);
        assert_eq!((top(sim, lit), top(sim, 127 - lit), sim.faults.first()), (0x5A, 0, &[][..]), "{panel}");
    }
}

#[test]
fn what_a_chip_does_not_take_is_a_fault() {
    for (panel, message, fault) in [
        ("ssd1306", &[0x01, 0xAF][..], Fault::ControlByte(0x01)),
        ("ssd1306", &[0x00, 0xA8, 0x0E], Fault::Argument { command: 0xA8, value: 0x0E }),
        ("ssd1306", &[0x80, 0x2F, 0x80, 0x00, 0x80, 0x10, 0x40, 0xFF], Fault::WriteWhileScrolling),
        ("ssd1306", &[0x80, 0x0F, 0x80, 0x17, 0x40, 0xFF, 0xFF], Fault::OutsideRam),
        ("ssd1309", &[0x00, 0x8D], Fault::Command(0x8D)),
        ("sh1106", &[0x00, 0x21], Fault::Command(0x21)),
        ("sh1106", &[0x00, 0xAD, 0x8B], Fault::Argument { command: 0xAD, value: 0x8B }),
    ] {
        let mut rig = Fixture::new(&format!("PANEL={panel}"));
        rig.sim().transfer(message).unwrap();
        assert_eq!(rig.sim().faults.first(), [fault], "{panel}: {message:x?}");
    }
}

#[test]
fn the_trace_of_a_message_has_a_start_the_bytes_with_their_acknowledges_and_a_stop() {
    let (mut sim, file) = (simulator("PANEL=ssd1306"), tempfile::NamedTempFile::new().unwrap());
    sim.trace_to(Box::new(file.reopen().unwrap())).unwrap();
    commands(&mut sim, &[0xAF]);
    sim.flush_trace().unwrap();

    let mut parser = vcd::Parser::new(BufReader::new(File::open(file.path()).unwrap()));
    let clock_wire = parser.parse_header().unwrap().find_var(&["fbglass", "SCL"]).unwrap().code;
    let (mut clock, mut data, mut heard) = (true, true, String::new());
    for command in parser.map(Result::unwrap) {
        let vcd::Command::ChangeScalar(wire, value) = command else { continue };
        let is_high = value == vcd::Value::V1;
        match wire == clock_wire {
            true if is_high && !clock => heard.push(if data { '1' } else { '0' }),
            false if clock && is_high != data => heard.push(if is_high { 'P' } else { 'S' }),
            _ => {}
        }
        *(if wire == clock_wire { &mut clock } else { &mut data }) = is_high;
    }
    assert_eq!(heard, "S 01111000 0 00000000 0 10101111 0 0P".replace(' ', ""));
}
