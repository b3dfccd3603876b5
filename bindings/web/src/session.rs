//! What the module keeps between requests, and its answer to each.

use std::collections::HashMap;

use rastrum::export::{self, ImageFormat};
use rastrum::geometry::ModelPoint;
use rastrum::image::RgbaImage;
use rastrum::job::{Environments, Job, Key, LoadedJob, Options, Picture};
use rastrum::{Environment, Loader, Mesh, Model, Renderer, Scene, Warning};
use serde_json::{Value, json};

use crate::message::{Failure, Handle, Keywords, Reply, Request, Result, Subject};
use crate::picture;
use crate::spaces::{self, Sketch};

#[derive(Default)]
pub struct Session {
    renderer: Renderer,
    prepared: Environments,
    meshes: HashMap<Handle, Mesh>,
    /// Of those meshes that the explorer has shown.
    sketches: HashMap<Handle, Sketch>,
    environments: HashMap<Handle, Environment>,
    pictures: HashMap<Handle, Box<dyn Iterator<Item = rastrum::Result<Picture>>>>,
}

impl Session {
    /// `inputs` are the request's JSON and its arrays.
    pub fn answer(&mut self, inputs: Vec<Vec<u8>>) -> Result<Reply> {
        let mut inputs = inputs.into_iter();
        let request = serde_json::from_slice(&inputs.next().unwrap_or_default());
        Ok(match request.map_err(Failure::new)? {
            Request::Keys {} => Options::keys().iter().map(describe_key).collect::<Value>().into(),
            Request::LoadModel { handle, files, options: keywords } => {
                let (loader, name) = (options(keywords)?.loader(), files.first().cloned());
                let model =
                    loader.load_from_memory(name.unwrap_or_default(), files.iter().zip(inputs))?;
                self.meshes.insert(handle, model.mesh().clone());
                describe_model(&model).into()
            }
            Request::FindModels { mut files } => {
                // macOS leaves a `._name` beside each file on other systems' disks.
                files.retain(|name| {
                    Loader::knows_extension(name.as_ref()) && !format!("/{name}").contains("/._")
                });
                json!(files).into()
            }
            Request::LoadEnvironment { handle } => {
                let environment = Environment::from_radiance(&inputs.next().unwrap_or_default())?;
                self.environments.insert(handle, environment);
                json!({}).into()
            }
            Request::Start { handle, subject } => {
                let job = self.job(subject)?;
                let pictures = job.pictures()?;
                let reply = json!({ "count": pictures.len(), "warnings": job.warnings() });
                self.pictures.insert(handle, Box::new(pictures));
                reply.into()
            }
            Request::Draw { handle, layers } => {
                let next = self.pictures.get_mut(&handle).and_then(Iterator::next);
                picture::draw(&mut self.renderer, &next.ok_or_else(gone)??, &layers)?
            }
            Request::Free { handle } => {
                self.meshes.remove(&handle);
                self.sketches.remove(&handle);
                self.environments.remove(&handle);
                self.pictures.remove(&handle);
                json!({}).into()
            }
            Request::Pick { subject, pixel } => {
                let job = self.job(subject)?;
                let hit = self.renderer.pick(job.scene(), &job.settings()?, pixel)?;
                hit.map_or(Value::Null, |hit| hit.to_json(job.scene())).into()
            }
            Request::Trace { subject, point } => {
                let pipeline = self.job(subject)?.pipeline()?;
                pipeline.trace(ModelPoint::homogeneous(point)).to_json(&pipeline).into()
            }
            Request::Encode { size: [width, height], format } => {
                let image = RgbaImage::from_raw(width, height, inputs.next().unwrap_or_default());
                let image =
                    image.ok_or_else(|| Failure::new("there are too few pixels for that size"))?;
                let (format, mut file) =
                    (ImageFormat::from_path(format!("picture.{format}"))?, Vec::new());
                export::write_image(&mut file, &image, format)?;
                Reply { json: json!({}), arrays: vec![file] }
            }
            Request::Spaces { subject, point, observers, draft } => {
                let (handle, job) = (subject.model, self.job(subject)?);
                let sketch = self
                    .sketches
                    .entry(handle)
                    .or_insert_with(|| Sketch::of(&self.meshes[&handle]));
                spaces::draw(&mut self.renderer, sketch, &job, point, &observers, draft)?
            }
        })
    }

    fn job(&mut self, subject: Subject) -> Result<LoadedJob> {
        let mut options = options(subject.options)?;
        if let Some(handle) = subject.environment {
            const NAME: &str = "<environment>";
            self.prepared.insert(NAME, self.environments.get(&handle).ok_or_else(gone)?.clone());
            options.set("environment", NAME)?;
        }
        let scene = Scene::from(self.meshes.get(&subject.model).ok_or_else(gone)?.clone());
        Ok(Job::of_scene(&scene, &options)?.load_with(&mut self.prepared)?)
    }
}

fn gone() -> Failure {
    Failure::new("the module has been restarted since this was begun")
}

fn options(keywords: Keywords) -> Result<Options> {
    let mut options = Options::new();
    for (name, value) in keywords {
        options.set(&name, value)?;
    }
    Ok(options)
}

fn describe_key(key: &Key) -> Value {
    json!({
        "name": key.name(),
        "group": format!("{:?}", key.group()),
        "form": format!("{:?}", key.form()),
        "placeholder": key.value_name(),
        "choices": key.choices(),
        "help": key.help(),
    })
}

fn describe_model(model: &Model) -> Value {
    let mesh = model.mesh();
    let texts = |all: &[Warning]| all.iter().map(Warning::to_string).collect::<Value>();
    let animations = mesh.animations().iter();
    json!({
        "format": model.format().name(),
        "triangles": model.triangle_count(),
        "lines": mesh.line_count(),
        "points": mesh.point_count(),
        "bounds": mesh.bounds().map(|corner| corner.to_array()),
        "up": format!("{:?}", mesh.up()).to_lowercase(),
        "animations": animations.map(|one| json!({ "name": one.name(), "seconds": one.seconds() })).collect::<Value>(),
        "cameras": mesh.cameras().iter().map(|camera| camera.name()).collect::<Value>(),
        "variants": model.variants(),
        "warnings": texts(model.warnings()),
        "notes": texts(model.notes()),
    })
}
