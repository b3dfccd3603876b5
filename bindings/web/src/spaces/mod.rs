//! The explorer's panels: the model in each of the six spaces, as an observer beside the camera sees it.
//!
//! A [`Sketch`] of the model is cut against the view volume once, in the model's coordinates. Each
//! `space` then gives the matrix that places the pieces, and the `guides` that are drawn around them.

mod clip;
mod guides;
mod observer;
mod sketch;
mod space;

use rastrum::glam::{DMat4, DVec3};
use rastrum::job::LoadedJob;
use rastrum::{Color, Material, Renderer, Scene};
use serde_json::json;

use self::clip::Volume;
use self::guides::Guides;
use self::observer::Observer;
pub use self::observer::Observers;
pub use self::sketch::Sketch;
use self::space::{Space, Stages};
use crate::message::{Reply, Result};

/// How far past the view volume the panels after the divide show what was removed, in NDC. Beyond
/// that it runs off to infinity.
const MARGIN: f64 = 0.35;

/// The reply has each panel's labels, and its pixels as an array. With `draft`, one more is the job's own
/// picture of the sketch. `point` is in the model's coordinates.
pub fn draw(
    renderer: &mut Renderer,
    sketch: &Sketch,
    job: &LoadedJob,
    point: Option<[f64; 3]>,
    observers: &Observers,
    draft: bool,
) -> Result<Reply> {
    let stages = Stages::new(job.pipeline()?, sketch.bounds, job.size(), observers.up.into());
    let [kept, removed] = Volume::new(&stages.pipeline, 0.0).split(&sketch.primitives);
    let [nearby, _] = Volume::new(&stages.pipeline, MARGIN).split(&removed);
    let ghost = [Material::matte(Color::srgb(0xff, 0x4d, 0x2e).with_alpha(0.3))];
    let kept = sketch.mesh(&kept, None)?;
    let (removed, nearby) =
        (sketch.mesh(&removed, Some(&ghost))?, sketch.mesh(&nearby, Some(&ghost))?);

    let (mut labels, mut arrays) = (Vec::new(), Vec::new());
    for (space, angles) in Space::ALL.into_iter().zip(observers.angles) {
        let Some(angles) = angles else { continue };
        let mut guides = Guides::new(space, &stages, observers.close_up);
        let observer = Observer::new(observers, angles, guides.to_frame())?;
        if let Some(point) = point {
            guides.mark(DVec3::from(point), &observer);
        }

        let placement = observer.normalize
            * stages.to_panel(space)
            * stages.model_to(space)
            * DMat4::from_translation(sketch.origin);
        let mut scene = Scene::new();
        let removed = if space.is_divided() { &nearby } else { &removed };
        for piece in kept.iter().chain(removed) {
            scene.add(piece, placement);
        }
        scene.add(&guides.mesh(&observer)?, DMat4::IDENTITY);
        arrays.push(renderer.render(&scene, &observer.settings)?.into_image().into_raw());
        labels.push(guides.labels(&observer));
    }
    if let Some(kept) = kept.filter(|_| draft) {
        let mut scene = Scene::new();
        scene.add(&kept, stages.model_to(Space::World) * DMat4::from_translation(sketch.origin));
        arrays.push(renderer.render(&scene, &job.settings()?)?.into_image().into_raw());
    }
    let json = json!({ "labels": labels, "simplified": sketch.is_simplified, "size": job.size() });
    Ok(Reply { json, arrays })
}
