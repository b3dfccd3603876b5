//! glTF's textures, with their samplers and transforms.

use glam::{DAffine2, DVec2};

use super::document::{self, Document};
use super::json::{self, TextureInfo, item};
use crate::error::{Error, Place, Result};
use crate::import::context::Context;
use crate::import::limits;
use crate::import::textures::{Role, TextureId, Textures};
use crate::scene::{Filter, TextureMap, Wrap};

/// A map whose texture has been requested.
pub struct PendingMap<'a> {
    info: &'a TextureInfo,
    sampler: Option<&'a json::Sampler>,
    texture: TextureId,
}

impl<'a> PendingMap<'a> {
    /// A map of the core specification, whose loss costs a warning.
    pub fn of_core(
        document: &'a Document,
        info: &'a TextureInfo,
        role: Role,
        cx: &mut Context,
    ) -> Option<Self> {
        Self::new(document, info, role, cx)
            .map_err(|error| cx.warnings.add(None, skipped(&error)))
            .ok()
    }

    /// One of an extension, whose loss costs a note.
    pub fn of_extension(
        document: &'a Document,
        info: &'a TextureInfo,
        role: Role,
        cx: &mut Context,
    ) -> Option<Self> {
        cx.textures.requests_are_minor = true;
        let map = Self::new(document, info, role, cx);
        cx.textures.requests_are_minor = false;
        map.map_err(|error| cx.notes.add(None, skipped(&error))).ok()
    }

    fn new(
        document: &'a Document,
        info: &'a TextureInfo,
        role: Role,
        cx: &mut Context,
    ) -> Result<Self> {
        let root = &document.root;
        if uv_set(info) > 1 {
            return Err(Error::format("only TEXCOORD_0 and TEXCOORD_1 are read"));
        }
        let json::Texture { source, sampler, extensions } =
            item(&root.textures, info.index, "texture")?;
        let number = extensions.webp.source.or(*source).or(extensions.basis.source);
        let number = number.ok_or_else(|| Error::format("it has no image of a supported kind"))?;
        let sampler = sampler.and_then(|sampler| root.samplers.get(sampler));
        Ok(Self { info, sampler, texture: request(document, number, role, cx)? })
    }

    pub fn uv_set(&self) -> usize {
        uv_set(self.info)
    }

    pub fn uv_to_image(&self) -> DAffine2 {
        let transform = &self.info.extensions.transform;
        let scale = transform.scale.map_or(DVec2::ONE, DVec2::from);
        // The angle is counter-clockwise in the image, where v points down.
        DAffine2::from_scale_angle_translation(scale, -transform.rotation, transform.offset.into())
    }

    /// `None` if its texture could not be decoded.
    pub fn map(&self, textures: &Textures) -> Option<TextureMap> {
        // The filters that name a mipmap mode are all drawn as trilinear.
        let filter = |code| match code {
            9728 => Some(Filter::Nearest),
            9729 => Some(Filter::Linear),
            _ => None,
        };
        let wrap = |code| match code {
            33071 => Wrap::Clamp,
            33648 => Wrap::Mirror,
            _ => Wrap::Repeat,
        };
        let strength = self.info.scale.or(self.info.strength).filter(|value| value.is_finite());
        Some(TextureMap {
            texture: textures.get(self.texture)?.texture.clone(),
            uv_set: self.uv_set(),
            uv_to_image: self.uv_to_image(),
            wrap: self.sampler.map_or([0; 2], |sampler| [sampler.wrap_s, sampler.wrap_t]).map(wrap),
            mag_filter: (self.sampler.and_then(|sampler| filter(sampler.mag_filter)))
                .unwrap_or(Filter::Linear),
            min_filter: self.sampler.and_then(|sampler| filter(sampler.min_filter)),
            strength: strength.unwrap_or(1.0),
        })
    }
}

fn skipped(error: &Error) -> String {
    format!("a texture is skipped: {}", error.cause())
}

fn uv_set(info: &TextureInfo) -> usize {
    info.extensions.transform.tex_coord.unwrap_or(info.tex_coord)
}

fn request(document: &Document, number: usize, role: Role, cx: &mut Context) -> Result<TextureId> {
    let image = item(&document.root.images, number, "image")?;
    if let Some(uri) = image.uri.as_ref().filter(|uri| !uri.starts_with("data:")) {
        let name = cx.assets.name_in_uri(uri);
        return Ok(cx.textures.request_file(&mut cx.assets, &name, Place::default(), role));
    }
    let read = || match image.buffer_view {
        Some(view) => limits::collect(document.view(view)?.0.iter().copied()),
        None => (image.uri.as_deref().and_then(document::embedded))
            .unwrap_or_else(|| Err(Error::format("it has no data"))),
    };
    let name = if image.name.is_empty() { &format!("image {number}") } else { &image.name };
    Ok(cx.textures.request_embedded((number, name), role, read))
}
