//! Drivers that others wrote draw on our simulated chips, so the two halves of this project cannot
//! agree on a mistake.

use std::cell::RefCell;
use std::convert::Infallible;
use std::process::Command;
use std::time::Duration;

use display_interface::{DataFormat, DisplayError, WriteOnlyDataCommand};
use embedded_graphics::pixelcolor::BinaryColor;
use embedded_graphics::prelude::{DrawTarget, Pixel, Point};
use embedded_hal::delay::DelayNs;
use embedded_hal::digital::{ErrorType, OutputPin};
use fbglass::bus::{Gpio, Level, Line, Protocol, SerialPort, Timer};
use fbglass::panel::{Glass, Module};
use fbglass::picture::{Bitmap, Size};
use fbglass::sim::{Fault, Sim};
use st7565::types::{BoosterRatio, PowerControlMode};
use st7565::{DisplaySpecs, GraphicsPageBuffer, ST7565};

use crate::common::noise;
use crate::fixture::simulator;
use crate::luma;

fn pause(sim: &mut Sim, nanos: u64) {
    let now = sim.settle();
    sim.wait_until(now + Duration::from_nanos(nanos));
}

/// The SPI port, the RES pin and the delay of an embedded-hal board.
#[derive(Clone, Copy)]
struct Board<'a>(&'a RefCell<Sim>);

impl Board<'_> {
    fn send(self, a0: Level, bytes: DataFormat) -> Result<(), DisplayError> {
        let DataFormat::U8(bytes) = bytes else { return Err(DisplayError::DataFormatNotImplemented) };
        let sim = &mut *self.0.borrow_mut();
        pause(sim, 100);
        sim.set(Line::A0, a0);
        pause(sim, 100);
        sim.transfer(bytes).map_err(|_| DisplayError::BusWriteError)
    }
}

impl WriteOnlyDataCommand for Board<'_> {
    fn send_commands(&mut self, bytes: DataFormat) -> Result<(), DisplayError> {
        self.send(Level::Low, bytes)
    }

    fn send_data(&mut self, bytes: DataFormat) -> Result<(), DisplayError> {
        self.send(Level::High, bytes)
    }
}

impl ErrorType for Board<'_> {
    type Error = Infallible;
}

impl OutputPin for Board<'_> {
    fn set_low(&mut self) -> Result<(), Infallible> {
        self.0.borrow_mut().set(Line::Reset, Level::Low);
        Ok(())
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        self.0.borrow_mut().set(Line::Reset, Level::High);
        Ok(())
    }
}

impl DelayNs for Board<'_> {
    fn delay_ns(&mut self, nanos: u32) {
        pause(&mut self.0.borrow_mut(), nanos.into());
    }
}

struct G1203e0<const REVERSED: bool>;

impl<const REVERSED: bool> DisplaySpecs<128, 32, 4> for G1203e0<REVERSED> {
    const FLIP_ROWS: bool = REVERSED;
    const FLIP_COLUMNS: bool = REVERSED;
    const INVERTED: bool = false;
    const BIAS_MODE_1: bool = false;
    const POWER_CONTROL: PowerControlMode = PowerControlMode {
        booster_circuit: true,
        voltage_regulator_circuit: true,
        voltage_follower_circuit: true,
    };
    const VOLTAGE_REGULATOR_RESISTOR_RATIO: u8 = 2;
    const ELECTRONIC_VOLUME: u8 = 26;
    const BOOSTER_RATIO: BoosterRatio = BoosterRatio::StepUp2x3x4x;
    const COLUMN_OFFSET: u8 = if REVERSED { 4 } else { 0 };
}

fn draw_with_st7565<const REVERSED: bool>(picture: &Bitmap) -> Bitmap {
    let sim = RefCell::new(simulator("PANEL=g1203e0"));
    let mut buffer = GraphicsPageBuffer::new();
    let mut display = ST7565::new(Board(&sim), G1203e0::<REVERSED>).into_graphics_mode(&mut buffer);
    display.reset(&mut Board(&sim), &mut Board(&sim)).unwrap();
    let dot = |x, y| Pixel(Point::new(x, y), BinaryColor::from(!picture.is_light(x as usize, y as usize)));
    display.draw_iter((0..32).flat_map(|y| (0..128).map(move |x| dot(x, y)))).unwrap();
    display.flush().and_then(|()| display.set_display_on(true)).unwrap();
    assert_eq!(sim.borrow().faults.first(), []);
    sim.borrow().glass()
}

#[test]
fn the_st7565_crate_draws_on_the_st7567() {
    let picture = noise(fbglass::panel::modules::G1203E0.size, 1);
    assert_eq!(draw_with_st7565::<false>(&picture), picture);
    let turned = Bitmap::from_fn(picture.size(), |x, y| picture.is_light(127 - x, 31 - y));
    assert_eq!(draw_with_st7565::<true>(&picture), turned);
}

#[test]
#[ignore = "needs gfxlcd and Pillow from PyPI; .ci/run installs them"]
fn gfxlcd_draws_on_the_sbn1661gs_pin_by_pin() {
    let picture = noise(fbglass::panel::modules::G123A.size, 2);
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/driver/record_gfxlcd.py");
    let recorded = Command::new("python3").arg(script).arg(format!("{picture:?}")).output().unwrap();
    assert!(recorded.status.success(), "{}", String::from_utf8_lossy(&recorded.stderr));

    let mut sim = simulator("PANEL=g123a PIN_RW=none");
    for event in String::from_utf8(recorded.stdout).unwrap().lines() {
        let (name, value) = event.split_once(' ').unwrap();
        match Line::all().find(|line| line.name() == name.replace("RST", "RES")) {
            Some(line) => sim.claim(line, (value == "1").into()),
            None => pause(&mut sim, value.parse().unwrap()),
        }
        // A call into RPi.GPIO takes about this long.
        pause(&mut sim, 1000);
    }
    assert_eq!(sim.glass(), picture);
    // It resets with E low, which fbglass takes care not to do.
    assert!(sim.faults.first().contains(&Fault::Read), "{:?}", sim.faults);
}

#[test]
#[ignore = "needs luma.oled and luma.lcd from PyPI; .ci/run installs them"]
fn luma_draws_on_the_oleds_and_the_common_lcds() {
    // Each row ends with the commands that luma sends although the chip, or our twin of it, lacks them.
    let devices: [(&str, &str, &[u8]); 10] = [
        ("ssd1306", "ssd1306", &[]),
        ("ssd1306-128x32", "ssd1306", &[]),
        ("ssd1306-96x16", "ssd1306", &[]),
        ("ssd1306-64x48", "ssd1306", &[]),
        ("ssd1306-64x32", "ssd1306", &[]),
        ("ssd1309", "ssd1309", &[0x8D]),
        ("ssd1305-128x32", "ssd1305", &[0x8D]),
        ("sh1106", "sh1106", &[0x20, 0x8D]),
        ("st7567", "st7567", &[]),
        ("uc1701", "uc1701x", &[0xAC]),
    ];
    for (panel, device, unknown) in devices {
        let module = Module::named(panel).unwrap();
        let (picture, size) = (noise(module.size, 3), module.size);
        let mut sim = simulator(&format!("PANEL={panel} PIN_RESET=none"));
        for message in luma::record(device, std::slice::from_ref(&picture)).concat() {
            if module.buses[0] == Protocol::I2c {
                sim.transfer(&message).unwrap();
            } else {
                pause(&mut sim, 100);
                sim.set(Line::A0, (message[0] != 0).into());
                pause(&mut sim, 100);
                sim.transfer(&message[1..]).unwrap();
            }
        }
        // On the LCDs luma takes the other way up for upright, and a set pixel for a dark dot.
        let expected = match module.glass {
            Glass::Oled => picture,
            _ => Bitmap::from_fn(size, |x, y| !picture.is_light(size.width - 1 - x, size.height - 1 - y)),
        };
        assert_eq!(sim.glass(), expected, "{panel}");
        assert_eq!(
            sim.faults.first(),
            unknown.iter().map(|&byte| Fault::Command(byte)).collect::<Vec<_>>(),
            "{panel}"
        );
    }
}

#[test]
#[ignore = "needs luma.oled and luma.lcd from PyPI; .ci/run installs them"]
fn luma_draws_on_the_larger_oleds_and_the_pcd8544() {
    for panel in ["sh1107", "sh1107-128x64", "ssd1322", "ssd1327", "pcd8544"] {
        let module = Module::named(panel).unwrap();
        let size = module.size;
        let picture = match module.has_greys() {
            true => Bitmap::from_greys(size, |x, y| ((x * x + 3 * y + x / 5) % 16) as u8),
            false => noise(size, 3),
        };
        let drawn = match panel {
            // luma holds this glass upright.
            "sh1107-128x64" => Bitmap::from_fn(Size::new(64, 128), |x, y| picture.is_light(y, 63 - x)),
            // It takes a set pixel for a dark dot.
            "pcd8544" => Bitmap::from_fn(size, |x, y| !picture.is_light(x, y)),
            _ => picture.clone(),
        };
        let mut sim = simulator(&format!("PANEL={panel} BUS=spi PIN_RESET=none"));
        for message in luma::record(&module.controller.name().to_lowercase(), &[drawn]).concat() {
            pause(&mut sim, 200);
            sim.set(Line::A0, (message[0] != 0).into());
            pause(&mut sim, 200);
            sim.transfer(&message[1..]).unwrap();
        }
        assert_eq!(sim.glass(), picture, "{panel}");
        // luma sends an SH1107 the SH1106's command for COM pins, and an SSD1327 half a table of greys,
        // which swallows the commands after it up to the argument 08.
        let is_known = |fault: &&Fault| {
            matches!(fault, Fault::Command(0xDA | 0x08) | Fault::Argument { command: 0xB8, .. })
        };
        assert_eq!(sim.faults.first().iter().find(|fault| !is_known(fault)), None, "{panel}");
    }
}
