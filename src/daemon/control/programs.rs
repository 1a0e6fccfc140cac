//! The programs that are attached, as the control thread knows them. Their order is for `Layers` to say.

use std::collections::BTreeMap;

use nix::time::ClockId;

use crate::daemon::capture::Program;
use crate::daemon::layers::{Entry, ProgramId};
use crate::message::escape;

const LONGEST_NAME: usize = 64;

#[derive(Default)]
pub(super) struct Programs {
    attached: BTreeMap<ProgramId, (String, Entry<Program>)>,
    last_id: ProgramId,
}

impl Programs {
    /// The number for a program that is about to attach.
    pub(super) fn next_id(&mut self) -> ProgramId {
        self.last_id += 1;
        self.last_id
    }

    /// When program `id` counts as having come. It keeps its place if it is attached already, and otherwise
    /// may claim the one that an earlier daemon gave it, but none in the future.
    pub(super) fn since(&self, id: ProgramId, claimed: Option<u64>) -> nix::Result<u64> {
        let now = std::time::Duration::from(ClockId::CLOCK_MONOTONIC.now()?).as_micros() as u64;
        Ok(self.attached.get(&id).map(|(_, entry)| entry.since).or(claimed).map_or(now, |it| it.min(now)))
    }

    pub(super) fn insert(&mut self, name: &str, entry: Entry<Program>) {
        let name: String = name.chars().take(LONGEST_NAME).collect();
        self.attached.insert(entry.id, (escape(&name).into_owned(), entry));
    }

    pub(super) fn remove(&mut self, id: ProgramId) -> Option<Entry<Program>> {
        self.attached.remove(&id).map(|(_, entry)| entry)
    }

    pub(super) fn get_mut(&mut self, id: ProgramId) -> Option<&mut Entry<Program>> {
        self.attached.get_mut(&id).map(|(_, entry)| entry)
    }

    pub(super) fn name(&self, id: ProgramId) -> Option<&str> {
        self.attached.get(&id).map(|(name, _)| name.as_str())
    }
}
