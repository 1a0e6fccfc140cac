//! The lines that this process holds on one GPIO chip.
//!
//! This uses gpiocdev's lower layer, whose masks need no allocation. Bit n of a mask is the nth line.

use std::fs::File;
use std::path::Path;
use std::{io, mem, process};

use gpiocdev_uapi::v2::{self, LineConfig, LineFlags, LineValues, Offsets};

use crate::bus::Level;
use crate::bus::board::chips::GpioChip;

/// `gpioinfo` shows this and the pid as the holder of our lines.
const CONSUMER: &str = "fbglass pid ";

/// The pid of the fbglass that has requested a line under the name `consumer`.
pub(in crate::bus::board) fn pid_in_consumer(consumer: &str) -> Option<i32> {
    consumer.strip_prefix(CONSUMER)?.parse().ok()
}

/// One line request, with the directions and levels that it takes to make it again.
pub(super) struct LineRequest {
    chip: GpioChip,
    offsets: Vec<u32>,
    /// `None` while the chip is away.
    file: Option<File>,
    /// A line that is in neither of these two stays as it was found.
    outputs: u64,
    inputs: u64,
    levels: u64,
    /// The lines whose level has yet to be sent.
    queued: u64,
    is_direction_queued: bool,
}

impl LineRequest {
    /// Obtains the lines, and leaves their directions and levels as they are.
    pub(super) fn new(chip: GpioChip, offsets: Vec<u32>) -> io::Result<Self> {
        let mut request = Self::closed(chip, offsets);
        request.file = Some(request.open()?);
        Ok(request)
    }

    /// As it is while its chip is away, when every change fails.
    pub(super) fn closed(chip: GpioChip, offsets: Vec<u32>) -> Self {
        Self {
            chip,
            offsets,
            file: None,
            outputs: 0,
            inputs: 0,
            levels: 0,
            queued: 0,
            is_direction_queued: false,
        }
    }

    pub(super) fn queue(&mut self, mask: u64, level: Level) {
        self.levels = if level == Level::High { self.levels | mask } else { self.levels & !mask };
        self.queued |= mask;
    }

    /// Makes the lines of `mask` outputs at their queued levels, or inputs, at the next flush.
    pub(super) fn queue_direction(&mut self, mask: u64, is_output: bool) {
        self.outputs = if is_output { self.outputs | mask } else { self.outputs & !mask };
        self.inputs = if is_output { self.inputs & !mask } else { self.inputs | mask };
        self.is_direction_queued |= mask != 0;
    }

    pub(super) fn flush(&mut self) -> io::Result<()> {
        let values = LineValues { bits: self.levels, mask: mem::take(&mut self.queued) & self.outputs };
        if mem::take(&mut self.is_direction_queued) {
            v2::set_line_config(self.file()?, self.config()).map_err(into_io)?;
        } else if values.mask != 0 {
            v2::set_line_values(self.file()?, &values).map_err(into_io)?;
        }
        Ok(())
    }

    pub(super) fn read(&self, mask: u64) -> io::Result<u64> {
        let mut values = LineValues { bits: 0, mask };
        if mask != 0 {
            v2::get_line_values(self.file()?, &mut values).map_err(into_io)?;
        }
        Ok(values.bits)
    }

    /// Requests the lines anew after a failure, since a chip on USB or I2C can go and come back.
    pub(super) fn reopen(&mut self) {
        (self.file, self.queued, self.is_direction_queued) = (None, 0, false);
        // Its number may have gone to another chip meanwhile.
        if GpioChip::read(&self.chip.path).is_ok_and(|chip| chip == self.chip) {
            self.file = self.open().ok();
        }
    }

    pub(super) fn path(&self) -> &Path {
        &self.chip.path
    }

    fn file(&self) -> io::Result<&File> {
        self.file.as_ref().ok_or(io::Error::from_raw_os_error(libc::ENODEV))
    }

    fn open(&self) -> io::Result<File> {
        let request = v2::LineRequest {
            offsets: Offsets::from_slice(&self.offsets),
            num_lines: self.offsets.len() as u32,
            consumer: format!("{CONSUMER}{}", process::id()).as_str().into(),
            config: self.config(),
            ..Default::default()
        };
        v2::get_line(&File::open(&self.chip.path)?, request).map_err(into_io)
    }

    fn config(&self) -> LineConfig {
        let mut config = LineConfig::default();
        config.add_flags(LineFlags::OUTPUT, self.outputs);
        config.add_flags(LineFlags::INPUT, self.inputs);
        config.add_values(&LineValues { bits: self.levels, mask: self.outputs });
        config
    }
}

fn into_io(error: v2::Error) -> io::Error {
    match error {
        v2::Error::Os(errno) => io::Error::from_raw_os_error(errno.0),
        other => io::Error::other(other),
    }
}
