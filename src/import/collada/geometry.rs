//! A `<mesh>` as a soup.

use std::collections::{HashMap, HashSet};

use roxmltree::NodeId;

use super::effect::{self, Binding, Materials};
use super::library::Library;
use crate::error::{Error, Result};
use crate::import::context::Context;
use crate::import::soup::{self, ABSENT, Corner, CornerColors, NO_MATERIAL, Soup};
use crate::import::text::quote;
use crate::import::xml::{Element, ElementExt};
use crate::scene::srgb_to_linear;

/// Where a primitive's corners have the index of an attribute, and which of the mesh's values it counts.
#[derive(Clone, Copy)]
struct Input {
    offset: usize,
    first: u32,
    count: u32,
}

/// How one primitive element's indices are read.
struct Layout {
    /// The indices of a corner.
    stride: usize,
    position: Input,
    normal: Option<Input>,
    uv: Option<Input>,
    color: Option<Input>,
    /// The colour of corners that have none, where others have.
    unset_color: [u16; 3],
}

struct Reader<'a, 'b> {
    library: &'b Library<'a>,
    cx: &'b mut Context,
    soup: Soup,
    colors: Vec<[u16; 3]>,
    corner_colors: Option<CornerColors>,
    /// Where each `<source>` is among the values of a semantic, and its count.
    sources: HashMap<(NodeId, &'a str), [u32; 2]>,
    arrays: HashSet<NodeId>,
}

/// The soup, and the arrays that it was read from. The `bindings` are sorted.
pub fn read<'a>(
    mesh: Element<'a>,
    bindings: &[Binding<'_>],
    library: &Library<'a>,
    materials: &mut Materials,
    cx: &mut Context,
) -> Result<(Soup, HashSet<NodeId>)> {
    let has_colors = mesh.descendants().any(|input| input.attribute("semantic") == Some("COLOR"));
    let (soup, colors, sources, arrays) = Default::default();
    let corner_colors = has_colors.then(CornerColors::default);
    let mut reader = Reader { library, cx, soup, colors, corner_colors, sources, arrays };
    for primitive in mesh.children() {
        if !matches!(
            primitive.name(),
            "triangles"
                | "polylist"
                | "polygons"
                | "trifans"
                | "tristrips"
                | "lines"
                | "linestrips"
        ) {
            continue;
        }
        let symbol = primitive.attribute("material").unwrap_or_default();
        let binding =
            bindings.binary_search_by_key(&symbol, |one| one.symbol).ok().map(|k| bindings[k]);
        let material = effect::number(
            binding.map_or(symbol, |one| one.target),
            materials,
            library,
            reader.cx,
        )?;
        if let Some(Binding { target, .. }) = binding.filter(|_| material == NO_MATERIAL) {
            reader
                .cx
                .warnings
                .add(None, format!("the material {} is not in the file", quote(target)));
        }
        let uv_set = binding.and_then(|one| one.uv_set);
        let Some(mut layout) = reader.layout(mesh, primitive, uv_set)? else { continue };
        // Beside a texture, vertex colours are mostly masks or baked light.
        layout.color.take_if(|_| materials.get(material).is_some_and(|one| one.has_diffuse_map()));
        if material == NO_MATERIAL {
            layout.unset_color = [soup::unorm16(soup::PLAIN_GREY); 3];
        }
        reader.soup.set_material(reader.soup.counts(), material);
        reader.add_primitive(primitive, &layout).map_err(|error| primitive.locate(error))?;
    }
    let Reader { mut soup, corner_colors, arrays, .. } = reader;
    corner_colors.into_iter().for_each(|colors| colors.finish(&mut soup));
    Ok((soup, arrays))
}

impl<'a> Reader<'a, '_> {
    /// Reads the sources that a primitive names. `None` if it has no positions.
    fn layout(
        &mut self,
        mesh: Element<'a>,
        primitive: Element<'a>,
        uv_set: Option<&str>,
    ) -> Result<Option<Layout>> {
        let number = |input: Element<'_>, name| {
            input
                .attribute(name)
                .and_then(|text| text.trim().parse::<u16>().ok())
                .map_or(0, usize::from)
        };
        let mut inputs = Vec::new();
        for input in primitive.all("input") {
            let shared = mesh.all("vertices").take(1).flat_map(|vertices| vertices.all("input"));
            match input.attribute("semantic") {
                Some("VERTEX") => inputs.extend(shared.map(|own| (own, number(input, "offset")))),
                _ => inputs.push((input, number(input, "offset"))),
            }
        }
        let stride =
            primitive.all("input").map(|input| number(input, "offset") + 1).max().unwrap_or(1);
        let mut first = |semantic: &'a str| {
            let of_semantic =
                inputs.iter().filter(|(input, _)| input.attribute("semantic") == Some(semantic));
            let is_bound =
                |input: Element<'_>| semantic == "TEXCOORD" && input.attribute("set") == uv_set;
            let Some(&(input, offset)) =
                of_semantic.min_by_key(|&&(input, _)| (!is_bound(input), number(input, "set")))
            else {
                return Ok(None);
            };
            Ok::<_, Error>(self.source(input, semantic)?.map(|[first, count]| Input {
                offset,
                first,
                count,
            }))
        };
        let Some(position) = first("POSITION")? else { return Ok(None) };
        let (normal, uv, color) = (first("NORMAL")?, first("TEXCOORD")?, first("COLOR")?);
        Ok(Some(Layout { stride, position, normal, uv, color, unset_color: CornerColors::WHITE }))
    }

    /// Where an input's values start, and their count. They are added the first time.
    fn source(&mut self, input: Element<'a>, semantic: &'a str) -> Result<Option<[u32; 2]>> {
        let source = self.library.follow(input, "source", "source");
        let Some((source, array)) =
            source.and_then(|source| Some((source, source.find(&["float_array"])?)))
        else {
            let name = quote(input.attribute("source").unwrap_or_default());
            self.cx
                .warnings
                .add(None, format!("the source {name} is not in the file, and is left out"));
            return Ok(None);
        };
        if let Some(&known) = self.sources.get(&(source.id(), semantic)) {
            return Ok(Some(known));
        }
        self.arrays.insert(array.id());
        let (numbers, accessor) =
            (array.numbers(&mut self.cx.warnings)?, source.find(&["technique_common", "accessor"]));
        let setting = |name| accessor?.attribute(name)?.trim().parse::<usize>().ok();
        let stride = setting("stride")
            .filter(|&stride| stride > 0)
            .unwrap_or(if semantic == "TEXCOORD" { 2 } else { 3 });
        let items =
            numbers.get(setting("offset").unwrap_or(0)..).unwrap_or_default().chunks(stride);
        let items = items.map(|item| [0, 1, 2].map(|k| item.get(k).copied().unwrap_or(0.0)));

        let (Self { soup, cx, .. }, count) = (&mut *self, items.len());
        let first = match semantic {
            "POSITION" => {
                soup.positions.reserve(count)?;
                items.for_each(|position| _ = soup.positions.push(position));
                soup.positions.len()
            }
            "NORMAL" => {
                let unit = |normal| soup::normal(normal, &mut cx.warnings, None);
                soup.normals.append_values(&items.map(unit).collect::<Vec<_>>())?;
                soup.normals.values.len()
            }
            "TEXCOORD" => {
                let finite = |[u, v, _]: [f64; 3]| soup::uv([u, v], &mut cx.warnings, None);
                soup.uvs.append_values(&items.map(finite).collect::<Vec<_>>())?;
                soup.uvs.values.len()
            }
            _ => {
                self.colors.extend(
                    items.map(|rgb| rgb.map(|level| soup::unorm16(srgb_to_linear(level as f32)))),
                );
                self.colors.len()
            }
        } - count;
        self.sources.insert((source.id(), semantic), [first as u32, count as u32]);
        Ok(Some([first as u32, count as u32]))
    }

    fn add_primitive(&mut self, primitive: Element<'a>, layout: &Layout) -> Result<()> {
        let lists = primitive.children().filter_map(|child| match child.name() {
            "ph" => child.find(&["p"]),
            name => (name == "p").then_some(child),
        });
        if primitive.find(&["ph"]).is_some() {
            self.cx.warnings.add(None, "a polygon's holes are filled");
        }
        let mut sizes = primitive
            .all("vcount")
            .flat_map(ElementExt::words)
            .map(|word| word.parse().unwrap_or(0));
        for list in lists {
            let corners = self.corners(list, layout)?;
            let (soup, mut rest) = (&mut self.soup, &corners[..]);
            let mut is_cut_short = primitive.name() == "triangles" && corners.len() % 3 != 0;
            match primitive.name() {
                "triangles" => corners.chunks_exact(3).try_for_each(|face| soup.add_face(face))?,
                "lines" => corners.chunks_exact(2).try_for_each(|line| soup.add_face(line))?,
                "linestrips" => corners.windows(2).try_for_each(|line| soup.add_face(line))?,
                "polylist" => {
                    for size in &mut sizes {
                        match rest.split_off(..size) {
                            Some(face) => soup.add_face(face)?,
                            None => is_cut_short = true,
                        }
                    }
                }
                "tristrips" => corners.windows(3).zip([0, 1].into_iter().cycle()).try_for_each(
                    |(three, odd)| soup.add_face(&[three[odd], three[1 - odd], three[2]]),
                )?,
                "trifans" => corners
                    .windows(2)
                    .skip(1)
                    .try_for_each(|two| soup.add_face(&[corners[0], two[0], two[1]]))?,
                _ => soup.add_face(&corners)?,
            }
            if is_cut_short {
                self.cx.warnings.add(None, "a list of indices ends before its faces do");
            }
        }
        Ok(())
    }

    /// The corners in a `<p>`.
    fn corners(&mut self, list: Element<'a>, layout: &Layout) -> Result<Vec<Corner>> {
        let index = |word: &str| match word.parse::<i64>() {
            Ok(index) => Ok(u32::try_from(index).unwrap_or(ABSENT)),
            Err(_) => Err(Error::format(format_args!("{} is not an index", quote(word)))),
        };
        let indices: Vec<u32> = list.words().map(index).collect::<Result<_>>()?;
        let corner = |indices: &[u32]| {
            let of = |input: Option<Input>| match input {
                Some(Input { offset, first, count }) if indices[offset] < count => {
                    first + indices[offset]
                }
                _ => ABSENT,
            };
            let mut position = of(Some(layout.position));
            if let Some(corner_colors) = &mut self.corner_colors {
                let color =
                    self.colors.get(of(layout.color) as usize).unwrap_or(&layout.unset_color);
                position = corner_colors.vertex(&mut self.soup, position, *color)?;
            }
            Ok(Corner { position, normal: of(layout.normal), uv: of(layout.uv) })
        };
        indices.chunks_exact(layout.stride).map(corner).collect()
    }
}
