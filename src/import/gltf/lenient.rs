//! Forgiving JSON's spellings, and the parts of a file that a picture can do without.

use serde::de::{Deserialize, DeserializeOwned, Deserializer};
use serde_json::Value;

use crate::import::warnings::Warnings;

/// A value that is its default if the file has something else in its place.
#[derive(Clone, Default)]
pub struct Lenient<T> {
    pub value: T,
    fault: Option<String>,
}

impl<T> Lenient<T> {
    /// The value, with a note if it stands in for `what` the file has.
    pub fn noted(&self, what: &str, notes: &mut Warnings) -> &T {
        if let Some(fault) = &self.fault {
            notes.add(None, format!("bad glTF in {what}, which is left out: {fault}"));
        }
        &self.value
    }
}

impl<'de, T: DeserializeOwned + Default> Deserialize<'de> for Lenient<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut tree = Value::deserialize(deserializer)?;
        make_whole(&mut tree);
        Ok(match from_tree(&tree) {
            Ok(value) => Self { value, fault: None },
            Err(fault) => Self { value: T::default(), fault: Some(fault) },
        })
    }
}

/// The specification allows an integer to be spelled `4.0` or `4e0`, and says that the last of two
/// equal keys counts. serde's derived readers refuse both, so such a file takes a detour through a
/// tree of values. `None` if the text is not JSON.
pub fn parse<T: DeserializeOwned>(text: &str) -> Option<Result<T, String>> {
    let mut tree: Value = serde_json::from_str(text).ok()?;
    make_whole(&mut tree);
    Some(from_tree(&tree))
}

/// Through text again, since reading from the tree would compile every reader a second time.
fn from_tree<T: DeserializeOwned>(tree: &Value) -> Result<T, String> {
    serde_json::from_str(&tree.to_string()).map_err(|error| {
        let position = format!(" at line {} column {}", error.line(), error.column());
        error.to_string().trim_end_matches(&position).to_owned()
    })
}

fn make_whole(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(make_whole),
        Value::Object(fields) => fields.values_mut().for_each(make_whole),
        _ => {
            let is_whole = |number: &f64| *number == f64::from(*number as u32);
            if let Some(number) = value.as_f64().filter(is_whole) {
                *value = (number as u32).into();
            }
        }
    }
}
