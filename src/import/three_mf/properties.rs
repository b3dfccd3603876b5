//! The resources that colour triangles: those of the core and the materials specifications, and the
//! plain colours of the drafts before version 1.

use super::events::Tag;
use crate::error::Result;
use crate::import::soup::{self, ABSENT};
use crate::import::warnings::Warnings;
use crate::import::{limits, xml};
use crate::scene::{Color, Filter, Wrap};

/// A group, and an index into it for each corner.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Properties {
    pub group: u32,
    pub indices: [u32; 3],
}

pub enum Group {
    /// Each with its name.
    BaseMaterials(Vec<(String, Color)>),
    Colors(Vec<Color>),
    Texture(Texture),
    TextureCoordinates {
        texture: u32,
        uvs: Vec<[f32; 2]>,
    },
    /// Mixtures of some of a group's base materials, as a share for each.
    Composites {
        base: u32,
        materials: Vec<u32>,
        shares: Vec<Vec<f32>>,
    },
    /// Layers from the bottom up: each one's group, whether it multiplies those below, and its index.
    Layers {
        groups: Vec<u32>,
        multiplies: Vec<bool>,
        indices: Vec<Vec<u32>>,
    },
    /// A draft's material, which names a colour.
    Alias(u32),
}

pub struct Texture {
    pub path: String,
    pub wrap: [Wrap; 2],
    pub filter: Filter,
}

impl Default for Properties {
    fn default() -> Self {
        Self { group: ABSENT, indices: [0; 3] }
    }
}

impl Properties {
    /// An object's. `material` is a draft's id.
    pub fn inherited(group: u32, index: u32, material: u32) -> Self {
        Self::default().of_triangle(group, [index, ABSENT, ABSENT], material)
    }

    /// Those of a triangle with these attributes, any of which may be absent, in an object with `self`.
    #[inline]
    pub fn of_triangle(self, group: u32, [first, second, third]: [u32; 3], material: u32) -> Self {
        let own_group = if group == ABSENT { self.group } else { group };
        match (first, second.max(third)) {
            _ if material != ABSENT => Self { group: material, indices: [0; 3] },
            (ABSENT, _) if own_group == self.group => self,
            (ABSENT, _) => Self { group, indices: [0; 3] },
            (_, ABSENT) => Self { group: own_group, indices: [first; 3] },
            _ => Self { group: own_group, indices: [first, second, third] },
        }
    }
}

impl Group {
    /// The group that an element starts, if it does.
    pub fn new(tag: &Tag<'_>, warnings: &mut Warnings) -> Result<Option<Self>> {
        let of = |name| tag.attributes([name]).map(|[value]| value.unwrap_or_default());
        let id = |name| of(name).map(|value| value.trim().parse().unwrap_or(ABSENT));
        let wrap = |name| {
            of(name).map(|style| match &*style {
                "mirror" => Wrap::Mirror,
                "clamp" | "none" => Wrap::Clamp,
                _ => Wrap::Repeat,
            })
        };
        Ok(Some(match tag.name {
            "basematerials" => Self::BaseMaterials(Vec::new()),
            "colorgroup" => Self::Colors(Vec::new()),
            "texture2d" => Self::Texture(Texture {
                path: of("path")?,
                wrap: [wrap("tilestyleu")?, wrap("tilestylev")?],
                filter: if of("filter")? == "nearest" { Filter::Nearest } else { Filter::Linear },
            }),
            "texture2dgroup" => Self::TextureCoordinates { texture: id("texid")?, uvs: Vec::new() },
            "compositematerials" => Self::Composites {
                base: id("matid")?,
                materials: list(&of("matindices")?),
                shares: Vec::new(),
            },
            "multiproperties" => {
                let methods = of("blendmethods")?;
                let multiplies = [false]
                    .into_iter()
                    .chain(methods.split_ascii_whitespace().map(|method| method == "multiply"));
                Self::Layers {
                    groups: list(&of("pids")?),
                    multiplies: multiplies.collect(),
                    indices: Vec::new(),
                }
            }
            "color" => Self::Colors(vec![color(&of("value")?, warnings)]),
            "material" => Self::Alias(id("colorid")?),
            _ => return Ok(None),
        }))
    }

    /// Takes one of its children.
    pub fn add(&mut self, tag: &Tag<'_>, warnings: &mut Warnings) -> Result<()> {
        let of = |name| tag.attributes([name]).map(|[value]| value.unwrap_or_default());
        match (self, tag.name) {
            (Self::BaseMaterials(list), "base") => {
                list.push((of("name")?, color(&of("displaycolor")?, warnings)))
            }
            (Self::Colors(list), "color") => {
                limits::append(list, &[color(&of("color")?, warnings)])?
            }
            (Self::TextureCoordinates { uvs, .. }, "tex2coord") => {
                let [u, v] = tag
                    .attributes(["u", "v"])?
                    .map(|value| xml::number(&value.unwrap_or_default(), warnings));
                limits::append(uvs, &[soup::uv([u?, v?], warnings, None)])?;
            }
            (Self::Composites { shares, .. }, "composite") => shares.push(list(&of("values")?)),
            (Self::Layers { indices, .. }, "multi") => indices.push(list(&of("pindices")?)),
            _ => {}
        }
        Ok(())
    }
}

/// The most layers, or materials in a mixture.
const MAX_LIST: usize = 16;

fn list<T: std::str::FromStr + Default>(words: &str) -> Vec<T> {
    words
        .split_ascii_whitespace()
        .take(MAX_LIST)
        .map(|word| word.parse().unwrap_or_default())
        .collect()
}

fn color(text: &str, warnings: &mut Warnings) -> Color {
    text.trim().parse().unwrap_or_else(|_| {
        warnings.add(None, "a colour is not #RRGGBB or #RRGGBBAA, and is read as grey");
        Color::known([soup::PLAIN_GREY; 3])
    })
}
