//! Faces whose corners have colours, normals and uvs of their own.

use super::{ABSENT, Colors, Corners, Soup, fan};
use crate::error::Result;
use crate::import::limits;

/// One corner's indices. Any may be [`ABSENT`], or dangle.
#[derive(Clone, Copy)]
pub struct Corner {
    pub position: u32,
    pub normal: u32,
    pub uv: u32,
}

impl Soup {
    /// Adds a polygon, or a line or a point if it has fewer corners. All of a soup's faces must come
    /// this way, or none.
    pub fn add_face(&mut self, corners: &[Corner]) -> Result<()> {
        match *corners {
            [] => {}
            [only] => limits::append(&mut self.points.indices, &[[only.position]])?,
            [from, to] => limits::append(&mut self.lines.indices, &[[from.position, to.position]])?,
            _ => {
                self.add_polygon(corners.len(), |k| corners[k].position)?;
                if !self.normals.values.is_empty() {
                    append_fan(
                        &mut self.normals.corners,
                        self.triangles.indices.len(),
                        corners,
                        |c| c.normal,
                    )?;
                }
                if !self.uvs.values.is_empty() {
                    append_fan(
                        &mut self.uvs.corners,
                        self.triangles.indices.len(),
                        corners,
                        |c| c.uv,
                    )?;
                }
            }
        }
        Ok(())
    }
}

/// Brings a list to `len` triangles, of which the last are a polygon's.
fn append_fan(
    list: &mut Corners,
    len: usize,
    corners: &[Corner],
    index: fn(&Corner) -> u32,
) -> Result<()> {
    let mut indices = list.list_mut().map(std::mem::take).unwrap_or_default();
    limits::resize(&mut indices, len, [ABSENT; 3])?;
    indices.truncate(len - (corners.len() - 2));
    indices.extend(fan(corners.len(), |k| index(&corners[k])).map(|(triangle, _)| triangle));
    *list = Corners::Own(indices);
    Ok(())
}

/// Turns the colours of corners into those of vertices. A vertex keeps the first that it is given, and
/// is copied for any other.
#[derive(Default)]
pub struct CornerColors {
    /// Linear, out of 65535. The alpha is 0 until a vertex has one.
    colors: Vec<[u16; 4]>,
}

impl CornerColors {
    pub const WHITE: [u16; 3] = [u16::MAX; 3];

    /// The index of a vertex with this one's position, and this colour. The index must not dangle into
    /// the copies.
    pub fn vertex(
        &mut self,
        soup: &mut Soup,
        index: u32,
        [red, green, blue]: [u16; 3],
    ) -> Result<u32> {
        let color = [red, green, blue, u16::MAX];
        limits::resize(&mut self.colors, soup.positions.len(), [0; 4])?;
        let Some(own) = self.colors.get_mut(index as usize) else { return Ok(ABSENT) };
        if own[3] == 0 || *own == color {
            *own = color;
            return Ok(index);
        }
        soup.positions.reserve(1)?;
        limits::append(&mut self.colors, &[color])?;
        Ok(soup.positions.duplicate(index as usize) as u32)
    }

    pub fn finish(mut self, soup: &mut Soup) {
        self.colors.resize(soup.positions.len(), [0; 4]);
        self.colors.iter_mut().for_each(|[.., alpha]| *alpha = u16::MAX);
        soup.colors = Colors::from_linear(self.colors);
    }
}
