//! Finding the files that a model names, and only inside the asset root. Every reader gets its side
//! files here, whatever their [`Storage`].
//!
//! Names were written on other machines, so each is tried as it stands, then in any letter case,
//! then without its folders. Whatever is found must be a regular file below the root once
//! symbolic links are resolved. No name tells whether something outside the root exists, unless a
//! symbolic link inside the root points at it.

use std::collections::{HashMap, HashSet};
use std::ffi::OsString;
use std::io::Read;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::storage::{Storage, follow};
use super::{limits, text};
use crate::error::{Error, Result};

/// No system takes a longer path, and following one part by part is quadratic.
const LONGEST_PATH: usize = 4096;

/// Those of asset shops and of Gazebo, from the model's own.
const TEXTURE_FOLDERS: [&str; 3] = ["textures", "../textures", "../materials/textures"];

/// The files around one model.
pub(super) struct Assets {
    storage: Arc<dyn Storage>,
    /// The model's folder, as the caller spelled it.
    folder: PathBuf,
    /// With symbolic links resolved. `None` admits no file.
    root: Option<PathBuf>,
    /// For each folder that was listed, its entries by their names in lower case.
    listings: HashMap<PathBuf, HashMap<String, Vec<OsString>>>,
    pub read: PathList,
    pub missing: PathList,
}

/// A file that may be read.
#[derive(Clone)]
pub(super) struct Asset {
    /// The path to show.
    pub path: PathBuf,
    /// The same for every name that leads to this file.
    pub canonical: PathBuf,
}

/// Why a name leads to no file. A later variant says more than an earlier one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
pub(super) enum Miss {
    #[error("was not found")]
    Absent,
    #[error("is on a network, and nothing is fetched from there")]
    Remote,
    #[error("matches several files that differ only in letter case")]
    Ambiguous,
    #[error("is not where its path says, and several other files have its name")]
    Several,
    #[error("lies outside the asset root, which --asset-root can widen")]
    Outside,
    #[error("is not a regular file")]
    NotAFile,
}

/// Paths in the order in which they first came.
#[derive(Default)]
pub(super) struct PathList {
    pub paths: Vec<PathBuf>,
    seen: HashSet<PathBuf>,
}

impl PathList {
    pub fn add(&mut self, path: &Path) {
        if self.seen.insert(path.to_owned()) {
            self.paths.push(path.to_owned());
        }
    }
}

impl Assets {
    pub fn new(storage: Arc<dyn Storage>, folder: &Path, root: &Path) -> Self {
        Self {
            folder: folder.to_owned(),
            root: storage.resolve(root),
            storage,
            listings: HashMap::new(),
            read: PathList::default(),
            missing: PathList::default(),
        }
    }

    /// The file that `name` means in the file `named_in`, or in the model itself.
    pub fn find(&mut self, name: &str, named_in: Option<&Path>) -> Result<Asset, Miss> {
        let folder = named_in.and_then(Path::parent).unwrap_or(&self.folder).to_owned();
        let name = name.trim_matches(['"', '\'']).replace('\\', "/");
        let name = name.strip_prefix("file://").unwrap_or(&name);
        let bare_name = without_folders(name);
        let is_remote = name.contains("://") || name.starts_with("//");

        let mut tries = Vec::new();
        for folder in [folder, self.folder.clone()] {
            for name in [if is_remote { bare_name } else { name }, bare_name] {
                let pair = (folder.clone(), name);
                if !tries.contains(&pair) {
                    tries.push(pair);
                }
            }
        }
        let mut miss = if is_remote { Miss::Remote } else { Miss::Absent };
        for (folder, name) in &tries {
            match self.find_in(folder, name) {
                Ok(asset) => return Ok(asset),
                Err(why) => miss = miss.max(why),
            }
        }
        match self.nearest(self.storage.named_like(bare_name))[..] {
            [] => {}
            [only] => return self.admit(only),
            _ => miss = miss.max(Miss::Several),
        }
        tries.retain(|(folder, name)| !self.takes_a_detour(folder, name));
        for path in tries.iter().map(|(folder, name)| folder.join(name)) {
            if self.admit(&path).is_err_and(|miss| miss == Miss::Absent) {
                self.missing.add(&path);
            }
        }
        Err(miss)
    }

    /// The name of the file that a URI means. Some exporters do not escape the `%` in a name.
    pub fn name_in_uri(&mut self, uri: &str) -> String {
        let name = text::decode_name(&text::percent_decoded(uri)).into_owned();
        let is_unescaped =
            name != uri && self.find(&name, None).is_err() && self.find(uri, None).is_ok();
        if is_unescaped { uri.to_owned() } else { name }
    }

    /// A texture's name, or one that leads to it in a folder where downloads keep them.
    pub fn name_of_texture(&mut self, name: String) -> String {
        if self.find(&name, None).is_ok() {
            return name;
        }
        let bare_name = without_folders(&name);
        let mut tries = TEXTURE_FOLDERS.iter().map(|folder| format!("{folder}/{bare_name}"));
        tries.find(|name| self.find(name, None).is_ok()).unwrap_or(name)
    }

    /// The whole of a file.
    pub fn read(&mut self, asset: &Asset) -> Result<Vec<u8>> {
        self.stream(asset, |file, len| limits::read_whole(file, Some(len)))
    }

    /// What `read` makes of a file and its length.
    pub fn stream<T>(
        &mut self,
        asset: &Asset,
        read: impl FnOnce(&mut dyn Read, u64) -> Result<T>,
    ) -> Result<T> {
        self.read.add(&asset.path);
        let opened = self.storage.open(&asset.canonical);
        let (mut file, len) = opened.map_err(|error| Error::io("open", &asset.path, &error))?;
        read(&mut file, len).map_err(|error| error.in_file(&asset.path))
    }

    /// Those of these paths that have the most folders in common with the model's.
    fn nearest<'a>(&self, paths: &'a [PathBuf]) -> Vec<&'a Path> {
        let folder =
            paths.first().and_then(|_| self.storage.resolve(&self.folder)).unwrap_or_default();
        let shared = |path: &Path| path.iter().zip(&folder).take_while(|(a, b)| a == b).count();
        let most = paths.iter().map(|path| shared(path)).max();
        paths.iter().map(PathBuf::as_path).filter(|path| Some(shared(path)) == most).collect()
    }

    fn find_in(&mut self, folder: &Path, name: &str) -> Result<Asset, Miss> {
        if self.takes_a_detour(folder, name) {
            return Err(Miss::Outside);
        }
        match self.admit(&folder.join(name)) {
            Err(Miss::Absent) => {
                let path = self.in_any_case(folder, name)?;
                self.admit(&path)
            }
            outcome => outcome,
        }
    }

    /// Whether `name` enters a folder outside the root and leaves it again with `..`. That would work
    /// only if the folder exists.
    fn takes_a_detour(&self, folder: &Path, name: &str) -> bool {
        let (Some(start), Some(root)) = (self.storage.resolve(folder), &self.root) else {
            return false;
        };
        let mut place = start.clone();
        name.len() <= LONGEST_PATH
            && name.contains("..")
            && Path::new(name).components().any(|part| {
                let is_known = place.starts_with(root)
                    || root.starts_with(&place)
                    || start.starts_with(&place);
                if part == Component::ParentDir {
                    place.pop();
                    return !is_known;
                }
                place.push(part);
                place = self.storage.resolve(&place).unwrap_or_else(|| place.clone());
                false
            })
    }

    fn admit(&self, path: &Path) -> Result<Asset, Miss> {
        let Some(canonical) = self.storage.resolve(path) else {
            let is_inside =
                would_resolve_to(&*self.storage, path).is_none_or(|path| self.is_inside(&path));
            return Err(if is_inside { Miss::Absent } else { Miss::Outside });
        };
        if !self.is_inside(&canonical) {
            return Err(Miss::Outside);
        }
        if !self.storage.is_file(&canonical) {
            return Err(Miss::NotAFile);
        }
        Ok(Asset { path: path.components().collect(), canonical })
    }

    fn is_inside(&self, resolved: &Path) -> bool {
        self.root.as_ref().is_some_and(|root| resolved.starts_with(root))
    }

    /// `folder` joined with `name`, each part spelled as it is stored.
    fn in_any_case(&mut self, folder: &Path, name: &str) -> Result<PathBuf, Miss> {
        let mut path = folder.to_owned();
        for part in Path::new(name).components() {
            if self.storage.resolve(&path.join(part)).is_some() {
                path.push(part);
                continue;
            }
            let folder = self
                .storage
                .resolve(&path)
                .filter(|path| self.is_inside(path))
                .ok_or(Miss::Absent)?;
            let listing = self
                .listings
                .entry(folder)
                .or_insert_with_key(|folder| by_lower_case(self.storage.list(folder)));
            match listing.get(&lower_case(part.as_os_str())).map(Vec::as_slice) {
                Some([only]) => path.push(only),
                Some(_) => return Err(Miss::Ambiguous),
                None => return Err(Miss::Absent),
            }
        }
        Ok(path)
    }
}

/// On any system.
fn without_folders(name: &str) -> &str {
    name.rsplit(['/', '\\', ':']).next().unwrap_or(name)
}

fn by_lower_case(names: Vec<OsString>) -> HashMap<String, Vec<OsString>> {
    let mut listing: HashMap<_, Vec<_>> = HashMap::new();
    for name in names {
        listing.entry(lower_case(&name)).or_default().push(name);
    }
    listing
}

fn lower_case(name: &std::ffi::OsStr) -> String {
    text::decode_name(name.as_encoded_bytes()).to_lowercase()
}

/// Where a path that does not exist would lie.
fn would_resolve_to(storage: &dyn Storage, path: &Path) -> Option<PathBuf> {
    if path.as_os_str().len() > LONGEST_PATH {
        return None;
    }
    let (known, place) = path.ancestors().find_map(|part| Some((part, storage.resolve(part)?)))?;
    Some(follow(place, path.strip_prefix(known).ok()?))
}
