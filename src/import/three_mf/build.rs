//! From the items of the build, through components and parts, to the nodes of a hierarchy.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use glam::DAffine3;

use super::looks::Looks;
use super::package;
use super::painter::Painter;
use super::palette::Palette;
use super::part::{ModelPart, Reference};
use super::slicer::{Project, Role};
use crate::error::{Error, Result};
use crate::import::context::{Context, Plates};
use crate::import::hierarchy::Hierarchy;
use crate::import::source::Source;
use crate::import::text::quote;
use crate::import::warnings::Warnings;
use crate::scene::{Axis, Mesh};

/// An object as it is drawn: its part's number, its id, and its filament.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Use {
    part: usize,
    object: u32,
    filament: u32,
}

struct Builder<'a> {
    project: &'a Project,
    /// The root first.
    parts: Vec<ModelPart>,
    part_numbers: HashMap<PathBuf, usize>,
    hierarchy: Hierarchy,
    palette: Palette,
    nodes: HashMap<Use, usize>,
    /// The nodes whose children are still to be added.
    waiting: Vec<(Use, usize)>,
    /// Each part and object that has been made a soup of.
    drawn: HashSet<(usize, u32)>,
    /// Those that paint and layers have added to the file's own.
    added_triangles: usize,
}

pub fn mesh(root: ModelPart, project: &Project, cx: &mut Context) -> Result<Mesh> {
    let items = on_plate(&root.items, project, cx)?;
    let (part_numbers, hierarchy, palette, nodes, waiting, drawn) = Default::default();
    let mut builder = Builder {
        project,
        parts: vec![root],
        part_numbers,
        hierarchy,
        palette,
        nodes,
        waiting,
        drawn,
        added_triangles: 0,
    };
    for item in items {
        let filament = project.objects.get(&item.object).map_or(1, |settings| settings.filament);
        let node = builder.place(&item, 0, filament, cx)?;
        builder.hierarchy.roots.extend(node);
    }
    while let Some((used, node)) = builder.waiting.pop() {
        builder.fill(used, node, cx)?;
    }
    let Builder { mut hierarchy, palette, parts, .. } = builder;
    drop(parts);
    hierarchy.up = Axis::Z;
    hierarchy.into_mesh(cx, |number, textures| palette.material(number, textures))
}

/// The items of the plate that is asked for.
fn on_plate(items: &[Reference], project: &Project, cx: &mut Context) -> Result<Vec<Reference>> {
    cx.plates = project.plates.iter().map(|(plate, _)| plate.clone()).collect();
    let mut filled = project.plates.iter().filter(|(_, instances)| !instances.is_empty());
    let (count, numbers) =
        (filled.clone().count(), filled.clone().map(|(plate, _)| plate.number.to_string()));
    let numbers = numbers.collect::<Vec<_>>().join(", ");
    let (plate, instances) = match (cx.choices.plates, filled.clone().next()) {
        (Plates::All, _) | (_, None) => return Ok(items.to_vec()),
        (Plates::First, Some(first)) => first,
        (Plates::Number(wanted), _) => {
            filled.find(|(plate, _)| plate.number == wanted).ok_or_else(|| {
                Error::invalid(format_args!(
                    "there is nothing on plate {wanted}; the plates in use are {numbers}"
                ))
            })?
        }
    };
    if count > 1 && cx.choices.plates == Plates::First {
        cx.notes.add(
            None,
            format!("plate {} is drawn; --plate chooses among {numbers} and all", plate.number),
        );
    }
    let (instances, mut seen) = (HashSet::<_>::from_iter(instances), HashMap::new());
    let is_on_it = |item: &&Reference| {
        let number = *seen.entry(item.object).and_modify(|number| *number += 1).or_insert(0);
        instances.contains(&[item.object, number])
    };
    Ok(items.iter().filter(is_on_it).cloned().collect())
}

impl Builder<'_> {
    /// A node for a reference in the part with this number, unless it leads nowhere.
    fn place(
        &mut self,
        reference: &Reference,
        part: usize,
        filament: u32,
        cx: &mut Context,
    ) -> Result<Option<usize>> {
        let Some(part) =
            reference.path.as_ref().map_or(Ok(Some(part)), |path| self.part(path, cx))?
        else {
            return Ok(None);
        };
        let (used, name) = (
            Use { part, object: reference.object, filament },
            format!("object {}", reference.object),
        );
        if !self.parts[part].objects.contains_key(&used.object) {
            cx.warnings.add(None, format!("{name} does not exist, and is left out"));
            return Ok(None);
        }
        let placed = self.hierarchy.add_node(name.clone(), reference.transform);
        let object = *self.nodes.entry(used).or_insert_with(|| {
            let node = self.hierarchy.add_node(name, DAffine3::IDENTITY);
            self.waiting.push((used, node));
            node
        });
        self.hierarchy.add_child(placed, object);
        Ok(Some(placed))
    }

    /// The number of the part with this name, which is read the first time.
    fn part(&mut self, name: &str, cx: &mut Context) -> Result<Option<usize>> {
        let lost = |miss| format!("the part {} {miss}", quote(name));
        let Ok(asset) = package::find(name, cx).map_err(|miss| cx.warnings.add(None, lost(miss)))
        else {
            return Ok(None);
        };
        if !self.part_numbers.contains_key(&asset.canonical) {
            let mut warnings = Warnings::default();
            let read = |source: Source| ModelPart::read(source, &mut warnings);
            self.parts
                .push(cx.assets.stream(&asset, |file, len| Source::with(file, Some(len), read))?);
            self.part_numbers.insert(asset.canonical.clone(), self.parts.len() - 1);
            cx.warnings.absorb(warnings, 0);
        }
        Ok(Some(self.part_numbers[&asset.canonical]))
    }

    /// Gives an object's node its mesh and its components.
    fn fill(&mut self, used: Use, node: usize, cx: &mut Context) -> Result<()> {
        let (part, project) = (&self.parts[used.part], self.project);
        let (object, settings) = (
            &part.objects[&used.object],
            project.objects.get(&used.object).filter(|_| used.part == 0),
        );
        if object.is_other {
            return Ok(());
        }
        let is_copy = !self.drawn.insert((used.part, used.object));
        if !object.triangles.is_empty() {
            let volumes = settings.map_or(&[][..], |settings| &settings.volumes);
            let looks = Looks { palette: &mut self.palette, part_number: used.part, part, cx };
            let painter = Painter::new(looks, project, &mut self.added_triangles);
            let (soup, added_triangles) = painter.soup(object, used.filament, volumes)?;
            soup.warn_of_faults(&mut cx.warnings);
            if is_copy {
                self.hierarchy.count_copy(&soup)?;
            }
            let leaf = self.hierarchy.add_soup(soup, added_triangles)?;
            self.hierarchy.add_child(node, leaf);
        }
        for (place, component) in object.components.clone().iter().enumerate() {
            let role = settings.map(|settings| settings.role_of_component(place, component.object));
            if let Role::Printed(filament) = role.unwrap_or(Role::Printed(used.filament))
                && let Some(child) = self.place(component, used.part, filament, cx)?
            {
                self.hierarchy.add_child(node, child);
            }
        }
        Ok(())
    }
}
