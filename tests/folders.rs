//! Each folder of `src/` uses only those in the rows below its own.

use std::fs;
use std::path::{Path, PathBuf};

/// As in `docs/architecture.md`, from the top.
const ROWS: &[&[&str]] = &[
    &["cli"],
    &["client", "daemon"],
    &["protocol", "settings", "drawing"],
    &["panel", "sim"],
    &["source", "emulate", "bus"],
    &["text"],
    &["picture"],
    &["os", "message"],
];

fn row_of(folder: &str) -> Option<usize> {
    ROWS.iter().position(|row| row.contains(&folder))
}

/// The Rust files below `folder`, apart from tests, which may use anything.
fn files_in(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let paths = paths.filter(|path| path.file_stem().is_some_and(|stem| stem != "tests"));
    let files = paths.flat_map(|path| if path.is_dir() { files_in(&path) } else { vec![path] });
    files.filter(|path| path.extension().is_some_and(|extension| extension == "rs")).collect()
}

#[test]
fn no_folder_uses_one_above_or_beside_it() {
    let mut wrong = Vec::new();
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for path in fs::read_dir(source).unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_dir())
    {
        let folder = path.file_name().unwrap().to_str().unwrap();
        let row = row_of(folder).unwrap_or_else(|| panic!("src/{folder} has no row"));
        for file in files_in(&path) {
            let text = fs::read_to_string(&file).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            for rest in code.split("crate::").skip(1) {
                let used = rest.split(|c: char| !c.is_alphanumeric()).next().unwrap();
                if used != folder && row_of(used).is_none_or(|used| used <= row) {
                    wrong.push(format!("{} uses crate::{used}", file.display()));
                }
            }
        }
    }
    assert_eq!(wrong, [""; 0]);
}
