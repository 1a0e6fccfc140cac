//! The examples in docs/programs.md, run as they are printed.

use std::fs;
use std::process::Command;

use fbglass::picture::Bitmap;

use crate::common::PANEL;
use crate::fixture::{Design, Fixture};

fn example(language: &str) -> String {
    let (_, rest) = include_str!("../../docs/programs.md").split_once(&format!("```{language}\n")).unwrap();
    rest.split_once("```").unwrap().0.replace("/run/fbglass/fb", "fb")
}

#[test]
#[ignore = "needs the programs that .ci/programs installs"]
fn each_example_draws_into_the_shared_buffer() {
    let fixture = Fixture::new(Design::Namespace);
    fs::copy(fixture.path("picture.png"), fixture.path("photo.png")).unwrap();
    fs::write(fixture.path("draw.py"), example("python")).unwrap();
    fixture.compile("draw.c", &example("c"), "cc -Wall -Werror");
    let diagonal = Bitmap::from_fn(PANEL, |x, y| x == 2 * y);
    for (script, picture) in
        [("./draw", &diagonal), (&example("sh"), &fixture.picture), ("python3 draw.py", &diagonal)]
    {
        fixture.output_of(Command::new("sh").args(["-c", script]).current_dir(fixture.folder()));
        fixture.expect_glass(picture);
    }
}
