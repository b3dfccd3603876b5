//! The materials of one OBJ file: its libraries, and the names that `usemtl` asks of them.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use super::mtl;
use crate::error::Result;
use crate::import::assets::Asset;
use crate::import::context::Context;
use crate::import::limits;
use crate::import::phong::{Definition, PendingMaterial};
use crate::import::soup::{Geometry, NO_MATERIAL, Soup};
use crate::import::source::refuse_lfs_pointer;
use crate::import::text::{self, quote};
use crate::scene::Mesh;

#[derive(Default)]
pub struct Library {
    /// In the order read. Of two with the same name, the first counts.
    pub definitions: Vec<Definition>,
    by_name: HashMap<String, usize>,
    files: HashSet<PathBuf>,
    /// The `mtllib` statements so far, which some exporters repeat for every object.
    statements: HashSet<String>,
    /// A library is lost, which explains every name that is not defined.
    is_incomplete: bool,
    /// The materials asked for. A material's number is its place here plus one.
    uses: Vec<Use>,
    numbers: HashMap<String, u32>,
}

struct Use {
    name: String,
    line: Option<u64>,
    planned: Option<PendingMaterial>,
}

impl Library {
    /// Reads the libraries that an `mtllib` statement names.
    pub fn load(&mut self, names: &str, line: Option<u64>, cx: &mut Context) {
        let names = mtl::without_comment(names);
        if names.is_empty() || cx.choices.shape_only || !self.statements.insert(names.to_owned()) {
            return;
        }
        let parts = split_names(names);
        let is_one_name = parts.len() == 1 || cx.assets.find(names, None).is_ok();
        for name in if is_one_name { vec![names] } else { parts } {
            let asset = cx.assets.find(name, None).or_else(|miss| {
                let Some(substitute) = named_like_model(cx) else { return Err(miss) };
                let (lost, used) = (quote(name), substitute.path.display());
                cx.notes.add(line, format!("the material library {lost} {miss}; {used} is used"));
                Ok(substitute)
            });
            let why = match asset.map(|asset| self.read(&asset, cx)) {
                Ok(Ok(())) => continue,
                Ok(Err(error)) => format!("is skipped: {}", error.cause()),
                Err(miss) => miss.to_string(),
            };
            cx.warnings.add(line, format!("the material library {} {why}", quote(name)));
            self.is_incomplete = true;
        }
    }

    fn read(&mut self, asset: &Asset, cx: &mut Context) -> Result<()> {
        if !self.files.insert(asset.canonical.clone()) {
            return Ok(());
        }
        let bytes = cx.assets.read(asset)?;
        refuse_lfs_pointer(&bytes)?;
        let text = limits::read_whole(text::without_encoding(&bytes, &[][..]), None)?;
        let (definitions, warnings) = mtl::parse(&text);
        cx.warnings.absorb_file(warnings, &asset.path);
        for mut definition in definitions {
            for (_, map) in &mut definition.maps {
                map.place.path = Some(asset.path.clone());
            }
            self.define(definition);
        }
        Ok(())
    }

    pub fn define(&mut self, definition: Definition) {
        self.by_name.entry(definition.name.clone()).or_insert(self.definitions.len());
        self.definitions.push(definition);
    }

    /// The number of the material that `usemtl` names. Its textures are requested at once if it
    /// is defined already.
    pub fn number_of(&mut self, name: String, line: Option<u64>, cx: &mut Context) -> u32 {
        *self.numbers.entry(name).or_insert_with_key(|name| {
            let definition = self.by_name.get(name).map(|&k| self.definitions[k].clone());
            let planned = definition.map(|definition| PendingMaterial::new(definition, cx));
            self.uses.push(Use { name: name.clone(), line, planned });
            self.uses.len() as u32
        })
    }

    /// Looks again for the names that were not defined when they were used. Faces whose material
    /// is still unknown get none.
    pub fn settle(&mut self, soup: &mut Soup, cx: &mut Context) {
        let is_open = |used: &Use| used.planned.is_none();
        if cx.choices.shape_only || !self.uses.iter().any(is_open) {
            return;
        }
        if self.statements.is_empty()
            && let Some(asset) = named_like_model(cx)
        {
            _ = self.read(&asset, cx);
        }
        let by_loose_name = self.by_loose_name();
        for used in self.uses.iter_mut().filter(|used| is_open(used)) {
            let loose = loose_name(&used.name);
            let known =
                self.by_name.get(&used.name).or(by_loose_name.get(&loose).and_then(Option::as_ref));
            used.planned = known.map(|&k| PendingMaterial::new(self.definitions[k].clone(), cx));
            let means_none = matches!(&*loose, "" | "default" | "none" | "null" | "(null)");
            if known.is_none() && !means_none && !self.is_incomplete {
                let cause = format!("the material {} is not defined", quote(&used.name));
                cx.warnings.add(used.line, cause);
            }
        }
        for runs in soup.material_runs() {
            runs.map(|number| self.planned(number).map_or(NO_MATERIAL, |_| number));
        }
    }

    /// `None` for a name that fits several definitions.
    fn by_loose_name(&self) -> HashMap<String, Option<usize>> {
        let mut index = HashMap::new();
        for (name, &k) in &self.by_name {
            index.entry(loose_name(name)).and_modify(|one| *one = None).or_insert(Some(k));
        }
        index
    }

    fn planned(&self, number: u32) -> Option<&PendingMaterial> {
        self.uses.get((number as usize).checked_sub(1)?)?.planned.as_ref()
    }

    /// Joins the geometry with its materials, once their textures are decoded.
    pub fn dress(&self, geometry: Geometry, cx: &mut Context) -> Result<Mesh> {
        geometry.into_mesh(cx, |number, textures| Some(self.planned(number)?.material(textures)))
    }
}

/// A name without letter case, quotes, and what may be a comment.
fn loose_name(name: &str) -> String {
    name.split('#').next().unwrap_or(name).trim().trim_matches('"').to_lowercase()
}

/// The names in an `mtllib` statement. They may hold spaces, so each ends with its extension.
fn split_names(names: &str) -> Vec<&str> {
    let (mut parts, mut start) = (Vec::new(), 0);
    for (end, _) in names.match_indices(' ').chain([(names.len(), "")]) {
        let part = names[start..end].trim_end_matches('"').as_bytes();
        let is_whole = part.last_chunk::<4>().is_some_and(|end| end.eq_ignore_ascii_case(b".mtl"));
        if is_whole || end == names.len() {
            parts.push(names[start..end].trim());
            start = end;
        }
    }
    parts
}

/// Models are often renamed together with their library, and without the line that names it.
fn named_like_model(cx: &mut Context) -> Option<Asset> {
    let name = cx.name.with_extension("mtl");
    cx.assets.find(name.file_name()?.to_str()?, None).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn several_libraries_are_split_at_their_extensions() {
        assert_eq!(split_names(r#"a b.mtl  "c d.MTL" e"#), ["a b.mtl", r#""c d.MTL""#, "e"]);
    }
}
