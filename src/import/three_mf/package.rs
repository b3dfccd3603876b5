//! The parts of a package (Open Packaging Conventions), by their names.

use std::sync::Arc;

use crate::error::{Error, Result};
use crate::import::assets::{Asset, Miss};
use crate::import::context::Context;
use crate::import::limits;
use crate::import::storage::Entries;
use crate::import::text::{decode_name, percent_decoded, without_encoding};
use crate::import::xml::{self, ElementExt};

const USUAL_ROOT: &str = "3D/3dmodel.model";

/// The most plates of a print job.
const MAX_PLATES: u32 = 64;

/// If an archive is a package: the name of its root part. All parts then have their names without escapes.
pub fn open(entries: &mut Entries) -> Result<Option<String>> {
    let named = |wanted: &str| {
        let wanted = plain(wanted).to_lowercase();
        entries
            .iter()
            .find(|(name, _)| plain(name).to_lowercase() == wanted)
            .map(|(_, entry)| Arc::clone(entry))
    };
    let relationships = named("_rels/.rels").map(|entry| entry.whole()).transpose()?;
    let target = relationships.and_then(|text| root_relationship(&text).ok()?);
    let Some(root) = target.as_deref().and_then(named).or_else(|| named(USUAL_ROOT)) else {
        return target.map_or(Ok(None), |target| {
            Err(Error::format(format_args!("the 3MF package lacks its model, {target}")))
        });
    };
    *entries =
        std::mem::take(entries).into_iter().map(|(name, entry)| (plain(&name), entry)).collect();
    let name = plain(target.as_deref().unwrap_or(USUAL_ROOT));
    entries.insert(name.clone(), root);
    Ok(Some(name))
}

fn root_relationship(text: &[u8]) -> Result<Option<String>> {
    xml::with_root(&limits::read_whole(without_encoding(text, &[][..]), None)?, |root| {
        let mut all = root.all("Relationship");
        let model =
            all.find(|one| one.attribute("Type").is_some_and(|kind| kind.ends_with("/3dmodel")));
        Ok(model.and_then(|one| one.attribute("Target")).map(Into::into))
    })
}

/// A part's name from the top, without escapes.
pub fn plain(name: &str) -> String {
    decode_name(&percent_decoded(name))
        .replace('\\', "/")
        .trim_start_matches("./")
        .trim_start_matches('/')
        .into()
}

pub fn find(name: &str, cx: &mut Context) -> Result<Asset, Miss> {
    cx.assets.find(&plain(name), None)
}

pub fn has_gcode(cx: &mut Context) -> bool {
    (1..=MAX_PLATES).any(|plate| find(&format!("Metadata/plate_{plate}.gcode"), cx).is_ok())
}
