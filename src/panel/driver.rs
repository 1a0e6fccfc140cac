//! Starts a module, keeps its glass equal to the latest picture, and stops it.

use std::ops::Range;

use super::controller::{ChipOptions, Script};
use super::diagnose::{self, WireFault};
use super::heal::{HealStep, HealSteps, SLICE_WIDTH};
use super::planner::Planner;
use super::polled_bus::PolledBus;
use super::{Appearance, Controller, Glass, OnExit, Setup};
use crate::bus::{BusError, Chips, Cycle, Pins};
use crate::picture::Bitmap;

/// Drives one module. After an error the chips' state is unknown, and [`start`](Self::start) is the
/// way back.
pub struct Driver<P: Pins> {
    bus: PolledBus<P>,
    setup: Setup,
    controller: &'static dyn Controller,
    appearance: Appearance,
    planner: Planner,
    heal_steps: HealSteps,
    script: Script,
    picture: Bitmap,
}

impl<P: Pins> Driver<P> {
    /// Drives no pin yet.
    pub fn new(pins: P, setup: Setup, appearance: Appearance) -> Self {
        let bus = PolledBus::new(pins, &setup);
        Self {
            planner: Planner::new(&setup, bus.inner.cost()),
            bus,
            controller: setup.module.controller,
            heal_steps: HealSteps::new(setup.module),
            script: Script::new(),
            picture: setup.module.blank_picture(),
            setup,
            appearance,
        }
    }

    pub fn pins(&mut self) -> &mut P {
        self.bus.inner.pins()
    }

    /// For the benchmark that counts the planner alone.
    pub fn planner(&mut self) -> &mut Planner {
        &mut self.planner
    }

    /// The bus cycles so far.
    pub fn cycles(&self) -> u64 {
        self.bus.inner.cycles()
    }

    /// The last picture that was asked for.
    pub(crate) fn picture(&self) -> &Bitmap {
        &self.picture
    }

    /// Brings the module up from any state, with the last picture on it.
    pub fn start(&mut self) -> Result<(), BusError> {
        let all = self.setup.all_chips();
        self.bus.reset();
        self.bus.set_polling(true);
        // After a crash the display may be on, and opening the clock stops it for a moment.
        self.run(all, Controller::halt)?;
        self.pins().start_clock()?;
        self.run_with_options(Controller::configure)?;
        all.iter().for_each(|chip| self.planner.invalidate_chip(chip));
        self.flush()?;
        self.run(all, Controller::power_up)?;
        self.bus.commands(all, [self.display_command()])?;
        self.apply_backlight()
    }

    /// Sends what it takes to get from the last picture to this one. A sleeping panel stays asleep.
    pub fn show(&mut self, picture: &Bitmap) -> Result<(), BusError> {
        self.picture.clone_from(picture);
        self.flush()
    }

    /// Changes the contrast and the backlight, and puts the panel to sleep or wakes it.
    pub fn set_appearance(&mut self, appearance: Appearance) -> Result<(), BusError> {
        let (all, display, backlight) =
            (self.setup.all_chips(), self.display_command(), self.appearance.backlight_now());
        let old = std::mem::replace(&mut self.appearance, appearance);
        if old.contrast != appearance.contrast {
            self.run(all, |controller, script| controller.set_contrast(appearance.contrast, script))?;
        }
        if display != self.display_command() {
            self.bus.commands(all, [self.display_command()])?;
        }
        if backlight != self.appearance.backlight_now() {
            self.apply_backlight()?;
        }
        Ok(())
    }

    /// Sets the backlight to its brightness, or puts it out while the panel sleeps.
    pub(crate) fn apply_backlight(&mut self) -> Result<(), BusError> {
        let percent = self.appearance.backlight_now();
        self.pins().set_backlight(percent)
    }

    /// This many calls of [`heal`](Self::heal) renew every register and every byte.
    pub fn heal_steps(&self) -> usize {
        self.heal_steps.per_round()
    }

    /// Renews the registers or a slice of RAM, whichever is next.
    pub fn heal(&mut self) -> Result<(), BusError> {
        match self.heal_steps.advance() {
            HealStep::Registers => self.heal_registers(),
            HealStep::Ram { page, columns } => self.heal_ram(page, columns),
        }
    }

    /// Tests the wires by reading back, and starts afresh. `None` if reading is not allowed.
    pub fn diagnose(&mut self) -> Result<Option<Vec<WireFault>>, BusError> {
        if !self.setup.read {
            return Ok(None);
        }
        let findings = diagnose::run(&mut self.bus, &self.setup)?;
        self.start().map(|()| Some(findings))
    }

    /// Clears the glass and powers it down, unless the picture is to be kept. The clock runs on either
    /// way, since a stopped one puts DC on the glass.
    pub fn stop(&mut self, on_exit: OnExit) -> Result<(), BusError> {
        if on_exit == OnExit::Keep {
            return Ok(());
        }
        let darkened = self.pins().set_backlight(0);
        let cleared = self.show(&self.setup.module.blank_picture());
        // After a failure too, since an OLED that is left on wears out.
        cleared.and(self.power_down()).and(darkened)
    }

    /// Switches the display and its backlight off before the system halts. It needs no
    /// [`start`](Self::start), and neither pulses RES nor touches the clock.
    pub fn switch_off(&mut self) -> Result<(), BusError> {
        self.bus.inner.rest();
        // The last write of whoever had the module may be only just over.
        let timing = self.setup.timing();
        self.bus.inner.pause(timing.busy.max(timing.cycle));
        self.power_down().and(self.pins().set_backlight(0))
    }

    fn power_down(&mut self) -> Result<(), BusError> {
        self.run(self.setup.all_chips(), |controller, script| {
            controller.halt(script);
            controller.power_down(script);
        })
    }

    /// An OLED sleeps with its display off. An LCD stays readable, and only loses its backlight.
    fn display_command(&self) -> u8 {
        self.controller.display(!(self.appearance.is_asleep && self.setup.module.glass == Glass::Oled))
    }

    /// Sends what the chips lack of the picture.
    fn flush(&mut self) -> Result<(), BusError> {
        self.bus.send(self.planner.plan(&self.picture).iter().copied())
    }

    /// Sends `chips` the script that `write` writes.
    fn run(
        &mut self,
        chips: Chips,
        write: impl FnOnce(&'static dyn Controller, &mut Script),
    ) -> Result<(), BusError> {
        write(self.controller, &mut self.script);
        self.bus.run(chips, self.script.drain())
    }

    /// Sends each chip the script that `write` writes for its options.
    fn run_with_options(
        &mut self,
        write: impl Fn(&'static dyn Controller, &ChipOptions, &mut Script),
    ) -> Result<(), BusError> {
        // Some of those commands move the column.
        self.planner.invalidate_pointers();
        self.setup.all_chips().iter().try_for_each(|chip| {
            let options = self.setup.chip_options(chip, self.appearance.contrast);
            self.run(Chips::only(chip), |controller, script| write(controller, &options, script))
        })
    }

    fn heal_registers(&mut self) -> Result<(), BusError> {
        let all = self.setup.all_chips();
        self.bus.set_polling(true);
        for chip in all.iter() {
            // A chip that has turned itself off has lost power, and its RAM with it.
            if self.setup.read && !self.bus.status(chip).is_showing() {
                self.planner.invalidate_chip(chip);
            }
        }
        self.run_with_options(Controller::heal)?;
        self.flush()?;
        self.planner.invalidate_pointers();
        all.iter().try_for_each(|chip| {
            let start_line = self.controller.start_line(self.planner.start_line(chip));
            self.bus.commands(Chips::only(chip), [start_line, self.display_command()])
        })
    }

    fn heal_ram(&mut self, page: usize, columns: Range<usize>) -> Result<(), BusError> {
        let all = self.setup.all_chips();
        for chip in all.iter() {
            match self.setup.read {
                true => self.verify(chip, page, columns.clone())?,
                false => self.planner.invalidate_ram(chip, page, columns.clone()),
            }
        }
        self.planner.invalidate_pointers();
        let write_modes = all.iter().filter_map(|chip| {
            let mode =
                self.controller.write_mode(&self.setup.chip_options(chip, self.appearance.contrast))?;
            Some(Cycle::command(Chips::only(chip), mode))
        });
        self.bus.send(write_modes.chain(self.planner.plan(&self.picture).iter().copied()))
    }

    /// Reads a slice back, and marks the bytes that are wrong.
    fn verify(&mut self, chip: usize, page: usize, columns: Range<usize>) -> Result<(), BusError> {
        let column = self.controller.column(self.setup.mapping.column_offset[chip] + columns.start as u8);
        let address = [self.controller.page(page as u8)].into_iter().chain(column.bytes());
        self.bus.commands(Chips::only(chip), address)?;
        let mut held = [0; SLICE_WIDTH];
        self.bus.read(chip, &mut held[..columns.len()])?;
        for (column, held) in columns.zip(held) {
            if held != self.planner.byte(chip, page, column) {
                self.planner.invalidate_ram(chip, page, column..column + 1);
            }
        }
        Ok(())
    }
}
