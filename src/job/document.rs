//! TOML files whose keys are options: what scene files and suites have in common.
//!
//! serde reads each value. The tables are walked here, so that an error has its key's line.

use std::fmt::Display;
use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use toml::Spanned;
use toml::de::{DeTable, DeValue, ValueDeserializer};

use super::key::{Key, KeyTable, unknown_key};
use super::options::Options;
use super::value::Value;
use crate::error::{Error, Result};

/// The version of both formats.
const VERSION: &str = "1";

/// Far above any real file, and far below what would exhaust memory.
const MAX_BYTES: u64 = 64 << 20;

pub type Table<'a> = Spanned<DeTable<'a>>;

/// What a table may hold beside the keys of a [`KeyTable`] of its own.
pub struct Schema {
    /// Which of the [`Options`].
    pub admits: fn(&Key) -> bool,
    /// The arrays of tables that may stand among the keys, which are read apart.
    pub sections: &'static [&'static str],
}

/// A file's text.
pub struct Document {
    path: PathBuf,
    text: String,
}

impl Document {
    /// Reads UTF-8, or UTF-16 with a byte-order mark, with any line ends.
    pub fn read(path: &Path) -> Result<Self> {
        let cannot = |error| Error::io("read", path, &error);
        let mut bytes = Vec::new();
        let file = std::fs::File::open(path).map_err(cannot)?;
        std::io::Read::read_to_end(&mut std::io::Read::take(file, MAX_BYTES + 1), &mut bytes)
            .map_err(cannot)?;
        if bytes.len() as u64 > MAX_BYTES {
            return Err(Error::limit("the file is larger than the limit of 64 MiB").in_file(path));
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

    /// A table's own keys and its options, with paths made relative to the file.
    pub fn read_keys<T: KeyTable>(
        &self,
        table: &Table<'_>,
        schema: &Schema,
    ) -> Result<(T, Options)> {
        let (mut own, mut options) = (T::default(), Options::new());
        for (key, value) in table.get_ref() {
            let name = &**key.get_ref();
            if schema.sections.contains(&name) && holds_tables(value.get_ref()) {
                continue;
            }
            let read = match (T::key(name), Options::key(name).filter(|key| (schema.admits)(key))) {
                (Some(key), _) => {
                    read_value(name, value).and_then(|value| own.set_key(key, &value))
                }
                (_, Some(key)) => {
                    read_value(name, value).and_then(|value| options.set_key(key, &value))
                }
                _ if schema.sections.contains(&name) => Err(Error::invalid(format_args!(
                    "write each `{name}` as a table under [[{name}]]"
                ))),
                _ => {
                    let admitted = Options::keys().iter().filter(|key| (schema.admits)(key));
                    let known = T::keys().iter().chain(admitted).map(Key::name);
                    Err(unknown_key(name, known.chain(schema.sections.iter().copied())))
                }
            };
            read.map_err(|error| self.failure(key.span(), error))?;
        }
        own.rebase(self.folder());
        options.rebase(self.folder());
        Ok((own, options))
    }

    /// An error at the line where `span` starts.
    pub fn failure(&self, span: Range<usize>, cause: impl Display) -> Error {
        let line = self.text.bytes().take(span.start).filter(|&byte| byte == b'\n').count() + 1;
        Error::invalid(cause).in_file(&self.path).at_line(line as u64)
    }
}

fn read_value(name: &str, value: &Spanned<DeValue<'_>>) -> Result<Value> {
    match value.get_ref() {
        // It may be a name, and `1.10` is another name than `1.1`.
        DeValue::Float(number) => Ok(number.as_str().into()),
        _ => Value::deserialize(ValueDeserializer::from(value.clone())).map_err(|_| {
            Error::invalid(format_args!("`{name}` takes a number, a string, a boolean or an array"))
        }),
    }
}

fn holds_tables(value: &DeValue<'_>) -> bool {
    value.is_table()
        || value.as_array().is_some_and(|items| items.iter().any(|item| item.get_ref().is_table()))
}
