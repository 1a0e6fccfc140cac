//! `fbglass status`: what the running daemon is doing.

use std::io::{self, Write};
use std::process::ExitCode;

use crate::client::Client;
use crate::message::{escape, escape_lines};
use crate::protocol::{Assignments, Layer, Status};
use crate::settings::{Change, RawSettings, Setting};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Print one JSON object, with every setting
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args, raw: &RawSettings) -> anyhow::Result<ExitCode> {
    let status = Client::connect(raw)?.status()?;
    let text = if args.json { ascii_json(&serde_json::to_string(&status)?) } else { describe(&status) };
    writeln!(io::stdout(), "{text}")?;
    Ok(ExitCode::SUCCESS)
}

/// JSON leaves some control characters as they are, and this may go to a terminal.
fn ascii_json(json: &str) -> String {
    let spell = |unit| match u8::try_from(unit) {
        Ok(ascii @ b' '..=b'~') => char::from(ascii).to_string(),
        _ => format!("\\u{unit:04x}"),
    };
    json.encode_utf16().map(spell).collect()
}

fn describe(status: &Status) -> String {
    let Status {
        pid,
        seconds,
        width,
        height,
        frames,
        frames_sent,
        frames_dropped,
        bus_cycles,
        bus_errors,
        ..
    } = status;
    let source = match (&status.source, &status.source_size) {
        (None, _) => "none, as a command has started this daemon".into(),
        (Some(name), Some(size)) => format!("{}, {size}: {}", escape(name), status.source_state),
        (Some(name), None) => format!("{}: {}", escape(name), status.source_state),
    };
    let (output, faults) = match status.output.as_str() {
        "sim" => ("sim (no pin is driven)", format!(", {} faults", status.faults)),
        output => (output, String::new()),
    };
    let state =
        if status.panel_state.is_empty() { String::new() } else { format!(": {}", status.panel_state) };
    let mut rows = vec![
        ("daemon", format!("pid {pid}, up for {seconds} s")),
        ("panel", format!("{}, {width}x{height}, bus {}, output {output}{state}", status.panel, status.bus)),
    ];
    rows.extend(continuation(&status.panel_trouble));
    rows.push(("source", source));
    rows.extend(continuation(&status.source_trouble));
    let names =
        if status.program_names.is_empty() { "" } else { ": " }.to_owned() + &status.program_names.join(", ");
    rows.push(("programs", format!("{} attached{names}", status.programs)));
    rows.extend(status.layer.map(|layer| ("showing", describe_layer(layer, status))));
    rows.extend(labelled("", live_settings(&status.program_settings)));
    rows.push(("frames", format!("{frames} read, {frames_sent} sent, {frames_dropped} dropped")));
    rows.push(("bus", format!("{bus_cycles} cycles, {bus_errors} errors{faults}")));
    rows.extend(labelled("settings", live_settings(&status.settings)));
    escape_lines(&rows.iter().map(|(label, text)| format!("{label:<9}{text}")).collect::<Vec<_>>().join("\n"))
}

fn describe_layer(layer: Layer, status: &Status) -> String {
    match layer {
        Layer::Program => format!("the program {}", status.program_names.first().map_or("", String::as_str)),
        Layer::Kept => "the kept picture, which the last program left".into(),
        Layer::Source => "the source".into(),
    }
}

/// Rows with no label, which go on from the row before.
fn continuation(text: &Option<String>) -> impl Iterator<Item = (&'static str, String)> {
    text.iter().flat_map(|text| text.lines()).map(|line| ("", line.trim().into()))
}

fn labelled(label: &'static str, lines: Vec<String>) -> impl Iterator<Item = (&'static str, String)> {
    [label].into_iter().chain(std::iter::repeat("")).zip(lines)
}

/// Those that `set` can change, a few to a line.
fn live_settings(values: &Assignments) -> Vec<String> {
    let live = Setting::all().filter(|setting| setting.change != Change::Restart);
    let words: Vec<_> =
        live.filter_map(|it| Some(format!("{}={}", it.key.name(), values.get(it.key.name())?))).collect();
    words.chunks(4).map(|line| line.join(" ")).collect()
}
