//! One line of the report, with its fix.

use std::fmt;

use crate::message::escape;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Verdict {
    Fine,
    /// There can be a picture all the same.
    Warning,
    Failure,
}

pub(super) struct Finding {
    pub verdict: Verdict,
    subject: &'static str,
    /// What was found, and on further lines what to do about it.
    text: String,
}

impl Verdict {
    pub(super) fn on(self, subject: &'static str, text: impl fmt::Display) -> Finding {
        Finding { verdict: self, subject, text: format!("{text:#}") }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let verdict = match self.verdict {
            Verdict::Fine => "ok",
            Verdict::Warning => "warn",
            Verdict::Failure => "FAIL",
        };
        let head = format!("{verdict:<5}{:<10}", self.subject);
        let lines: Vec<_> = self.text.split('\n').map(escape).collect();
        write!(f, "{head}{}", lines.join(&format!("\n{}", " ".repeat(head.len()))))
    }
}
