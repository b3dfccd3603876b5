//! The command line: [`flags`] in and text out, with a file for each command.

mod batch;
mod compare;
mod console;
mod diff;
mod flags;
mod info;
mod manual;
mod pick;
mod render;
mod test;
mod trace;

use std::ffi::OsString;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use self::console::{Failure, Result, Verdict};

const EXAMPLES: &str = "\
Examples:
  rastrum render model.obj -o model.png
  rastrum render part.stl --view iso --edges
  rastrum info scan.ply
  rastrum trace --point 1,1,1 --eye 0,0,5
  rastrum compare actual.png expected.png --diff diff.png
  rastrum diff old.stl new.stl -o change.png
  rastrum test --report report
  rastrum batch models --out-dir thumbnails --size 256

Exit status: 0 done; 1 images or shapes differ, or some cases or items failed; 2 bad usage or input.";

/// Turns a mesh into a picture without a GPU, with the same pixels on every CPU.
#[derive(Parser)]
#[command(name = "rastrum", version, args_override_self = true, max_term_width = 100)]
#[command(after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,

    /// Threads to use; it changes no pixel [default: all cores]
    #[arg(long, global = true, value_name = "N", help_heading = "Running")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

#[derive(Subcommand)]
enum Command {
    /// Draw a model or a scene file
    Render(Box<render::Render>),
    /// Print a model's counts, bounds, materials, textures and warnings
    Info(info::Info),
    /// Follow one point through all six spaces of the pipeline
    Trace(Box<trace::Trace>),
    /// Tell what lies under a pixel
    Pick(Box<pick::Pick>),
    /// Compare two images
    Compare(compare::Compare),
    /// Show how a shape changed
    Diff(Box<diff::Diff>),
    /// Check a suite of pictures against their golden images
    Test(test::Test),
    /// Draw folders or lists of models
    Batch(Box<batch::Batch>),
    /// Print a completion script for a shell
    Completions(manual::Completions),
    /// Print the man page
    Man(manual::Man),
}

/// Runs the command whose name and arguments these are, and returns its exit status.
pub fn main(words: Vec<OsString>) -> u8 {
    // A write past `ulimit -f` ends the process without a word, unless this signal is caught. Then
    // the write fails, as on a full disk.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(
        signal_hook::consts::SIGXFSZ,
        std::sync::Arc::new(std::sync::atomic::AtomicBool::new(false)),
    );
    match parse(words).and_then(run) {
        Ok(Verdict::Done) => 0,
        Ok(Verdict::Failed) => 1,
        Err(failure) => {
            console::error(&failure);
            2
        }
    }
}

/// The whole interface. A flag's value may start with a minus sign, as in `--eye -1,2,3`.
fn interface() -> clap::Command {
    Cli::command().mut_subcommands(|command| command.mut_args(flags::accept_negative_values))
}

fn parse(words: Vec<OsString>) -> Result<Cli> {
    use clap::error::ContextKind::InvalidSubcommand;
    use clap::error::ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand;
    let parsed =
        interface().try_get_matches_from(words).and_then(|matches| Cli::from_arg_matches(&matches));
    parsed.map_err(|error| {
        if !error.use_stderr() || error.kind() == DisplayHelpOnMissingArgumentOrSubcommand {
            error.exit();
        }
        match error.get(InvalidSubcommand).map(ToString::to_string) {
            Some(word) if word.contains(['.', '/']) || std::path::Path::new(&word).is_file() => {
                Failure::new(format_args!("a command is needed; to draw it: rastrum render {word}"))
            }
            _ => Failure::from_usage(&error),
        }
    })
}

fn run(cli: Cli) -> Result<Verdict> {
    rastrum::SimdLevel::from_env()?;
    // This thread joins the pool, so that one thread means no other, and no hand-over is paid.
    let threads = cli.threads.map_or(0, usize::from);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread();
    pool.build_global().map_err(|error| Failure::new(format!("cannot start threads: {error}")))?;
    match cli.command {
        Command::Render(command) => command.run(),
        Command::Info(command) => command.run(),
        Command::Trace(command) => command.run(),
        Command::Pick(command) => command.run(),
        Command::Compare(command) => command.run(),
        Command::Diff(command) => command.run(),
        Command::Test(command) => command.run(),
        Command::Batch(command) => command.run(),
        Command::Completions(command) => command.run(interface()),
        Command::Man(command) => command.run(interface()),
    }
}
