//! One part of a mesh, read from its accessors.

use glam::DMat3;

use super::accessor::Selection;
use super::document::Document;
use super::json::Primitive;
use super::vertices::Vertices;
use crate::error::{Error, Result};
use crate::import::expansion::Size;
use crate::import::limits;
use crate::import::soup::{self, ABSENT, Channel, Corners, Soup};
use crate::import::warnings::Warnings;
use crate::scene::instance::transform_normal;
use crate::scene::part::{Attribute, MeshData};

/// The vertices that a primitive uses, and what it makes of them. A list that the file does not
/// give is empty.
pub struct Arrays {
    pub positions: Vec<[f32; 3]>,
    pub normals: Vec<[f32; 3]>,
    pub uvs: [Vec<[f32; 2]>; 2],
    pub colors: Vec<[f32; 4]>,
    /// Into the lists above, or [`ABSENT`].
    pub indices: Vec<u32>,
    pub mode: Mode,
}

#[derive(Clone, Copy)]
pub enum Mode {
    Points,
    Lines,
    LineLoop,
    LineStrip,
    Triangles,
    TriangleStrip,
    TriangleFan,
}

impl Mode {
    fn of(primitive: &Primitive) -> Result<Self> {
        use Mode::*;
        let modes = [Points, Lines, LineLoop, LineStrip, Triangles, TriangleStrip, TriangleFan];
        let Some(code) = primitive.mode else { return Ok(Triangles) };
        let mode = modes.get(code as usize).copied();
        mode.ok_or_else(|| Error::format(format_args!("{code} is not a primitive's mode")))
    }

    /// The triangles, lines and points that so many corners make.
    fn primitives(self, corners: u64) -> [u64; 3] {
        match self {
            Self::Points => [0, 0, corners],
            Self::Lines => [0, corners / 2, 0],
            Self::LineLoop => [0, corners, 0],
            Self::LineStrip => [0, corners.saturating_sub(1), 0],
            Self::Triangles => [corners / 3, 0, 0],
            Self::TriangleStrip | Self::TriangleFan => [corners.saturating_sub(2), 0, 0],
        }
    }
}

/// At most what one instance of the primitive adds to the mesh.
pub fn size(document: &Document, primitive: &Primitive) -> Result<Size> {
    let count = |accessor| document.accessor(accessor).map(|accessor| accessor.count as u64);
    let Some(vertices) = primitive.attributes.position.map(count).transpose()? else {
        return Ok(Size { placements: 1, ..Size::default() });
    };
    let corners = primitive.indices.map_or(Ok(vertices), count)?;
    let primitives = Mode::of(primitive)?.primitives(corners);
    Ok(Size { vertices: vertices.min(corners), primitives, placements: 1, added_triangles: 0 })
}

impl Arrays {
    /// With what reads its other attributes. `None` if it has no positions.
    pub fn read<'a>(
        document: &'a Document,
        primitive: &Primitive,
    ) -> Result<Option<(Self, Vertices<'a>)>> {
        let attributes = &primitive.attributes;
        let Some(positions) = attributes.position else { return Ok(None) };
        let (selection, indices) =
            select(document, primitive, document.accessor(positions)?.count)?;
        let vertices = Vertices { document, selection };
        let part = Self {
            positions: vertices.read(attributes.position, [0.0; 3])?,
            normals: vertices.read(attributes.normal, [0.0; 3])?,
            uvs: [
                vertices.read(attributes.texcoord_0, [0.0; 2])?,
                vertices.read(attributes.texcoord_1, [0.0; 2])?,
            ],
            colors: vertices.read(attributes.color_0, [1.0; 4])?,
            indices,
            mode: Mode::of(primitive)?,
        };
        Ok(Some((part, vertices)))
    }

    /// Arrays that can be drawn, without what is broken. With a `default_color`, every vertex gets
    /// a colour.
    pub fn finish(
        mut self,
        default_color: Option<[f32; 4]>,
        warnings: &mut Warnings,
    ) -> Result<MeshData> {
        if self.indices.contains(&ABSENT) {
            warnings.add(None, soup::BAD_INDEX);
        }
        if !soup::all_finite(self.normals.as_flattened()) {
            warnings.add(None, soup::BAD_NORMAL);
        }
        for uv in self.uvs.iter_mut().flatten() {
            *uv = soup::uv(uv.map(f64::from), warnings, None);
        }
        for _ in self.positions.iter().filter(|position| !soup::all_finite(*position)) {
            warnings.add(None, soup::BAD_POSITION);
        }
        self.normals.iter_mut().for_each(|n| *n = transform_normal(&DMat3::IDENTITY, *n));

        let (count, mut soup) = (self.positions.len(), Soup::default());
        assemble(&self.indices, self.mode, &mut soup)?;
        let has_normal = |&k: &u32| self.normals.get(k as usize).is_some_and(|n| *n != [0.0; 3]);
        if soup.points.corners().iter().all(has_normal) {
            soup.normals = Channel { values: self.normals, corners: Corners::Shared };
        }
        soup.positions = self.positions.into();
        soup.make_flat();

        let mut data = MeshData { has_downward_v: true, ..soup.finish()?.data };
        data.uvs = self.uvs.map(|mut values| {
            (!values.is_empty()).then(|| {
                values.resize(count, [0.0; 2]);
                Attribute { values, corners: None }
            })
        });
        if let Some(default) = default_color {
            let color = |k: usize| self.colors.get(k).unwrap_or(&default).map(soup::unorm16);
            data.colors = Some(limits::collect((0..count).map(color))?);
        }
        Ok(data)
    }
}

/// The vertices to read, and the indices into them. Many primitives may each use a little of one
/// large accessor, and copying all of it for each would be quadratic.
fn select(
    document: &Document,
    primitive: &Primitive,
    count: usize,
) -> Result<(Selection, Vec<u32>)> {
    let Some(accessor) = primitive.indices else {
        return Ok((Selection::First(count), limits::collect(0..count as u32)?));
    };
    let mut indices = document.accessor(accessor)?.indices()?;
    let selection = if indices.len() >= count {
        Selection::First(count)
    } else {
        let mut used: Vec<_> = indices.iter().copied().filter(|&k| (k as usize) < count).collect();
        used.sort_unstable();
        used.dedup();
        Selection::These(used)
    };
    for index in &mut indices {
        *index = selection.place(*index).map_or(ABSENT, |place| place as u32);
    }
    Ok((selection, indices))
}

/// Appends what the indices make.
fn assemble(indices: &[u32], mode: Mode, soup: &mut Soup) -> Result<()> {
    let [triangles, lines, points] = mode.primitives(indices.len() as u64).map(|n| n as usize);
    limits::reserve(&mut soup.triangles.indices, triangles)?;
    limits::reserve(&mut soup.lines.indices, lines)?;
    limits::reserve(&mut soup.points.indices, points)?;
    let (triangles, lines) = (&mut soup.triangles.indices, &mut soup.lines.indices);
    match mode {
        Mode::Points => soup.points.indices.extend(indices.as_chunks::<1>().0),
        Mode::Lines => lines.extend(indices.as_chunks::<2>().0),
        Mode::LineStrip | Mode::LineLoop => {
            lines.extend(indices.array_windows::<2>());
            if let (Mode::LineLoop, &[first, .., last]) = (mode, indices) {
                lines.push([last, first]);
            }
        }
        Mode::Triangles => triangles.extend(indices.as_chunks::<3>().0),
        Mode::TriangleStrip => triangles.extend(soup::strip(indices)),
        Mode::TriangleFan => {
            triangles.extend(soup::fan(indices.len(), |k| indices[k]).map(|(corners, _)| corners));
        }
    }
    Ok(())
}
