//! Normals and uvs, which may have indices of their own and may be absent at any corner.

use glam::Vec3;

use crate::error::Result;
use crate::import::limits;
use crate::parallel::{self, CHUNK};
use crate::scene::part::Attribute;

/// The index at a corner that has no value. It is out of range like any other dangling index.
pub const ABSENT: u32 = u32::MAX;

/// An attribute as the file wrote it.
#[derive(Default)]
pub struct Channel<const N: usize> {
    pub values: Vec<[f32; N]>,
    pub corners: Corners,
}

/// The indices at the triangles' corners. Most files never need a list.
#[derive(Default)]
pub enum Corners {
    #[default]
    Absent,
    /// The same as the positions'.
    Shared,
    Own(Vec<[u32; 3]>),
}

impl Corners {
    /// Adds the corners of the triangles `new`, which come after `old`. Those past the end of
    /// `indices` have none.
    pub fn append(
        &mut self,
        old: &[[u32; 3]],
        new: &[[u32; 3]],
        indices: &[[u32; 3]],
    ) -> Result<()> {
        match self {
            Self::Absent if indices.is_empty() => {}
            Self::Absent if old.is_empty() && indices == new => *self = Self::Shared,
            Self::Shared if indices == new => {}
            _ => {
                let mut list = std::mem::take(self).into_list(old)?;
                limits::append(&mut list, indices)?;
                limits::resize(&mut list, old.len() + new.len(), [ABSENT; 3])?;
                *self = Self::Own(list);
            }
        }
        Ok(())
    }

    fn into_list(self, triangles: &[[u32; 3]]) -> Result<Vec<[u32; 3]>> {
        match self {
            Self::Absent => limits::collect(triangles.iter().map(|_| [ABSENT; 3])),
            Self::Shared => limits::collect(triangles.iter().copied()),
            Self::Own(list) => Ok(list),
        }
    }

    pub(super) fn list_mut(&mut self) -> Option<&mut Vec<[u32; 3]>> {
        if let Self::Own(list) = self { Some(list) } else { None }
    }

    pub(super) fn unshare(&mut self, triangles: &[[u32; 3]]) -> Result<()> {
        if let Self::Shared = self {
            *self = Self::Own(Self::Shared.into_list(triangles)?);
        }
        Ok(())
    }
}

impl<const N: usize> Channel<N> {
    pub fn append_values(&mut self, values: &[[f32; N]]) -> Result<()> {
        limits::check_vertices((self.values.len() + values.len()) as u64)?;
        limits::append(&mut self.values, values)
    }

    /// The attribute, with zero wherever a value is absent.
    pub(super) fn finish(self, position_count: usize) -> Result<Option<Attribute<N>>> {
        let Self { mut values, corners } = self;
        let corners = match corners {
            _ if values.is_empty() => return Ok(None),
            Corners::Absent => return Ok(None),
            Corners::Shared => {
                limits::resize(&mut values, position_count, [0.0; N])?;
                None
            }
            Corners::Own(mut list) => {
                let zero = values.len() as u32;
                limits::append(&mut values, &[[0.0; N]])?;
                parallel::for_each(list.as_flattened_mut().chunks_mut(CHUNK), |chunk| {
                    chunk.iter_mut().for_each(|i| *i = zero.min(*i));
                });
                Some(list)
            }
        };
        Ok(Some(Attribute { values, corners }))
    }
}

/// A normal of unit length, or zero if it has no direction.
#[inline]
pub fn unit_normal(normal: [f32; 3]) -> [f32; 3] {
    Vec3::from(normal).normalize_or_zero().into()
}

/// Replaces the zero normals at the triangles' corners with those that `generate` makes.
pub(super) fn complete_normals(
    given: Option<Attribute<3>>,
    triangles: &[[u32; 3]],
    generate: impl FnOnce() -> Option<Attribute<3>>,
) -> Result<Option<Attribute<3>>> {
    let Some(Attribute { mut values, corners }) = given else { return Ok(generate()) };
    let is_zero = |normal: &[f32; 3]| *normal == [0.0; 3];
    let lacks_one = || {
        let indices = corners.as_deref().unwrap_or(triangles).as_flattened();
        parallel::any(indices, |&index| is_zero(&values[index as usize]))
    };
    let is_needed = parallel::any(&values, is_zero) && lacks_one();
    let Some(generated) = is_needed.then(generate).flatten() else {
        return Ok(Some(Attribute { values, corners }));
    };

    let mut corners = corners.map_or(Corners::Shared, Corners::Own).into_list(triangles)?;
    let substitutes = generated.corners.as_deref().unwrap_or(triangles).as_flattened();
    let chunks = corners.as_flattened_mut().chunks_mut(CHUNK).zip(substitutes.chunks(CHUNK));
    parallel::for_each(chunks, |(indices, substitutes)| {
        for (index, substitute) in indices.iter_mut().zip(substitutes) {
            if is_zero(&values[*index as usize]) {
                *index = values.len() as u32 + substitute;
            }
        }
    });
    limits::append(&mut values, &generated.values)?;
    Ok(Some(Attribute { values, corners: Some(corners) }))
}
