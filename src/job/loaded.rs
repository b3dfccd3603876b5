//! A job with its models, and drawing its shots. Each is encoded while the next is drawn, so two are
//! in memory at a time, however many there are.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::description::{Description, Shot};
use super::options::Options;
use super::outputs::Outputs;
use super::picture::Picture;
use super::playback::Playback;
use super::scene_file::is_scene_file;
use super::unused;
use super::writer::{Drawn, Writer, Written};
use crate::compare::Comparison;
use crate::error::Result;
use crate::export::OverwriteGuard;
use crate::geometry::Pipeline;
use crate::{Environment, Frame, Model, Renderer, Scene, Settings, names};

/// A [`Job`](super::Job) whose models are in memory.
#[derive(Debug, Clone)]
pub struct LoadedJob {
    pub(crate) description: Description,
    /// At the options' time.
    scene: Scene,
    pub(crate) playback: Playback,
    environment: Option<Environment>,
    models: Vec<Model>,
    repeat: u32,
}

/// What came of [writing](LoadedJob::write) a job's outputs.
#[derive(Debug, Clone, Default)]
pub struct Report {
    files: Vec<PathBuf>,
    warnings: Vec<String>,
    notes: Vec<String>,
    draw_times: Vec<Duration>,
    written: Written,
}

impl LoadedJob {
    /// `load` is given each model's path once.
    pub(crate) fn new(
        description: Description,
        load: impl FnOnce(&[&Path]) -> Result<Vec<Model>>,
    ) -> Result<Self> {
        let (mut paths, mut known) = (Vec::new(), HashMap::new());
        let mut numbers = Vec::new();
        for path in description.objects.iter().map(|object| &*object.model) {
            let identity = path.canonicalize().unwrap_or_else(|_| path.to_owned());
            numbers.push(*known.entry(identity).or_insert_with(|| {
                paths.push(path);
                paths.len() - 1
            }));
        }
        let models = load(&paths)?;

        let (Description { options, input, objects, meshes, .. }, mut scene) =
            (&description, Scene::new());
        let of_files = (objects.iter().zip(numbers))
            .map(|(object, number)| (models[number].mesh(), object.transform, object.color));
        let in_memory = meshes.iter().map(|(mesh, transform)| (mesh, *transform, options.color));
        let whole = options.transform()?;
        for (mesh, transform, color) in of_files.chain(in_memory) {
            let mesh = color.map_or_else(|| mesh.clone(), |color| mesh.with_color(color));
            scene.add(&mesh, transform.then(whole)?);
        }
        let in_input = |error: crate::Error| error.in_file(input);
        if let Some(word) = &options.variant
            && models.iter().all(|model| model.variants().is_empty())
        {
            names::choose(&[], word, "variant").map_err(in_input)?;
        }
        let playback =
            Playback::new(scene.clone(), options.animation.as_deref()).map_err(in_input)?;
        if options.time.is_some() || options.animation.is_some() {
            scene = playback.at(options.time.unwrap_or(0.0)).map_err(in_input)?;
        }
        Ok(Self { description, scene, playback, environment: None, models, repeat: 1 })
    }

    /// With the environment that its options ask for.
    pub(crate) fn lit_by(self, environment: Option<Environment>) -> Self {
        Self { environment, ..self }
    }

    /// The objects, with their transforms, colours and poses.
    pub fn scene(&self) -> &Scene {
        &self.scene
    }

    /// Each model once, in the order of its first use.
    pub fn models(&self) -> &[Model] {
        &self.models
    }

    /// The settings of its picture, without the turntable. Several named views are an error.
    pub fn settings(&self) -> Result<Settings> {
        self.settings_of(Shot::default(), &self.scene)
    }

    /// The stages of that picture's first view, with the options' model transform.
    pub fn pipeline(&self) -> Result<Pipeline> {
        let model = self.description.options.transform()?;
        Ok(self.settings()?.pipelines(&self.scene)?[0].with_model(model))
    }

    pub(crate) fn settings_of(&self, shot: Shot, scene: &Scene) -> Result<Settings> {
        let settings = self.description.settings(shot, Some(scene))?;
        Ok(self.environment.iter().cloned().fold(settings, Settings::environment))
    }

    /// The image's width and height.
    #[doc(hidden)]
    pub fn size(&self) -> [u32; 2] {
        self.description.options.image_size()
    }

    /// Whether its picture goes to standard output, where nothing else may then be printed.
    #[doc(hidden)]
    pub fn uses_standard_output(&self) -> bool {
        self.description.options.output.as_deref().is_some_and(super::parse::is_standard_stream)
    }

    /// The models' warnings, and one for each option that has no effect on them.
    pub fn warnings(&self) -> Vec<String> {
        let Description { options, views, meshes, .. } = &self.description;
        let in_memory = meshes.iter().map(|(mesh, _)| mesh);
        let meshes: Vec<_> = self.models.iter().map(Model::mesh).chain(in_memory).collect();
        let unused = [
            unused::for_options(options, views),
            unused::for_models(options, &self.models, &meshes),
        ];
        self.model_warnings()
            .chain(unused.into_iter().flat_map(unused::Unused::into_messages))
            .collect()
    }

    /// The models' notes.
    pub fn notes(&self) -> Vec<String> {
        self.models.iter().flat_map(Model::notes).map(ToString::to_string).collect()
    }

    /// Its pictures, view by view and in each frame by frame. None is drawn yet, and no output's name
    /// counts.
    pub fn pictures(&self) -> Result<impl ExactSizeIterator<Item = Result<Picture>> + use<>> {
        let options = &self.description.options;
        let (_, shots) = self.description.shots(options, Some(&self.playback))?;
        let (playback, job) =
            (self.framed_playback(options)?, Self { models: Vec::new(), ..self.clone() });
        Ok(shots.into_iter().map(move |shot| job.picture(shot, playback.as_ref())))
    }

    /// What `play` shows, if the `outputs` ask for that.
    fn framed_playback(&self, outputs: &Options) -> Result<Option<Playback>> {
        (outputs.play == Some(true))
            .then(|| self.playback.with_one_framing(outputs.frame_rate()))
            .transpose()
    }

    fn picture(&self, shot: Shot, playback: Option<&Playback>) -> Result<Picture> {
        let scene = match playback.zip(shot.time) {
            Some((playback, time)) => playback.at(time)?,
            None => self.scene.clone(),
        };
        Ok(Picture { settings: self.settings_of(shot, &scene)?, scene, shot })
    }

    /// Draws each picture this many times, for steadier [`draw_times`](Report::draw_times).
    #[must_use]
    #[doc(hidden)]
    pub fn repeat(self, times: u32) -> Self {
        Self { repeat: times, ..self }
    }

    /// Draws every picture and writes the files that the options name. None may be a file that was
    /// read.
    pub fn write(&self, renderer: &mut Renderer) -> Result<Report> {
        let outputs =
            Outputs::plan(&self.description.options, &self.description, Some(&self.playback))?;
        let mut report = self.write_outputs(&outputs, OverwriteGuard::default(), renderer)?;
        report.warnings.extend(outputs.unused(&self.description.options).into_messages());
        Ok(report)
    }

    pub(crate) fn model_warnings(&self) -> impl Iterator<Item = String> {
        self.models.iter().flat_map(Model::warnings).map(ToString::to_string)
    }

    /// Every file that was read.
    pub(crate) fn files(&self) -> impl Iterator<Item = &PathBuf> {
        let scene_file = Some(&self.description.input).filter(|input| is_scene_file(input));
        let of_models = self.models.iter().flat_map(Model::files);
        scene_file.into_iter().chain(of_models).chain(self.description.options.environment_file())
    }

    /// The complaint if a picture is empty, and its notes, each with the input's name.
    pub(crate) fn remarks(&self, frame: &Frame) -> (Option<String>, Vec<String>) {
        let input = self.description.input.display();
        let empty = frame.why_empty().map(|why| format!("{input}: the picture is empty: {why}"));
        (empty, frame.notes().iter().map(|note| format!("{input}: {note}")).collect())
    }

    /// `guard` knows any further files that must not be replaced.
    pub(crate) fn write_outputs(
        &self,
        outputs: &Outputs,
        mut guard: OverwriteGuard,
        renderer: &mut Renderer,
    ) -> Result<Report> {
        self.files().for_each(|path| guard.add_input(path));
        outputs.check_overwrites(guard)?;
        let mut report = Report { files: outputs.files(), ..Report::default() };
        let (mut writer, mut waiting) = (Writer::new(outputs), None);
        let playback = self.framed_playback(&outputs.options)?;
        for &shot in &outputs.shots {
            let (drawn, written) = rayon::join(
                || {
                    self.draw(
                        self.picture(shot, playback.as_ref())?,
                        outputs,
                        renderer,
                        &mut report,
                    )
                },
                || waiting.iter().try_for_each(|drawn| writer.write(drawn)),
            );
            written?;
            if let Some(done) = waiting.replace(drawn?) {
                renderer.recycle(done.frame);
            }
        }
        if let Some(last) = waiting {
            writer.write(&last)?;
            renderer.recycle(last.frame);
        }
        report.written = writer.finish()?;
        Ok(report)
    }

    fn draw(
        &self,
        Picture { scene, settings, shot }: Picture,
        outputs: &Outputs,
        renderer: &mut Renderer,
        report: &mut Report,
    ) -> Result<Drawn> {
        let mut timed = |renderer: &mut Renderer| {
            let start = Instant::now();
            let drawn = match outputs.options.mask {
                Some(_) => renderer
                    .render_with_mask(&scene, &settings)
                    .map(|(frame, mask)| (frame, Some(mask))),
                None => renderer.render(&scene, &settings).map(|frame| (frame, None)),
            };
            report.draw_times.push(start.elapsed());
            drawn
        };
        let (mut frame, mask) = timed(renderer)?;
        for _ in 1..self.repeat {
            renderer.recycle(frame);
            frame = timed(renderer)?.0;
        }
        let (empty, notes) = self.remarks(&frame);
        let empty = empty.map(|why| {
            if shot.time.is_some() { format!("{why} (in one frame or more)") } else { why }
        });
        // A turntable would otherwise say the same for every frame.
        for (said, new) in
            [(&mut report.warnings, Vec::from_iter(empty)), (&mut report.notes, notes)]
        {
            let unsaid: Vec<_> =
                new.into_iter().filter(|message| !said.contains(message)).collect();
            said.extend(unsaid);
        }

        let buffers = outputs.wants_buffers().then(|| renderer.buffers(&scene, &settings));
        Ok(Drawn { shot, frame, buffers: buffers.transpose()?, mask })
    }
}

impl Report {
    /// Puts earlier messages before its own.
    pub(super) fn after(mut self, warnings: Vec<String>, notes: Vec<String>) -> Self {
        self.warnings.splice(..0, warnings);
        self.notes.splice(..0, notes);
        self
    }

    /// The files that were written.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// With the `reference` option: each reference image, and how the picture differs from it.
    pub fn comparisons(&self) -> &[(PathBuf, Comparison)] {
        &self.written.comparisons
    }

    /// Pictures that are empty, and output options that had no effect. After
    /// [`Job::run`](super::Job::run), the models' warnings come first.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The pictures' [notes](Frame::notes), each once. After [`Job::run`](super::Job::run), the
    /// models' notes come first.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// For each time that a picture was drawn: from the loaded scene to the 8-bit image.
    #[doc(hidden)]
    pub fn draw_times(&self) -> &[Duration] {
        &self.draw_times
    }

    /// For each picture: encoding and writing its files.
    #[doc(hidden)]
    pub fn encode_times(&self) -> &[Duration] {
        &self.written.times
    }
}
