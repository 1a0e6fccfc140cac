//! What the luma libraries send for some frames. The I2C benchmark uses this too.

use std::io::Write;
use std::process::{Command, Stdio};

use fbglass::picture::Bitmap;

/// An I2C message, from its control byte on.
pub type Message = Vec<u8>;

/// The messages with which luma's `device` starts, and then those for each of `frames`.
pub fn record(device: &str, frames: &[Bitmap]) -> Vec<Vec<Message>> {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/driver/record_luma.py");
    let mut python = Command::new("python3")
        .args([script, device])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let text: Vec<_> = frames.iter().map(|frame| format!("{frame:?}")).collect();
    python.stdin.take().unwrap().write_all(text.join("\n").as_bytes()).unwrap();
    let recorded = python.wait_with_output().unwrap();
    assert!(recorded.status.success(), "python3 needs luma.oled and luma.lcd");
    let message = |line: &str| line.split(' ').map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect();
    let output = String::from_utf8(recorded.stdout).unwrap();
    output.split("frame\n").map(|part| part.lines().map(message).collect()).collect()
}
