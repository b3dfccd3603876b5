//! Draco: a `.drc` file's mesh or point cloud, and the decoding that glTF shares.

use draco_core::GeometryAttributeType::{Color, Normal, Position, TexCoord};
use draco_core::{DataType, DecodeLimits, DecoderBuffer, ErrorKind, MeshDecoder, PointAttribute};

use super::context::Context;
use super::decoder::{damaged, guarded};
use super::limits;
use super::soup::{self, Channel, Corners, Soup};
use super::source::Source;
use crate::error::{Error, Result};
use crate::scene::Mesh;
use crate::scene::part::MAX_PRIMITIVES;

/// The most that one vertex's attributes may take, on average.
const MOST_VERTEX_BYTES: u64 = 256;

/// Points with their attributes, and the triangles between them.
pub struct Decoded(draco_core::Mesh);

impl Decoded {
    /// Refuses a stream of more than `most` triangles or loose points, before it is unpacked.
    pub fn new(stream: &[u8], most: u64) -> Result<Self> {
        let bytes = (3 * most * MOST_VERTEX_BYTES).min(limits::MAX_UNPACKED);
        let limits = DecodeLimits::default().with_max_faces(most).with_max_points(most);
        let limits = limits.with_max_decoded_bytes(bytes);
        guarded(|| {
            let (mut mesh, mut buffer) =
                (draco_core::Mesh::new(), DecoderBuffer::new(stream).with_limits(limits));
            match MeshDecoder::new().decode(&mut buffer, &mut mesh) {
                Ok(()) => Ok(Self(mesh)),
                Err(error) if error.kind() == ErrorKind::LimitExceeded => Err(Error::limit(error)),
                Err(error) => Err(damaged(error)),
            }
        })
    }

    pub fn point_count(&self) -> usize {
        self.0.num_points()
    }

    pub fn triangles(&self) -> Result<Vec<[u32; 3]>> {
        limits::collect(self.0.faces().iter().map(|face| face.map(|point| point.0)))
    }

    /// `width` numbers for each point, of the attribute with this id. Integers are not scaled.
    pub fn numbers(&self, id: u32, width: usize) -> Result<Vec<f32>> {
        let attribute = self.0.attribute_by_unique_id(id);
        let attribute =
            attribute.ok_or_else(|| damaged(format_args!("it has no attribute {id}")))?;
        Ok(attribute.read_f32s(self.point_count(), width))
    }

    fn vectors<const N: usize>(&self, attribute: &PointAttribute) -> Vec<[f32; N]> {
        attribute.read_f32s(self.point_count(), N).as_chunks().0.to_vec()
    }
}

pub(super) fn read(source: Source, cx: &mut Context) -> Result<Mesh> {
    let file = source.bytes()?;
    let (draco, mut soup) = (Decoded::new(&file, MAX_PRIMITIVES as u64)?, Soup::default());
    let Some(positions) = draco.0.named_attribute(Position) else {
        return Err(cx.nothing_to_draw());
    };
    let positions = draco.vectors(positions);
    if !soup::all_finite(positions.as_flattened()) {
        cx.warnings.add(None, soup::BAD_POSITION);
    }
    soup.positions = positions.into();
    if let Some(normals) = draco.0.named_attribute(Normal) {
        let unit = |normal: [f32; 3]| soup::normal(normal.map(f64::from), &mut cx.warnings, None);
        let values = draco.vectors(normals).into_iter().map(unit).collect();
        soup.normals = Channel { values, corners: Corners::Shared };
    }
    if let Some(uvs) = draco.0.named_attribute(TexCoord) {
        let finite = |uv: [f32; 2]| soup::uv(uv.map(f64::from), &mut cx.warnings, None);
        let values = draco.vectors(uvs).into_iter().map(finite).collect();
        soup.uvs = Channel { values, corners: Corners::Shared };
    }
    if let Some(colors) = draco.0.named_attribute(Color) {
        let full = match colors.data_type() {
            DataType::Uint8 => 255.0,
            DataType::Uint16 => 65535.0,
            _ => 1.0,
        };
        for (point, rgba) in draco.vectors::<4>(colors).into_iter().enumerate() {
            let mut rgba = rgba.map(|level| level / full);
            if colors.num_components() < 4 {
                rgba[3] = soup::UNSET;
            }
            soup.colors.set(point, rgba)?;
        }
    }
    soup.triangles.indices = draco.triangles()?;
    if soup.triangles.indices.is_empty() {
        soup.make_point_cloud()?;
    }
    soup.finish()?.into_mesh(cx, |_, _| None)
}
