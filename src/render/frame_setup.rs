//! A scene with its cameras in place.

use glam::{DMat4, DVec3};

use super::{Fit, Settings};
use crate::error::Result;
use crate::geometry::subject::{Member, Subject};
use crate::geometry::{Camera, Pipeline, Viewport};
use crate::scene::bulk::{Bulk, can_show};
use crate::scene::{Material, Object, Scene};
use crate::shade::ShadingSpace;
use crate::shade::light::{LightRig, LightSources};

/// What all the passes of one frame start from.
pub(super) struct FrameSetup<'a> {
    pub scene: &'a Scene,
    pub settings: &'a Settings,
    pub subject: Subject<'a>,
    pub lights: LightSources<'a>,
    /// For each object: from its stored positions to the world, with a positive w.
    pub to_world: Vec<DMat4>,
    pub views: Vec<View>,
    /// What the framing leaves out, in words.
    pub left_out: Option<String>,
}

/// A fitted camera.
#[derive(Clone, Copy)]
pub(super) struct View {
    pub pipeline: Pipeline,
    pub space: ShadingSpace,
    pub up: DVec3,
}

impl<'a> FrameSetup<'a> {
    pub fn new(scene: &'a Scene, settings: &'a Settings) -> Result<Self> {
        settings.check()?;
        let materials = scene.objects().iter().flat_map(|object| object.mesh.materials());
        materials.flat_map(Material::maps).for_each(|map| map.texture.build_if_read_often());
        let objects = || scene.objects().iter();
        let to_world = objects()
            .map(|object| Member::of_mesh(&object.mesh, object.model_to_world()).to_world())
            .collect();
        let whole = Subject::new(objects().map(framed).collect())?;
        let may_leave_out = settings.fit == Fit::Auto
            && objects().all(|object| object.mesh.envelope().is_none())
            && settings.views.iter().all(|(camera, _)| camera.is_fitted());
        let (bulk, left_out) = may_leave_out.then(|| bulk(scene, &whole)).flatten().unzip();
        let subject = bulk.unwrap_or(whole);
        let lights = settings.light_sources(scene)?;
        let mut setup =
            Self { scene, settings, subject, lights, to_world, views: vec![], left_out };

        let [width, height] = settings.size;
        let whole = Viewport::new(0, 0, width, height)?;
        let fit = |(camera, viewport): &(Camera, Option<_>)| {
            setup.fit(camera, viewport.unwrap_or(whole), height)
        };
        setup.views = settings.views.iter().map(fit).collect::<Result<_>>()?;
        Ok(setup)
    }

    pub fn fit(&self, camera: &Camera, viewport: Viewport, image_height: u32) -> Result<View> {
        let up = camera.up_or(self.scene.objects()[0].mesh.up().direction())?;
        let fitted = || camera.fit(&self.subject, up, viewport, image_height);
        let pipeline = self.settings.pinned.map_or_else(fitted, Ok)?;
        Ok(View { pipeline, space: ShadingSpace::new(&pipeline, self.subject.radius), up })
    }

    pub fn rig(&self, view: &View) -> LightRig<'_> {
        LightRig::new(&self.lights, view.pipeline.view(), view.up)
    }

    /// Whether the light is one that makes the best of any file.
    pub fn is_studio(&self) -> bool {
        self.settings.is_lit() && self.lights.is_studio()
    }

    /// Whether the light is a panorama or the models' own, which a glTF viewer would show alike.
    pub fn has_physical_light(&self) -> bool {
        let LightSources { environment, model_lights, .. } = &self.lights;
        !model_lights.is_empty() || environment.as_ref().is_some_and(|light| !light.0.is_studio)
    }

    pub fn pipelines(&self) -> Vec<Pipeline> {
        self.views.iter().map(|view| view.pipeline).collect()
    }
}

/// An object's vertices, or the envelope of its animation.
fn framed(object: &Object) -> Member<'_> {
    match object.mesh.envelope() {
        Some(envelope) => {
            let to_world = object.model * DMat4::from_translation(envelope.origin);
            Member::of_points(&envelope.points, envelope.bounds, to_world)
        }
        None => Member::of_mesh(&object.mesh, object.model_to_world()),
    }
}

/// The scene without its strays and what is invisible, and a note on that, if the rest would
/// otherwise be a speck.
fn bulk<'a>(scene: &'a Scene, whole: &Subject<'_>) -> Option<(Subject<'a>, String)> {
    let (mut members, mut strays, mut invisible) = (Vec::new(), 0, 0);
    for object in scene.objects() {
        let (mesh, to_world) = (&object.mesh, object.model_to_world());
        if !mesh.materials().iter().any(|material| can_show(material, 1.0)) {
            invisible += mesh.primitive_count();
        } else if let Some(bulk) = mesh.bulk() {
            (strays, invisible) = (strays + bulk.strays, invisible + bulk.invisible);
            members.push(Member::of_points(&bulk.points, bulk.bounds, to_world));
        } else {
            members.push(Member::of_mesh(mesh, to_world));
        }
    }
    let counts = [(strays, "stray"), (invisible, "invisible")].into_iter().filter(|&(n, _)| n > 0);
    let counts: Vec<String> = counts.map(|(count, kind)| format!("{count} {kind}")).collect();
    let subject = (!counts.is_empty()).then(|| Subject::new(members).ok())??;
    let what =
        if strays + invisible == 1 { "face, line or point" } else { "faces, lines or points" };
    let note = format!(
        "the framing leaves out {} {what}, far outside the rest; --fit all frames everything",
        counts.join(" and ")
    );
    Bulk::is_speck(subject.radius, whole.radius, strays > 0).then_some((subject, note))
}

impl View {
    pub fn viewport(&self) -> Viewport {
        self.pipeline.viewport().viewport()
    }
}

impl Settings {
    /// Each view's stages as they are fitted to `scene`, with the identity as the model transform.
    pub fn pipelines(&self, scene: &Scene) -> Result<Vec<Pipeline>> {
        Ok(FrameSetup::new(scene, self)?.pipelines())
    }
}
