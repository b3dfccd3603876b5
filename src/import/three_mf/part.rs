//! What one model part holds, as it was written. Ids belong to their part.

use std::collections::HashMap;

use glam::DAffine3;

use super::events::{self, Tag};
use super::properties::{Group, Properties};
use crate::error::{Error, Result};
use crate::import::soup::{ABSENT, Positions};
use crate::import::source::Source;
use crate::import::warnings::Warnings;
use crate::import::{limits, xml};

/// The most objects, components and items in a part.
const MAX_REFERENCES: usize = 2_000_000;

#[derive(Default)]
pub struct ModelPart {
    pub objects: HashMap<u32, Object>,
    pub groups: HashMap<u32, Group>,
    pub items: Vec<Reference>,
    /// Its objects, components and items so far.
    count: u64,
}

#[derive(Default)]
pub struct Object {
    /// Its type is `other`, which is not built.
    pub is_other: bool,
    pub positions: Positions,
    pub triangles: Vec<[u32; 3]>,
    /// The first triangle of each run that has the same.
    pub properties: Vec<(usize, Properties)>,
    /// The triangles that a slicer has painted, in order.
    pub paint: Vec<(usize, Box<str>)>,
    pub components: Vec<Reference>,
    /// What its triangles inherit.
    own_properties: Properties,
}

/// A component or an item of the build.
#[derive(Clone)]
pub struct Reference {
    /// The part that has the object, unless it is this one.
    pub path: Option<String>,
    pub object: u32,
    pub transform: DAffine3,
}

/// The resource whose children are being read.
enum Open {
    Nothing,
    Object(u32, Object),
    Group(u32, Group),
}

impl ModelPart {
    pub fn read(source: Source, warnings: &mut Warnings) -> Result<Self> {
        let (mut part, mut open) = (Self::default(), Open::Nothing);
        events::for_each_tag(source, &mut |tag| match (tag.depth, &mut open) {
            (3.., Open::Object(_, object)) => match tag.name {
                "vertex" => object.add_vertex(tag, warnings),
                "triangle" => object.add_triangle(tag),
                "component" => part.reference(tag, warnings).map(|one| object.components.push(one)),
                _ => Ok(()),
            },
            (3.., Open::Group(_, group)) => group.add(tag, warnings),
            (3.., Open::Nothing) => Ok(()),
            _ => {
                part.close(std::mem::replace(&mut open, Open::Nothing));
                part.open(tag, warnings).map(|next| open = next)
            }
        })?;
        part.close(open);
        Ok(part)
    }

    fn open(&mut self, tag: &Tag<'_>, warnings: &mut Warnings) -> Result<Open> {
        let [id, kind, group, index, material] = tag
            .attributes(["id", "type", "pid", "pindex", "materialid"])?
            .map(|value| value.unwrap_or_default());
        Ok(match tag.name {
            "model" => {
                let [prefixes] = tag.attributes(["requiredextensions"])?;
                for space in tag.unread_extensions(&prefixes.unwrap_or_default()) {
                    warnings.add(None, format!("what the extension {space} adds is left out"));
                }
                Open::Nothing
            }
            "item" => {
                let item = self.reference(tag, warnings)?;
                self.items.push(item);
                Open::Nothing
            }
            "object" => {
                self.count_one()?;
                let own_properties =
                    Properties::inherited(index_in(&group), index_in(&index), index_in(&material));
                Open::Object(
                    index_in(&id),
                    Object { is_other: kind == "other", own_properties, ..Object::default() },
                )
            }
            _ => Group::new(tag, warnings)?
                .map_or(Open::Nothing, |group| Open::Group(index_in(&id), group)),
        })
    }

    fn close(&mut self, open: Open) {
        match open {
            Open::Nothing => {}
            Open::Object(id, object) => _ = self.objects.insert(id, object),
            Open::Group(id, group) => _ = self.groups.insert(id, group),
        }
    }

    fn reference(&mut self, tag: &Tag<'_>, warnings: &mut Warnings) -> Result<Reference> {
        self.count_one()?;
        let [object, path, transform] = tag.attributes(["objectid", "path", "transform"])?;
        let words = transform.as_deref().unwrap_or_default().split_ascii_whitespace();
        let numbers: Vec<f64> =
            words.map(|word| xml::number(word, warnings)).collect::<Result<_>>()?;
        // Rows for row vectors are the columns for column vectors.
        let transform = match numbers.len() {
            0 => DAffine3::IDENTITY,
            12 => DAffine3::from_cols_slice(&numbers),
            count => {
                return Err(Error::format(format_args!(
                    "a transform has {count} numbers, and not 12"
                )));
            }
        };
        let path = path.filter(|path| !path.is_empty());
        Ok(Reference { path, object: index_in(&object.unwrap_or_default()), transform })
    }

    fn count_one(&mut self) -> Result<()> {
        self.count += 1;
        limits::check(self.count, MAX_REFERENCES, "objects, components and items")
    }
}

impl Object {
    fn add_vertex(&mut self, tag: &Tag<'_>, warnings: &mut Warnings) -> Result<()> {
        let mut position = [f64::NAN; 3];
        tag.for_each_attribute(|name, value| {
            if let [axis @ b'x'..=b'z'] = name.as_bytes() {
                position[usize::from(axis - b'x')] = xml::number(value, warnings)?;
            }
            Ok(())
        })?;
        self.positions.reserve(1)?;
        self.positions.push(position);
        Ok(())
    }

    fn add_triangle(&mut self, tag: &Tag<'_>) -> Result<()> {
        let (mut corners, mut group, mut indices) = ([ABSENT; 3], ABSENT, [ABSENT; 3]);
        let (number, mut material) = (self.triangles.len(), ABSENT);
        tag.for_each_attribute(|name, value| {
            match name.as_bytes() {
                [b'v', corner @ b'1'..=b'3'] => {
                    corners[usize::from(corner - b'1')] = index_in(value)
                }
                [b'p', corner @ b'1'..=b'3'] => {
                    indices[usize::from(corner - b'1')] = index_in(value)
                }
                b"pid" => group = index_in(value),
                b"materialid" | b"colorid" => material = index_in(value),
                b"paint_color" | b"mmu_segmentation" if !value.is_empty() => {
                    self.paint.pop_if(|(last, _)| *last == number);
                    self.paint.push((number, value.into()));
                }
                _ => {}
            }
            Ok(())
        })?;
        let properties = self.own_properties.of_triangle(group, indices, material);
        if self.properties.last().is_none_or(|(_, last)| *last != properties) {
            limits::append(&mut self.properties, &[(number, properties)])?;
        }
        limits::check_primitives(number as u64 + 1)?;
        limits::append(&mut self.triangles, &[corners])
    }
}

/// An id or an index, or [`ABSENT`].
#[inline]
pub fn index_in(value: &str) -> u32 {
    value.parse().or_else(|_| value.trim().parse()).unwrap_or(ABSENT)
}
