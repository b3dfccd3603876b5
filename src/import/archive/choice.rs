//! Which of a zip archive's entries is the model.

use std::path::Path;

use super::allowance::Allowance;
use super::zip;
use crate::error::{Error, Place, Result};
use crate::import::context::Context;
use crate::import::detect;
use crate::import::format::{self, Format};
use crate::import::storage::Entries;
use crate::import::text::quote;

/// Of several models in an archive, one that carries more of its look is drawn.
const PREFERRED: [Format; 6] =
    [Format::Gltf, Format::ThreeMf, Format::Fbx, Format::Collada, Format::Obj, Format::Ply];

/// The most names that a message lists.
const MOST_LISTED: usize = 5;

/// The name of the model to read. The entries of zips inside are added if they are needed.
pub fn choose(
    entries: &mut Entries,
    cx: &mut Context,
    allowance: &mut Allowance,
) -> Result<String> {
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
pub fn holds_a_model(path: &Path) -> bool {
    let is_model = |name: &Path| format::by_extension(format::without_gz(name)).is_some();
    let look_deeper = || {
        let (packed, mut allowance) =
            (std::fs::read(path).map_err(crate::import::limits::unreadable)?, Allowance::default());
        allowance.start(packed.len());
        let mut entries = zip::entries(packed, &mut allowance)?;
        open_inner_zips(&mut entries, &mut allowance).map(|()| !models(&entries).is_empty())
    };
    let names = zip::names_in_file(path).unwrap_or_default();
    let mut names = names.iter().map(Path::new);
    names.clone().any(is_model) || names.any(format::is_zip) && look_deeper().unwrap_or(false)
}
