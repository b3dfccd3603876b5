//! glTF 2.0, as JSON or GLB.
//!
//! `document` takes the file apart, `meshopt` and `draco` unpack it, and `accessor` reads its arrays.
//! `nodes` counts what the scene expands to. Then `graph` reads its nodes, each `primitive` and the
//! animations, while the textures that `material` asked for are decoded.
//!
//! The `gltf` crate (1.4.1) does not do as well. Of 66 public models that are read here, it refuses
//! the two that need `KHR_mesh_quantization`, and it reads positions only as floats. It knows no
//! `EXT_mesh_gpu_instancing`. The accessors and the extensions would have to be written all the same.

mod accessor;
mod animation;
mod attachments;
mod document;
#[cfg(feature = "draco")]
mod draco;
mod extensions;
mod graph;
mod json;
mod lenient;
mod map;
mod material;
#[cfg(feature = "meshopt")]
mod meshopt;
mod nodes;
mod primitive;
mod vertices;

use std::collections::{BTreeMap, BTreeSet};

use document::Document;
use material::PendingMaterial;
use nodes::Tree;

use super::context::Context;
use super::source::Source;
use super::text::quote;
use crate::error::Result;
use crate::names;
use crate::scene::{Material, Mesh};

pub(super) fn read(source: Source, cx: &mut Context) -> Result<Mesh> {
    let mut document = Document::new(source.whole_text()?, &mut cx.assets)?;
    #[cfg(feature = "meshopt")]
    meshopt::unpack(&mut document)?;
    #[cfg(feature = "draco")]
    draco::unpack(&mut document)?;
    place_loose_meshes(&mut document.root);
    choose_variant(&mut document.root, cx)?;
    let tree = Tree::new(&document)?;
    for name in document.ignored_extensions() {
        cx.notes.add(None, format!("the glTF extension {} is left out", quote(name)));
    }

    let parts = tree.meshes.iter().flat_map(|&mesh| &document.root.meshes[mesh].primitives);
    let in_use: BTreeSet<usize> = parts.filter_map(|part| part.material).collect();
    let materials: BTreeMap<usize, PendingMaterial> = (in_use.into_iter())
        .map(|index| Ok((index, PendingMaterial::new(&document, index, cx)?)))
        .collect::<Result<_>>()?;

    let (graph, assembly, used) = rayon::in_place_scope(|scope| {
        cx.textures.start(scope);
        let (graph, used) = graph::read(&document, &tree, &materials, cx)?;
        cx.rest_pose(&graph).map(|assembly| (graph, assembly, used))
    })?;
    let material = |index: &Option<usize>| match index {
        Some(index) => materials[index].material(&cx.textures),
        None => Material { is_gltf_default: true, ..Material::stand_in(assembly.has_colors()) },
    };
    let materials = used.iter().map(material).collect();
    Ok(cx.mesh(assembly, materials)?.with_graph(graph))
}

/// Gives each primitive its material in the variant that is asked for.
fn choose_variant(root: &mut json::Root, cx: &mut Context) -> Result<()> {
    let variants =
        &root.extensions.variants.noted("KHR_materials_variants", &mut cx.notes).variants;
    let names: Vec<&str> = variants.iter().map(|variant| &*variant.name).collect();
    cx.variants = names.iter().map(|&name| name.into()).collect();
    let Some(word) = cx.choices.variant.as_ref().filter(|_| !names.is_empty()) else {
        return Ok(());
    };
    let chosen = names::choose(&names, word, "variant")?;
    for primitive in root.meshes.iter_mut().flat_map(|mesh| &mut mesh.primitives) {
        let mappings =
            &primitive.extensions.variants.noted("a variant's mapping", &mut cx.notes).mappings;
        if let Some(mapping) = mappings.iter().find(|mapping| mapping.variants.contains(&chosen)) {
            primitive.material = Some(mapping.material);
        }
    }
    Ok(())
}

/// A file without nodes is a library of meshes, which are shown where they stand.
fn place_loose_meshes(root: &mut json::Root) {
    if root.nodes.is_empty() {
        let node = |mesh| json::Node { mesh: Some(mesh), ..json::Node::default() };
        root.nodes = (0..root.meshes.len()).map(node).collect();
        root.scenes.clear();
    }
}
