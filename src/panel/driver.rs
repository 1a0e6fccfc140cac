//! Starts a module, keeps its glass equal to the latest picture, and stops it.

use std::ops::Range;

use super::controller::st7567;
use super::diagnose::{self, Finding};
use super::heal::{Round, SLICE_WIDTH, Step};
use super::link::Link;
use super::planner::Planner;
use super::{Controller, Glass, OnExit, Setup, Tuning};
use crate::bus::{BusError, Chips, Cycle, Pins};
use crate::picture::Bitmap;

/// After an error the chips' state is unknown, and [`start`](Self::start) is the way back.
pub struct Driver<P: Pins> {
    link: Link<P>,
    setup: Setup,
    tuning: Tuning,
    planner: Planner,
    round: Round,
    picture: Bitmap,
}

impl<P: Pins> Driver<P> {
    /// Drives no pin yet.
    pub fn new(pins: P, setup: Setup, tuning: Tuning) -> Self {
        Self {
            link: Link::new(pins, &setup),
            planner: Planner::new(&setup),
            round: Round::new(setup.module),
            picture: undriven(&setup),
            setup,
            tuning,
        }
    }

    pub fn pins(&mut self) -> &mut P {
        self.link.bus.pins()
    }

    pub fn cycles(&self) -> u64 {
        self.link.bus.cycles()
    }

    /// The last picture that was asked for.
    pub fn picture(&self) -> &Bitmap {
        &self.picture
    }

    /// Brings the module up from any state, with the last picture on it.
    pub fn start(&mut self) -> Result<(), BusError> {
        let (controller, all) = (self.setup.module.controller, self.setup.all_chips());
        self.link.reset();
        self.link.set_polling(true);
        // After a crash the display may be on, and opening the clock stops it for a moment.
        self.link.commands(all, [controller.display(false)])?;
        self.pins().start_clock()?;
        self.send_modes(None)?;
        all.iter().for_each(|chip| self.planner.distrust_chip(chip));
        self.flush()?;
        if controller == Controller::St7567 {
            for stage in st7567::POWER_STAGES {
                self.link.commands(all, [stage.byte()])?;
                self.link.bus.pause(st7567::POWER_STAGE_TIME);
            }
        }
        self.link.commands(all, [controller.display(true)])?;
        let backlight = self.tuning.backlight;
        self.pins().set_backlight(backlight)
    }

    pub fn show(&mut self, picture: &Bitmap) -> Result<(), BusError> {
        self.picture.clone_from(picture);
        self.flush()
    }

    pub fn tune(&mut self, tuning: Tuning) -> Result<(), BusError> {
        let old = std::mem::replace(&mut self.tuning, tuning);
        if old.contrast != tuning.contrast && self.setup.module.controller == Controller::St7567 {
            self.send_modes(None)?;
        }
        if old.backlight != tuning.backlight {
            self.pins().set_backlight(tuning.backlight)?;
        }
        Ok(())
    }

    /// This many calls of [`heal`](Self::heal) renew every register and every byte.
    pub fn heal_steps(&self) -> usize {
        self.round.steps()
    }

    pub fn heal(&mut self) -> Result<(), BusError> {
        match self.round.advance() {
            Step::Registers => self.heal_registers()?,
            Step::Ram { page, columns } => {
                for chip in self.setup.all_chips().iter() {
                    match self.setup.read {
                        true => self.verify(chip, page, columns.clone())?,
                        false => self.planner.distrust_ram(chip, page, columns.clone()),
                    }
                }
            }
        }
        self.planner.distrust_pointers();
        self.flush()
    }

    /// Tests the wires by reading back, and starts afresh. `None` if reading is not allowed.
    pub fn diagnose(&mut self) -> Result<Option<Vec<Finding>>, BusError> {
        if !self.setup.read {
            return Ok(None);
        }
        let findings = diagnose::run(&mut self.link, &self.setup)?;
        self.start().map(|()| Some(findings))
    }

    /// The clock runs on either way, since a stopped one puts DC on the glass.
    pub fn stop(&mut self, on_exit: OnExit) -> Result<(), BusError> {
        if on_exit == OnExit::Keep {
            return Ok(());
        }
        let (controller, all) = (self.setup.module.controller, self.setup.all_chips());
        let darkened = self.pins().set_backlight(0);
        self.show(&undriven(&self.setup))?;
        self.link.commands(all, [controller.display(false)])?;
        if controller == Controller::St7567 {
            self.link.commands(all, [st7567::POWER_SAVE.byte()])?;
            self.link.bus.pause(st7567::DISCHARGE_TIME);
        }
        darkened
    }

    /// Switches the display and its backlight off before the system halts. It needs no
    /// [`start`](Self::start), and neither pulses RES nor touches the clock.
    pub fn switch_off(&mut self) -> Result<(), BusError> {
        let controller = self.setup.module.controller;
        let power_save = (controller != Controller::Ks0108).then(|| st7567::POWER_SAVE.byte());
        self.link.bus.rest();
        self.link
            .commands(self.setup.all_chips(), [controller.display(false)].into_iter().chain(power_save))?;
        self.pins().set_backlight(0)
    }

    fn flush(&mut self) -> Result<(), BusError> {
        self.link.send(self.planner.plan(&self.picture).iter().copied())
    }

    /// `last` goes in the same burst.
    fn send_modes(&mut self, last: Option<u8>) -> Result<(), BusError> {
        // Ending read-modify-write mode moves the column.
        self.planner.distrust_pointers();
        for chip in self.setup.all_chips().iter() {
            let reversed = self.setup.bonding.reverse_columns[chip];
            let modes = self.setup.module.controller.modes(reversed, self.tuning.contrast);
            self.link.send(modes.chain(last).map(|byte| Cycle::command(Chips::only(chip), byte)))?;
        }
        Ok(())
    }

    fn heal_registers(&mut self) -> Result<(), BusError> {
        let (controller, all) = (self.setup.module.controller, self.setup.all_chips());
        self.link.set_polling(true);
        for chip in all.iter() {
            // A chip that has turned itself off has lost power, and its RAM with it.
            if self.setup.read && !self.link.status(chip).is_showing() {
                self.planner.distrust_chip(chip);
            }
        }
        self.send_modes((controller == Controller::St7567).then(|| st7567::FULL_POWER.byte()))?;
        self.flush()?;
        for chip in all.iter() {
            let line = controller.start_line(self.planner.start_line(chip));
            self.link.commands(Chips::only(chip), [line, controller.display(true)])?;
        }
        Ok(())
    }

    /// Reads a slice back, and marks the bytes that are wrong.
    fn verify(&mut self, chip: usize, page: usize, columns: Range<usize>) -> Result<(), BusError> {
        let controller = self.setup.module.controller;
        let address = controller.column(self.setup.bonding.column_offset[chip] + columns.start as u8);
        self.link.commands(Chips::only(chip), [controller.page(page as u8)].into_iter().chain(address))?;
        let mut held = [0; SLICE_WIDTH];
        self.link.read(chip, &mut held[..columns.len()])?;
        for (column, held) in columns.zip(held) {
            if held != self.planner.byte(chip, page, column) {
                self.planner.distrust_ram(chip, page, column..column + 1);
            }
        }
        Ok(())
    }
}

/// The picture in which no dot is driven.
fn undriven(setup: &Setup) -> Bitmap {
    let mut picture = Bitmap::dark(setup.module.size);
    if setup.module.glass == Glass::Positive {
        picture.invert();
    }
    picture
}
