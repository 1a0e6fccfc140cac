//! Answers that wait for the capture thread or for the glass.

use std::time::Instant;

use serde_json::Value;

use super::connection::Connection;
use super::handler::Undo;
use crate::daemon::events::Serial;
use crate::daemon::stats::SharedStats;
use crate::protocol::{Changed, Detached, Diagnosis, Done, Refusal, answer_line};

/// A request that is answered once the update with `serial` has been applied or sent.
pub(super) struct Pending {
    pub serial: Serial,
    pub awaited: Awaited,
}

/// What a pending request waits for. Unless it says otherwise, that is for its frame to be sent.
pub(super) enum Awaited {
    /// For the capture thread to apply the update. It holds the answer.
    Applied(Value),
    Sync,
    /// A program has left whether or not the bus works, so this never fails.
    Detach,
    Set {
        warnings: Vec<String>,
        /// `None` once a reload has replaced the settings anyway.
        undo: Option<Box<Undo>>,
    },
    Diagnosis,
    /// For the daemon to end.
    End,
}

pub(super) fn answer_applied<'a>(connections: impl Iterator<Item = &'a mut Connection>, applied: Serial) {
    let is_due = |it: &mut Pending| it.serial <= applied && matches!(it.awaited, Awaited::Applied(_));
    for connection in connections {
        if let Some(Pending { awaited: Awaited::Applied(answer), .. }) = connection.pending.take_if(is_due) {
            connection.answer(answer_line(Ok(answer)));
        }
    }
}

/// Returns what takes back each `set` that has failed, the newest first.
pub(super) fn answer_sent<'a>(
    connections: impl Iterator<Item = &'a mut Connection>,
    sent: Serial,
    outcome: Result<(), String>,
    stats: &SharedStats,
) -> Vec<Undo> {
    let outcome = outcome.map_err(|cause| Refusal::panel_failing(&cause));
    let is_due = |pending: &mut Pending| match pending.awaited {
        Awaited::Applied(_) | Awaited::End => false,
        // A later `set` builds on an earlier one, so they fail together.
        Awaited::Set { .. } => pending.serial <= sent || outcome.is_err(),
        _ => pending.serial <= sent,
    };
    let mut undos = Vec::new();
    for connection in connections {
        let Some(Pending { serial, awaited }) = connection.pending.take_if(is_due) else { continue };
        let outcome = outcome.clone();
        let answer = match awaited {
            Awaited::Applied(_) | Awaited::End => continue,
            Awaited::Detach => answer_line(Ok(Detached::default())),
            Awaited::Sync => {
                connection.synced_at = Some(Instant::now());
                answer_line(outcome.map(|()| Done {}))
            }
            Awaited::Set { warnings, undo } => {
                undos.extend(undo.filter(|_| outcome.is_err()).map(|undo| (serial, undo)));
                answer_line(outcome.map(|()| Changed { warnings }))
            }
            Awaited::Diagnosis => {
                let findings = stats.lock().findings.clone().map_err(Refusal::new);
                let in_words = findings.map(|all| all.iter().map(ToString::to_string).collect());
                answer_line(outcome.and(in_words).map(|findings| Diagnosis { findings }))
            }
        };
        connection.answer(answer);
    }
    undos.sort_by_key(|(serial, _)| *serial);
    undos.into_iter().rev().map(|(_, undo)| *undo).collect()
}

pub(super) fn forget_undos<'a>(connections: impl Iterator<Item = &'a mut Connection>) {
    for pending in connections.filter_map(|connection| connection.pending.as_mut()) {
        if let Awaited::Set { undo, .. } = &mut pending.awaited {
            *undo = None;
        }
    }
}
