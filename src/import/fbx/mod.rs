//! FBX, text and binary, through `ufbx`: the meshes in their default pose.
//!
//! `ufbx` is C, and works out rotations with the platform's sine and cosine. They are f64, so another
//! platform moves a vertex only where it was about to round the other way to f32.

mod material;

use std::collections::{HashMap, HashSet};

use glam::DAffine3;
use ufbx::{AllocatorOpts, CoordinateAxis, ErrorType, LoadOpts};

use self::material::Materials;
use super::context::Context;
use super::hierarchy::Hierarchy;
use super::limits::{self, MAX_DEPTH, MAX_UNPACKED};
use super::soup::{self, ABSENT, Corner, CornerColors, NO_MATERIAL, Soup};
use super::source::Source;
use crate::error::{Error, Result};
use crate::scene::{Axis, Mesh, srgb_to_linear};

/// Each of `ufbx`'s two allocators may take this much, and so many times the file's length more.
const FREE_MEMORY: u64 = 256 << 20;
const MEMORY_RATIO: u64 = 100;

pub(super) fn read(source: Source, cx: &mut Context) -> Result<Mesh> {
    let file = if source.head.starts_with(b"Kaydara") { source.bytes() } else { text(source) }?;
    let scene = parse(&file)?;
    drop(file);
    if !scene.anim_curves.is_empty() {
        cx.note_unplayed_animation();
    }
    if !scene.nurbs_surfaces.is_empty() {
        cx.warnings.add(None, "NURBS surfaces are left out");
    }

    let (mut hierarchy, mut materials) = (Hierarchy::default(), Materials::default());
    let (mut leaves, mut seen) = (HashMap::new(), HashSet::new());
    for node in &scene.nodes {
        let Some(mesh) = &node.mesh else { continue };
        let numbers: Vec<u32> = node
            .materials
            .iter()
            .map(|material| material::number(material, &mut materials, cx))
            .collect();
        let key = (mesh.element.element_id, numbers);
        if !leaves.contains_key(&key) {
            let soup = soup(mesh, &key.1, &materials, cx)?;
            if !seen.insert(key.0) {
                hierarchy.count_copy(&soup)?;
            }
            leaves.insert(key.clone(), hierarchy.add_soup(soup, 0)?);
        }
        let transform = if mesh.skinned_is_local {
            affine(&node.geometry_to_world)
        } else {
            DAffine3::IDENTITY
        };
        let placed = hierarchy.add_node(String::new(), transform);
        hierarchy.add_child(placed, leaves[&key]);
        hierarchy.roots.push(placed);
    }
    hierarchy.up = match scene.settings.axes.up {
        CoordinateAxis::PositiveX => Axis::X,
        CoordinateAxis::PositiveZ => Axis::Z,
        _ => Axis::Y,
    };
    drop(scene);
    hierarchy.into_mesh(cx, |number, textures| Some(materials.get(number)?.material(textures)))
}

/// `ufbx` ends a comment only at a line feed, and takes no padding at the end.
fn text(source: Source) -> Result<Vec<u8>> {
    let mut text = source.whole_text()?;
    text.iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
    while text.pop_if(|last| *last < b' ').is_some() {}
    Ok(text)
}

fn parse(file: &[u8]) -> Result<ufbx::SceneRoot> {
    let memory_limit = (FREE_MEMORY + MEMORY_RATIO * file.len() as u64).min(2 * MAX_UNPACKED);
    let allocator =
        || AllocatorOpts { memory_limit: limits::to_usize(memory_limit), ..Default::default() };
    let options = LoadOpts {
        temp_allocator: allocator(),
        result_allocator: allocator(),
        file_format: ufbx::FileFormat::Fbx,
        ignore_animation: true,
        evaluate_skinning: true,
        generate_missing_normals: true,
        use_blender_pbr_material: true,
        skip_mesh_parts: true,
        node_depth_limit: MAX_DEPTH as u32,
        ..Default::default()
    };
    ufbx::load_memory(file, options).map_err(|error| match error.type_ {
        ErrorType::MemoryLimit | ErrorType::OutOfMemory => Error::limit(format_args!(
            "the FBX file unpacks to more than {} MiB, the limit for its size",
            memory_limit >> 20
        )),
        ErrorType::NodeDepthLimit => {
            Error::limit(format_args!("more than {MAX_DEPTH} levels of nodes, the limit"))
        }
        _ => Error::format(format_args!(
            "bad FBX: {}",
            format!("{} {}", error.description, error.info()).trim().to_lowercase()
        )),
    })
}

fn affine(m: &ufbx::Matrix) -> DAffine3 {
    DAffine3::from_cols_array(&[
        m.m00, m.m10, m.m20, m.m01, m.m11, m.m21, m.m02, m.m12, m.m22, m.m03, m.m13, m.m23,
    ])
}

/// A mesh whose faces have the materials with these numbers.
fn soup(
    mesh: &ufbx::Mesh,
    numbers: &[u32],
    materials: &Materials,
    cx: &mut Context,
) -> Result<Soup> {
    let (positions, normals, uvs, colors) =
        (&mesh.skinned_position, &mesh.skinned_normal, &mesh.vertex_uv, &mesh.vertex_color);
    let mut soup = Soup::default();
    soup.positions.reserve(positions.values.len())?;
    positions.values.iter().for_each(|at| _ = soup.positions.push([at.x, at.y, at.z]));
    let unit = |n: &ufbx::Vec3| soup::normal([n.x, n.y, n.z], &mut cx.warnings, None);
    soup.normals.values = normals.values.iter().map(unit).collect();
    let finite = |uv: &ufbx::Vec2| soup::uv([uv.x, uv.y], &mut cx.warnings, None);
    soup.uvs.values = uvs.values.iter().map(finite).collect();

    let (mut corner_colors, mut corners) = (colors.exists.then(CornerColors::default), Vec::new());
    for (number, face) in mesh.faces.iter().enumerate() {
        let material = numbers
            .get(mesh.face_material.get(number).map_or(0, |&k| k as usize))
            .copied()
            .unwrap_or(NO_MATERIAL);
        // Beside a texture, vertex colours are mostly masks or baked light.
        let is_textured = materials.get(material).is_some_and(|one| one.has_diffuse_map());
        corners.clear();
        for k in (face.index_begin as usize..).take(face.num_indices as usize) {
            let of = |indices: &[u32]| indices.get(k).copied().unwrap_or(ABSENT);
            let mut position = Some(of(&positions.indices))
                .filter(|&index| (index as usize) < positions.values.len())
                .unwrap_or(ABSENT);
            if let Some(corner_colors) = &mut corner_colors {
                let color =
                    colors.values.get(of(&colors.indices) as usize).filter(|_| !is_textured);
                let linear = |color: &ufbx::Vec4| {
                    [color.x, color.y, color.z]
                        .map(|level| soup::unorm16(srgb_to_linear(level as f32)))
                };
                position = corner_colors.vertex(
                    &mut soup,
                    position,
                    color.map_or(CornerColors::WHITE, linear),
                )?;
            }
            corners.push(Corner { position, normal: of(&normals.indices), uv: of(&uvs.indices) });
        }
        soup.set_material(soup.counts(), material);
        soup.add_face(&corners)?;
    }
    corner_colors.into_iter().for_each(|colors| colors.finish(&mut soup));
    soup.warn_of_faults(&mut cx.warnings);
    Ok(soup)
}
