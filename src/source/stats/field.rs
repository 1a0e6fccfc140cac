//! A reading, in the words that the page gives it.

use std::net::IpAddr;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Field {
    Host(String),
    Address(String),
    Figure(Figure),
}

/// A short reading, which may share its row.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Figure {
    pub label: &'static str,
    pub value: String,
    /// The cells that it takes with its longest value, so that a new value moves nothing else.
    pub cells: usize,
    /// How full its bar is, if it has one.
    pub percent: Option<u8>,
}

impl Field {
    pub(super) fn address(address: Option<IpAddr>) -> Self {
        Self::Address(address.map_or("no network".into(), |address| address.to_string()))
    }

    pub(super) fn percent(label: &'static str, percent: u64) -> Self {
        let percent = percent.min(100) as u8;
        Self::Figure(Figure { percent: Some(percent), ..Figure::new(label, format!("{percent}%"), "100%") })
    }

    pub(super) fn temperature(millidegrees: i64) -> Self {
        let degrees = millidegrees.saturating_add(500).div_euclid(1000);
        Self::Figure(Figure::new("", format!("{degrees}°C"), "100°C"))
    }

    pub(super) fn uptime(seconds: u64) -> Self {
        let value = match (seconds / 86_400, seconds / 3600 % 24, seconds / 60 % 60) {
            (0, 0, minutes) => format!("{minutes}m"),
            (0, hours, minutes) => format!("{hours}h {minutes}m"),
            (days @ ..100, hours, _) => format!("{days}d {hours}h"),
            (days, ..) => format!("{days}d"),
        };
        Self::Figure(Figure::new("UP", value, "23h 59m"))
    }

    pub(super) fn time(hour: u8, minute: u8) -> Self {
        Self::Figure(Figure::new("", format!("{hour:02}:{minute:02}"), "23:59"))
    }
}

impl Figure {
    fn new(label: &'static str, value: String, longest: &str) -> Self {
        let cells = label.len() + usize::from(!label.is_empty()) + longest.chars().count();
        Self { label, value, cells, percent: None }
    }

    pub(super) fn text(&self) -> String {
        if self.label.is_empty() { self.value.clone() } else { format!("{} {}", self.label, self.value) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn uptime_is_given_in_its_two_largest_units() {
        let text = |seconds| match Field::uptime(seconds) {
            Field::Figure(figure) => figure.text(),
            other => panic!("{other:?}"),
        };
        let expected = ["UP 0m", "UP 59m", "UP 23h 59m", "UP 1d 0h", "UP 99d 23h", "UP 100d"];
        assert_eq!([59, 3599, 86_399, 86_400, 8_639_999, 8_640_000].map(text), expected);
    }
}
