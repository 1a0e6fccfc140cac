//! Answers that wait for the capture thread or for the glass.

use super::Control;
use super::reconfigure::Undo;
use crate::daemon::events::Serial;
use crate::daemon::protocol::{Changed, Diagnosis, Done, Refusal, answer_line};

/// A request that is answered once the update with `serial` has been applied or sent.
pub(super) struct Pending {
    pub serial: Serial,
    pub awaited: Awaited,
}

/// What a pending request waits for. `Capture` waits for the capture thread to apply the update, and the
/// others for its frame to be sent.
pub(super) enum Awaited {
    Capture,
    Sync,
    /// A program has left whether or not the bus works, so this never fails.
    Detach,
    Set {
        warnings: Vec<String>,
        /// `None` once a reload has replaced the settings anyway.
        undo: Option<Box<Undo>>,
    },
    Diagnosis,
}

impl Control {
    pub(super) fn answer_applied(&mut self, applied: Serial) {
        let is_due = |it: &mut Pending| it.serial <= applied && matches!(it.awaited, Awaited::Capture);
        for connection in &mut self.connections {
            if connection.pending.take_if(is_due).is_some() {
                connection.answer(answer_line(Ok(Done {})));
            }
        }
    }

    pub(super) fn answer_sent(&mut self, sent: Serial, outcome: Result<(), String>) {
        let outcome = outcome.map_err(|cause| Refusal::panel_failing(&cause));
        let is_due = |pending: &mut Pending| match pending.awaited {
            Awaited::Capture => false,
            // A later `set` builds on an earlier one, so they fail together.
            Awaited::Set { .. } => pending.serial <= sent || outcome.is_err(),
            _ => pending.serial <= sent,
        };
        let mut undos = Vec::new();
        for connection in &mut self.connections {
            let Some(Pending { serial, awaited }) = connection.pending.take_if(is_due) else { continue };
            let outcome = outcome.clone();
            connection.answer(match awaited {
                Awaited::Capture | Awaited::Detach => answer_line(Ok(Done {})),
                Awaited::Sync => answer_line(outcome.map(|()| Done {})),
                Awaited::Set { warnings, undo } => {
                    undos.extend(undo.filter(|_| outcome.is_err()).map(|undo| (serial, undo)));
                    answer_line(outcome.map(|()| Changed { warnings }))
                }
                Awaited::Diagnosis => {
                    let findings = self.stats.lock().findings.clone().map_err(Refusal::new);
                    let in_words = findings.map(|all| all.iter().map(ToString::to_string).collect());
                    answer_line(outcome.and(in_words).map(|findings| Diagnosis { findings }))
                }
            });
        }
        undos.sort_by_key(|(serial, _)| *serial);
        undos.into_iter().rev().for_each(|(_, undo)| self.undo(*undo));
    }

    pub(super) fn forget_undos(&mut self) {
        for pending in self.connections.iter_mut().filter_map(|connection| connection.pending.as_mut()) {
            if let Awaited::Set { undo, .. } = &mut pending.awaited {
                *undo = None;
            }
        }
    }
}
