//! Real programs from Debian under `fbglass run`, with the simulated glass compared dot for dot.
//! `.ci/programs` installs them and runs this suite as an ordinary user.

#[path = "../common/mod.rs"]
mod common;
mod fixture;
#[path = "../run/harness.rs"]
mod harness;
mod keys;
mod machines;
mod manual;
mod oled;
mod root;
mod terminal;
mod x11;

use std::fs;

use fbglass::picture::{Bitmap, Size};

use crate::common::{PANEL, eventually, noise, pixels};
use crate::fixture::{Design, Fixture};

/// Makes two tests of each function: one in the namespace, and one in the fallback.
macro_rules! in_both_designs {
    ($($name:ident),* $(,)?) => {$(
        mod $name {
            use super::{Design, Fixture};

            #[test]
            #[ignore = "needs the programs that .ci/programs installs"]
            fn in_a_namespace() {
                super::$name(&Fixture::new(Design::Namespace));
            }

            #[test]
            #[ignore = "needs the programs that .ci/programs installs"]
            fn in_the_fallback() {
                super::$name(&Fixture::new(Design::Fallback));
            }
        }
    )*};
}

in_both_designs![
    cat,
    dd,
    python_mmap,
    fbset,
    fbcat,
    directfb,
    ffmpeg_draws,
    ffmpeg_grabs,
    busybox_fbsplash,
    fbi,
    fbi_forking,
    fbterm,
    links2,
    sdl,
    sdl_unattended,
    qt,
    xorg,
    fbglass_mirror,
    a_32_bit_program,
];

fn cat(fixture: &Fixture) {
    fixture.run("", "cat picture.raw > /dev/fb0; cat /dev/fb0 > copy");
    assert_eq!(fixture.glass(), fixture.picture);
    assert!(fs::read(fixture.path("copy")).unwrap().starts_with(&pixels(&fixture.picture, 4)));
}

fn dd(fixture: &Fixture) {
    fixture.run("", "dd if=picture.raw of=/dev/fb0 bs=512 skip=10 seek=10 count=20");
    let band = Bitmap::from_fn(PANEL, |x, y| (10..30).contains(&y) && fixture.picture.is_light(x, y));
    assert_eq!(fixture.glass(), band);
}

fn python_mmap(fixture: &Fixture) {
    let program = r#"
import mmap
pixels = open("picture.raw", "rb").read()
with open("/dev/fb0", "r+b") as device:
    mmap.mmap(device.fileno(), len(pixels))[:] = pixels"#;
    fixture.run("", &format!("python3 -c '{program}'"));
    assert_eq!(fixture.glass(), fixture.picture);
}

fn fbset(fixture: &Fixture) {
    let said =
        fixture.run("", "fbset -i; fbset -g 320 240 320 240 16; fbset; fbset -depth 8 -vyres 128; fbset");
    let modes: Vec<_> = said.lines().filter_map(|line| line.trim().strip_prefix("geometry ")).collect();
    assert_eq!(modes, ["128 64 128 64 32", "128 64 128 64 16", "128 64 128 128 8"]);
    assert!(said.contains("Name        : fbglass") && said.contains("LineLength  : 512"), "{said}");
}

fn directfb(fixture: &Fixture) {
    let mut run = fixture.unattended("", "exec dfbinfo --dfb:system=fbdev,disable-module=linux_input");
    assert!(run.wait().success() && run.log().contains("FBDev Primary Screen"), "{}", run.log());
}

/// PHP follows links by itself, and so needs a device that is none.
#[test]
#[ignore = "needs the programs that .ci/programs installs"]
fn php() {
    let fixture = Fixture::new(Design::Namespace);
    fixture.run("", r#"php -r 'file_put_contents("/dev/fb0", file_get_contents("picture.raw"));'"#);
    assert_eq!(fixture.glass(), fixture.picture);
}

fn fbcat(fixture: &Fixture) {
    for (format, bytes) in [("xrgb8888", 4), ("rgb888", 3)] {
        fs::write(fixture.path("frame"), pixels(&fixture.picture, bytes)).unwrap();
        fixture.run(&format!("--format {format}"), "cat frame > /dev/fb0; fbcat > grabbed.ppm");
        assert!(
            fs::read(fixture.path("grabbed.ppm")).unwrap().ends_with(&pixels(&fixture.picture, 3)),
            "{format}"
        );
    }
}

fn ffmpeg_draws(fixture: &Fixture) {
    fixture.run("", "ffmpeg -nostdin -i picture.png -pix_fmt bgra -f fbdev /dev/fb0");
    assert_eq!(fixture.glass(), fixture.picture);
}

fn ffmpeg_grabs(fixture: &Fixture) {
    let grab = "ffmpeg -nostdin -f fbdev -i /dev/fb0 -frames:v 1 -pix_fmt rgb24 -f rawvideo grabbed";
    fixture.run("", &format!("cat picture.raw > /dev/fb0; {grab}"));
    assert!(fs::read(fixture.path("grabbed")).unwrap() == pixels(&fixture.picture, 3));
}

fn busybox_fbsplash(fixture: &Fixture) {
    assert!(fixture.run("", "! ldd $(command -v fbsplash) 2>&1").contains("not a dynamic executable"));
    fixture.run("", "fbsplash -s picture.ppm");
    assert_eq!(fixture.glass(), fixture.picture);
}

fn fbi(fixture: &Fixture) {
    let (terminal, mut run) = fixture.on_terminal("", "exec fbi -d /dev/fb0 -noverbose -a picture.png");
    fixture.expect_glass(&fixture.picture);
    terminal.press("q");
    assert!(run.wait().success());
}

fn fbi_forking(fixture: &Fixture) {
    let mut run = fixture.unattended("", "exec fbi -d /dev/fb0 -T 1 -noverbose -a picture.png");
    fixture.expect_glass(&fixture.picture);
    assert!(run.stop().success());
}

/// The font's dots are not ours to know, but those of a cell with a white background are.
fn fbterm(fixture: &Fixture) {
    let (terminal, mut run) =
        fixture.on_terminal("", "PS1='$(touch ready)' exec fbterm --font-width=8 --font-height=16 -- sh");
    eventually("the shell is ready", || fixture.path("ready").exists());
    terminal.press(r"PS1=; printf '\033[?25l\033[2J\033[2;3H\033[47m    \033[m'");
    terminal.press("\r");
    fixture.succeed("set dither=threshold");
    fixture.expect_glass(&Bitmap::from_fn(PANEL, |x, y| (16..48).contains(&x) && (16..32).contains(&y)));
    terminal.press("exit\r");
    assert!(run.wait().success());
}

/// Where the page's picture lands depends on the browser's font, so it is searched for.
fn links2(fixture: &Fixture) {
    let tile = noise(Size::new(24, 16), 7);
    fixture.write_png("tile.png", &tile);
    fs::write(fixture.path("page.html"), "<body bgcolor=white><img src=tile.png>").unwrap();
    let flags = "--size 320x240 --crop 128x64+0+0 --dither threshold";
    let (terminal, mut run) = fixture
        .on_terminal(flags, "mkdir .links2; touch .links2/links.cfg; exec links2 -g -driver fb page.html");
    eventually("the page's picture is on the glass", || {
        let glass = fixture.glass();
        let cut = |left, top| Bitmap::from_fn(tile.size(), |x, y| glass.is_light(left + x, top + y));
        (0..=64 - 16).any(|top| (0..=128 - 24).any(|left| cut(left, top) == tile))
    });
    terminal.press("Q");
    assert!(run.wait().success());
}

fn build_sdl(fixture: &Fixture) {
    fixture.compile("sdl.c", include_str!("sdl.c"), "cc -lSDL");
    fixture.run("", "ffmpeg -nostdin -i picture.png -pix_fmt bgr24 picture.bmp");
}

fn sdl(fixture: &Fixture) {
    build_sdl(fixture);
    let (terminal, mut run) = fixture.on_terminal("", "exec ./sdl picture.bmp 32");
    fixture.expect_glass(&fixture.picture);
    terminal.expect("two screens");
    terminal.press("aZ\x1b[A\r\x1b");
    terminal.expect("a=97;left shift=0;z=90;up=0;return=13;");
    assert!(run.wait().success());
}

fn sdl_unattended(fixture: &Fixture) {
    build_sdl(fixture);
    for depth in [16, 8] {
        fixture.run("", "true");
        let mut run = fixture.unattended("", &format!("exec ./sdl picture.bmp {depth}"));
        fixture.expect_glass(&fixture.picture);
        assert!(run.stop().success());
    }
}

fn qt(fixture: &Fixture) {
    fixture.compile("qt.cpp", include_str!("qt.cpp"), "c++ -fPIC $(pkg-config --cflags --libs Qt5Gui)");
    let script = "QT_QPA_FB_HIDECURSOR=1 exec ./qt -platform linuxfb picture.png";
    let (terminal, mut run) = fixture.on_terminal("", script);
    fixture.expect_glass(&fixture.picture);
    // Qt has switched the console's keyboard off.
    terminal.press("\x03");
    run.wait();
}

fn xorg(fixture: &Fixture) {
    let bytes = pixels(&fixture.picture, 1);
    let bits = bytes.chunks(8).map(|dots| format!("{:#x}", (0..8).map(|x| (dots[x] & 1) << x).sum::<u8>()));
    let bits = bits.collect::<Vec<_>>().join(",\n");
    let xbm = format!("#define p_width 128\n#define p_height 64\nstatic char p_bits[] = {{\n{bits}}};\n");
    fs::write(fixture.path("picture.xbm"), xbm).unwrap();
    fs::write(fixture.path("fbdev.conf"), include_str!("fbdev.conf")).unwrap();
    // The server picks a free display, and prints its number once it is ready.
    let script =
        "/usr/lib/xorg/Xorg -config ~/fbdev.conf -displayfd 3 -nolisten tcp -noreset -nocursor 3>&1 >&2 |
        { read display && xsetroot -display :$display -bitmap picture.xbm -fg white -bg black; }";
    let mut run = fixture.unattended("", script);
    fixture.expect_glass(&fixture.picture);
    run.stop();
}

fn fbglass_mirror(fixture: &Fixture) {
    let inner = common::Home::new();
    let mirror = format!(r#""$FBGLASS" mirror --source /dev/fb0 --runtime-dir {}"#, inner.folder().display());
    let mut run =
        inner.start(&mut fixture.command("", &format!("cat picture.raw > /dev/fb0; exec {mirror}")));
    inner.expect_glass(&fixture.picture);
    assert!(run.stop().success());
}

fn a_32_bit_program(fixture: &Fixture) {
    let compiler =
        if cfg!(target_arch = "x86_64") { "i686-linux-gnu-gcc" } else { "arm-linux-gnueabihf-gcc" };
    fixture.compile("fbdev.c", include_str!("fbdev.c"), &format!("{compiler} -static"));
    fixture.run("", "./fbdev");
}
