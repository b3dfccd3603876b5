//! PLY, in text and in binary of either byte order.
//!
//! `header` says what the rows hold. `rows` turns both encodings into the same rows of numbers,
//! and `elements` gives those their meaning. `vertex_table` is a short cut for large binary files.
//!
//! The `ply-rs-bw` crate (4.0.1) refuses one of 16 public models that are read here, for a line of
//! its header. It also runs on one thread, and takes 0.7 s to parse a scan of 4 million triangles.

mod color;
mod elements;
mod header;
mod row;
mod rows;
mod vertex_table;

use std::io::BufReader;

use elements::Elements;
use header::Header;

use super::context::Context;
use super::source::Source;
use super::textures::Role;
use crate::error::{Place, Result};
use crate::scene::{Color, Material, Mesh};

pub(super) fn read(source: Source, cx: &mut Context) -> Result<Mesh> {
    let len = source.len;
    let mut file = BufReader::new(source.text());
    let header = Header::read(&mut file)?;
    header.check_counts(len)?;
    if header.elements.iter().any(|element| element.scalars(&[["f_dc_0"]]).is_some()) {
        cx.notes.add(None, "these are Gaussian splats, and each is drawn as a point");
    }

    let textures: Vec<_> = (header.textures.iter())
        .map(|(name, line)| {
            let place = Place { path: None, line: Some(*line) };
            (name, cx.textures.request_file(&mut cx.assets, name, place, Role::Color))
        })
        .collect();
    let geometry = rayon::in_place_scope(|scope| {
        cx.textures.start(scope);
        let mut elements = Elements::new(&header, &mut cx.warnings)?;
        rows::read(file, &header, &mut elements)?;
        elements.finish()?.finish()
    })?;
    geometry.into_mesh(cx, |number, decoded| {
        let (name, id) = textures.get((number as usize).checked_sub(1)?)?;
        let texture = decoded.get(*id)?.texture.clone();
        Some(Material::matte(Color::WHITE).with_texture(texture).named(*name))
    })
}
