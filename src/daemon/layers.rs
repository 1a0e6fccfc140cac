//! Whose picture is on the glass. It has no I/O and no clock.
//!
//! ```text
//!   programs       whatever is attached, the newest in front
//!   kept picture   what the last program left, until the source changes
//!   source
//! ```

/// A program keeps its number from its first `attach` until it leaves.
pub(super) type ProgramId = u64;

/// The two layers that can cover the source. `P` is a program, and `K` a kept picture.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Layers<P, K> {
    /// The one in front is last.
    programs: Vec<Entry<P>>,
    kept: Option<K>,
    /// Whether the source has drawn behind the lasting programs, which makes it newer than what they leave.
    source_drew: bool,
}

/// A program, and what decides its place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Entry<P> {
    pub id: ProgramId,
    /// When it first attached, to this daemon or an earlier one.
    pub since: u64,
    /// Whether it leaves the kept picture as it was. Any other program is a lasting one.
    pub is_temporary: bool,
    pub program: P,
}

#[derive(Clone, Debug)]
pub(super) enum Change<P, K> {
    /// A program has come, or has a new buffer or view.
    Attach(Entry<P>),
    /// A program has gone, and leaves the kept picture as it was.
    Withdraw(ProgramId),
    /// A program has gone, and leaves this picture, if it had one.
    Leave(ProgramId, Option<K>),
    SourceChanged,
}

/// The highest layer that has a picture.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Top<'a, P, K> {
    Program(&'a Entry<P>),
    Kept(&'a K),
    Source,
}

impl<P, K> Default for Layers<P, K> {
    fn default() -> Self {
        Self { programs: Vec::new(), kept: None, source_drew: false }
    }
}

impl<P, K> Layers<P, K> {
    pub(super) fn after(mut self, change: Change<P, K>) -> Self {
        match change {
            Change::Attach(entry) => {
                self.source_drew &= self.programs.iter().any(|it| !it.is_temporary);
                self.programs.retain(|it| it.id != entry.id);
                let place = self.programs.partition_point(|it| (it.since, it.id) < (entry.since, entry.id));
                self.programs.insert(place, entry);
            }
            Change::Withdraw(id) => self.programs.retain(|it| it.id != id),
            Change::Leave(id, picture) => {
                self.programs.retain(|it| it.id != id);
                self.kept = picture.filter(|_| !self.source_drew);
            }
            Change::SourceChanged => (self.kept, self.source_drew) = (None, true),
        }
        self
    }

    pub(super) fn top(&self) -> Top<'_, P, K> {
        self.front().map(Top::Program).or(self.kept.as_ref().map(Top::Kept)).unwrap_or(Top::Source)
    }

    pub(super) fn front(&self) -> Option<&Entry<P>> {
        self.programs.last()
    }

    /// The one in front comes first.
    pub(super) fn programs(&self) -> impl Iterator<Item = &Entry<P>> {
        self.programs.iter().rev()
    }

    pub(super) fn kept_mut(&mut self) -> Option<&mut K> {
        self.kept.as_mut()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::seeded;

    /// A kept picture is the number of the program that left it.
    type History = Vec<Change<(), ProgramId>>;

    /// Programs come, attach again and go, with times of arrival in any order, as after a restart.
    fn histories() -> impl Strategy<Value = History> {
        let step = (0..5u8, any::<prop::sample::Index>(), 0..6u64, any::<bool>());
        prop::collection::vec(step, 0..16).prop_map(|steps| {
            let mut attached: Vec<Entry<()>> = Vec::new();
            let change =
                |(id, (kind, which, since, is_temporary)): (_, (_, prop::sample::Index, _, _))| match kind {
                    0 => Change::SourceChanged,
                    1 if !attached.is_empty() => Change::Attach(which.get(&attached).clone()),
                    2 | 3 if !attached.is_empty() => match attached.remove(which.index(attached.len())) {
                        Entry { id, is_temporary: true, .. } => Change::Withdraw(id),
                        Entry { id, .. } => Change::Leave(id, Some(id)),
                    },
                    _ => {
                        attached.push(Entry { id, since, is_temporary, program: () });
                        Change::Attach(Entry { id, since, is_temporary, program: () })
                    }
                };
            (0..).zip(steps).map(change).collect()
        })
    }

    fn replay(history: &[Change<(), ProgramId>]) -> Layers<(), ProgramId> {
        history.iter().cloned().fold(Layers::default(), Layers::after)
    }

    fn attached_after(history: &[Change<(), ProgramId>]) -> impl Iterator<Item = &Entry<()>> {
        let has_gone = |id| {
            history
                .iter()
                .any(|it| matches!(*it, Change::Leave(gone, _) | Change::Withdraw(gone) if gone == id))
        };
        history.iter().filter_map(move |change| match change {
            Change::Attach(entry) if !has_gone(entry.id) => Some(entry),
            _ => None,
        })
    }

    /// The rule as the manual states it, read off the whole history with no state.
    fn expected_kept(history: &[Change<(), ProgramId>]) -> Option<ProgramId> {
        let left_at = history.iter().rposition(|change| matches!(change, Change::Leave(..)))?;
        // Lasting programs that overlap cover the source together, from when the first of them came.
        let covered_at =
            (0..left_at).rfind(|&at| attached_after(&history[..at]).all(|it| it.is_temporary))?;
        let source_drew = history[covered_at..].iter().any(|change| matches!(change, Change::SourceChanged));
        let Change::Leave(_, picture) = history[left_at] else { return None };
        picture.filter(|_| !source_drew)
    }

    proptest! {
        #![proptest_config(seeded(3000))]

        #[test]
        fn the_newest_program_shows_then_the_kept_picture_and_then_the_source(history in histories()) {
            let (layers, kept) = (replay(&history), expected_kept(&history));
            let expected = match (attached_after(&history).max_by_key(|it| (it.since, it.id)), &kept) {
                (Some(newest), _) => Top::Program(newest),
                (None, Some(kept)) => Top::Kept(kept),
                (None, None) => Top::Source,
            };
            prop_assert_eq!((layers.top(), layers.kept), (expected, kept));
        }

        #[test]
        fn temporary_programs_make_no_difference_to_the_kept_picture(history in histories()) {
            let mut lasting = history.clone();
            lasting.retain(|it| !matches!(it, Change::Withdraw(_) | Change::Attach(Entry { is_temporary: true, .. })));
            prop_assert_eq!(replay(&history).kept, replay(&lasting).kept);
        }
    }
}
