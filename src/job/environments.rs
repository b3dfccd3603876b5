//! The environments of a run, each prepared once for all its pictures.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};
use std::time::SystemTime;

use super::options::Options;
use super::parse::{EnvironmentName, WhoseLights};
use crate::error::Result;
use crate::{Environment, Look};

/// The most that are kept. Each takes up to 2.3 MiB.
const MOST_KEPT: usize = 16;

/// The last few environments that jobs have used, for [`Job::load_with`](super::Job::load_with). A
/// file is read again once its length or its time has changed.
#[derive(Debug, Default)]
pub struct Environments(Mutex<Vec<(Identity, Result<Environment>)>>);

/// A name, with its file's length and time of change.
type Identity = (EnvironmentName, Option<(u64, SystemTime)>);

impl Environments {
    /// Lets the option `environment` name one that is in memory, as if it were a file.
    pub fn insert(&mut self, name: impl Into<PathBuf>, environment: Environment) {
        let identity = EnvironmentName::File(name.into()).identity();
        let kept = self.0.get_mut().unwrap_or_else(PoisonError::into_inner);
        kept.retain(|(known, _)| *known != identity);
        kept.insert(0, (identity, Ok(environment)));
        kept.truncate(MOST_KEPT);
    }

    /// The one that the options ask for. It waits for any other thread that is in here, so no rayon
    /// task calls it on environments that are shared.
    pub(crate) fn get(&self, options: &Options) -> Result<Option<Environment>> {
        let Some(name) = options.environment_name() else { return Ok(None) };
        let identity = name.identity();
        let mut kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known = kept.iter().position(|(known, _)| *known == identity);
        let entry = known.map_or_else(|| (identity, name.prepare()), |place| kept.remove(place));
        kept.insert(0, entry);
        kept.truncate(MOST_KEPT);
        kept[0].1.clone().map(Some)
    }
}

impl Options {
    pub(crate) fn prepare_environment(&self) -> Result<Option<Environment>> {
        self.environment_name().map(EnvironmentName::prepare).transpose()
    }

    pub(crate) fn environment_file(&self) -> Option<&PathBuf> {
        match &self.environment {
            Some(EnvironmentName::File(path)) => Some(path),
            _ => None,
        }
    }

    /// The one that is named, or the photo look's where no light can take its place.
    pub(super) fn environment_name(&self) -> Option<&EnvironmentName> {
        let has_lights = self.light.is_some() || self.lights == Some(WhoseLights::File);
        let of_look =
            (self.look == Some(Look::Photo) && !has_lights).then_some(&EnvironmentName::Studio);
        self.environment.as_ref().or(of_look)
    }
}

impl EnvironmentName {
    fn identity(&self) -> Identity {
        let file = if let Self::File(path) = self { path.metadata().ok() } else { None };
        (self.clone(), file.and_then(|file| Some((file.len(), file.modified().ok()?))))
    }

    fn prepare(&self) -> Result<Environment> {
        match self {
            Self::Studio => Ok(Environment::studio()),
            Self::File(path) => Environment::open(path),
        }
    }
}
