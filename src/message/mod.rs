//! Words for messages.

mod key;

use std::borrow::Cow;

pub use key::Key;

/// Makes text from a file or a client safe for a terminal, and keeps it on one line.
pub(crate) fn escape(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unsafe) {
        return Cow::Borrowed(text);
    }
    let mut escaped = String::new();
    for character in text.chars() {
        if is_unsafe(character) {
            escaped.extend(character.escape_default());
        } else {
            escaped.push(character);
        }
    }
    Cow::Owned(escaped)
}

/// Like [`escape`], for a message of ours that has several lines.
pub(crate) fn escape_lines(text: &str) -> String {
    text.split('\n').map(escape).collect::<Vec<_>>().join("\n")
}

/// Escapes and quotes a value, and cuts one that would bury the message around it.
pub(crate) fn quote(text: &str) -> String {
    match text.char_indices().nth(200) {
        Some((end, _)) => format!("\"{}...\"", escape(&text[..end])),
        None => format!("\"{}\"", escape(text)),
    }
}

/// Controls, and the marks that reorder text on a terminal.
fn is_unsafe(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// "a, b or c".
pub(crate) fn one_of<'a>(words: impl IntoIterator<Item = &'a str>) -> String {
    let words: Vec<_> = words.into_iter().collect();
    match words.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} or {last}", rest.join(", ")),
        _ => words.concat(),
    }
}

/// The one of `names` that is most like a word which someone typed, in any letter case.
pub(crate) fn nearest<'a>(word: &str, names: impl IntoIterator<Item = &'a str>) -> &'a str {
    // The distance is quadratic, and no name is anywhere near this long.
    let start: String = word.chars().take(40).collect::<String>().to_lowercase();
    let likeness = |name: &str| strsim::jaro_winkler(&name.to_lowercase(), &start);
    names.into_iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn controls_are_spelled_out_and_letters_are_not() {
        assert_eq!(escape("é\x1b[2J\n\u{9b}\u{202e}"), r"é\u{1b}[2J\n\u{9b}\u{202e}");
        assert_eq!(escape_lines("a\x07\n  b\r"), "a\\u{7}\n  b\\r");
    }

    #[test]
    fn a_long_value_is_cut_between_characters() {
        assert_eq!(quote(&"é".repeat(500)), format!("\"{}...\"", "é".repeat(200)));
    }

    #[test]
    fn a_choice_reads_as_a_sentence() {
        assert_eq!(
            [one_of(["a"]), one_of(["a", "b"]), one_of(["a", "b", "c"])],
            ["a", "a or b", "a, b or c"]
        );
    }
}
