//! Finds a cheap list of bus cycles from what the chips hold to the next picture. Pure.
//!
//! Each layout of RAM has a [`Planner`] in a folder of its own, and all are priced by the bus's [`Cost`].

mod matching;
mod pages;
mod rows;

use self::pages::PagePlanner;
use self::rows::RowPlanner;
use super::Setup;
use super::controller::{Command, RamLayout};
use crate::bus::{Cost, Cycle};
use crate::picture::Bitmap;

/// The most bytes of a slice that can be read back.
pub(super) const MOST_READ_BYTES: usize = 16;

/// Keeps a copy of what the chips hold, and plans the way from it to each new picture.
pub trait Planner: Send {
    /// The cycles that bring `picture` to the glass. The planner takes them as sent.
    fn plan(&mut self, picture: &Bitmap) -> &[Cycle];

    /// Takes back all but the first `arrived` cycles of the last plan, so that the next one makes up for them.
    /// Returns how many bytes of RAM that is. Only for a module of one chip.
    fn take_back(&mut self, arrived: usize) -> usize;

    /// Into how many slices healing divides a chip's RAM. Each is so small that it holds up no frame.
    fn slices(&self) -> usize;

    /// The address and the length of a slice, if this RAM can be read.
    fn slice_address(&self, _chip: usize, _slice: usize) -> Option<(Command, usize)> {
        None
    }

    /// Makes the next plan write a slice, or only its wrong bytes if the chip is known to hold `held` there.
    fn invalidate_slice(&mut self, chip: usize, slice: usize, held: Option<&[u8]>);

    /// Makes the next plan write every byte, from the present start lines.
    fn invalidate_all_ram(&mut self);

    /// Makes the next plan write all of a chip's RAM and its start line.
    fn invalidate_chip(&mut self, chip: usize);

    /// Makes the next plan send an address before its first byte.
    fn invalidate_pointers(&mut self) {}

    fn start_line(&self, chip: usize) -> u8;
}

/// It knows nothing of the chips, so its first plan writes everything.
pub(super) fn new(setup: &Setup, cost: Cost) -> Box<dyn Planner> {
    match setup.module.controller.layout() {
        RamLayout::Pages(ram) => Box::new(PagePlanner::new(setup, ram, cost)),
        RamLayout::Rows(ram) => Box::new(RowPlanner::new(setup, ram, cost)),
    }
}
