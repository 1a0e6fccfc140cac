//! Real libraries and tools under `run --oled`.

use std::fs;

use fbglass::picture::{Bitmap, Size};

use crate::common::{PANEL, noise};
use crate::fixture::{Design, Fixture};

/// What docs/oled.md says that Blinka needs on a PC.
const AS_A_PI: &str = "BLINKA_FORCEBOARD=RASPBERRY_PI_4B BLINKA_FORCECHIP=BCM2XXX";

fn assert_exact(design: Design, library: &str, size: Size) {
    let (fixture, picture) = (Fixture::new(design), noise(size, 2));
    fixture.write_png("picture.png", &picture);
    fs::write(fixture.path("oled.py"), include_str!("oled.py")).unwrap();
    let mut run = fixture.unattended("--oled", &format!("{AS_A_PI} exec /usr/bin/python3 oled.py {library}"));
    let (left, top) = ((PANEL.width - size.width) / 2, (PANEL.height - size.height) / 2);
    fixture.expect_glass(&Bitmap::from_fn(PANEL, |x, y| {
        (left..left + size.width).contains(&x)
            && (top..top + size.height).contains(&y)
            && picture.is_light(x - left, y - top)
    }));
    run.stop();
}

#[test]
#[ignore = "needs the programs that .ci/programs installs"]
fn luma_is_exact_on_both_chips() {
    for (chip, height) in [("ssd1306", 64), ("ssd1306", 32), ("sh1106", 64), ("sh1106", 32)] {
        assert_exact(Design::Namespace, chip, Size::new(128, height));
    }
    assert_exact(Design::Fallback, "ssd1306", Size::new(64, 48));
}

#[test]
#[ignore = "needs the programs that .ci/programs installs"]
fn adafruits_libraries_are_exact() {
    for size in [PANEL, Size::new(128, 32), Size::new(72, 40)] {
        assert_exact(Design::Namespace, "adafruit", size);
    }
    for size in [PANEL, Size::new(64, 32)] {
        assert_exact(Design::Namespace, "displayio", size);
    }
}

#[test]
#[ignore = "needs the programs that .ci/programs installs"]
fn i2c_tools_find_it_and_draw_on_it() {
    let fixture = Fixture::new(Design::Namespace);
    let picture = fixture.oled_picture("pages", 3);
    let script = "PATH=$PATH:/usr/sbin; i2cdetect -y 1 0x3c 0x3d | grep -o '3c 3d'; i2cget -y 1 0x3c
        i2cset -y 1 0x3c 0 0x20 0 0xA1 0xC8 i; i2cset -y 0 0x3d 0 0xAF
        i2ctransfer -y 1 w1025@0x3c 0x40 $(od -An -v -tu1 pages)";
    assert_eq!(fixture.run("--oled", script), "3c 3d\n0x06\n");
    assert_eq!(fixture.glass(), picture);
}

#[test]
#[ignore = "needs the programs that .ci/programs installs"]
fn a_32_bit_program_is_exact_and_gets_the_kernels_errors() {
    let fixture = Fixture::new(Design::Namespace);
    let compiler =
        if cfg!(target_arch = "x86_64") { "i686-linux-gnu-gcc" } else { "arm-linux-gnueabihf-gcc" };
    fixture.compile("i2c.c", include_str!("../run/i2c.c"), &format!("{compiler} -static"));
    for (seed, way) in (1..).zip(["write", "pwrite", "writev", "smbus", "rdwr", "dup"]) {
        let picture = fixture.oled_picture("pages", seed);
        fixture.run("--oled", &format!("./i2c wrong /dev/i2c-1; ./i2c draw {way} pages"));
        assert_eq!(fixture.glass(), picture, "{way}");
    }
}
