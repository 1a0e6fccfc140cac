//! Starts a module, keeps its glass equal to the latest picture, and stops it.

use super::controller::{ChipOptions, Command, RamLayout, Script};
use super::diagnose::{self, WireFault};
use super::planner::{self, MOST_READ_BYTES, Planner};
use super::polled_bus::PolledBus;
use super::resend::{self, Resends};
use super::{Appearance, Controller, Glass, OnExit, Setup};
use crate::bus::{BusError, Chips, Line, Pins, Protocol};
use crate::picture::Bitmap;

/// Drives one module. After an error the chips' state is unknown, and [`restart`](Self::restart) is the
/// way back.
pub struct Driver<P: Pins> {
    bus: PolledBus<P>,
    setup: Setup,
    controller: &'static dyn Controller,
    appearance: Appearance,
    planner: Box<dyn Planner>,
    /// The next step of healing: 0 for the registers, and then each slice of RAM.
    heal_step: usize,
    script: Script,
    picture: Bitmap,
    resends: Resends,
    has_started: bool,
    /// Whether the chip has been silent for so long that its supply may have dipped.
    may_have_reset: bool,
}

impl<P: Pins> Driver<P> {
    /// Drives no pin yet.
    pub fn new(pins: P, setup: Setup, appearance: Appearance) -> Self {
        let bus = PolledBus::new(pins, &setup);
        Self {
            planner: planner::new(&setup, bus.inner.cost()),
            bus,
            controller: setup.module.controller,
            heal_step: 0,
            resends: Resends::default(),
            has_started: false,
            may_have_reset: false,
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
    pub fn planner(&mut self) -> &mut dyn Planner {
        &mut *self.planner
    }

    /// The bus cycles so far.
    pub fn cycles(&self) -> u64 {
        self.bus.inner.cycles()
    }

    /// The I2C writes so far that were lost and then sent again.
    pub fn resent_writes(&self) -> u64 {
        self.resends.count
    }

    /// The last picture that was asked for.
    pub(crate) fn picture(&self) -> &Bitmap {
        &self.picture
    }

    /// Brings the module up from any state, with the last picture on it.
    pub fn start(&mut self) -> Result<(), BusError> {
        let all = self.setup.all_chips();
        self.may_have_reset = false;
        self.bus.reset();
        self.bus.set_polling(true);
        // After a crash the display may be on, and opening the clock stops it for a moment.
        self.run(all, Controller::halt)?;
        self.pins().start_clock()?;
        self.run_with_options(Controller::configure)?;
        all.iter().for_each(|chip| self.planner.invalidate_chip(chip));
        self.flush()?;
        self.run(all, Controller::power_up)?;
        self.send_display_command()?;
        self.has_started = true;
        self.apply_backlight()
    }

    /// Brings the module back after an error. It may have lost power meanwhile, or still be lit.
    pub fn restart(&mut self) -> Result<(), BusError> {
        // A module with a pin for RES may not answer until it has had a pulse.
        if !self.has_started || !self.is_on_i2c() || self.setup.wiring.has(Line::Reset) {
            return self.start();
        }
        self.heal_all()
    }

    /// Sends what it takes to get from the last picture to this one. A sleeping panel stays asleep.
    pub fn show(&mut self, picture: &Bitmap) -> Result<(), BusError> {
        self.picture.clone_from(picture);
        self.flush()?;
        self.heal_after_reset()
    }

    /// Changes the contrast and the backlight, and puts the panel to sleep or wakes it.
    pub fn set_appearance(&mut self, appearance: Appearance) -> Result<(), BusError> {
        let (all, was_on, backlight) =
            (self.setup.all_chips(), self.is_display_on(), self.appearance.backlight_now());
        let old = std::mem::replace(&mut self.appearance, appearance);
        if old.contrast != appearance.contrast {
            self.run(all, |controller, script| controller.set_contrast(appearance.contrast, script))?;
        }
        if was_on != self.is_display_on() {
            self.send_display_command()?;
        }
        if backlight != self.appearance.backlight_now() {
            self.apply_backlight()?;
        }
        self.heal_after_reset()
    }

    /// Sets the backlight to its brightness, or puts it out while the panel sleeps.
    pub(crate) fn apply_backlight(&mut self) -> Result<(), BusError> {
        let percent = self.appearance.backlight_now();
        self.pins().set_backlight(percent)
    }

    /// This many calls of [`heal`](Self::heal) renew every register and every byte.
    pub fn heal_steps(&self) -> usize {
        1 + self.planner.slices()
    }

    /// Renews the registers or a slice of RAM, whichever is next.
    pub fn heal(&mut self) -> Result<(), BusError> {
        let slice = self.heal_step.checked_sub(1);
        self.heal_step = (self.heal_step + 1) % self.heal_steps();
        match slice {
            // Nothing can blink a display that is off.
            None => self.heal_registers(self.setup.heal_power || !self.is_display_on())?,
            Some(slice) => self.heal_ram(slice)?,
        }
        self.heal_after_reset()
    }

    /// Tests the wires by reading back, and starts afresh. `None` if reading is not allowed.
    pub fn diagnose(&mut self) -> Result<Option<Vec<WireFault>>, BusError> {
        let (true, RamLayout::Pages(ram)) = (self.setup.read, self.controller.layout()) else {
            return Ok(None);
        };
        let findings = diagnose::run(&mut self.bus, &self.setup, ram)?;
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
    fn is_display_on(&self) -> bool {
        !(self.appearance.is_off || self.appearance.is_asleep && self.setup.module.glass == Glass::Oled)
    }

    fn is_on_i2c(&self) -> bool {
        self.setup.wiring.protocol == Protocol::I2c
    }

    fn send_display_command(&mut self) -> Result<(), BusError> {
        let on = self.is_display_on();
        self.run(self.setup.all_chips(), |controller, script| script.command(controller.display(on)))
    }

    /// Sends what the chips lack of the picture.
    fn flush(&mut self) -> Result<(), BusError> {
        self.flush_after([None; Chips::MAX])
    }

    /// The same, in one burst with a command for each chip that goes first.
    fn flush_after(&mut self, commands: [Option<Command>; Chips::MAX]) -> Result<(), BusError> {
        let commands =
            (0..).zip(commands).filter_map(|(chip, it)| Some(it?.cycles(Chips::only(chip)))).flatten();
        loop {
            let before = self.bus.inner.acknowledged();
            let plan = self.planner.plan(&self.picture);
            if plan.is_empty() && commands.clone().next().is_none() {
                return Ok(());
            }
            let Err(error) = self.bus.send(commands.clone().chain(plan.iter().copied())) else { break };
            let Some((before, after)) = before.zip(self.bus.inner.acknowledged()) else { return Err(error) };
            let arrived = ((after - before) as usize).saturating_sub(commands.clone().count());
            let left = self.planner.take_back(arrived);
            self.prepare_resend(error, left)?;
        }
        self.resends.arrived();
        Ok(())
    }

    /// Sends `chips` the script that `write` writes.
    fn run(
        &mut self,
        chips: Chips,
        write: impl Fn(&'static dyn Controller, &mut Script),
    ) -> Result<(), BusError> {
        loop {
            write(self.controller, &mut self.script);
            let Err(error) = self.bus.run(chips, self.script.drain()) else { break };
            // What was an argument may have been taken for an address.
            self.planner.invalidate_pointers();
            self.prepare_resend(error, 0)?;
        }
        self.resends.arrived();
        Ok(())
    }

    /// Readies the chip for another try at a burst that has failed, or gives the error back.
    fn prepare_resend(&mut self, mut error: BusError, bytes_left: usize) -> Result<(), BusError> {
        let mut silences = 0;
        while self.is_on_i2c() && self.resends.allow(&error, bytes_left) {
            self.controller.end_cut_command(&mut self.script);
            match self.bus.run(self.setup.all_chips(), self.script.drain()) {
                Ok(()) => return Ok(()),
                Err(again) => error = again,
            }
            silences += 1;
            self.may_have_reset |= silences >= resend::SILENCES_OF_A_RESET;
            self.bus.inner.pause(resend::PAUSE);
        }
        Err(error)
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

    /// Brings back a chip whose supply may have dipped during the last bursts.
    fn heal_after_reset(&mut self) -> Result<(), BusError> {
        if self.may_have_reset { self.heal_all() } else { Ok(()) }
    }

    /// Renews every register and every byte at once, and never switches the display off.
    fn heal_all(&mut self) -> Result<(), BusError> {
        self.may_have_reset = false;
        self.run(self.setup.all_chips(), |controller, script| {
            controller.end_cut_command(script);
            controller.power_up(script);
        })?;
        self.planner.invalidate_all_ram();
        self.heal_registers(true)
    }

    fn heal_registers(&mut self, with_power: bool) -> Result<(), BusError> {
        let all = self.setup.all_chips();
        self.bus.set_polling(true);
        for chip in all.iter() {
            // A chip that has turned itself off has lost power, and its RAM with it.
            if self.setup.read && self.is_display_on() && !self.bus.status(chip).is_showing() {
                self.planner.invalidate_chip(chip);
            }
        }
        self.run_with_options(|controller, options, script| {
            controller.end_cut_command(script);
            controller.heal(options, script);
            if with_power {
                controller.heal_power(options, script);
            }
        })?;
        self.flush()?;
        self.planner.invalidate_pointers();
        let display = with_power.then(|| self.controller.display(self.is_display_on()));
        all.iter().try_for_each(|chip| {
            let start_line = self.controller.start_line(self.planner.start_line(chip));
            self.run(Chips::only(chip), |_, script| {
                start_line.into_iter().chain(display).for_each(|it| script.command(it))
            })
        })
    }

    fn heal_ram(&mut self, slice: usize) -> Result<(), BusError> {
        let all = self.setup.all_chips();
        for chip in all.iter() {
            let mut bytes = [0; MOST_READ_BYTES];
            let held = match self.planner.slice_address(chip, slice).filter(|_| self.setup.read) {
                Some((address, len)) => {
                    self.bus.send(address.cycles(Chips::only(chip)))?;
                    self.bus.read(chip, &mut bytes[..len])?;
                    Some(&bytes[..len])
                }
                None => None,
            };
            self.planner.invalidate_slice(chip, slice, held);
        }
        self.planner.invalidate_pointers();
        let write_mode = |chip| {
            let options = all.has(chip).then(|| self.setup.chip_options(chip, self.appearance.contrast))?;
            self.controller.write_mode(&options)
        };
        self.flush_after(std::array::from_fn(write_mode))
    }
}
