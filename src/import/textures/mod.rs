//! A model's textures, each decoded once and while the geometry is still being read.
//!
//! A reader *requests* textures as it meets them, which reads only their headers, so limits are
//! applied in file order whatever the threads do. It then *starts* the requests in a rayon scope,
//! and can *get* the textures once that scope has ended. An image that cannot be used costs a
//! warning, and the model is drawn without it.

mod convert;
mod decode;
mod ktx2;
mod pixels;
mod tiff;

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use convert::Converter;
pub(super) use convert::{Channel, Converted, Coverage, Role};

use super::assets::Assets;
use super::limits::{self, MAX_TEXTURE_MEMORY};
use super::text::quote;
use super::warnings::Warnings;
use crate::error::{Error, Place, Result};
use crate::scene::Texture;

/// An image that a model names, and what became of it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TextureUse {
    name: String,
    path: Option<PathBuf>,
    size: Option<[u32; 2]>,
    exists: bool,
}

impl TextureUse {
    /// The name as the file wrote it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether the image was found and decoded. If not, a warning says why.
    pub fn found(&self) -> bool {
        self.size.is_some()
    }

    /// Whether the image is there, even if it is damaged or past a limit.
    pub fn exists(&self) -> bool {
        self.exists
    }

    /// The file that the name led to; `None` also for an image inside the model.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// Width and height in pixels, if it was found.
    pub fn size(&self) -> Option<[u32; 2]> {
        self.size
    }
}

/// A texture that was requested.
#[derive(Debug, Clone, Copy)]
pub(super) struct TextureId {
    image: usize,
    role: Role,
}

/// What makes two requests the same image.
#[derive(PartialEq, Eq, Hash)]
enum Identity {
    File(PathBuf),
    Unresolved(String),
    Embedded(usize),
}

/// Where a decoding task leaves its result.
type Slot = Arc<OnceLock<Result<Converted>>>;

struct Image {
    facts: TextureUse,
    /// Where it was first named.
    place: Place,
    /// What completes "the texture ...", if it was refused before decoding.
    refusal: Option<String>,
    /// Only minor requests have named it.
    is_minor: bool,
    slots: BTreeMap<Role, Slot>,
}

/// One image file, and the textures to make of it.
struct Job {
    file: Vec<u8>,
    size: [u32; 2],
    slots: BTreeMap<Role, Slot>,
}

#[derive(Default)]
pub(super) struct Textures {
    images: Vec<Image>,
    numbers: HashMap<Identity, usize>,
    /// The jobs that have not been started, by image.
    waiting: BTreeMap<usize, Job>,
    memory: u64,
    /// While this is set, an image that cannot be used costs a note in place of a warning.
    pub requests_are_minor: bool,
    /// While this is set, none is read or reported.
    pub are_unwanted: bool,
    /// Without one, only the limit counts.
    pub budget: Option<Arc<dyn TextureBudget>>,
}

/// Has a say in whether textures are decoded now.
pub(crate) trait TextureBudget:
    std::fmt::Debug + Send + Sync + std::panic::RefUnwindSafe
{
    /// Asks for so many more bytes, without waiting. If they are denied, the image is not decoded,
    /// and the caller must discard the model.
    fn grant(&self, bytes: u64) -> bool;
}

impl Textures {
    /// Requests the file `name`, which is written at `place`.
    pub fn request_file(
        &mut self,
        assets: &mut Assets,
        name: &str,
        place: Place,
        role: Role,
    ) -> TextureId {
        match assets.find(name, place.path.as_deref()) {
            Ok(asset) => {
                let image = self.image(Identity::File(asset.canonical.clone()), name, place);
                self.images[image].facts.path.get_or_insert_with(|| asset.path.clone());
                self.request(image, role, || assets.read(&asset))
            }
            Err(miss) => {
                let image = self.image(Identity::Unresolved(name.to_owned()), name, place);
                self.images[image].refusal = Some(miss.to_string());
                TextureId { image, role }
            }
        }
    }

    /// Requests the image with this number inside the model, whose content `read` gives.
    pub fn request_embedded(
        &mut self,
        (number, name): (usize, &str),
        role: Role,
        read: impl FnOnce() -> Result<Vec<u8>>,
    ) -> TextureId {
        let image = self.image(Identity::Embedded(number), name, Place::default());
        self.request(image, role, read)
    }

    fn image(&mut self, identity: Identity, name: &str, place: Place) -> usize {
        let exists = !matches!(identity, Identity::Unresolved(_));
        let number = *self.numbers.entry(identity).or_insert_with(|| {
            let facts = TextureUse { name: name.to_owned(), path: None, size: None, exists };
            self.images.push(Image {
                facts,
                place,
                refusal: None,
                is_minor: true,
                slots: BTreeMap::new(),
            });
            self.images.len() - 1
        });
        self.images[number].is_minor &= self.requests_are_minor;
        number
    }

    fn request(
        &mut self,
        image: usize,
        role: Role,
        read: impl FnOnce() -> Result<Vec<u8>>,
    ) -> TextureId {
        let Image { refusal, slots, .. } = &self.images[image];
        if refusal.is_none()
            && !self.are_unwanted
            && !slots.contains_key(&role)
            && let Err(error) = self.plan(image, role, read)
        {
            self.images[image].refusal = Some(skipped(&error));
        }
        TextureId { image, role }
    }

    fn plan(
        &mut self,
        image: usize,
        role: Role,
        read: impl FnOnce() -> Result<Vec<u8>>,
    ) -> Result<()> {
        use std::collections::btree_map::Entry;
        let job = match self.waiting.entry(image) {
            Entry::Occupied(job) => job.into_mut(),
            Entry::Vacant(place) => {
                let file = read()?;
                place.insert(Job { size: decode::size(&file)?, file, slots: BTreeMap::new() })
            }
        };
        let memory = self.memory + Texture::memory_for(job.size)?;
        if memory > MAX_TEXTURE_MEMORY {
            let limit = MAX_TEXTURE_MEMORY >> 30;
            return Err(Error::limit(format_args!("textures may take {limit} GiB in all")));
        }
        self.memory = memory;
        let slot = Slot::default();
        job.slots.insert(role, Arc::clone(&slot));
        self.images[image].slots.insert(role, slot);
        Ok(())
    }

    /// Starts decoding all that has been requested since the last call.
    pub fn start(&mut self, scope: &rayon::Scope<'_>) {
        for job in std::mem::take(&mut self.waiting).into_values() {
            let is_granted =
                || self.budget.as_ref().is_none_or(|budget| budget.grant(job.memory()));
            if !job.slots.is_empty() && is_granted() {
                scope.spawn(|_| job.run());
            }
        }
    }

    /// A texture, unless it could not be used. The scope in which it was started must have ended.
    pub fn get(&self, id: TextureId) -> Option<&Converted> {
        self.images[id.image].slots.get(&id.role)?.get()?.as_ref().ok()
    }

    /// What became of each image, with a message for each that could not be used.
    pub fn finish(self, warnings: &mut Warnings, notes: &mut Warnings) -> Vec<TextureUse> {
        let report = |Image { mut facts, place, refusal, is_minor, slots }| {
            let outcomes = || slots.values().filter_map(|slot| slot.get());
            let failure = outcomes().find_map(|outcome| outcome.as_ref().err().map(skipped));
            if let Some(why) = refusal.or(failure) {
                let messages = if is_minor { &mut *notes } else { &mut *warnings };
                messages.add_at(place, format!("the texture {} {why}", quote(&facts.name)));
            }
            facts.size = outcomes().flatten().next().map(|converted| converted.texture.size());
            facts
        };
        self.images.into_iter().filter(|_| !self.are_unwanted).map(report).collect()
    }
}

impl Job {
    /// The most bytes that it takes at once: the file, its pixels and the textures.
    fn memory(&self) -> u64 {
        let pixels = 4 * u64::from(self.size[0]) * u64::from(self.size[1]);
        let texture = Texture::memory_for(self.size).unwrap_or(0);
        self.file.len() as u64 + pixels + texture * self.slots.len() as u64
    }

    fn run(self) {
        let pixels = self.check_memory().and_then(|()| decode::decode(&self.file)).map(Arc::new);
        drop(self.file);
        let mut converter = pixels.as_ref().map(Converter::new);
        for (role, slot) in self.slots {
            _ = slot.set(match &mut converter {
                Ok(converter) => converter.convert(role),
                Err(error) => Err(error.clone()),
            });
        }
    }

    /// Tries the allocation, so that no time is spent decoding what could not be kept.
    fn check_memory(&self) -> Result<()> {
        /// Below this, the answer would come no sooner than the decoder's.
        const WORTH_ASKING: u64 = 64 << 20;
        match Texture::memory_for(self.size)? {
            ..WORTH_ASKING => Ok(()),
            bytes => {
                let mut trial = Vec::<u8>::new();
                limits::reserve(&mut trial, (bytes + bytes / 2) as usize)?;
                std::hint::black_box(trial);
                Ok(())
            }
        }
    }
}

fn skipped(error: &Error) -> String {
    format!("is skipped: {}", error.cause())
}
