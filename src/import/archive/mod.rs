//! zip and gzip around any format. Nothing is unpacked to a disk.

mod allowance;
mod zip;

use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use self::allowance::Allowance;
use super::assets::Assets;
use super::context::Context;
use super::format::{self, Format};
use super::source::Source;
use super::storage::{Entries, Memory, Storage};
use super::text::quote;
use super::{detect, limits};
use crate::error::{Error, Place, Result};
use crate::scene::Mesh;

/// The most archives around a model, as in a 3MF in a zip in a zip in a gzip file.
const MAX_WRAPPERS: usize = 4;

/// The most bytes of a gzip file that are held before it is known to be within the limit.
const MOST_UNMEASURED: u64 = 512 << 20;

/// Of several models in an archive, one that carries more of its look is drawn.
const PREFERRED: [Format; 6] =
    [Format::Gltf, Format::ThreeMf, Format::Fbx, Format::Collada, Format::Obj, Format::Ply];

/// The most names that a message lists.
const MOST_LISTED: usize = 5;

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
    let is_gzip = source.head.starts_with(b"\x1f\x8b\x08");
    if !(is_gzip || zip::is_signed(source.head)) || source.has_binary_stl_length() {
        return detect::read(source, cx);
    }
    limits::check(depth as u64 + 1, MAX_WRAPPERS, "archives, one inside another")?;
    let packed = source.bytes()?;
    allowance.start(packed.len());
    if is_gzip {
        let bytes = gunzip(packed, allowance)?;
        let len = Some(bytes.len() as u64);
        return Source::with(&mut &bytes[..], len, |source| {
            unwrap(source, cx, allowance, depth + 1)
        });
    }

    let mut entries = zip::entries(packed, allowance)?;
    let package = package_root(&mut entries)?;
    let is_package = package.is_some();
    let name = package.map_or_else(|| choose(&mut entries, cx, allowance), Ok)?;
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
    let opened = memory.open(&memory.resolve(&path).unwrap_or_default());
    let (mut file, len) = opened.map_err(|error| Error::io("open", &path, &error))?;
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

/// What a gzip file holds. It does not say how much that is, so a large one is measured first.
fn gunzip(packed: Vec<u8>, allowance: &mut Allowance) -> Result<Vec<u8>> {
    let (bytes, len) = inflate_members(&packed, MOST_UNMEASURED, allowance.left() + 1)?;
    allowance.spend(len)?;
    if len <= MOST_UNMEASURED {
        return Ok(bytes);
    }
    drop(bytes);
    Ok(inflate_members(&packed, len, u64::MAX)?.0)
}

/// The first `kept` bytes of a gzip file's members, and the count of all, up to `most`.
fn inflate_members(mut packed: &[u8], kept: u64, most: u64) -> Result<(Vec<u8>, u64)> {
    let (mut bytes, mut len) = (Vec::new(), 0);
    // Tape and download tools pad a file with zeros.
    while len < most && packed.iter().any(|&byte| byte != 0) {
        let mut member = flate2::bufread::GzDecoder::new(&mut packed).take(most - len);
        let stored = member.by_ref().take(kept.saturating_sub(len)).read_to_end(&mut bytes);
        let read =
            stored.and_then(|stored| Ok(stored as u64 + io::copy(&mut member, &mut io::sink())?));
        len += read.map_err(|error| match error.kind() {
            io::ErrorKind::OutOfMemory => limits::unreadable(error),
            io::ErrorKind::UnexpectedEof => Error::format("the gzip file is truncated"),
            _ => Error::format(format_args!("the gzip file is damaged ({error})")),
        })?;
    }
    Ok((bytes, len))
}

/// The name of the model part, if the archive is a 3MF package.
fn package_root(entries: &mut Entries) -> Result<Option<String>> {
    cfg_select! {
        feature = "3mf" => super::three_mf::open_package(entries),
        _ => Ok(entries.keys().find(|name| name.eq_ignore_ascii_case("3D/3dmodel.model")).cloned()),
    }
}

/// The name of the model to read. The entries of zips inside are added if they are needed.
fn choose(entries: &mut Entries, cx: &mut Context, allowance: &mut Allowance) -> Result<String> {
    let wanted = cx
        .choices
        .entry
        .take()
        .map(|name| name.replace('\\', "/").trim_start_matches("./").to_owned());
    // It may be the end of a model's path, or of a folder's or an inner zip's.
    let is_wanted = |name: &&String| {
        let is_its_end =
            |wanted: &String| Path::new(name).ancestors().any(|path| path.ends_with(wanted));
        wanted.as_ref().is_none_or(is_its_end)
    };
    if let Some(exact) = wanted.as_ref().filter(|wanted| entries.contains_key(*wanted)) {
        return Ok(exact.clone());
    } else if !models(entries).iter().any(|name| is_wanted(&name)) {
        open_inner_zips(entries, allowance)?;
    }
    let models = models(entries);
    let chosen: Vec<String> = models.iter().filter(is_wanted).cloned().collect();
    let Some((first, others)) = chosen.split_first() else {
        let Some(wanted) = wanted.filter(|_| !models.is_empty()) else {
            return nameless_model(entries);
        };
        let (wanted, models) = (quote(wanted), listed(&models));
        return Err(Error::invalid(format_args!(
            "the archive has no {wanted}; --entry chooses {models}"
        )));
    };
    if !others.is_empty() {
        let (first, others) = (quote(first), listed(others));
        let cause = format!(
            "the archive has several models, and {first} is drawn; --entry chooses {others}"
        );
        cx.warnings.add_at(Place { path: Some(cx.name.clone()), line: None }, cause);
    }
    Ok(first.clone())
}

/// The entries that are named like models: by format, then those nearer the top, then by name.
fn models(entries: &Entries) -> Vec<String> {
    let rank = |name: &String| {
        let format = format::by_extension(format::without_gz(Path::new(name)))?;
        let rank = PREFERRED.iter().position(|&other| other == format).unwrap_or(PREFERRED.len());
        let is_print_job = name.to_ascii_lowercase().ends_with(".gcode.3mf");
        Some((is_print_job, rank, name.matches('/').count(), name.clone()))
    };
    let mut ranked: Vec<_> = entries.keys().filter_map(rank).collect();
    ranked.sort();
    ranked.into_iter().map(|(.., name)| name).collect()
}

/// Turns each zip among the entries into a folder.
fn open_inner_zips(entries: &mut Entries, allowance: &mut Allowance) -> Result<()> {
    let names: Vec<String> =
        entries.keys().filter(|name| format::is_zip(Path::new(name))).cloned().collect();
    for name in names {
        let packed = entries[&name].whole().map_err(|error| error.about(quote(&name)))?;
        if zip::is_signed(&packed) {
            let inner =
                zip::entries(packed, allowance).map_err(|error| error.about(quote(&name)))?;
            entries.remove(&name);
            entries
                .extend(inner.into_iter().map(|(below, entry)| (format!("{name}/{below}"), entry)));
        }
    }
    Ok(())
}

/// Where no entry is named like a model: a lone one without an ending, or else an error.
fn nameless_model(entries: &Entries) -> Result<String> {
    if let Some(only) =
        entries.keys().next().filter(|name| entries.len() == 1 && !name.contains('.'))
    {
        return Ok(only.clone());
    }
    let other = |name: &String| {
        Some((quote(name), detect::kind_by_extension(&format::extension(Path::new(name)))?))
    };
    Err(Error::format(match entries.keys().find_map(other) {
        Some((name, kind)) => {
            format!("the archive has no model that can be read: {name} is {kind}")
        }
        None => format!(
            "the archive has no model; the supported formats are {}",
            Format::names_in_words()
        ),
    }))
}

fn listed(names: &[String]) -> String {
    let shown: Vec<String> = names.iter().take(MOST_LISTED).map(quote).collect();
    let more =
        (names.len() > MOST_LISTED).then(|| format!(" or {} more", names.len() - MOST_LISTED));
    shown.join(", ") + &more.unwrap_or_default()
}

/// Whether a zip archive has an entry that is named like a model, in it or one zip deep.
#[cfg(feature = "jobs")]
pub(super) fn holds_a_model(path: &Path) -> bool {
    let is_model = |name: &Path| format::by_extension(format::without_gz(name)).is_some();
    let look_deeper = || {
        let (packed, mut allowance) =
            (std::fs::read(path).map_err(limits::unreadable)?, Allowance::default());
        allowance.start(packed.len());
        let mut entries = zip::entries(packed, &mut allowance)?;
        open_inner_zips(&mut entries, &mut allowance).map(|()| !models(&entries).is_empty())
    };
    let names = zip::names_in_file(path).unwrap_or_default();
    let mut names = names.iter().map(Path::new);
    names.clone().any(is_model) || names.any(format::is_zip) && look_deeper().unwrap_or(false)
}

#[cfg(test)]
mod tests {
    use flate2::read::GzEncoder;

    use super::*;

    #[test]
    fn members_are_counted_past_what_is_kept() {
        let mut packed = Vec::new();
        for member in [&b"abc"[..], b"defg"] {
            GzEncoder::new(member, Default::default()).read_to_end(&mut packed).unwrap();
        }
        let inflated = |kept, most| inflate_members(&packed, kept, most).unwrap();
        assert_eq!(inflated(9, 9), (b"abcdefg".into(), 7));
        assert_eq!(inflated(2, 9), (b"ab".into(), 7));
        assert_eq!(inflated(4, 5), (b"abcd".into(), 5));
    }
}
