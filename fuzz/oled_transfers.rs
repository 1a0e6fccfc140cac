//! Any bytes as I2C transfers to the emulated OLED: no panic, and a picture that can be read whole.

#![no_main]

use std::time::{Duration, Instant};

use fbglass::emulate::{ChipKind, OledDisplay};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&kind, mut rest)) = bytes.split_first() else { return };
    let mut now = Instant::now();
    let mut display =
        OledDisplay::new([None, Some(ChipKind::Ssd1306), Some(ChipKind::Sh1106)][usize::from(kind % 3)], now);
    // Each transfer comes after its length, and the pause before it.
    while let Some(&[length, pause]) = rest.split_off(..2) {
        now += Duration::from_millis(u64::from(pause).pow(3));
        display.start();
        display.write(rest.split_off(..rest.len().min(length.into())).unwrap_or_default(), now);
        display.take_picture(now);
        assert!(display.deadline().is_none_or(|deadline| deadline > now), "the server would spin");
    }
    let image = display.last_picture();
    let (size, is_lit) = (image.size(), image.dots());
    assert!((64..=128).contains(&size.width) && (16..=64).contains(&size.height));
    for y in 0..size.height {
        std::hint::black_box([is_lit(0, y), is_lit(size.width - 1, y)]);
    }
});
