//! What was guessed, dropped or not found, with repeats counted rather than listed.

use std::borrow::Cow;
use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::fmt;
use std::path::{Path, PathBuf};

use crate::error::{Error, Place, Printable};

/// The most warnings that are listed. One more counts the rest.
const MAX_LISTED: usize = 100;

/// A warning or a note about a file. It prints as one line: `file:line: cause`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Warning {
    place: Place,
    cause: String,
    count: u64,
}

impl Warning {
    /// The file that it is about.
    pub fn path(&self) -> Option<&Path> {
        self.place.path.as_deref()
    }

    /// The line where it first happened, counted from 1, if the file has lines.
    pub fn line(&self) -> Option<u64> {
        self.place.line
    }

    /// The cause alone, without file, line and count.
    pub fn cause(&self) -> &str {
        &self.cause
    }

    /// How often it happened in that file.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Gives `error` this warning's file and line.
    pub(super) fn locate(&self, mut error: Error) -> Error {
        if let Some(line) = self.line() {
            error = error.at_line(line);
        }
        self.path().into_iter().fold(error, Error::in_file)
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.place, Printable(&self.cause))?;
        if self.count > 1 { write!(f, " ({} times)", self.count) } else { Ok(()) }
    }
}

/// Warnings of one file and kind are repeats of each other.
type Key = (Option<PathBuf>, Cow<'static, str>);

/// The warnings so far. Those that name no file are about the model's own.
#[derive(Default)]
pub(super) struct Warnings(HashMap<Key, Warning>);

impl Warnings {
    pub fn add(&mut self, line: impl Into<Option<u64>>, cause: impl Into<Cow<'static, str>>) {
        self.add_at(Place { path: None, line: line.into() }, cause);
    }

    pub fn add_at(&mut self, place: Place, cause: impl Into<Cow<'static, str>>) {
        let kind = cause.into();
        let warning = Warning { cause: kind.to_string(), place, count: 1 };
        self.insert(kind, warning);
    }

    /// Adds a warning that quotes the file. Of its repeats, only the first is quoted.
    pub fn add_quoting(&mut self, line: u64, kind: &'static str, quoted: &str) {
        let cause = format!("{kind}: {quoted}");
        let place = Place { path: None, line: Some(line) };
        self.insert(kind.into(), Warning { place, cause, count: 1 });
    }

    /// Takes over the warnings of a part of the file that comes after `lines_before` lines.
    pub fn absorb(&mut self, part: Self, lines_before: u64) {
        for ((_, kind), mut warning) in part.0 {
            warning.place.line = warning.place.line.map(|line| line + lines_before);
            self.insert(kind, warning);
        }
    }

    /// Takes over the warnings of another file.
    pub fn absorb_file(&mut self, other: Self, path: &Path) {
        for ((_, kind), mut warning) in other.0 {
            warning.place.path = Some(path.to_owned());
            self.insert(kind, warning);
        }
    }

    fn insert(&mut self, kind: Cow<'static, str>, warning: Warning) {
        match self.0.entry((warning.place.path.clone(), kind)) {
            Entry::Occupied(mut first) => first.get_mut().count += warning.count,
            Entry::Vacant(slot) => _ = slot.insert(warning),
        }
    }

    /// The list in order of file and line, the model's own first.
    pub fn finish(self, model: &Path) -> Vec<Warning> {
        let mut list: Vec<Warning> = self.0.into_values().collect();
        list.sort_by(|a, b| (a.path(), a.line(), a.cause()).cmp(&(b.path(), b.line(), b.cause())));
        if list.len() > MAX_LISTED {
            let cause = format!("{} more messages are not listed", list.len() - MAX_LISTED);
            list.truncate(MAX_LISTED);
            list.push(Warning { place: Place::default(), cause, count: 1 });
        }
        for warning in &mut list {
            warning.place.path.get_or_insert_with(|| model.to_owned());
        }
        list
    }
}
