//! What is made of every model: `render`'s settings, and its outputs by kind instead of by name.

use std::path::{Path, PathBuf};

use super::digest::Digest;
use crate::cli::advice;
use crate::cli::console::{self, Result, fail};
use crate::cli::job::{Description, unit_cube};
use crate::cli::options::values::{self, choice};
use crate::cli::options::{Layer, Options, Switch, options};
use crate::cli::render::OutputOptions;
use crate::cli::render::outputs::{FRAME, Outputs, STEM, VIEW};
use rastrum::Scene;
use rastrum::geometry::ModelTransform;

const FORMATS: [(&str, &str); 4] =
    [("png", "png"), ("jpg", "jpg"), ("webp", "webp"), ("gif", "gif")];
const LAYER_FORMATS: [(&str, &str); 2] = [("npy", "npy"), ("png", "png")];

type Ending = &'static str;

/// Makes a flag that asks for a layer, and may be followed by its format.
trait LayerFlag {
    fn layer(self, usual: Ending) -> Self;
}

impl LayerFlag for clap::Arg {
    fn layer(self, usual: Ending) -> Self {
        let flag = self.num_args(0..=1).default_missing_value(usual);
        flag.value_name("FORMAT").ignore_case(true)
    }
}

options! {
    #[command(next_help_heading = "Output (NAME is the model's path below its folder)")]
    pub struct Products {
        /// The picture's format and ending [default: png]
        #[arg(long, value_parser = choice(FORMATS))]
        format: Option<Ending>,
        /// N frames around the up axis, as NAME.0000.png and so on
        #[arg(long, value_name = "N", value_parser = values::frame_count())]
        turntable: Option<u32>,
        /// Put those frames into one animated PNG or GIF [default: only for gif]
        #[arg(long, switch())]
        animate: Option<bool>,
        /// Frames per second of an animation [default: 25]
        #[arg(long, value_name = "N", value_parser = values::frame_rate)]
        fps: Option<f64>,
        /// Write NAME.depth.npy: the distance along the view axis, 0 where empty
        #[arg(long, layer("npy"), value_parser = choice(LAYER_FORMATS))]
        depth: Option<Ending>,
        /// Write NAME.ids.npy: the triangle's number in file order, -1 where empty
        #[arg(long, layer("npy"), value_parser = choice(LAYER_FORMATS))]
        ids: Option<Ending>,
        /// Write NAME.normals.npy: unit normals in the world, 0 where empty
        #[arg(long, layer("npy"), value_parser = choice(LAYER_FORMATS))]
        normals: Option<Ending>,
        /// Write NAME.mask.png: the coverage
        #[arg(long, layer("png"), value_parser = choice(LAYER_FORMATS))]
        mask: Option<Ending>,
        /// Write NAME.cameras.json: every frame's matrices and intrinsics
        #[arg(long, switch())]
        cameras: Option<bool>,
    }
}

options! {
    pub struct Recipe {
        #[command(flatten)]
        products: Products,
        #[command(flatten)]
        options: Options,
    }
}

impl Recipe {
    /// Refuses what would fail for every model, and warns of what has no effect on any.
    pub fn check(&self) -> Result<()> {
        let (options, products) = (&self.options, &self.products);
        if products.is_animated() && matches!(products.format, Some("jpg" | "webp")) {
            fail!("--animate needs --format png or gif");
        }
        if let Some(root) = options.reading.asset_root.as_ref().filter(|root| !root.is_dir()) {
            fail!("the asset root {} is not a folder", root.display());
        }
        options.transform.transform()?;

        // Where one of a pair is fitted to the model, whether they agree depends on the model.
        let mut trial = options.clone();
        let camera = &mut trial.camera;
        (camera.near, camera.far) = camera.near.zip(camera.far).unzip();
        (camera.eye, camera.target) = camera.eye.zip(camera.target).unzip();
        let trial = Description::of_model(Path::new(""), &trial);
        let outputs = self.outputs(&trial, PathBuf::new())?;
        let settings = trial.settings(outputs.exposures[0].shot)?;
        settings.pipelines(Scene::new().add(&unit_cube()?, ModelTransform::IDENTITY))?;

        let mut idle = advice::for_options(options, std::slice::from_ref(&options.camera));
        let animate = [("animate", products.animate.is_some())];
        idle.when(products.turntable.is_none(), animate, "without --turntable");
        idle.into_iter().chain(outputs.idle(options)).for_each(console::warn);
        Ok(())
    }

    /// A hash of the settings that are given. Their order does not count, nor does an option that a
    /// later release adds.
    pub fn digest(&self) -> Digest {
        Digest::new(&self.given(""))
    }

    /// The files of one model: `<stem>[.<view>][.<frame>][.<layer>].<ending>`.
    pub fn outputs(&self, description: &Description, stem: PathBuf) -> Result<Outputs> {
        let products = &self.products;
        let has_views = description.options.camera.views().len() > 1;
        let view = if has_views { format!("{STEM}.{VIEW}") } else { STEM.into() };
        let frame = products.turntable.map_or_else(|| view.clone(), |_| format!("{view}.{FRAME}"));
        let picture = if products.is_animated() { &view } else { &frame };
        let [depth, ids, normals, mask] = (products.layers())
            .map(|(layer, ending)| Some(format!("{frame}.{layer}.{}", ending?).into()));
        let options = OutputOptions {
            output: Some(format!("{picture}.{}", products.format.unwrap_or("png")).into()),
            turntable: products.turntable,
            fps: products.fps,
            cameras: (products.cameras == Some(true))
                .then(|| format!("{STEM}.cameras.json").into()),
            depth,
            ids,
            normals,
            mask,
            ..OutputOptions::default()
        };
        Ok(Outputs { stem: Some(stem), ..Outputs::plan(options, Path::new(""), description)? })
    }

    /// Whether the picture of a model with this name could be taken for another model's layer.
    pub fn is_ambiguous(&self, name: &Path) -> bool {
        let is_its_ending = |layer| name.extension().is_some_and(|ending| ending == layer);
        let mut layers = self.products.layers().into_iter();
        layers.any(|(layer, ending)| ending == Some("png") && is_its_ending(layer))
    }

    /// How many times the bytes of its picture an exposure takes, with the one being encoded.
    pub fn pictures_in_memory(&self) -> u64 {
        let has_layers = self.products.layers().iter().any(|(_, ending)| ending.is_some());
        if has_layers { 16 } else { 2 }
    }
}

impl Products {
    fn is_animated(&self) -> bool {
        self.turntable.is_some() && self.animate.unwrap_or(self.format == Some("gif"))
    }

    fn layers(&self) -> [(&'static str, Option<Ending>); 4] {
        [("depth", self.depth), ("ids", self.ids), ("normals", self.normals), ("mask", self.mask)]
    }
}
