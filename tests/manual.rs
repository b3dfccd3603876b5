//! The manual is true: its commands run, its links lead somewhere, and it names every flag.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn pages() -> Vec<PathBuf> {
    let docs =
        fs::read_dir(Path::new(ROOT).join("docs")).unwrap().map(|entry| entry.unwrap().path());
    docs.filter(|path| path.is_file()).chain([Path::new(ROOT).join("README.md")]).collect()
}

fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        match entry.path().is_dir() {
            true => copy(&entry.path(), &to.join(entry.file_name())),
            false => drop(fs::copy(entry.path(), to.join(entry.file_name())).unwrap()),
        }
    }
}

fn rastrum(words: &[&str], folder: &Path) -> std::process::Output {
    Command::new(env!("CARGO_BIN_EXE_rastrum")).args(words).current_dir(folder).output().unwrap()
}

fn blocks<'a>(page: &'a str, fence: &'a str) -> impl Iterator<Item = &'a str> {
    page.split(fence).skip(1).filter_map(|rest| rest.split("```").next())
}

/// The lines of a page's shell blocks that run `rastrum` alone, and the cells of its tables that do, as
/// their words.
fn commands(page: &str) -> impl Iterator<Item = Vec<&str>> {
    let cells = page.split(" | ").filter_map(|cell| cell.strip_prefix('`')?.strip_suffix('`'));
    let lines = blocks(page, "```sh\n")
        .flat_map(str::lines)
        .chain(cells)
        .filter_map(|line| line.strip_prefix("rastrum "));
    lines.map(|line| {
        let words = line.split_whitespace().take_while(|word| !matches!(*word, "#" | ">"));
        words.map(|word| word.trim_matches('\'')).collect()
    })
}

#[test]
fn every_command_runs_without_a_warning() {
    let mut count = 0;
    for page in pages() {
        let folder = tempfile::tempdir().unwrap();
        // Some pages are followed from the checkout, and some from the example suite.
        for (from, to) in
            [("assets", "assets"), ("examples/suite", "examples/suite"), ("examples/suite", "")]
        {
            copy(&Path::new(ROOT).join(from), &folder.path().join(to));
        }
        let text = fs::read_to_string(&page).unwrap().replace("\\\n", "");
        if let Some(suite) = blocks(&text, "```toml\n").find(|block| block.contains("[[case]]")) {
            fs::write(folder.path().join("rastrum.toml"), suite).unwrap();
        }
        for words in commands(&text) {
            let output = rastrum(&words, folder.path());
            let said = String::from_utf8_lossy(&output.stderr);
            assert!(
                output.status.success() && !said.contains("warning"),
                "{page:?}: {words:?}: {said}"
            );
            count += 1;
        }
    }
    assert!(count > 20, "only {count} commands were found");
}

#[test]
fn the_example_scene_file_draws() {
    let (page, folder) = (
        fs::read_to_string(Path::new(ROOT).join("docs/scenes.md")).unwrap(),
        tempfile::tempdir().unwrap(),
    );
    copy(&Path::new(ROOT).join("assets"), folder.path());
    let scene = blocks(&page, "```toml\n").next().unwrap();
    fs::write(folder.path().join("scene.toml"), scene).unwrap();
    let output = rastrum(&["render", "scene.toml"], folder.path());
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
}

#[test]
fn every_link_leads_to_a_file() {
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        for link in text.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()) {
            assert!(
                link.contains("://") || page.parent().unwrap().join(link).exists(),
                "{page:?}: {link}"
            );
        }
    }
}

#[test]
fn the_reference_names_every_flag() {
    let reference = fs::read_to_string(Path::new(ROOT).join("docs/cli.md")).unwrap();
    for command in ["render", "info", "trace", "pick", "compare", "diff", "test", "batch"] {
        let help = String::from_utf8(rastrum(&[command, "-h"], Path::new(ROOT)).stdout).unwrap();
        let words = help.split(|c: char| !c.is_ascii_alphabetic() && c != '-');
        for flag in words.filter(|word| word.starts_with("--") && *word != "--help") {
            assert!(reference.contains(flag), "{command} {flag}");
        }
    }
}
