//! From an object's triangles, with their properties and their paint, to a soup.

use std::ops::RangeInclusive;

use glam::Vec3;

use super::looks::{Look, Looks};
use super::paint;
use super::palette::Key;
use super::part::Object;
use super::properties::{Group, Properties};
use super::slicer::{Project, Role};
use crate::error::Result;
use crate::import::limits;
use crate::import::soup::{self, ABSENT, Corner, CornerColors, NO_MATERIAL, Soup};

/// The most triangles that paint and layers add to the file's own. One digit of paint can make one.
const MAX_ADDED: usize = 12_000_000;

/// Makes a soup of one object.
pub struct Painter<'a> {
    looks: Looks<'a>,
    project: &'a Project,
    added: &'a mut usize,
    soup: Soup,
    colors: Option<CornerColors>,
}

impl<'a> Painter<'a> {
    /// `added` counts the triangles that were added to the soups so far.
    pub fn new(looks: Looks<'a>, project: &'a Project, added: &'a mut usize) -> Self {
        Self { looks, project, added, soup: Soup::default(), colors: None }
    }

    /// The soup, and how many more triangles it has than the file's that are in it.
    pub fn soup(
        mut self,
        object: &Object,
        filament: u32,
        volumes: &[(RangeInclusive<usize>, Role)],
    ) -> Result<(Soup, usize)> {
        self.soup.positions = object.positions.clone();
        let ends = object
            .properties
            .iter()
            .skip(1)
            .map(|&(first, _)| first)
            .chain([object.triangles.len()]);
        let is_colored = |(_, properties): &(usize, Properties)| {
            !matches!(
                self.looks.part.groups.get(&properties.group),
                None | Some(Group::BaseMaterials(_) | Group::TextureCoordinates { .. })
            )
        };
        if object.properties.iter().any(is_colored) {
            self.colors = Some(CornerColors::default());
        }

        let (mut painted, mut volumes, mut own_count) =
            (object.paint.iter().peekable(), volumes, 0);
        for (&(first, properties), end) in object.properties.iter().zip(ends) {
            let (looks, mut in_filament) = (self.looks.of(properties), (None, NO_MATERIAL));
            for number in first..end {
                let code = painted.next_if(|(triangle, _)| *triangle == number);
                while let [(triangles, _), later @ ..] = volumes
                    && *triangles.end() < number
                {
                    volumes = later;
                }
                let filament =
                    match volumes.first().filter(|(triangles, _)| triangles.contains(&number)) {
                        Some((_, Role::Modifier)) => continue,
                        Some(&(_, Role::Printed(own))) => own,
                        None => filament,
                    };
                if in_filament.0 != Some(filament) {
                    in_filament = (Some(filament), self.filament(filament));
                }
                let (corners, plain) = (object.triangles[number], [Look::plain(in_filament.1)]);
                let looks = if looks.is_empty() { &plain } else { &looks[..] };
                let added = *self.added + self.soup.triangles.indices.len() - own_count;
                let at_most = added + code.map_or(0, |(_, code)| code.len());
                limits::check(at_most as u64, MAX_ADDED, "triangles from paint and layers")?;
                own_count += 1;
                match code {
                    Some((_, code)) => {
                        self.add_painted(corners, object.positions.len(), code, looks)?
                    }
                    None => self.add(corners, object.positions.len(), looks)?,
                }
            }
        }
        let Self { mut soup, colors, added: total, .. } = self;
        colors.into_iter().for_each(|colors| colors.finish(&mut soup));
        soup.make_flat();
        let added = soup.triangles.indices.len() - own_count;
        *total += added;
        Ok((soup, added))
    }

    /// Adds a triangle in each of its layers, the top one first. Its object has `vertices`.
    fn add(&mut self, corners: [u32; 3], vertices: usize, looks: &[Look]) -> Result<()> {
        let corners = corners.map(|index| if (index as usize) < vertices { index } else { ABSENT });
        for look in looks.iter().rev() {
            let mut face = corners.map(|position| Corner { position, normal: ABSENT, uv: ABSENT });
            let unset =
                Vec3::splat(if look.material == NO_MATERIAL { soup::PLAIN_GREY } else { 1.0 });
            for (k, corner) in face.iter_mut().enumerate() {
                if let Some(colors) = &mut self.colors {
                    let color =
                        look.colors.map_or(unset, |colors| colors[k]).to_array().map(soup::unorm16);
                    corner.position = colors.vertex(&mut self.soup, corner.position, color)?;
                }
                if let Some(uvs) = look.uvs {
                    corner.uv = self.soup.uvs.values.len() as u32;
                    self.soup.uvs.append_values(&[uvs[k]])?;
                }
            }
            self.soup.triangles.materials.set(self.soup.triangles.indices.len(), look.material);
            self.soup.add_face(&face)?;
        }
        Ok(())
    }

    /// Adds the pieces that paint cuts a triangle into. Those that are not painted keep its material.
    fn add_painted(
        &mut self,
        corners: [u32; 3],
        vertices: usize,
        code: &str,
        looks: &[Look],
    ) -> Result<()> {
        let is_known = corners.iter().all(|&index| (index as usize) < vertices);
        let pieces = is_known.then(|| {
            paint::pieces(code, corners.map(|index| self.soup.positions.exact(index as usize)))
        });
        let pieces = pieces.flatten().unwrap_or_else(|| {
            self.looks.cx.warnings.add(None, "a triangle's paint cannot be read, and is left out");
            Vec::new()
        });
        let look = |painter: &mut Self, filament| match painter.filament(filament) {
            NO_MATERIAL => Look::plain(looks[0].material),
            material => Look::plain(material),
        };
        match pieces[..] {
            [] | [(_, 0)] => self.add(corners, vertices, looks),
            [(_, filament)] => {
                let look = look(self, filament);
                self.add(corners, vertices, &[look])
            }
            _ => pieces.into_iter().try_for_each(|(piece, filament)| {
                let (first, look) = (self.soup.positions.len() as u32, look(self, filament));
                self.soup.positions.reserve(3)?;
                piece.into_iter().for_each(|corner| _ = self.soup.positions.push(corner.into()));
                self.add([first, first + 1, first + 2], first as usize + 3, &[look])
            }),
        }
    }

    fn filament(&mut self, filament: u32) -> u32 {
        let Some(color) = self.project.filament_color(filament) else { return NO_MATERIAL };
        self.looks.palette.plain(
            Key::Filament(filament),
            color,
            format_args!("filament {filament}"),
        )
    }
}
