//! The one error type of the crate.

use std::fmt::{self, Write as _};
use std::path::{Path, PathBuf};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, and where. It prints as one line: `file:line: cause`.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{place}{}", Printable(cause))]
pub struct Error {
    kind: ErrorKind,
    place: Place,
    cause: String,
}

/// The broad kind of an [`Error`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file could not be opened, read or written.
    Io,
    /// A file's content is damaged, or of a kind that is not supported.
    Format,
    /// The input is larger than a documented limit, or than the memory at hand.
    Limit,
    /// A setting or an argument makes no sense.
    Invalid,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, cause: impl fmt::Display) -> Self {
        Self { kind, place: Place::default(), cause: cause.to_string() }
    }

    pub(crate) fn invalid(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Invalid, cause)
    }

    pub(crate) fn format(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Format, cause)
    }

    pub(crate) fn limit(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Limit, cause)
    }

    /// `action` completes "cannot ...".
    pub(crate) fn io(action: &str, path: &Path, source: &dyn fmt::Display) -> Self {
        Self::new(ErrorKind::Io, format_args!("cannot {action}: {source}")).in_file(path)
    }

    /// Names the file, unless a more exact one is named already.
    pub(crate) fn in_file(mut self, path: &Path) -> Self {
        self.place.path.get_or_insert_with(|| path.to_owned());
        self
    }

    /// Says what the cause is about.
    #[cfg_attr(not(feature = "meshopt"), allow(dead_code))]
    pub(crate) fn about(self, subject: impl fmt::Display) -> Self {
        Self::new(self.kind(), format_args!("{subject}: {}", self.cause()))
    }

    pub(crate) fn at_line(mut self, line: u64) -> Self {
        self.place.line = Some(line);
        self
    }

    /// Moves a line that was counted within a part of a file to where that part starts.
    pub(crate) fn after_lines(mut self, lines_before: u64) -> Self {
        self.place.line = self.place.line.map(|line| line + lines_before);
        self
    }

    /// The broad kind of fault.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The file at fault, if there is one.
    pub fn path(&self) -> Option<&Path> {
        self.place.path.as_deref()
    }

    /// The line of that file, counted from 1, if it is known.
    pub fn line(&self) -> Option<u64> {
        self.place.line
    }

    /// The cause alone, without file and line.
    pub fn cause(&self) -> &str {
        &self.cause
    }
}

/// Returns an [`ErrorKind::Invalid`] error unless the condition holds. NaN fails any comparison,
/// so conditions are written as what must be true.
macro_rules! ensure {
    ($condition:expr, $($cause:tt)+) => {{
        let holds: bool = $condition;
        if !holds {
            return Err($crate::error::Error::invalid(format_args!($($cause)+)));
        }
    }};
}
pub(crate) use ensure;

/// Returns an [`ErrorKind::Invalid`] error with this formatted cause.
macro_rules! bail {
    ($($cause:tt)+) => {
        return Err($crate::error::Error::invalid(format_args!($($cause)+)))
    };
}
pub(crate) use bail;

/// A file and a line in it. It prints as the `file:line: ` that starts a message.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Place {
    pub path: Option<PathBuf>,
    pub line: Option<u64>,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(path) = &self.path else { return Ok(()) };
        write!(f, "{}", Printable(&path.to_string_lossy()))?;
        if let Some(line) = self.line {
            write!(f, ":{line}")?;
        }
        f.write_str(": ")
    }
}

/// Text from a file, with control characters escaped so that it cannot drive a terminal.
pub(crate) struct Printable<'a>(pub &'a str);

impl fmt::Display for Printable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|c| {
            if c.is_control() { write!(f, "{}", c.escape_default()) } else { f.write_char(c) }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn prints_file_line_and_cause_on_one_line() {
        let error = Error::format("bad \x1b[31mname\n").in_file(Path::new("a.obj")).at_line(3);
        assert_eq!(error.to_string(), r"a.obj:3: bad \u{1b}[31mname\n");
    }
}
