//! Breaks a line into rows.

/// The rows of at most `columns` that `line` takes. They break between words, and lose the spaces
/// there. A word is cut only if it is wider than a row.
pub(super) fn wrap(line: &[char], columns: usize) -> Vec<&[char]> {
    let columns = columns.max(1);
    let (mut rows, mut rest) = (Vec::new(), trim_end(line));
    while rest.len() > columns {
        let last_space = rest[..=columns].iter().rposition(|&character| character == ' ');
        let (row, after) = rest.split_at(last_space.unwrap_or(columns));
        // An indent that leaves no room for its word is dropped.
        rows.extend(Some(trim_end(row)).filter(|row| !row.is_empty()));
        rest = trim_start(after);
    }
    rows.push(rest);
    rows
}

pub(super) fn longest_word(line: &[char]) -> usize {
    line.split(|&character| character == ' ').map(<[char]>::len).max().unwrap_or(0)
}

pub(super) fn trim_start(line: &[char]) -> &[char] {
    &line[line.iter().take_while(|&&character| character == ' ').count()..]
}

pub(super) fn trim_end(line: &[char]) -> &[char] {
    &line[..line.len() - line.iter().rev().take_while(|&&character| character == ' ').count()]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rows(line: &str, columns: usize) -> Vec<String> {
        wrap(&Vec::from_iter(line.chars()), columns).into_iter().map(String::from_iter).collect()
    }

    #[test]
    fn rows_break_between_words_and_may_be_full() {
        assert_eq!(rows("one two three  four ", 7), ["one two", "three", "four"]);
    }

    #[test]
    fn only_a_word_that_is_wider_than_a_row_is_cut() {
        assert_eq!(rows("a bcdefgh ij", 5), ["a", "bcdef", "gh ij"]);
    }

    #[test]
    fn an_indent_and_the_spaces_within_a_row_stay() {
        assert_eq!(rows("  a  b", 6), ["  a  b"]);
        assert_eq!(rows("      word", 6), ["word"]);
        assert_eq!(rows("", 6), [""]);
    }
}
