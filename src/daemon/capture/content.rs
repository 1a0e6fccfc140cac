//! What is on the glass, and how that changes as programs come and go.
//!
//! ```text
//!              ProgramInFront               NoProgram, with the source unchanged
//!   Source ---------------------> Program ---------------------------------------> LastPicture
//!     ^                              |    <---------------------------------------      |
//!     |    NoProgram, in any other   |                 ProgramInFront                   |
//!     +---------- case --------------'                                                  |
//!     '---------------------------------- SourceChanged --------------------------------'
//! ```

/// Whose picture is on the glass. `P` stands for a program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Content<P> {
    /// The daemon's own source.
    #[default]
    Source,
    /// The newest program that is attached.
    Program {
        program: P,
        /// Whether the source has drawn something since it was covered.
        source_changed: bool,
    },
    /// The picture that the last program left behind.
    LastPicture(P),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Transition<P> {
    /// This program is now the newest that is attached.
    ProgramInFront(P),
    /// No program is attached. `keep_picture` is the wish of the one that was in front.
    NoProgram {
        keep_picture: bool,
    },
    SourceChanged,
}

impl<P> Content<P> {
    pub(super) fn after(self, transition: Transition<P>) -> Self {
        use Transition::{NoProgram, ProgramInFront, SourceChanged};
        match (self, transition) {
            (Self::Program { source_changed, .. }, ProgramInFront(program)) => {
                Self::Program { program, source_changed }
            }
            (_, ProgramInFront(program)) => Self::Program { program, source_changed: false },

            (Self::Program { program, source_changed: false }, NoProgram { keep_picture: true }) => {
                Self::LastPicture(program)
            }
            (Self::Program { .. }, NoProgram { .. }) => Self::Source,
            (unchanged, NoProgram { .. }) => unchanged,

            (Self::Program { program, .. }, SourceChanged) => Self::Program { program, source_changed: true },
            (_, SourceChanged) => Self::Source,
        }
    }

    /// The program whose picture is shown, whether or not it is still attached.
    pub(super) fn program(&self) -> Option<&P> {
        match self {
            Self::Source => None,
            Self::Program { program, .. } | Self::LastPicture(program) => Some(program),
        }
    }

    pub(super) fn attached_program(&self) -> Option<&P> {
        self.program().filter(|_| matches!(self, Self::Program { .. }))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::Transition::{NoProgram, ProgramInFront, SourceChanged};
    use super::*;
    use crate::seeded;

    fn histories() -> impl Strategy<Value = Vec<Transition<u8>>> {
        let transition = prop_oneof![
            (0..3u8).prop_map(ProgramInFront),
            any::<bool>().prop_map(|keep_picture| NoProgram { keep_picture }),
            Just(SourceChanged),
        ];
        proptest::collection::vec(transition, 0..12)
    }

    /// The rule as the manual states it, read off the whole history with no state.
    fn expected(history: &[Transition<u8>]) -> (Option<u8>, bool) {
        let is_departure = |transition: &Transition<u8>| matches!(transition, NoProgram { .. });
        let arrival = |(at, transition): (usize, &Transition<u8>)| match *transition {
            ProgramInFront(program) => Some((at, program)),
            _ => None,
        };
        let Some((came_at, program)) = history.iter().enumerate().rev().find_map(arrival) else {
            return (None, false);
        };
        let Some(&NoProgram { keep_picture }) = history[came_at..].iter().find(|it| is_departure(it)) else {
            return (Some(program), true);
        };
        // Programs that overlap cover the source together, from when the first of them came.
        let after_gap = history[..came_at].iter().rposition(is_departure).map_or(0, |at| at + 1);
        let mut since_covered = history[after_gap..].iter().skip_while(|it| !matches!(it, ProgramInFront(_)));
        let source_has_drawn = since_covered.any(|it| matches!(it, SourceChanged));
        ((keep_picture && !source_has_drawn).then_some(program), false)
    }

    proptest! {
        #![proptest_config(seeded(3000))]

        #[test]
        fn a_last_picture_stays_only_while_the_source_has_drawn_nothing(history in histories()) {
            let content = history.iter().copied().fold(Content::Source, Content::after);
            let shown = (content.program().copied(), content.attached_program().is_some());
            prop_assert_eq!(shown, expected(&history));
        }

        #[test]
        fn hearing_the_same_thing_twice_changes_nothing(history in histories()) {
            let mut content = Content::Source;
            for transition in history {
                content = content.after(transition);
                prop_assert_eq!(content.after(transition), content);
            }
        }
    }
}
