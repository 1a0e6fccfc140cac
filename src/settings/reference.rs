//! The reference page's table and the commented settings file, both made from the table of settings.

use super::file::PICK_THE_FILE;
use super::{Change, Group, Setting};
use crate::message::Key;

/// The Markdown tables in `docs/settings.md`.
pub fn markdown_tables() -> String {
    let row = |setting: &Setting| {
        let default = setting.varies.map_or_else(|| format!("`{}`", setting.default_text()), String::from);
        let live = if setting.change == Change::Restart { "" } else { "yes" };
        let syntax = setting.syntax.replace('|', "\\|");
        format!("| `{}` | `{syntax}` | {default} | {live} | {} |\n", setting.key.name(), setting.help)
    };
    let head = "| name | value | default | live | meaning |\n|---|---|---|---|---|\n";
    let table = |group: Group| {
        format!(
            "### {} settings\n\n{head}{}",
            group.title(),
            group.settings().iter().map(row).collect::<String>()
        )
    };
    Group::ALL.map(table).join("\n")
}

/// The `/etc/default/fbglass` that the package installs, in which every line is a comment.
pub fn commented_file() -> String {
    let mut file = comment(
        "Settings for fbglass. Remove the # from a line to change it. Name your module in FBGLASS_PANEL and \
         run `sudo systemctl restart fbglass`; no pin is driven until then. `fbglass config` checks this file.",
    );
    let panel = Setting::all().filter(|setting| setting.key == Key::Panel);
    let others =
        Setting::all().filter(|setting| setting.key != Key::Panel && !PICK_THE_FILE.contains(&setting.key));
    for setting in panel.chain(others) {
        let (default, value) = match setting.varies {
            Some(words) => (format!(" Default: {words}."), String::new()),
            None => (String::new(), setting.default_text()),
        };
        let about = comment(&format!("{} ({}){default}", setting.help, setting.syntax));
        file += &format!("\n{about}#{}={value}\n", setting.key);
    }
    file
}

fn comment(text: &str) -> String {
    let mut lines = vec![];
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if String::len(line) + word.len() < 78 => *line += &format!(" {word}"),
            _ => lines.push(format!("# {word}")),
        }
    }
    lines.join("\n") + "\n"
}
