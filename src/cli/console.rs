//! What the command says: results on standard output, warnings and errors on standard error.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use rastrum::job::Event;
use std::fmt::{self, Display};
use std::io::{self, Write};

pub type Result<T, E = Failure> = std::result::Result<T, E>;

/// How a command that ran to its end came out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Done,
    /// Images or shapes differ, or some items failed.
    Failed,
}

impl Verdict {
    pub fn of(passed: bool) -> Self {
        if passed { Self::Done } else { Self::Failed }
    }
}

/// Why a command stops with exit status 2, in one line.
#[derive(Debug, Clone)]
pub struct Failure(String);

impl Failure {
    pub fn new(cause: impl Display) -> Self {
        Self(cause.to_string())
    }

    /// The parser's complaint and its tips, without the usage that it prints below them.
    pub fn from_usage(error: &clap::Error) -> Self {
        let text = error.render().to_string();
        let is_ending = |line: &&str| line.starts_with("Usage:") || line.starts_with("For more");
        let lines = text.lines().map(str::trim).take_while(|line| !is_ending(line));
        let words = lines.filter(|line| !line.is_empty()).collect::<Vec<_>>().join(" ");
        Self::new(words.trim_start_matches("error: ").replace(" tip: ", "; "))
    }
}

impl Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl From<rastrum::Error> for Failure {
    fn from(error: rastrum::Error) -> Self {
        Self::new(error)
    }
}

/// Returns a [`Failure`] with this formatted cause.
macro_rules! fail {
    ($($cause:tt)+) => {
        return Err($crate::cli::console::Failure::new(format_args!($($cause)+)))
    };
}
pub(crate) use fail;

/// Text with its control characters escaped, so that a name from a file cannot drive a terminal.
pub fn printable(text: impl Display) -> String {
    let escape = |c: char| if c.is_control() { c.escape_default().to_string() } else { c.into() };
    text.to_string().chars().map(escape).collect()
}

pub fn warn(message: impl Display) {
    say(format_args!("warning: {}", printable(message)));
}

pub fn note(message: impl Display) {
    say(format_args!("note: {}", printable(message)));
}

pub fn error(message: impl Display) {
    say(format_args!("error: {}", printable(message)));
}

/// Writes a line to standard error, in one piece since other processes may share it. If that fails
/// there is nowhere left to complain.
pub fn say(line: impl Display) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// Writes a line to standard output.
pub fn print(text: impl Display) -> Result<()> {
    write(format!("{text}\n").as_bytes())
}

/// Writes to standard output. A reader that has had enough, such as `head`, is no error.
pub fn write(bytes: &[u8]) -> Result<()> {
    let mut out = io::stdout().lock();
    match out.write_all(bytes).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            fail!("cannot write to standard output: {error}")
        }
        _ => Ok(()),
    }
}

/// Prints a run's messages above a progress bar, which shows only on a terminal and leaves nothing
/// behind.
pub fn progress() -> impl FnMut(Event<'_>) {
    let mut bar = ProgressBar::hidden();
    move |event| match event {
        Event::Started(total) => {
            let style =
                ProgressStyle::with_template("{wide_bar} {pos}/{len}  {per_sec:1}  {eta} left");
            bar = ProgressBar::new(total as u64)
                .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
                .with_finish(ProgressFinish::AndClear);
        }
        Event::Advanced => bar.inc(1),
        Event::Note(message) => bar.suspend(|| note(message)),
        Event::Warning(message) => bar.suspend(|| warn(message)),
        Event::Error(message) => bar.suspend(|| error(message)),
        _ => {}
    }
}

/// Prints warnings, and then notes.
pub fn remarks(warnings: &[impl Display], notes: &[impl Display]) {
    warnings.iter().for_each(warn);
    notes.iter().for_each(note);
}

/// A span of time in milliseconds, to the microsecond.
pub fn milliseconds(time: std::time::Duration) -> f64 {
    time.as_micros() as f64 / 1e3
}

/// A number with up to six significant digits, as a person would write it.
pub fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    match rounded.abs() {
        0.0 => "0".into(),
        1e-4..1e6 => rounded.to_string(),
        // Survey coordinates keep their millimetres.
        1e6..1e12 => ((value * 1e3).round() / 1e3).to_string(),
        _ => format!("{rounded:e}"),
    }
}

/// Numbers as the flags take them, with a space after each comma.
pub fn numbers(values: impl IntoIterator<Item = f64>) -> String {
    values.into_iter().map(number).collect::<Vec<_>>().join(", ")
}
