//! Options by name. The `options!` macro declares a struct of optional fields, and from the same
//! lines a table of [`Key`]s, so that no front end lists them again.

use std::path::Path;

use super::value::Value;
use crate::error::{Error, Result};

/// The description of one option, from which a front end makes its flag or its keyword.
#[derive(Debug, Clone)]
pub struct Key {
    pub(crate) name: String,
    pub(crate) help: &'static str,
    pub(crate) value_name: &'static str,
    pub(crate) group: Group,
    pub(crate) form: Form,
    pub(crate) choices: Vec<&'static str>,
}

/// What an option is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Group {
    /// The files to write.
    Output,
    /// The image to compare the picture with.
    Reference,
    /// How much two images may differ.
    Tolerance,
    /// The picture's size, background, samples and framing.
    Image,
    /// The model transform.
    Transform,
    /// One view's camera and viewport.
    Camera,
    /// Shading, lights and effects.
    Look,
    /// How models are read.
    Reading,
    /// Which pose and which materials of a model are shown.
    Content,
}

/// How an option is written as a flag.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Form {
    /// With one value.
    Single,
    /// With a file's or a folder's path.
    Path,
    /// Any number of times, which gives a list of values.
    Repeated,
    /// Alone for `true`, or as `--name=false`.
    Switch,
    /// With one value, or alone for this one.
    Optional(&'static str),
}

impl Key {
    /// The flag without its dashes, such as `line-width`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What it does, with its default.
    pub fn help(&self) -> &str {
        self.help.trim()
    }

    /// A placeholder for its value, such as `X,Y,Z`.
    pub fn value_name(&self) -> &str {
        self.value_name
    }

    /// What it is about.
    pub fn group(&self) -> Group {
        self.group
    }

    /// How it is written as a flag.
    pub fn form(&self) -> Form {
        self.form
    }

    /// The names that it takes, in any letter case. Empty if it is not a choice.
    pub fn choices(&self) -> &[&'static str] {
        &self.choices
    }
}

impl Group {
    /// Whether it decides what a picture shows, and not what is done with the picture.
    pub fn shapes_picture(self) -> bool {
        !matches!(self, Self::Output | Self::Reference | Self::Tolerance)
    }
}

/// The type of an option's field.
pub(crate) trait OptionValue: Sized {
    const FORM: Form = Form::Single;

    /// The error completes "`name`: ".
    fn parse(value: &Value) -> Result<Self, String>;

    /// The one spelling that a batch's settings hash uses. It may never change.
    fn spelled(&self) -> String;

    fn choices() -> Vec<&'static str> {
        Vec::new()
    }

    /// Makes a path that a file in `folder` gave relative to that folder.
    fn rebase(&mut self, _folder: &Path) {}
}

/// A struct that [`options!`] declared.
pub(crate) trait KeyTable: Default {
    fn keys() -> &'static [Key];

    /// Sets the field of one of those keys.
    fn parse_field(&mut self, key: &Key, value: &Value) -> Result<(), String>;

    /// These where they are set, and `lower` elsewhere.
    #[must_use]
    fn or(self, lower: Self) -> Self;

    fn rebase(&mut self, folder: &Path);

    /// Each key that is set, with its value in canonical spelling.
    fn given(&self) -> Vec<(&'static Key, String)>;

    fn key(name: &str) -> Option<&'static Key> {
        Self::keys().iter().find(|key| key.name == name)
    }

    fn set_key(&mut self, key: &Key, value: &Value) -> Result<()> {
        let invalid = |cause| Error::invalid(format_args!("`{}`: {cause}", key.name));
        self.parse_field(key, value).map_err(invalid)
    }
}

/// For a table that has no keys of its own.
impl KeyTable for () {
    fn keys() -> &'static [Key] {
        &[]
    }

    fn parse_field(&mut self, _: &Key, _: &Value) -> Result<(), String> {
        Err("it cannot be used here".into())
    }

    fn or(self, (): Self) {}

    fn rebase(&mut self, _: &Path) {}

    fn given(&self) -> Vec<(&'static Key, String)> {
        Vec::new()
    }
}

/// The error for a name that is none of the `known` ones.
pub(crate) fn unknown_key<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Error {
    let likeness = |known: &&str| (strsim::jaro_winkler(known, &name.to_lowercase()) * 1e6) as u32;
    let nearest = known.max_by_key(likeness).unwrap_or_default();
    Error::invalid(format_args!("unknown key `{name}`; the nearest known key here is `{nearest}`"))
}

/// Declares a [`KeyTable`]. Under each [`Group`], a line `field: Type = "VALUE_NAME"` gives a field
/// of type `Option<Type>` and a key with `-` for `_`, whose help is the doc comment.
macro_rules! options {
    (
        $(#[$attribute:meta])*
        $visibility:vis struct $name:ident {$(
            $group:ident {$(
                $(#[doc = $help:literal])* $field:ident: $type:ty $(= $value_name:literal)?,
            )+}
        )+}
    ) => {
        $(#[$attribute])*
        #[derive(Debug, Clone, Default, PartialEq)]
        $visibility struct $name { $($(pub(crate) $field: Option<$type>,)+)+ }

        const _: () = {
            use $crate::job::key::{Group, Key, KeyTable, OptionValue};

            impl KeyTable for $name {
                fn keys() -> &'static [Key] {
                    static KEYS: std::sync::LazyLock<Vec<Key>> = std::sync::LazyLock::new(|| vec![$($(
                        Key {
                            name: stringify!($field).replace('_', "-"),
                            help: concat!($($help),*),
                            value_name: concat!($($value_name)?),
                            group: Group::$group,
                            form: <$type>::FORM,
                            choices: <$type>::choices(),
                        },
                    )+)+]);
                    &KEYS
                }

                fn parse_field(&mut self, key: &Key, value: &$crate::job::Value) -> Result<(), String> {
                    // An empty list gives a repeated option no value.
                    let values = (!value.repeats().is_empty() || key.form != $crate::job::Form::Repeated)
                        .then_some(value);
                    match key.name.replace('-', "_").as_str() {
                        $($(stringify!($field) => self.$field = values.map(<$type as OptionValue>::parse).transpose()?,)+)+
                        _ => return Err("it cannot be used here".into()),
                    }
                    Ok(())
                }

                fn or(self, lower: Self) -> Self {
                    Self { $($($field: self.$field.or(lower.$field),)+)+ }
                }

                fn rebase(&mut self, folder: &std::path::Path) {
                    $($(self.$field.iter_mut().for_each(|value| value.rebase(folder));)+)+
                }

                fn given(&self) -> Vec<(&'static Key, String)> {
                    let values = [$($(self.$field.as_ref().map(OptionValue::spelled),)+)+];
                    Self::keys().iter().zip(values).filter_map(|(key, value)| Some((key, value?))).collect()
                }
            }
        };
    };
}
pub(crate) use options;
