//! An option's value as any front end gives it, before the option has checked it.

use std::ffi::{OsStr, OsString};
use std::fmt;
use std::path::{Path, PathBuf};

use serde::de::{self, Deserialize, Deserializer, SeqAccess, Visitor};

/// A boolean, a number, a text, a path, or a list of those. It comes from any of them by `From`, and
/// from any self-describing format by serde.
///
/// A text may spell any value as a flag does: `"640x480"`, `"1,2,3"` or `"true"`.
#[derive(Debug, Clone, PartialEq)]
pub struct Value(Kind);

#[derive(Debug, Clone, PartialEq)]
enum Kind {
    Bool(bool),
    Number(f64),
    Text(OsString),
    List(Vec<Value>),
}

impl Value {
    /// The numbers in it. Lists may be nested, and a text may hold several with commas between.
    pub(crate) fn numbers(&self) -> Result<Vec<f64>, String> {
        let finite = |number: Option<f64>, text: &str| {
            number
                .filter(|n| n.is_finite())
                .ok_or_else(|| format!("`{text}` is not a finite number"))
        };
        match &self.0 {
            Kind::Number(number) => Ok(vec![finite(Some(*number), &self.text())?]),
            Kind::List(items) => {
                Ok(items.iter().map(Self::numbers).collect::<Result<Vec<_>, _>>()?.concat())
            }
            _ => {
                self.text().split(',').map(|part| finite(part.trim().parse().ok(), part)).collect()
            }
        }
    }

    /// As a flag would spell it.
    pub(crate) fn text(&self) -> String {
        match &self.0 {
            Kind::Bool(switch) => switch.to_string(),
            Kind::Number(number) => number.to_string(),
            Kind::Text(text) => text.to_string_lossy().into_owned(),
            Kind::List(items) => items.iter().map(Self::text).collect::<Vec<_>>().join(","),
        }
    }

    /// The same as a path, which need not be Unicode.
    pub(crate) fn path(&self) -> PathBuf {
        if let Kind::Text(text) = &self.0 { text.into() } else { self.text().into() }
    }

    /// The values of an option that may be repeated. A flat list of numbers is one vector.
    pub(crate) fn repeats(&self) -> &[Self] {
        let is_whole = |item: &Self| matches!(item.0, Kind::List(_) | Kind::Text(_));
        match &self.0 {
            Kind::List(items) if items.iter().all(is_whole) => items,
            _ => std::slice::from_ref(self),
        }
    }
}

macro_rules! from {
    ($($kind:ident: $($type:ty),+;)+) => {$($(
        impl From<$type> for Value {
            fn from(value: $type) -> Self {
                Self(Kind::$kind(value.into()))
            }
        }
    )+)+};
}

from! {
    Bool: bool;
    Number: f64, f32, i32, u32;
    Text: &str, String, &OsStr, OsString, &Path, PathBuf;
}

impl<T: Into<Self>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Self {
        Self(Kind::List(items.into_iter().map(T::into).collect()))
    }
}

impl<T: Into<Self>, const N: usize> From<[T; N]> for Value {
    fn from(items: [T; N]) -> Self {
        Vec::from(items).into()
    }
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ValueVisitor)
    }
}

struct ValueVisitor;

impl<'de> Visitor<'de> for ValueVisitor {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a number, a string, a boolean or an array")
    }

    fn visit_bool<E: de::Error>(self, switch: bool) -> Result<Value, E> {
        Ok(switch.into())
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<Value, E> {
        Ok((number as f64).into())
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Value, E> {
        Ok((number as f64).into())
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<Value, E> {
        Ok(number.into())
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Value, E> {
        Ok(text.into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Value, A::Error> {
        let items = std::iter::from_fn(|| items.next_element::<Value>().transpose());
        Ok(items.collect::<Result<Vec<_>, _>>()?.into())
    }
}
