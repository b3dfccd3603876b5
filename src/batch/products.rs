//! What is made of every model: a picture, and outputs by kind instead of by name.

use std::path::{Path, PathBuf};

use super::digest::Digest;
use crate::error::{Result, bail};
use crate::export::{ImageFormat, Layer};
use crate::job::key::{KeyTable, options};
use crate::job::outputs::{FRAME, Outputs, STEM, VIEW};
use crate::job::parse::{FrameCount, FrameRate, choices};
use crate::job::{Description, Form, Options, Playback};

/// The ending of a layer that is an array unless a picture is asked for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ArrayEnding(&'static str);

/// The ending of a layer that is a picture unless an array is asked for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PictureEnding(&'static str);

choices! {
    ArrayEnding { "npy" => Self("npy"), "png" => Self("png") } as Form::Optional("npy");
    PictureEnding { "npy" => Self("npy"), "png" => Self("png") } as Form::Optional("png");
}

options! {
    pub struct Products {
        Output {
            /// The picture's format and ending [default: png]
            format: ImageFormat = "FORMAT",
            /// N frames around the up axis, as NAME.0000.png and so on
            turntable: FrameCount = "N",
            /// The frames of each model's whole animation at --fps, likewise
            play: bool,
            /// Put those frames into one animated PNG or GIF [default: only for gif]
            animate: bool,
            /// Frames per second of an animation [default: 25]
            fps: FrameRate = "N",
            /// Write NAME.depth.npy: the distance along the view axis, 0 where empty
            depth: ArrayEnding = "FORMAT",
            /// Write NAME.ids.npy: the triangle's number in file order, -1 where empty
            ids: ArrayEnding = "FORMAT",
            /// Write NAME.object-ids.npy: the number of the scene's object, -1 where empty
            object_ids: ArrayEnding = "FORMAT",
            /// Write NAME.normals.npy: unit normals in the world, 0 where empty
            normals: ArrayEnding = "FORMAT",
            /// Write NAME.mask.png: the coverage
            mask: PictureEnding = "FORMAT",
            /// Write NAME.cameras.json: every frame's matrices and intrinsics
            cameras: bool,
        }
    }
}

/// All that is the same for every model of a batch.
#[derive(Debug, Clone, Default)]
pub struct BatchOptions {
    pub products: Products,
    pub picture: Options,
}

impl BatchOptions {
    /// Refuses what would fail for every model, and returns a warning for what has no effect on any.
    pub fn check(&self) -> Result<Vec<String>> {
        let Self { products, picture } = self;
        if products.is_animated()
            && matches!(products.format, Some(ImageFormat::Jpeg | ImageFormat::Webp))
        {
            bail!("--animate needs --format png or gif");
        }
        if let Some(root) = picture.asset_root.as_ref().filter(|root| !root.is_dir()) {
            bail!("the asset root {} is not a folder", root.display());
        }

        // Where one of a pair is fitted to the model, whether they agree depends on the model.
        let mut trial = picture.clone();
        (trial.near, trial.far) = trial.near.zip(trial.far).unzip();
        (trial.eye, trial.target) = trial.eye.zip(trial.target).unzip();
        let outputs =
            self.outputs(&Description::of_model(Path::new(""), &trial), None, PathBuf::new())?;
        trial.pipeline_of(outputs.shots[0])?;

        let mut unused = outputs.unused(picture);
        if products.animate.is_some() && !products.has_frames() {
            unused.add("animate", "without --turntable or --play");
        }
        Ok([picture.warnings(), unused.into_messages()].concat())
    }

    /// A hash of the options that are given. Their order does not count, nor does an option that a
    /// later release adds.
    pub fn digest(&self) -> Digest {
        let given = self.products.given().into_iter().chain(self.picture.given());
        Digest::new(&given.map(|(key, value)| (key.name(), value)).collect::<Vec<_>>())
    }

    /// The files of one model: `<stem>[.<view>][.<frame>][.<layer>].<ending>`.
    pub fn outputs(
        &self,
        description: &Description,
        playback: Option<&Playback>,
        stem: PathBuf,
    ) -> Result<Outputs> {
        let products = &self.products;
        let has_views = description.options.views().len() > 1;
        let view = if has_views { format!("{STEM}.{VIEW}") } else { STEM.into() };
        let frame = if products.has_frames() { format!("{view}.{FRAME}") } else { view.clone() };
        let picture = if products.is_animated() { &view } else { &frame };

        let Products { turntable, play, fps, .. } = *products;
        let mut names = Options { turntable, play, fps, ..Options::new() };
        let ending = products.format.unwrap_or(ImageFormat::Png).extension();
        names.set("output", format!("{picture}.{ending}"))?;
        for (layer, ending) in products.layers() {
            names.set(layer, format!("{frame}.{layer}.{ending}"))?;
        }
        if products.cameras == Some(true) {
            names.set("cameras", format!("{STEM}.cameras.json"))?;
        }
        Ok(Outputs { stem: Some(stem), ..Outputs::plan(&names, description, playback)? })
    }

    /// Whether the picture of a model with this name could be taken for another model's layer.
    pub fn is_ambiguous(&self, name: &Path) -> bool {
        let is_its_ending = |layer| name.extension().is_some_and(|ending| ending == layer);
        self.products.layers().any(|(layer, ending)| ending == "png" && is_its_ending(layer))
    }

    /// How many times the bytes of its picture a shot takes, with the one being encoded.
    pub fn pictures_in_memory(&self) -> u64 {
        if self.products.layers().next().is_some() { 16 } else { 2 }
    }
}

impl Products {
    fn has_frames(&self) -> bool {
        self.turntable.is_some() || self.play == Some(true)
    }

    fn is_animated(&self) -> bool {
        self.has_frames() && self.animate.unwrap_or(self.format == Some(ImageFormat::Gif))
    }

    /// The name and the ending of each layer that is asked for.
    fn layers(&self) -> impl Iterator<Item = (&'static str, String)> {
        let given = self.given().into_iter().map(|(key, ending)| (key.name(), ending));
        given.filter(|(name, _)| Layer::ALL.iter().any(|layer| layer.name() == *name))
    }
}
