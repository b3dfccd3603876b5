//! Materials, by their effects' `profile_COMMON`.

use glam::{DAffine2, DVec2};
use roxmltree::NodeId;

use super::library::Library;
use crate::error::Result;
use crate::import::context::Context;
use crate::import::numbered::Numbered;
use crate::import::phong::{Definition, MapStatement, PendingMaterial, Slot};
use crate::import::soup::NO_MATERIAL;
use crate::import::text::quote;
use crate::import::textures::Channel;
use crate::import::xml::{Element, ElementExt};
use crate::scene::environment::LUMINANCE;

/// Those in use, by their elements.
pub type Materials = Numbered<NodeId, PendingMaterial>;

/// What an instance puts in place of a primitive's symbol.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Binding<'a> {
    pub symbol: &'a str,
    /// The material's URL.
    pub target: &'a str,
    /// The set of texture coordinates that its diffuse map uses, if it says.
    pub uv_set: Option<&'a str>,
}

impl<'a> Binding<'a> {
    /// Of an `<instance_material>`.
    pub fn new(element: Element<'a>, library: &Library<'a>) -> Self {
        let [symbol, target] =
            ["symbol", "target"].map(|name| element.attribute(name).unwrap_or_default());
        let uv_set = || {
            let shader = shader_of(effect_of(library.get("material", target)?, library)?)?;
            let name = shader.find(&["diffuse", "texture"])?.attribute("texcoord")?;
            element
                .all("bind_vertex_input")
                .find(|one| one.attribute("semantic") == Some(name))?
                .attribute("input_set")
        };
        Self { symbol, target, uv_set: uv_set() }
    }
}

fn effect_of<'a>(material: Element<'a>, library: &Library<'a>) -> Option<Element<'a>> {
    library.follow(material.find(&["instance_effect"])?, "url", "effect")
}

fn shader_of(effect: Element<'_>) -> Option<Element<'_>> {
    let mut children = effect.find(&["profile_COMMON", "technique"])?.children();
    children.find(|child| matches!(child.name(), "phong" | "blinn" | "lambert" | "constant"))
}

/// Maya's placement of a `<texture>`, which other programs write too.
fn placement(texture: Element<'_>) -> DAffine2 {
    let pair = |names: [&str; 2], default| {
        DVec2::from(names.map(|name| {
            let element = texture.descendants().find(|element| element.name() == name);
            let number = element.and_then(|element| element.words().next()?.parse().ok());
            number.filter(|number: &f64| number.is_finite()).unwrap_or(default)
        }))
    };
    DAffine2::from_translation(pair(["offsetU", "offsetV"], 0.0))
        * DAffine2::from_scale(pair(["repeatU", "repeatV"], 1.0))
}

struct Effect<'a, 'b> {
    library: &'b Library<'a>,
    cx: &'b mut Context,
    element: Element<'a>,
    /// Its `<phong>`, `<blinn>`, `<lambert>` or `<constant>`.
    shader: Element<'a>,
}

/// The number of the material at a URL. Its textures are requested the first time.
pub fn number(
    url: &str,
    materials: &mut Materials,
    library: &Library<'_>,
    cx: &mut Context,
) -> Result<u32> {
    let Some(material) = library.get("material", url) else { return Ok(NO_MATERIAL) };
    if let Some(number) = materials.find(&material.id()) {
        return Ok(number);
    }
    let element = effect_of(material, library);
    if element.is_none() {
        cx.warnings
            .add(None, format!("the effect of the material {} is not in the file", quote(url)));
    }
    let mut definition = match element.zip(element.and_then(shader_of)) {
        Some((element, shader)) => Effect { library, cx, element, shader }.definition()?,
        None => Definition::default(),
    };
    definition.name =
        material.attribute("name").or(material.attribute("id")).unwrap_or_default().into();
    Ok(materials.number(material.id(), || PendingMaterial::new(definition, cx)))
}

impl<'a> Effect<'a, '_> {
    fn definition(mut self) -> Result<Definition> {
        // A constant shader has only its emission, which is its colour.
        let is_constant = self.shader.name() == "constant";
        let (base, emission) = if is_constant { ("emission", "") } else { ("diffuse", "emission") };
        let mut color = |name| {
            Ok::<_, crate::Error>(
                self.numbers(name, "color")?
                    .map(|[r, g, b, _]| self.library.material_color([r, g, b])),
            )
        };
        let mut definition = Definition {
            diffuse: color(base)?,
            specular: color("specular")?,
            emission: color(emission)?,
            ..Definition::default()
        };
        // Some programs write a share of the greatest exponent.
        definition.exponent = self
            .numbers("shininess", "float")?
            .map(|[value, ..]| if value <= 1.0 { value * 128.0 } else { value });
        definition.opacity = Some(self.opacity()?);

        let bump = self.element.descendants().find(|element| element.name() == "bump");
        let see_through = self
            .shader
            .find(&["transparent"])
            .filter(|one| one.attribute("opaque").is_none_or(|mode| mode == "A_ONE"));
        let [base, specular, emission] =
            [base, "specular", emission].map(|name| self.shader.find(&[name]));
        for (slot, parameter) in [
            (Slot::Diffuse, base),
            (Slot::Specular, specular),
            (Slot::Emission, emission),
            (Slot::Opacity, see_through),
            (Slot::Bump, bump),
        ] {
            if let Some(texture) = parameter.and_then(|one| one.find(&["texture"]))
                && let Some(file) = self.file(texture)
            {
                let (channel, transform) =
                    ((slot == Slot::Opacity).then_some(Channel::Alpha), placement(texture));
                definition.maps.push((
                    slot,
                    MapStatement { channel, transform, ..MapStatement::of_file(file) },
                ));
            }
        }
        Ok(definition)
    }

    /// The numbers of a parameter's `<color>` or `<float>`. Those that it lacks are 1.
    fn numbers(&mut self, name: &'static str, kind: &'static str) -> Result<Option<[f32; 4]>> {
        let Some(element) = self.shader.find(&[name, kind]).filter(|_| !name.is_empty()) else {
            return Ok(None);
        };
        let numbers = element.numbers(&mut self.cx.warnings)?;
        Ok(Some([0, 1, 2, 3].map(|k| numbers.get(k).map_or(1.0, |&number| number as f32))))
    }

    /// Exporters disagree on which end is clear, and none means a surface to be invisible.
    fn opacity(&mut self) -> Result<f32> {
        let [red, green, blue, alpha] = self.numbers("transparent", "color")?.unwrap_or([1.0; 4]);
        let factor = self.numbers("transparency", "float")?.map(|[factor, ..]| factor);
        let (factor, luminance) = (
            factor.map_or(1.0, |f| if self.library.inverts_transparency() { 1.0 - f } else { f }),
            LUMINANCE.dot([red, green, blue].into()),
        );
        let opacity =
            match self.shader.find(&["transparent"]).and_then(|one| one.attribute("opaque")) {
                Some("RGB_ZERO") => 1.0 - luminance * factor,
                Some("RGB_ONE") => luminance * factor,
                Some("A_ZERO") => 1.0 - alpha * factor,
                _ => alpha * factor,
            };
        Ok(if opacity > 1e-4 { opacity } else { 1.0 })
    }

    /// The file of a `<texture>`, which names a sampler, or an image directly.
    fn file(&mut self, texture: Element<'a>) -> Option<String> {
        let (name, library) = (texture.attribute("texture")?, self.library);
        let parameter = |sid: &str| {
            self.element
                .descendants()
                .find(|one| one.name() == "newparam" && one.attribute("sid") == Some(sid.trim()))
        };
        let of_sampler = || {
            let sampler = parameter(name)?.find(&["sampler2D"])?;
            let surface = || {
                parameter(sampler.find(&["source"])?.text()?)?
                    .find(&["surface", "init_from"])?
                    .text()
            };
            library.get(
                "image",
                sampler
                    .find(&["instance_image"])
                    .and_then(|one| one.attribute("url"))
                    .or_else(surface)?,
            )
        };
        let source = of_sampler()
            .or_else(|| library.get("image", name))
            .and_then(|image| image.find(&["init_from"]));
        let Some(uri) = source.and_then(|source| source.find(&["ref"]).unwrap_or(source).text())
        else {
            self.cx.warnings.add(None, format!("the texture {} names no image file", quote(name)));
            return None;
        };
        let name = self.cx.assets.name_in_uri(uri.trim());
        Some(self.cx.assets.name_of_texture(name))
    }
}
