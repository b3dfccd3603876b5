//! Files that appear whole or not at all.
//!
//! The bytes go to a temporary file in the target's folder, which is then renamed over the target.
//! That holds against a killed process and a full disk. It does not hold against a power cut:
//! an `fsync` for each file would cost more than drawing a thumbnail.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
#[cfg(unix)]
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, fchown};
use std::path::{Path, PathBuf, is_separator};

use tempfile::TempPath;

use crate::{Error, ErrorKind, Result};

/// The longest chain of symbolic links that is followed, as on Linux.
const MAX_LINKS: usize = 40;
const BUFFER_BYTES: usize = 64 << 10;
const TEMPORARY_PREFIX: &str = ".rastrum-";
const TEMPORARY_SUFFIX: &str = ".tmp";

/// Writes `bytes` to `path`, whole or not at all. See [`StagedFile`] for the details.
pub fn write_file(path: impl AsRef<Path>, bytes: &[u8]) -> Result<()> {
    let mut file = StagedFile::create(path)?;
    file.write_all(bytes).map_err(write_error)?;
    file.commit()
}

/// A file being written, which takes its name only on [`commit`](Self::commit).
///
/// Until then it is `.rastrum-<random>.tmp` beside the target, and dropping it removes it. A
/// file that is replaced keeps its permissions, and its owner where the system allows that. A
/// symbolic link is written through. A device or a pipe, such as `/dev/null` or `/dev/stdout`, is
/// written directly and never replaced.
#[derive(Debug)]
#[must_use = "the file is discarded unless it is committed"]
pub struct StagedFile {
    path: PathBuf,
    writer: BufWriter<File>,
    /// The temporary file and its final name; `None` for a device or a pipe.
    rename: Option<(TempPath, PathBuf)>,
    /// The first failed write, after which the content has a hole and must not be committed.
    failure: Option<Error>,
}

impl StagedFile {
    /// Starts a file. This fails at once if its folder is missing or cannot be written.
    pub fn create(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let (file, rename) = open(path).map_err(|error| Error::io("write", path, &error))?;
        let writer = BufWriter::with_capacity(BUFFER_BYTES, file);
        Ok(Self { path: path.to_owned(), writer, rename, failure: None })
    }

    /// Gives the file its name, replacing what had it. This fails if any write has failed.
    pub fn commit(self) -> Result<()> {
        let Self { path, writer, rename, failure } = self;
        failure.map_or(Ok(()), Err)?;
        let failed = |error: &io::Error| Error::io("write", &path, error);
        drop(writer.into_inner().map_err(|error| failed(error.error()))?);
        let Some((temporary, target)) = rename else { return Ok(()) };
        temporary.persist(target).map_err(|error| failed(&error.error))
    }

    /// Whether a file is named like one being written. A killed process leaves such files behind.
    pub fn is_temporary(path: impl AsRef<Path>) -> bool {
        let name = path.as_ref().file_name().unwrap_or_default().to_string_lossy();
        name.starts_with(TEMPORARY_PREFIX) && name.ends_with(TEMPORARY_SUFFIX)
    }

    /// Remembers a failure, and puts the file's name in it for [`write_error`] to find.
    fn record(&mut self, source: io::Error) -> io::Error {
        if source.kind() == io::ErrorKind::Interrupted {
            return source;
        }
        let error = Error::io("write", &self.path, &source);
        self.failure.get_or_insert_with(|| error.clone());
        io::Error::new(source.kind(), error)
    }
}

impl Write for StagedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes).map_err(|error| self.record(error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush().map_err(|error| self.record(error))
    }
}

/// The crate's error for a failed write. It names the file if the writer was a [`StagedFile`].
pub(super) fn write_error(error: io::Error) -> Error {
    error
        .downcast::<Error>()
        .unwrap_or_else(|error| Error::new(ErrorKind::Io, format_args!("cannot write: {error}")))
}

fn open(path: &Path) -> io::Result<(File, Option<(TempPath, PathBuf)>)> {
    let Some(target) = replaceable_target(path)? else {
        // Appending keeps what a redirected standard output holds already.
        let path = if cfg!(windows) && is_null_device(path) { Path::new("NUL") } else { path };
        return Ok((File::options().append(true).open(path)?, None));
    };
    let folder = target.parent().unwrap_or(Path::new(""));
    let replaced = target.metadata().ok();
    let temporary = tempfile::Builder::new()
        .prefix(TEMPORARY_PREFIX)
        .suffix(TEMPORARY_SUFFIX)
        // Opened here because `tempfile` would make it private, where the umask should decide.
        .make_in(folder, |name| create_like(name, replaced.as_ref()))
        .map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => {
                io::Error::other(format!("the folder {} does not exist", folder.display()))
            }
            _ => error,
        })?;
    let (file, temporary) = temporary.into_parts();
    Ok((file, Some((temporary, std::path::absolute(target)?))))
}

/// Makes the folder that a file is to be written in, with its parents.
pub(crate) fn make_folder_of(file: &Path) -> Result<()> {
    let folder = file.parent().unwrap_or(Path::new(""));
    fs::create_dir_all(folder).map_err(|error| Error::io("make the folder", folder, &error))
}

/// A path as files store it, so that what Windows wrote can be read elsewhere. One that starts with
/// `\\?\` means another thing with slashes, and is left alone.
#[cfg(feature = "jobs")]
pub(crate) fn with_slashes(path: &str) -> String {
    if cfg!(windows) && !path.starts_with(r"\\?\") { path.replace('\\', "/") } else { path.into() }
}

/// A new file with the permissions of the one that it will replace, which it has from the start so
/// that nobody else can open it in between.
fn create_like(path: &Path, replaced: Option<&fs::Metadata>) -> io::Result<File> {
    let Some(replaced) = replaced else { return File::create_new(path) };
    let mut options = File::options();
    #[cfg(unix)]
    options.mode(replaced.mode() & 0o777);
    let file = options.write(true).create_new(true).open(path)?;
    // Some file systems have no owners or permissions, and only root may give a file away.
    #[cfg(unix)]
    let _ = fchown(&file, Some(replaced.uid()), Some(replaced.gid()))
        .or_else(|_| fchown(&file, None, Some(replaced.gid())));
    _ = file.set_permissions(replaced.permissions());
    Ok(file)
}

/// The regular file, present or not, that `path` leads to; `None` if it leads to a stream.
fn replaceable_target(path: &Path) -> io::Result<Option<PathBuf>> {
    if path.file_name().is_none() || path.to_string_lossy().ends_with(is_separator) {
        return Err(io::Error::other("this is not the name of a file"));
    }
    let mut target = path.to_owned();
    for _ in 0..MAX_LINKS {
        if names_a_descriptor(&target) || is_null_device(&target) {
            return Ok(None);
        }
        let kind = match fs::symlink_metadata(&target) {
            Ok(metadata) => metadata.file_type(),
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Some(target)),
            Err(error) => return Err(error),
        };
        if kind.is_dir() {
            return Err(io::Error::other("this is a folder"));
        }
        if !kind.is_symlink() {
            return Ok(kind.is_file().then_some(target));
        }
        target = target.with_file_name(fs::read_link(&target)?);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

/// Whether a path is `/dev/null`, or `NUL` on Windows.
pub(crate) fn is_null_device(path: &Path) -> bool {
    path == Path::new("/dev/null") || cfg!(windows) && path.as_os_str().eq_ignore_ascii_case("nul")
}

/// An open descriptor is a stream even when the shell has pointed it at a regular file.
fn names_a_descriptor(path: &Path) -> bool {
    path.parent().is_some_and(|folder| {
        folder.ends_with("fd") && (folder.starts_with("/dev") || folder.starts_with("/proc"))
    })
}
