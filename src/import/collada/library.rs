//! A document's elements by their ids, and the habits of the program that wrote it.

use std::collections::HashMap;

use crate::import::text::{decode_name, percent_decoded};
use crate::import::xml::{Element, ElementExt};
use crate::scene::{Color, srgb_to_linear};

pub struct Library<'a> {
    pub root: Element<'a>,
    /// By element name too, since many exporters give a node and its geometry the same id.
    by_id: HashMap<(&'a str, &'a str), Element<'a>>,
    /// In lower case.
    tool: String,
}

impl<'a> Library<'a> {
    pub fn new(root: Element<'a>) -> Self {
        let mut by_id = HashMap::new();
        for element in root.descendants() {
            if let Some(id) = element.attribute("id") {
                by_id.entry((element.name(), id)).or_insert(element);
            }
        }
        let tool =
            root.find(&["asset", "contributor", "authoring_tool"]).and_then(|tool| tool.text());
        Self { root, by_id, tool: tool.unwrap_or_default().to_lowercase() }
    }

    /// The element of this name that an id, or a URL within the file, leads to.
    pub fn get(&self, name: &str, url: &str) -> Option<Element<'a>> {
        let id = url.trim().trim_start_matches('#');
        let unescaped = || self.by_id.get(&(name, &*decode_name(&percent_decoded(id)))).copied();
        self.by_id.get(&(name, id)).copied().or_else(unescaped)
    }

    /// The same for the URL in an attribute.
    pub fn follow(&self, from: Element<'_>, attribute: &str, name: &str) -> Option<Element<'a>> {
        self.get(name, from.attribute(attribute)?)
    }

    /// Blender writes a material's colours in linear light, and other programs as they show them.
    pub fn material_color(&self, rgb: [f32; 3]) -> Color {
        let [red, green, blue] =
            if self.tool.contains("blender") { rgb } else { rgb.map(srgb_to_linear) };
        Color::linear(red, green, blue)
    }

    /// SketchUp before 7.1 wrote transparency where opacity belongs.
    pub fn inverts_transparency(&self) -> bool {
        let version = self.tool.split_once("sketchup ").map_or("", |(_, version)| version);
        ["5.", "6.", "7.0"].iter().any(|old| version.starts_with(old))
    }
}
