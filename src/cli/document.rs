//! TOML files whose keys are flags: what scene files and suites have in common.
//!
//! A key and its value are handed to the flags' own parser, so there is one vocabulary, one set of
//! checks and one set of messages.

use std::fmt::Display;
use std::ops::Range;
use std::path::{Path, PathBuf};

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{ArgAction, Args, Command, FromArgMatches};
use toml::Spanned;
use toml::de::{DeString, DeTable, DeValue};

use super::console::{Failure, Result};
use super::options::{Layer, accept_negative_values};

/// The version of both formats.
const VERSION: &str = "1";

/// Far above any real file, and far below what would exhaust memory.
const MAX_BYTES: u64 = 64 << 20;

pub type Table<'a> = Spanned<DeTable<'a>>;

/// A file's text.
pub struct Document {
    path: PathBuf,
    text: String,
}

impl Document {
    /// Reads UTF-8, or UTF-16 with a byte-order mark, with any line ends.
    pub fn read(path: &Path) -> Result<Self> {
        let cannot = |error| Failure::io("read", path, error);
        let mut bytes = Vec::new();
        let file = std::fs::File::open(path).map_err(cannot)?;
        std::io::Read::read_to_end(&mut std::io::Read::take(file, MAX_BYTES + 1), &mut bytes)
            .map_err(cannot)?;
        if bytes.len() as u64 > MAX_BYTES {
            return Err(Failure::in_file(path, "the file is larger than the limit of 64 MiB"));
        }
        let (text, _, damaged) = encoding_rs::UTF_8.decode(&bytes);
        let text = text.trim_end_matches(['\0', '\x1a']).replace("\r\n", "\n").replace('\r', "\n");
        let document = Self { path: path.to_owned(), text };
        match document
            .text
            .find(['\u{fffd}', '\0'])
            .filter(|&at| damaged || document.text[at..].starts_with('\0'))
        {
            Some(at) => {
                Err(document.failure(at..at, "this is not UTF-8 text; save the file as UTF-8"))
            }
            None => Ok(document),
        }
    }

    /// The folder that the file's paths are relative to.
    pub fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    /// The top-level table, once its version is checked.
    pub fn root(&self) -> Result<Table<'_>> {
        let mut root = DeTable::parse(&self.text)
            .map_err(|error| self.failure(error.span().unwrap_or_default(), error.message()))?;
        let Some(version) = root.get_mut().remove("version") else {
            return Err(
                self.failure(0..0, format_args!("the file must start with `version = {VERSION}`"))
            );
        };
        if version.get_ref().as_integer().is_none_or(|number| number.as_str() != VERSION) {
            let cause = format!(
                "this rastrum reads `version = {VERSION}`, not {}",
                &self.text[version.span()]
            );
            return Err(self.failure(version.span(), cause));
        }
        Ok(root)
    }

    /// The tables of the array `[[name]]`, which may be absent.
    pub fn tables<'a>(&self, parent: &Table<'a>, name: &str) -> Result<Vec<Table<'a>>> {
        let Some(value) = parent.get_ref().get(name).filter(|value| holds_tables(value.get_ref()))
        else {
            return Ok(Vec::new());
        };
        let wrong =
            || self.failure(value.span(), format_args!("write each `{name}` as [[{name}]]"));
        let as_table = |item: &Spanned<DeValue<'a>>| {
            item.get_ref().as_table().map(|table| Spanned::new(item.span(), table.clone()))
        };
        let items = value.get_ref().as_array().ok_or_else(wrong)?;
        items.iter().map(|item| as_table(item).ok_or_else(wrong)).collect()
    }

    /// An error at the line where `span` starts.
    pub fn failure(&self, span: Range<usize>, cause: impl Display) -> Failure {
        let line = self.text.bytes().take(span.start).filter(|&byte| byte == b'\n').count() + 1;
        Failure::new(format_args!("{}:{line}: {cause}", self.path.display()))
    }
}

/// Reads tables as the options `T`.
pub struct Keys<'a, T> {
    document: &'a Document,
    flags: Command,
    /// The arrays of tables that may stand among the keys, which are read apart.
    sections: &'a [&'a str],
    options: std::marker::PhantomData<T>,
}

impl<'a, T: Args + FromArgMatches + Layer> Keys<'a, T> {
    pub fn new(document: &'a Document, sections: &'a [&'a str]) -> Self {
        let flags = Command::new("").no_binary_name(true).disable_help_flag(true);
        let flags = T::augment_args(flags).mut_args(accept_negative_values);
        Self { document, flags, sections, options: std::marker::PhantomData }
    }

    /// The table's keys, with paths made relative to the file.
    pub fn read(&mut self, table: &Table<'_>) -> Result<T> {
        let (mut words, mut spans) = (Vec::new(), Vec::new());
        for (key, value) in table.get_ref() {
            if !(self.sections.contains(&&**key.get_ref()) && holds_tables(value.get_ref())) {
                words.extend(self.words(key, value.get_ref())?);
                spans.resize(words.len(), key);
            }
        }
        let mut options = self.parse(&words).map_err(|_| {
            // Each word is tried alone, to find the line at fault.
            let mut faults = words.iter().zip(spans).filter_map(|(word, key)| {
                let error = self.parse(std::slice::from_ref(word)).err()?;
                let cause = format!("`{}`: {}", key.get_ref(), reason(&error));
                Some(self.document.failure(key.span(), cause))
            });
            faults.next().unwrap_or_else(|| {
                self.document.failure(table.span(), "these keys do not go together")
            })
        })?;
        options.rebase(self.document.folder());
        Ok(options)
    }

    fn parse(&mut self, words: &[String]) -> Result<T, clap::Error> {
        T::from_arg_matches(&self.flags.try_get_matches_from_mut(words)?)
    }

    /// A key and its value as they would stand on the command line.
    fn words(&self, key: &Spanned<DeString<'_>>, value: &DeValue<'_>) -> Result<Vec<String>> {
        let name = &**key.get_ref();
        let Some(flag) = self.flags.get_arguments().find(|flag| flag.get_long() == Some(name))
        else {
            return Err(self.document.failure(key.span(), self.unknown(name)));
        };
        // A repeatable flag takes an array of its values, unless the array is itself one vector.
        let repeats = matches!(flag.get_action(), ArgAction::Append);
        let values = match value.as_array() {
            Some(items)
                if repeats
                    && items
                        .iter()
                        .all(|item| item.get_ref().is_array() || item.get_ref().is_str()) =>
            {
                items.iter().map(Spanned::get_ref).collect()
            }
            _ => vec![value],
        };
        let unusable = || {
            self.document.failure(
                key.span(),
                format_args!("`{name}` takes a number, a string, a boolean or an array"),
            )
        };
        values
            .into_iter()
            .map(|value| Ok(format!("--{name}={}", text(value).ok_or_else(unusable)?)))
            .collect()
    }

    fn unknown(&self, name: &str) -> String {
        if self.sections.contains(&name) {
            return format!("write each `{name}` as a table under [[{name}]]");
        }
        let known = self
            .flags
            .get_arguments()
            .filter_map(clap::Arg::get_long)
            .chain(self.sections.iter().copied());
        let likeness =
            |known: &&str| (strsim::jaro_winkler(known, &name.to_lowercase()) * 1e6) as u32;
        format!(
            "unknown key `{name}`; the nearest known key here is `{}`",
            known.max_by_key(likeness).unwrap_or_default()
        )
    }
}

fn holds_tables(value: &DeValue<'_>) -> bool {
    value.is_table()
        || value.as_array().is_some_and(|items| items.iter().any(|item| item.get_ref().is_table()))
}

/// A value as a flag takes it. Arrays, nested or not, become lists with commas between.
fn text(value: &DeValue<'_>) -> Option<String> {
    match value {
        DeValue::String(text) => Some(text.to_string()),
        DeValue::Integer(number) => {
            Some(i128::from_str_radix(number.as_str(), number.radix()).ok()?.to_string())
        }
        DeValue::Float(number) => Some(number.as_str().to_owned()),
        DeValue::Boolean(switch) => Some(switch.to_string()),
        DeValue::Array(items) => Some(
            items.iter().map(|item| text(item.get_ref())).collect::<Option<Vec<_>>>()?.join(","),
        ),
        DeValue::Datetime(_) | DeValue::Table(_) => None,
    }
}

/// Why the parser refused a value, without the flag's own spelling.
fn reason(error: &clap::Error) -> String {
    match (std::error::Error::source(error), error.get(ContextKind::ValidValue)) {
        (Some(source), _) => source.to_string(),
        (_, Some(ContextValue::Strings(choices))) if !choices.is_empty() => {
            format!("it takes one of {}", choices.join(", "))
        }
        _ if error.kind() == ErrorKind::InvalidValue => "it may not be empty".into(),
        _ => Failure::from_usage(error).to_string(),
    }
}
