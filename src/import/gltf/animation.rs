//! glTF's animations. A channel that cannot be played costs a note.

use std::collections::HashMap;
use std::sync::Arc;

use super::accessor::{Budget, Selection};
use super::document::Document;
use super::json::{self, item};
use crate::error::{Error, Result};
use crate::import::soup;
use crate::import::warnings::Warnings;
use crate::scene::Animation;
use crate::scene::animation::{Channel, Interpolation, Property};

struct Reader<'a> {
    document: &'a Document,
    budget: &'a mut Budget,
    /// By accessor. Most channels share their times.
    known: HashMap<usize, Arc<[f32]>>,
}

pub fn read(document: &Document, budget: &mut Budget, notes: &mut Warnings) -> Vec<Animation> {
    let mut reader = Reader { document, budget, known: HashMap::new() };
    let animations = document.root.animations.noted("`animations`", notes);
    let animation = |(number, json): (usize, &json::Animation)| {
        let channel = |channel| {
            let left_out = |error: Error| {
                format!("a channel of animation {number} is left out: {}", error.cause())
            };
            reader.channel(json, channel).map_err(|error| notes.add(None, left_out(error))).ok()?
        };
        Animation {
            name: json.name.clone(),
            channels: json.channels.iter().filter_map(channel).collect(),
        }
    };
    animations.iter().enumerate().map(animation).collect()
}

/// Whether any animation changes morph weights.
pub fn morphs(root: &json::Root) -> bool {
    let mut channels = root.animations.value.iter().flat_map(|animation| &animation.channels);
    channels.any(|channel| channel.target.path == "weights")
}

impl Reader<'_> {
    /// `None` if its target is an extension's business.
    fn channel(
        &mut self,
        animation: &json::Animation,
        json: &json::Channel,
    ) -> Result<Option<Channel>> {
        let Some(node) = json.target.node else { return Ok(None) };
        item(&self.document.root.nodes, node, "node")?;
        let (property, width) = match &*json.target.path {
            "translation" => (Property::Translation, Some(3)),
            "rotation" => (Property::Rotation, Some(4)),
            "scale" => (Property::Scale, Some(3)),
            "weights" => (Property::Weights, None),
            _ => return Ok(None),
        };
        let sampler = item(&animation.samplers, json.sampler, "sampler")?;
        let interpolation = match &*sampler.interpolation {
            "STEP" => Interpolation::Step,
            "CUBICSPLINE" => Interpolation::CubicSpline,
            _ => Interpolation::Linear,
        };
        let (times, values) = (self.numbers(sampler.input)?, self.numbers(sampler.output)?);
        if times.is_empty() || !times.is_sorted() {
            return Err(Error::format("its times do not rise"));
        }
        let items = times.len() * interpolation.items_per_key();
        if values.len() != items * width.unwrap_or(values.len() / items) {
            return Err(Error::format("its times and its values differ in number"));
        }
        Ok(Some(Channel { node, property, interpolation, times, values }))
    }

    /// All the components of an accessor's items.
    fn numbers(&mut self, number: usize) -> Result<Arc<[f32]>> {
        if let Some(numbers) = self.known.get(&number) {
            return Ok(Arc::clone(numbers));
        }
        let accessor = self.document.accessor(number)?;
        self.budget.spend(accessor.count.saturating_mul(size_of::<[f32; 4]>()))?;
        let items = accessor.floats(&Selection::First(accessor.count), [0.0; 4])?;
        let numbers: Arc<[f32]> =
            items.iter().flat_map(|item| item.iter().take(accessor.width)).copied().collect();
        if !soup::all_finite(&numbers) {
            return Err(Error::format("a keyframe is not a finite number"));
        }
        self.known.insert(number, Arc::clone(&numbers));
        Ok(numbers)
    }
}
