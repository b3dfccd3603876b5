//! zip and gzip around any format. Nothing is unpacked to a disk.

mod allowance;
mod choice;
mod gzip;
mod zip;

use std::sync::Arc;

use self::allowance::Allowance;
#[cfg(feature = "jobs")]
pub(super) use self::choice::holds_a_model;
use super::assets::Assets;
use super::context::Context;
use super::format::Format;
use super::source::Source;
use super::storage::{Entries, Memory};
use super::{detect, limits};
use crate::error::{Error, Result};
use crate::scene::Mesh;

/// The most archives around a model, as in a 3MF in a zip in a zip in a gzip file.
const MAX_WRAPPERS: usize = 4;

/// Reads a model, which may be in an archive.
pub(super) fn read(source: Source, cx: &mut Context) -> Result<(Mesh, Format)> {
    let model = unwrap(source, cx, &mut Allowance::default(), 0)?;
    match &cx.choices.entry {
        Some(_) => {
            Err(Error::invalid("--entry chooses a model in a zip archive, and this is none"))
        }
        None => Ok(model),
    }
}

fn unwrap(
    source: Source,
    cx: &mut Context,
    allowance: &mut Allowance,
    depth: usize,
) -> Result<(Mesh, Format)> {
    let is_gzip = gzip::is_signed(source.head);
    if !(is_gzip || zip::is_signed(source.head)) || source.has_binary_stl_length() {
        return detect::read(source, cx);
    }
    limits::check(depth as u64 + 1, MAX_WRAPPERS, "archives, one inside another")?;
    let packed = source.bytes()?;
    allowance.start(packed.len());
    if is_gzip {
        let bytes = gzip::unpack(packed, allowance)?;
        let len = Some(bytes.len() as u64);
        return Source::with(&mut &bytes[..], len, |source| {
            unwrap(source, cx, allowance, depth + 1)
        });
    }

    let mut entries = zip::entries(packed, allowance)?;
    let package = package_root(&mut entries)?;
    let is_package = package.is_some();
    let name = package.map_or_else(|| choice::choose(&mut entries, cx, allowance), Ok)?;
    // The model's files are now those of the archive, under its name. They are none of the disk's.
    let (root, path) = (cx.name.clone(), cx.name.join(&name));
    let memory = Arc::new(
        Memory::new(entries.into_iter().map(|(name, entry)| (root.join(name), entry))).searchable(),
    );
    // The names in a package start at its top.
    let folder = path.parent().filter(|_| !is_package).unwrap_or(&root);
    let inner = Assets::new(memory.clone(), folder, &root);
    let outer =
        (std::mem::replace(&mut cx.assets, inner), std::mem::replace(&mut cx.name, path.clone()));
    let (mut file, len) = memory.open_model(&path)?;
    let model =
        Source::with(&mut file, Some(len), |source| unwrap(source, cx, allowance, depth + 1));
    cx.assets = outer.0;
    // Messages about a package name the package, and those about an archive its model.
    match model {
        Ok((_, Format::ThreeMf)) => cx.name = outer.1,
        _ => return model.map_err(|error| error.in_file(&path)),
    }
    model
}

/// The name of the model part, if the archive is a 3MF package.
fn package_root(entries: &mut Entries) -> Result<Option<String>> {
    cfg_select! {
        feature = "3mf" => super::three_mf::open_package(entries),
        _ => Ok(entries.keys().find(|name| name.eq_ignore_ascii_case("3D/3dmodel.model")).cloned()),
    }
}
