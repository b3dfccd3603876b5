//! The attributes of the vertices that one primitive uses.

use glam::{Mat2, Vec4};

use super::accessor::{Budget, Selection};
use super::document::Document;
use super::json::Attributes;
use crate::error::Result;
use crate::scene::deform::{Influences, MorphTarget};
use crate::scene::part::{Attribute, MeshData};
use crate::scene::tangents;

pub struct Vertices<'a> {
    pub document: &'a Document,
    pub selection: Selection,
}

impl Vertices<'_> {
    /// Empty without an accessor. Components that it lacks are taken from `defaults`.
    pub fn read<const N: usize>(
        &self,
        accessor: Option<usize>,
        defaults: [f32; N],
    ) -> Result<Vec<[f32; N]>> {
        let Some(accessor) = accessor else { return Ok(Vec::new()) };
        self.document.accessor(accessor)?.floats(&self.selection, defaults)
    }

    /// The stored tangents if all of them are usable, and else those of MikkTSpace, for a map on this
    /// uv set and with this transform. Flat faces get neither.
    pub fn tangents(
        &self,
        attributes: &Attributes,
        part: &MeshData,
        (uv_set, to_image): (usize, Mat2),
    ) -> Option<Attribute<4>> {
        let unit = |tangent: [f32; 4]| {
            let sign = if tangent[3] < 0.0 { -1.0 } else { 1.0 };
            Some(Vec4::from(tangent).truncate().try_normalize()?.extend(sign).to_array())
        };
        let stored = || {
            let values = self.read(Some(attributes.tangent?), [1.0; 4]).ok()?;
            Some(Attribute {
                values: values.into_iter().map(unit).collect::<Option<_>>()?,
                corners: None,
            })
        };
        part.normals.as_ref()?;
        stored().or_else(|| tangents::generate(part, uv_set, to_image))
    }

    pub fn influences(&self, attributes: &Attributes) -> Result<Vec<Influences>> {
        let sets = [
            [attributes.joints_0, attributes.weights_0],
            [attributes.joints_1, attributes.weights_1],
        ];
        let read = |[joints, weights]: [Option<usize>; 2]| {
            Ok(Influences {
                joints: self.read(joints, [0.0; 4])?,
                weights: self.read(weights, [0.0; 4])?,
            })
        };
        sets.into_iter().take_while(|[joints, _]| joints.is_some()).map(read).collect()
    }

    pub fn morph_target(&self, target: &Attributes, budget: &mut Budget) -> Result<MorphTarget> {
        let accessors = [target.position, target.normal, target.tangent];
        budget.spend(
            accessors.iter().flatten().count() * self.selection.len() * size_of::<[f32; 3]>(),
        )?;
        let [positions, normals, tangents] =
            accessors.map(|accessor| self.read(accessor, [0.0; 3]));
        Ok(MorphTarget {
            positions: positions?,
            normals: normals?,
            tangents: tangents.unwrap_or_default(),
        })
    }
}
