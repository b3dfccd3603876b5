//! What Bambu Studio, OrcaSlicer and PrusaSlicer keep beside a project's meshes: filaments, what each
//! part is for, and plates. A file that is missing or damaged costs only what it says.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use super::package;
use super::part::index_in;
use crate::error::{Error, Result};
use crate::import::context::{Context, Plate};
use crate::import::limits;
use crate::import::text::{decode_name, without_encoding};
use crate::import::xml::{self, Element, ElementExt};
use crate::scene::Color;

#[derive(Default)]
pub struct Project {
    /// The colour of each filament, from number 1 on.
    pub filaments: Vec<Option<Color>>,
    /// By the id of an object of the root part.
    pub objects: HashMap<u32, ObjectSettings>,
    /// Each with the object and the number among its items of all that is on it.
    pub plates: Vec<(Plate, Vec<[u32; 2]>)>,
}

#[derive(Default)]
pub struct ObjectSettings {
    pub filament: u32,
    /// Bambu's, each with the id of its component's object.
    pub parts: Vec<(u32, Role)>,
    /// PrusaSlicer's, each with its triangles.
    pub volumes: Vec<(RangeInclusive<usize>, Role)>,
}

/// What a part of an object is for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Role {
    /// It is printed in this filament.
    Printed(u32),
    /// It only changes how the rest is.
    Modifier,
}

impl Project {
    pub fn read(cx: &mut Context) -> Self {
        let mut project = Self::default();
        let filaments = with_text("Metadata/project_settings.config", cx, bambu_filaments);
        project.filaments = filaments
            .or_else(|| with_text("Metadata/Slic3r_PE.config", cx, prusa_filaments))
            .unwrap_or_default();
        let mut settings = |text: &[u8]| {
            xml::with_root(text, |root| {
                project.add_settings(root);
                Ok(())
            })
        };
        with_text("Metadata/model_settings.config", cx, &mut settings)
            .or_else(|| with_text("Metadata/Slic3r_PE_model.config", cx, settings));
        project
    }

    pub fn filament_color(&self, filament: u32) -> Option<Color> {
        *self.filaments.get(filament.checked_sub(1)? as usize)?
    }

    fn add_settings(&mut self, root: Element<'_>) {
        let attribute =
            |element: Element<'_>, name| index_in(element.attribute(name).unwrap_or_default());
        for object in root.all("object") {
            let own = filament(object).unwrap_or(1);
            let is_alone = object.all("part").chain(object.all("volume")).count() == 1;
            let role = |part, is_printed| match is_printed {
                true => Role::Printed(filament(part).filter(|_| !is_alone).unwrap_or(own)),
                false => Role::Modifier,
            };
            let parts = object.all("part").map(|part| {
                (
                    attribute(part, "id"),
                    role(part, part.attribute("subtype").is_none_or(|kind| kind == "normal_part")),
                )
            });
            let volumes = object.all("volume").map(|volume| {
                let is_printed = match value(volume, "volume_type") {
                    Some(kind) => kind == "ModelPart",
                    None => value(volume, "modifier") != Some("1"),
                };
                (
                    attribute(volume, "firstid") as usize..=attribute(volume, "lastid") as usize,
                    role(volume, is_printed),
                )
            });
            let mut settings = ObjectSettings {
                filament: own,
                parts: parts.collect(),
                volumes: volumes.collect(),
            };
            settings.volumes.sort_by_key(|(triangles, _)| *triangles.start());
            self.objects.insert(attribute(object, "id"), settings);
        }
        for (plate, place) in root.all("plate").zip(1..) {
            let instance = |instance| {
                ["object_id", "instance_id"]
                    .map(|key| index_in(value(instance, key).unwrap_or("0")))
            };
            let instances: Vec<_> = plate.all("model_instance").map(instance).collect();
            let number = value(plate, "plater_id").and_then(|id| id.parse().ok()).unwrap_or(place);
            let name = value(plate, "plater_name").unwrap_or_default().into();
            self.plates.push((Plate { number, name, object_count: instances.len() }, instances));
        }
    }
}

impl ObjectSettings {
    /// That of the component in this place, which names this object.
    pub fn role_of_component(&self, place: usize, object: u32) -> Role {
        let is_its = |(id, _): &&(u32, Role)| *id == object;
        let part = self.parts.get(place).filter(is_its).or_else(|| self.parts.iter().find(is_its));
        part.map_or(Role::Printed(self.filament), |&(_, role)| role)
    }
}

fn value<'a>(element: Element<'a>, key: &str) -> Option<&'a str> {
    element.all("metadata").find(|one| one.attribute("key") == Some(key))?.attribute("value")
}

/// `None` if it inherits one.
fn filament(element: Element<'_>) -> Option<u32> {
    value(element, "extruder")?.trim().parse().ok().filter(|&number| number > 0)
}

/// What `read` makes of a part's text, if there is such a part and it can be read.
fn with_text<T>(name: &str, cx: &mut Context, read: impl FnOnce(&[u8]) -> Result<T>) -> Option<T> {
    let asset = package::find(name, cx).ok()?;
    let text = cx
        .assets
        .read(&asset)
        .and_then(|bytes| limits::read_whole(without_encoding(&bytes, &[][..]), None));
    let skipped =
        |error: Error| cx.warnings.add(None, format!("{name} is skipped: {}", error.cause()));
    text.and_then(|text| read(&text)).map_err(skipped).ok()
}

fn bambu_filaments(text: &[u8]) -> Result<Vec<Option<Color>>> {
    let settings: serde_json::Value = serde_json::from_slice(text).map_err(Error::format)?;
    let colors = settings["filament_colour"].as_array().into_iter().flatten();
    Ok(colors.map(|color| opaque(color.as_str()?)).collect())
}

fn prusa_filaments(text: &[u8]) -> Result<Vec<Option<Color>>> {
    let text = decode_name(text);
    let [of_extruders, of_filaments] =
        ["extruder_colour", "filament_colour"].map(|key| -> Vec<_> {
            let mut settings =
                text.lines().filter_map(|line| line.trim_start_matches(';').split_once('='));
            let colors =
                settings.find(|(name, _)| name.trim() == key).map_or("", |(_, colors)| colors);
            colors.split(';').map(|color| opaque(color.trim().trim_matches('"'))).collect()
        });
    let color =
        |k: usize| [&of_extruders, &of_filaments].iter().find_map(|colors| *colors.get(k)?);
    Ok((0..of_extruders.len().max(of_filaments.len())).map(color).collect())
}

fn opaque(color: &str) -> Option<Color> {
    color.parse().ok().map(|color: Color| color.with_alpha(1.0))
}
