//! What is generated stays current, and what is written stays linked.
//!
//! `BLESS=1 cargo test --test docs` writes the generated files anew.

use std::path::{Path, PathBuf};
use std::{env, fs};

use fbglass::settings::reference;

fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn assert_current(path: &str, expected: &str) {
    if env::var_os("BLESS").is_some() {
        fs::write(in_project(path), expected).unwrap();
    }
    assert!(
        fs::read_to_string(in_project(path)).unwrap() == expected,
        "{path} is out of date: run with BLESS=1"
    );
}

#[test]
fn the_settings_reference_is_the_table() {
    const MARK: &str = "<!-- Generated from src/settings/table/. -->\n\n";
    let page = fs::read_to_string(in_project("docs/settings.md")).unwrap();
    let (by_hand, _) = page.split_once(MARK).unwrap();
    assert_current("docs/settings.md", &format!("{by_hand}{MARK}{}", reference::markdown_tables()));
}

#[test]
fn the_packaged_settings_file_is_the_table() {
    assert_current("scripts/package/fbglass.default", &reference::commented_file());
}

fn files_below(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_below(&path) } else { vec![path] }).collect()
}

fn pages() -> Vec<PathBuf> {
    let docs =
        files_below(&in_project("docs")).into_iter().filter(|path| path.extension() == Some("md".as_ref()));
    docs.chain([in_project("README.md")]).collect()
}

#[test]
fn every_link_within_the_project_leads_to_a_file() {
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let targets = text.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| !target.is_empty() && !target.contains("://")) {
            assert!(page.with_file_name(target).exists(), "{} links to {target}", page.display());
        }
    }
}

#[test]
fn every_test_that_the_reliability_page_names_exists() {
    let files = ["src", "tests"].into_iter().flat_map(|folder| files_below(&in_project(folder)));
    let code: String = files.filter_map(|path| fs::read_to_string(path).ok()).collect();
    let page = fs::read_to_string(in_project("docs/reliability.md")).unwrap();
    let is_test_name = |word: &&str| {
        word.matches('_').count() >= 3 && !word.contains(|c: char| !c.is_alphanumeric() && c != '_')
    };
    let names: Vec<_> = page.split('`').skip(1).step_by(2).filter(is_test_name).collect();
    assert!(names.len() > 20);
    names.iter().for_each(|name| assert!(code.contains(&format!("fn {name}(")), "no test is called {name}"));
}
