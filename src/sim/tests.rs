//! The simulator is only a check if it can fail, so each rule is broken here by hand.

use std::sync::{Arc, Mutex};

use super::*;
use crate::settings::Settings;

/// A driver with no care for the datasheet, whose times a test can cut.
struct ManualBus {
    sim: Sim,
    address: u64,
    strobe: u64,
    hold: u64,
    rest: u64,
}

impl ManualBus {
    /// With the left chip selected, on a 6800 bus.
    fn on(settings: &str) -> Self {
        let settings = Settings::parse(&format!("BUS=6800 {settings}")).unwrap();
        let sim = Sim::new(settings.panel.simulated_part(), settings.wiring());
        let mut bus = Self { sim, address: 200, strobe: 500, hold: 20, rest: 30_000 };
        if let crate::bus::Select::ChipSelect(active) = settings.wiring().select {
            bus.sim.claim(Line::Cs1, active);
            bus.sim.claim(Line::Cs2, !active);
        }
        bus.sim.claim(Line::D0, Level::Low);
        bus
    }

    fn pause(&mut self, nanos: u64) {
        self.sim.wait_until(Duration::from_nanos(self.sim.now + nanos));
    }

    fn put_data(&mut self, byte: u8) {
        self.sim.set_data(byte, byte ^ self.sim.lines.data());
    }

    fn write(&mut self, is_data: bool, byte: u8) {
        self.sim.set(Line::A0, is_data.into());
        self.put_data(byte);
        self.pause(self.address);
        self.sim.set(Line::E1, Level::High);
        self.pause(self.strobe);
        self.sim.set(Line::E1, Level::Low);
        self.pause(self.hold);
        self.put_data(!byte);
        self.pause(self.rest);
    }

    fn commands(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write(false, byte));
    }

    fn data(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write(true, byte));
    }

    fn read(&mut self, is_data: bool) -> u8 {
        self.sim.release_data(true);
        self.sim.set(Line::A0, is_data.into());
        self.sim.set(Line::Rw, Level::High);
        self.pause(self.address);
        self.sim.set(Line::E1, Level::High);
        self.pause(self.strobe);
        let byte = self.sim.read_data();
        self.sim.set(Line::E1, Level::Low);
        self.pause(self.rest);
        self.sim.set(Line::Rw, Level::Low);
        self.sim.release_data(false);
        byte
    }

    /// The driven dots of a column's top page, on positive glass.
    fn top(&self, x: usize) -> u8 {
        !self.sim.glass().columns()[x] as u8
    }

    fn faults(&self) -> String {
        self.sim.faults.first().iter().map(Fault::to_string).collect::<Vec<_>>().join("; ")
    }
}

#[test]
fn ram_powers_up_as_noise_behind_a_blank_glass() {
    let mut bus = ManualBus::on("PANEL=g1206t2");
    assert!((0..64).all(|x| bus.top(x) == 0));
    bus.commands(&[0x3F]);
    let driven: u32 = (0..64).map(|x| bus.top(x).count_ones()).sum();
    assert!((200..312).contains(&driven), "{driven} of 512");
    assert_eq!(bus.faults(), "");
}

#[test]
fn each_broken_time_is_named() {
    type Cut = fn(&mut ManualBus);
    let cuts: [(Cut, &str); 5] = [
        (|bus| bus.address = 139, "the address set-up time was 139ns, and must be at least 140ns"),
        (|bus| bus.strobe = 449, "the write strobe was 449ns, and must be at least 450ns"),
        (|bus| bus.hold = 9, "the data hold time was 9ns, and must be at least 10ns"),
        (|bus| (bus.strobe, bus.rest) = (800, 229), "the time between strobes was 449ns"),
        (|bus| bus.rest = 279, "the cycle time was 999ns"),
    ];
    for (cut, named) in cuts {
        let mut bus = ManualBus::on("PANEL=g1206t2");
        cut(&mut bus);
        bus.commands(&[0xB8]);
        bus.data(&[1]);
        assert!(bus.faults().starts_with(named), "{}", bus.faults());
    }
}

#[test]
fn lines_must_be_steady_round_a_strobe() {
    for (line, named) in
        [(Line::A0, "A0 moved during"), (Line::Cs1, "CS1 moved during"), (Line::D3, "data set-up")]
    {
        let mut bus = ManualBus::on("PANEL=g1206t2");
        bus.pause(1000);
        bus.sim.set(Line::E1, Level::High);
        bus.pause(500);
        bus.sim.set(line, (!bus.sim.lines.is_high(line)).into());
        bus.sim.set(Line::E1, Level::Low);
        assert!(bus.faults().contains(named), "{}", bus.faults());
    }
}

#[test]
fn a_write_to_a_busy_chip_is_lost() {
    let mut bus = ManualBus::on("PANEL=g1206t2");
    bus.commands(&[0x3F, 0xB8, 0x40]);
    bus.rest = 20_000;
    bus.data(&[1, 2, 3]);
    assert_eq!([bus.top(0), bus.top(1)], [1, 3]);
    assert_eq!(bus.sim.faults.first(), [Fault::Busy]);
}

#[test]
fn a_ks0108_wraps_and_an_sbn1661g_stops() {
    let mut bus = ManualBus::on("PANEL=g1206t2");
    bus.commands(&[0x3F, 0xB8, 0x7F]);
    bus.data(&[1, 2]);
    assert_eq!((bus.top(63), bus.top(0), bus.faults()), (1, 2, String::new()));
    let mut bus = ManualBus::on("PANEL=pg12232");
    bus.commands(&[79]);
    bus.data(&[1, 2]);
    assert_eq!(bus.sim.faults.first(), [Fault::OutsideRam]);
}

#[test]
fn a_read_gives_what_the_one_before_it_fetched() {
    let mut bus = ManualBus::on("PANEL=g1206t2 READ=on");
    bus.commands(&[0xB8, 0x40]);
    bus.data(&[1, 2, 3]);
    bus.commands(&[0x40]);
    assert_eq!([(); 4].map(|()| bus.read(true))[1..], [1, 2, 3]);
    assert_eq!((bus.read(false), bus.faults()), (0x20, String::new()));
}

#[test]
fn read_modify_write_stays_on_a_read_and_returns_at_its_end() {
    let mut bus = ManualBus::on("PANEL=pg12232 PIN_CLOCK=none READ=on");
    bus.commands(&[0xAF, 0xB8, 5]);
    bus.data(&[0x10, 0x20]);
    bus.commands(&[5, 0xE0]);
    for _ in 0..2 {
        let [_, held] = [(); 2].map(|()| bus.read(true));
        bus.data(&[held | 1]);
    }
    assert_eq!([bus.top(5), bus.top(6)], [0x11, 0x21]);
    bus.commands(&[0xEE]);
    bus.data(&[0x77]);
    assert_eq!((bus.top(5), bus.faults()), (0x77, String::new()));
}

#[test]
fn a_read_is_a_fault_unless_it_was_allowed() {
    let mut bus = ManualBus::on("PANEL=g1206t2");
    bus.read(false);
    assert_eq!(bus.sim.faults.first(), [Fault::Read]);
}

#[test]
fn a_careless_reset_makes_an_sbn1661g_drive_the_bus() {
    let mut bus = ManualBus::on("PANEL=g123a");
    bus.sim.set(Line::Reset, Level::Low);
    bus.pause(999);
    bus.sim.set(Line::Reset, Level::High);
    let faults = bus.faults();
    assert!(
        ["5 V", "two sides", "a level of RES was 999ns"].iter().all(|it| faults.contains(it)),
        "{faults}"
    );
}

#[test]
fn what_harms_the_glass_is_a_fault() {
    let mut bus = ManualBus::on("PANEL=pg12232");
    bus.commands(&[0xAF]);
    assert_eq!(bus.sim.faults.first(), [Fault::NoClock]);
    let mut bus = ManualBus::on("PANEL=g1203e0");
    bus.commands(&[0x2F]);
    assert_eq!(bus.sim.faults.first(), [Fault::Overvoltage]);
}

#[test]
fn exactly_the_datasheets_commands_are_known() {
    // Counted from each sheet's table of instructions.
    for (panel, known) in [
        ("g1206t2", 2 + 64 + 8 + 64),
        ("pg12232", 80 + 8 + 4 + 32 + 3),
        ("g1203e0", 48 + 64 + 1 + 10 + 9 + 16 + 5),
    ] {
        let is_known = |&byte: &u8| {
            let mut bus = ManualBus::on(&format!("PANEL={panel}"));
            bus.commands(&[byte]);
            !bus.sim.faults.first().contains(&Fault::Command(byte))
        };
        assert_eq!((0..=255).filter(is_known).count(), known, "{panel}");
    }
}

#[test]
fn the_st7567s_modes_shape_the_picture() {
    let mut bus = ManualBus::on("PANEL=g1203e0");
    bus.commands(&[0x22, 0x81, 0x1A, 0x2F, 0xAF, 0xB3, 0x10, 0x00]);
    bus.data(&[0x80]);
    bus.commands(&[0xB0, 0x00]);
    bus.data(&[0x0C]);
    assert_eq!(bus.sim.glass_volts().map(|volts| (volts * 100.0).round()), Some(648.0));
    for (on, off, top) in
        [(0xA7, 0xA6, 0xF3), (0xA5, 0xA4, 0xFF), (0xC8, 0xC0, 0x01), (0x2E, 0x2F, 0), (0xAE, 0xAF, 0)]
    {
        bus.commands(&[on]);
        assert_eq!(bus.top(0), top, "{on:#x}");
        bus.commands(&[off]);
        assert_eq!(bus.top(0), 0x0C);
    }
    bus.commands(&[0x42]);
    assert_eq!((bus.top(0) & 0x3F, bus.faults()), (0x03, String::new()));
}

#[derive(Clone, Default)]
struct Shared(Arc<Mutex<Vec<u8>>>);

impl Write for Shared {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn the_trace_can_be_decoded_back_into_the_bytes() {
    let (mut bus, file) = (ManualBus::on("PANEL=g1206t2"), Shared::default());
    bus.sim.trace_to(Box::new(file.clone())).unwrap();
    bus.commands(&[0x3F, 0xB9, 0x55]);
    bus.sim.flush_trace().unwrap();

    let bytes = file.0.lock().unwrap();
    let mut parser = vcd::Parser::new(&bytes[..]);
    let header = parser.parse_header().unwrap();
    let code = |line: Line| header.find_var(&["fbglass", line.name()]).unwrap().code;
    let (mut data, mut now, mut latched) = (0u8, 0, vec![]);
    for command in parser.map(Result::unwrap) {
        match command {
            vcd::Command::Timestamp(time) => now = time,
            vcd::Command::ChangeScalar(wire, vcd::Value::V0) if wire == code(Line::E1) && now > 0 => {
                latched.push((now, data))
            }
            vcd::Command::ChangeScalar(wire, value) => {
                if let Some(bit) = Line::DATA.iter().position(|&line| code(line) == wire) {
                    data = data & !(1 << bit) | u8::from(value == vcd::Value::V1) << bit;
                }
            }
            _ => {}
        }
    }
    assert_eq!(latched, [(700, 0x3F), (31_420, 0xB9), (62_140, 0x55)]);
}
