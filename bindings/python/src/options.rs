//! Keywords as the library's options. None is named here.

use std::collections::BTreeMap;
use std::ffi::OsString;

use pyo3::prelude::*;
use pyo3::types::{PyBool, PyList, PyString};
use rastrum::batch::Batch;
use rastrum::job::{Key, Options, Value};

use crate::error::Result;

/// Options by the names of their flags.
pub type Keywords = BTreeMap<String, Plain>;

/// A `bool`, a `float`, a `str`, or a `list` of such values.
pub struct Plain(pub Value);

impl FromPyObject<'_, '_> for Plain {
    type Error = PyErr;

    fn extract(value: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        Ok(Self(if value.is_instance_of::<PyBool>() {
            value.extract::<bool>()?.into()
        } else if value.is_instance_of::<PyString>() {
            value.extract::<OsString>()?.into()
        } else if value.is_instance_of::<PyList>() {
            value.extract::<Vec<Self>>()?.into_iter().map(|item| item.0).collect::<Vec<_>>().into()
        } else {
            value.extract::<f64>()?.into()
        }))
    }
}

pub fn options(keywords: Keywords) -> Result<Options> {
    let mut options = Options::new();
    for (name, Plain(value)) in keywords {
        options.set(&name, value)?;
    }
    Ok(options)
}

/// The options of `render`, or of a batch: the name, the group, the form and the placeholder of each.
#[pyfunction]
pub fn keys(of_batch: bool) -> Vec<(&'static str, String, String, &'static str)> {
    let describe = |key: &'static Key| {
        (key.name(), format!("{:?}", key.group()), format!("{:?}", key.form()), key.value_name())
    };
    if of_batch {
        Batch::keys().map(describe).collect()
    } else {
        Options::keys().iter().map(describe).collect()
    }
}
