//! What JavaScript asks, and what it is told.

use std::collections::BTreeMap;
use std::fmt::Display;

use rastrum::job::Value as OptionValue;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::spaces::Observers;

/// The number that JavaScript has given to something that the module keeps.
pub type Handle = u32;

/// Options by the names of their flags.
pub type Keywords = BTreeMap<String, OptionValue>;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Request {
    /// The table of options.
    Keys {},
    /// The arrays are the contents of the `files`, of which the first is the model.
    LoadModel {
        handle: Handle,
        files: Vec<String>,
        options: Keywords,
    },
    /// Those of the `files` that are named like models.
    FindModels {
        files: Vec<String>,
    },
    /// The array is a Radiance file.
    LoadEnvironment {
        handle: Handle,
    },
    /// Makes the pictures of a subject ready to be drawn.
    Start {
        handle: Handle,
        subject: Subject,
    },
    /// Draws the next of them.
    Draw {
        handle: Handle,
        layers: Vec<Layer>,
    },
    Free {
        handle: Handle,
    },
    Pick {
        subject: Subject,
        pixel: [u32; 2],
    },
    Trace {
        subject: Subject,
        point: [f64; 4],
    },
    /// The array is RGBA pixels.
    Encode {
        size: [u32; 2],
        format: String,
    },
    /// The explorer's six panels, and perhaps a quick draft of its picture.
    Spaces {
        subject: Subject,
        point: Option<[f64; 3]>,
        observers: Observers,
        draft: bool,
    },
}

/// A model, and how to draw it.
#[derive(Deserialize)]
pub struct Subject {
    pub model: Handle,
    pub environment: Option<Handle>,
    pub options: Keywords,
}

/// An array beside the pixels.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Layer {
    Depth,
    Ids,
    ObjectIds,
    Normals,
    Mask,
}

pub struct Reply {
    pub json: Value,
    pub arrays: Vec<Vec<u8>>,
}

impl Reply {
    pub fn into_parts(mut self) -> Vec<Vec<u8>> {
        self.arrays.insert(0, self.json.to_string().into_bytes());
        self.arrays
    }
}

impl From<Value> for Reply {
    fn from(json: Value) -> Self {
        Self { json, arrays: Vec::new() }
    }
}

pub type Result<T> = std::result::Result<T, Failure>;

/// The fields of a `RastrumError`.
pub struct Failure(Value);

impl Failure {
    pub fn new(message: impl Display) -> Self {
        Self(json!({ "message": message.to_string() }))
    }
}

impl From<rastrum::Error> for Failure {
    fn from(error: rastrum::Error) -> Self {
        let path = error.path().map(|path| path.to_string_lossy());
        Self(json!({ "message": error.to_string(), "path": path, "line": error.line() }))
    }
}

impl From<Failure> for Reply {
    fn from(Failure(error): Failure) -> Self {
        json!({ "error": error }).into()
    }
}
