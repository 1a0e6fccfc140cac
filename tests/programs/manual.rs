//! The examples in docs/programs.md, run as they are printed.

use std::fs;
use std::process::Command;

use fbglass::picture::Bitmap;

use crate::common::PANEL;
use crate::stage::{Design, Stage};

fn example(language: &str) -> String {
    let (_, rest) = include_str!("../../docs/programs.md").split_once(&format!("```{language}\n")).unwrap();
    rest.split_once("```").unwrap().0.replace("/run/fbglass/fb", "fb")
}

#[test]
#[ignore = "needs the programs that .ci/programs installs"]
fn each_example_draws_into_the_shared_buffer() {
    let stage = Stage::new(Design::Namespace);
    fs::copy(stage.path("picture.png"), stage.path("photo.png")).unwrap();
    fs::write(stage.path("draw.py"), example("python")).unwrap();
    stage.compile("draw.c", &example("c"), "cc -Wall -Werror");
    let diagonal = Bitmap::from_fn(PANEL, |x, y| x == 2 * y);
    for (script, picture) in
        [("./draw", &diagonal), (&example("sh"), &stage.picture), ("python3 draw.py", &diagonal)]
    {
        stage.output_of(Command::new("sh").args(["-c", script]).current_dir(stage.folder()));
        stage.expect_glass(picture);
    }
}
