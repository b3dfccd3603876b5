//! A glTF file taken apart: its JSON, and the bytes of its buffers wherever they are kept.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};

use super::json::{self, Root, item};
use super::lenient;
use crate::error::{Error, Result};
use crate::import::assets::Assets;
use crate::import::source::refuse_lfs_pointer;
use crate::import::text::{decode_name, percent_decoded, quote};

/// The extensions that are read.
const SUPPORTED: &[&str] = &[
    "CESIUM_RTC",
    #[cfg(feature = "meshopt")]
    "EXT_meshopt_compression",
    #[cfg(feature = "meshopt")]
    "KHR_meshopt_compression",
    #[cfg(feature = "draco")]
    "KHR_draco_mesh_compression",
    #[cfg(feature = "ktx2")]
    "KHR_texture_basisu",
    "EXT_mesh_gpu_instancing",
    "EXT_texture_webp",
    "KHR_lights_punctual",
    "KHR_materials_anisotropy",
    "KHR_materials_clearcoat",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_iridescence",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_sheen",
    "KHR_materials_specular",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_materials_variants",
    "KHR_materials_volume",
    "KHR_mesh_quantization",
    "KHR_texture_transform",
];

pub struct Document {
    pub root: Root,
    /// A buffer that cannot be had is an error only once something needs it.
    buffers: Vec<Result<Buffer>>,
    /// The length of the longest file that the model is made of, or that a part of it unpacks to.
    pub longest_file: usize,
}

/// A part of a file's content. Several buffers may name the same file.
#[derive(Clone)]
struct Buffer(Arc<Vec<u8>>, Range<usize>);

impl Buffer {
    fn whole(bytes: Vec<u8>) -> Self {
        let all = 0..bytes.len();
        Self(Arc::new(bytes), all)
    }
}

impl Document {
    pub fn new(file: Vec<u8>, assets: &mut Assets) -> Result<Self> {
        let (text, binary) =
            if file.starts_with(b"glTF") { split_glb(&file)? } else { (0..file.len(), None) };
        let root = parse(&file[text])?;
        let file_len = file.len();
        let own = binary.map(|range| Buffer(Arc::new(file), range));
        let mut files = HashMap::new();
        let buffers: Vec<_> = (root.buffers.iter())
            .map(|buffer| match &buffer.uri {
                Some(uri) => load(uri, assets, &mut files),
                None => own.clone().ok_or_else(|| Error::format("a buffer has no data")),
            })
            .collect();
        let longest_file = files.values().map(|buffer| buffer.1.len()).fold(file_len, usize::max);
        Ok(Self { root, buffers, longest_file })
    }

    /// The extensions that the file uses and that are not read.
    pub fn ignored_extensions(&self) -> BTreeSet<&str> {
        let named = self.root.extensions_used.iter().chain(&self.root.extensions_required);
        named.map(String::as_str).filter(|name| !SUPPORTED.contains(name)).collect()
    }

    /// A buffer view's bytes, and its stride, which is 0 for packed items.
    pub fn view(&self, number: usize) -> Result<(&[u8], usize)> {
        let view = item(&self.root.buffer_views, number, "buffer view")?;
        Ok((self.bytes(view.buffer, view.byte_offset, view.byte_length, number)?, view.byte_stride))
    }

    /// A part of a buffer, which the view with this number asks for.
    pub fn bytes(&self, buffer: usize, offset: usize, len: usize, view: usize) -> Result<&[u8]> {
        let Buffer(file, range) =
            item(&self.buffers, buffer, "buffer")?.as_ref().map_err(Error::clone)?;
        file[range.clone()].get(offset..).and_then(|rest| rest.get(..len)).ok_or_else(|| {
            Error::format(format_args!(
                "buffer {buffer} is truncated: view {view} runs past its end"
            ))
        })
    }

    /// Whether a buffer has a URI that could be read.
    pub fn has_own_file(&self, buffer: usize) -> bool {
        self.root.buffers.get(buffer).is_some_and(|json| json.uri.is_some())
            && self.buffers[buffer].is_ok()
    }

    /// Keeps unpacked bytes as a further buffer, and returns a view of them.
    pub fn view_of(&mut self, bytes: Result<Vec<u8>>, byte_stride: usize) -> json::View {
        let (buffer, byte_length) = (self.buffers.len(), bytes.as_ref().map_or(0, Vec::len));
        self.buffers.push(bytes.map(Buffer::whole));
        self.longest_file = self.longest_file.max(byte_length);
        json::View { buffer, byte_length, byte_stride, ..json::View::default() }
    }
}

/// Where a GLB's JSON and its binary chunk lie.
fn split_glb(file: &[u8]) -> Result<(Range<usize>, Option<Range<usize>>)> {
    let truncated = || Error::format("the GLB file is truncated");
    let word = |at: usize| file.get(at..)?.first_chunk().copied();
    let chunk = |at: usize| {
        let (len, start) = (u32::from_le_bytes(word(at)?) as usize, at + 8);
        (len <= file.len().checked_sub(start)?).then(|| start..start + len)
    };
    check_version(&word(4).map(u32::from_le_bytes).ok_or_else(truncated)?.to_string())?;
    let text = chunk(12).ok_or_else(truncated)?;
    let has_binary = word(text.end + 4) == Some(*b"BIN\0");
    let binary = has_binary.then(|| chunk(text.end).ok_or_else(truncated)).transpose()?;
    Ok((text, binary))
}

fn parse(text: &[u8]) -> Result<Root> {
    let text = decode_name(text);
    let text = text.trim_end_matches(|c| c <= ' ');
    let check_asset = |asset: &Option<json::Asset>| match asset {
        Some(asset) => check_version(&asset.version).and(check_min_version(asset)),
        None => Err(Error::format("this is JSON, but not glTF: it has no `asset`")),
    };
    let root: Root = serde_json::from_str(text).or_else(|error| {
        let error = match lenient::parse(text) {
            Some(Ok(root)) => return Ok(root),
            // The first error has the line, but it may be only about a spelling.
            Some(Err(real)) if !error.to_string().starts_with(&real) => {
                serde::de::Error::custom(real)
            }
            _ => error,
        };
        // Another version, or another format, says more than the first key that does not fit.
        if let Ok(json::Versioned { asset }) = serde_json::from_str(text) {
            check_asset(&asset)?;
        }
        let failure = Error::format(format_args!("bad glTF: {error}"));
        Err(if error.line() > 0 { failure.at_line(error.line() as u64) } else { failure })
    })?;
    check_asset(&root.asset)?;
    let is_missing = |name: &&String| !SUPPORTED.contains(&name.as_str());
    match root.extensions_required.iter().find(is_missing) {
        Some(name) => Err(Error::format(format_args!(
            "the required glTF extension {} is not supported; export the model without it",
            quote(name)
        ))),
        None => Ok(root),
    }
}

fn check_min_version(asset: &json::Asset) -> Result<()> {
    match asset.min_version.as_deref() {
        Some(needed) if needed.parse::<f64>().is_ok_and(|number| number > 2.0) => {
            Err(Error::format(format_args!(
                "the file needs glTF {} at least, and only 2.0 is supported",
                quote(needed)
            )))
        }
        _ => Ok(()),
    }
}

fn check_version(version: &str) -> Result<()> {
    match version.split('.').next() {
        Some("2") => Ok(()),
        _ => Err(Error::format(format_args!(
            "glTF version {} is not supported, only 2",
            quote(version)
        ))),
    }
}

fn load(uri: &str, assets: &mut Assets, files: &mut HashMap<PathBuf, Buffer>) -> Result<Buffer> {
    if let Some(bytes) = embedded(uri) {
        return bytes.map(Buffer::whole);
    }
    let name = assets.name_in_uri(uri);
    let asset = (assets.find(&name, None))
        .map_err(|miss| Error::format(format_args!("the buffer {} {miss}", quote(&name))))?;
    if let Some(buffer) = files.get(&asset.canonical) {
        return Ok(buffer.clone());
    }
    let bytes = assets.read(&asset)?;
    refuse_lfs_pointer(&bytes).map_err(|error| error.in_file(&asset.path))?;
    Ok(files.entry(asset.canonical).or_insert(Buffer::whole(bytes)).clone())
}

/// The content of a `data:` URI, or `None` for any other.
pub fn embedded(uri: &str) -> Option<Result<Vec<u8>>> {
    const LENIENT: GeneralPurposeConfig = GeneralPurposeConfig::new()
        .with_decode_padding_mode(DecodePaddingMode::Indifferent)
        .with_decode_allow_trailing_bits(true);
    const BASE64: GeneralPurpose = GeneralPurpose::new(&base64::alphabet::STANDARD, LENIENT);
    let (kind, content) = uri.strip_prefix("data:")?.split_once(',').unwrap_or_default();
    Some(if kind.ends_with("base64") {
        BASE64.decode(content).map_err(|why| Error::format(format_args!("bad base64 data: {why}")))
    } else {
        Ok(percent_decoded(content))
    })
}
