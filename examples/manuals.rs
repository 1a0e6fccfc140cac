//! Writes the man pages and shell completions, for packagers.
//!
//!     cargo run --example manuals -- /usr/share

use std::fs;
use std::path::PathBuf;

use anyhow::Context;
use clap_complete::Shell;

const COMPLETIONS: [(Shell, &str, &str); 3] = [
    (Shell::Bash, "bash-completion/completions", "fbglass"),
    (Shell::Fish, "fish/vendor_completions.d", "fbglass.fish"),
    (Shell::Zsh, "zsh/vendor-completions", "_fbglass"),
];

fn main() -> anyhow::Result<()> {
    let share = PathBuf::from(std::env::args_os().nth(1).context("usage: manuals FOLDER")?);

    let pages = share.join("man/man1");
    fs::create_dir_all(&pages)?;
    clap_mangen::generate_to(fbglass::cli::command(), &pages)?;

    for (shell, folder, name) in COMPLETIONS {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut fbglass::cli::command(), "fbglass", &mut script);
        fs::create_dir_all(share.join(folder))?;
        fs::write(share.join(folder).join(name), script)?;
    }
    Ok(())
}
