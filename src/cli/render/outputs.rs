//! Which pictures a run takes, and the files that each goes to. All of it is checked before
//! anything is drawn.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use rastrum::NamedView;
use rastrum::export::ImageFormat;

use super::Claims;
use crate::cli::advice::Idle;
use crate::cli::console::{Result, fail};
use crate::cli::job::{Description, Shot};
use crate::cli::options::values::{self, is_standard_stream};
use crate::cli::options::{Options, ToleranceOptions, options};

pub const FRAME: &str = "{frame}";
pub const VIEW: &str = "{view}";
/// Starts the names in a batch.
pub const STEM: &str = "{stem}";

options! {
    #[command(next_help_heading = "Output")]
    pub struct OutputOptions {
        /// A .png, .jpg, .webp or .gif file; - for a PNG on standard output [default:
        /// <stem>-render.png]
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
        /// The picture's format, whatever its name [default: by its ending]
        #[arg(long, value_parser = values::choice(values::IMAGE_FORMATS))]
        format: Option<ImageFormat>,
        /// N frames around the up axis. {frame} in a file name numbers them from 0000; without it,
        /// the picture is one animated PNG or GIF
        #[arg(long, value_name = "N", value_parser = values::frame_count())]
        turntable: Option<u32>,
        /// Frames per second of an animation [default: 25]
        #[arg(long, value_name = "N", value_parser = values::frame_rate)]
        fps: Option<f64>,
        /// The distance along the view axis, 0 where empty: .npy float32 (H, W), or .png to look at
        #[arg(long, value_name = "FILE")]
        depth: Option<PathBuf>,
        /// The triangle's number in file order, -1 where empty: .npy int32 (H, W), or .png
        #[arg(long, value_name = "FILE")]
        ids: Option<PathBuf>,
        /// Unit normals in the world, 0 where empty: .npy float32 (H, W, 3), or .png
        #[arg(long, value_name = "FILE")]
        normals: Option<PathBuf>,
        /// The coverage: a grey .png, or .npy float32 (H, W)
        #[arg(long, value_name = "FILE")]
        mask: Option<PathBuf>,
        /// Every frame's matrices and intrinsics, as JSON
        #[arg(long, value_name = "FILE")]
        cameras: Option<PathBuf>,
        /// Compare the picture with this image; exit 1 if they differ
        #[arg(long, value_name = "FILE", help_heading = "Comparing")]
        reference: Option<PathBuf>,
        /// Write expected, difference and actual side by side
        #[arg(long, value_name = "FILE", help_heading = "Comparing")]
        diff: Option<PathBuf>,
        #[command(flatten)]
        limits: ToleranceOptions,
    }
    paths: output, depth, ids, normals, mask, cameras, reference, diff;
}

pub struct Outputs {
    pub options: OutputOptions,
    /// The picture's file name, perhaps with placeholders.
    pub picture: PathBuf,
    pub format: ImageFormat,
    /// The turntable's frames go into one file for each view.
    pub is_animated: bool,
    /// View by view, and in each frame by frame.
    pub exposures: Vec<Exposure>,
    /// What [`STEM`] stands for. It is taken as it is, even if it holds a placeholder itself.
    pub stem: Option<PathBuf>,
}

/// One picture.
pub struct Exposure {
    pub shot: Shot,
    pub frame: u32,
}

impl Outputs {
    pub fn plan(options: OutputOptions, input: &Path, description: &Description) -> Result<Self> {
        let (views, frames) = (description.options.camera.views(), options.turntable.unwrap_or(1));
        let ending = options.format.unwrap_or(ImageFormat::Png).extension();
        let picture =
            options.output.clone().unwrap_or_else(|| default_name(input, views.len() > 1, ending));
        let format = options.format.map_or_else(|| format_of(&picture), Ok)?;
        let is_animated = frames > 1 && !holds(&picture, FRAME);

        let views =
            if views.is_empty() { vec![None] } else { views.iter().copied().map(Some).collect() };
        let exposure = |view: Option<NamedView>, frame: u32| {
            let turn = options.turntable.map(|count| 360.0 * f64::from(frame) / f64::from(count));
            Exposure { shot: Shot { view, turn }, frame }
        };
        let exposures: Vec<Exposure> = views
            .iter()
            .flat_map(|&view| (0..frames).map(move |frame| exposure(view, frame)))
            .collect();
        description.settings(exposures[0].shot).map(drop)?;

        let outputs = Self { options, picture, format, is_animated, exposures, stem: None };
        outputs.check_names(views.len(), frames)?;
        Ok(outputs)
    }

    /// A file name with its placeholders filled in.
    pub fn name(&self, exposure: &Exposure, pattern: &Path) -> PathBuf {
        let Some(text) = pattern.to_str() else { return pattern.to_owned() };
        let view = exposure.shot.view.map_or("default", NamedView::name);
        let name = text.replace(FRAME, &format!("{:04}", exposure.frame)).replace(VIEW, view);
        let Some((stem, ending)) = self.stem.as_ref().zip(name.strip_prefix(STEM)) else {
            return name.into();
        };
        let mut name = stem.clone();
        name.as_mut_os_string().push(ending);
        name
    }

    /// The depth, ids, normals and mask files, with their flags.
    fn layers(&self) -> impl Iterator<Item = (&'static str, &PathBuf)> {
        let OutputOptions { depth, ids, normals, mask, .. } = &self.options;
        let all = [("depth", depth), ("ids", ids), ("normals", normals), ("mask", mask)];
        all.into_iter().filter_map(|(flag, path)| Some((flag, path.as_ref()?)))
    }

    fn diff(&self) -> Option<&PathBuf> {
        self.options.diff.as_ref().filter(|_| self.options.reference.is_some())
    }

    fn check_names(&self, views: usize, frames: u32) -> Result<()> {
        if self.uses_standard_output() && self.exposures.len() > 1 {
            fail!("standard output takes one picture; give -o a file name");
        }
        if self.is_animated && !matches!(self.format, ImageFormat::Png | ImageFormat::Gif) {
            fail!("an animation is a .png or a .gif; put {FRAME} in the name for numbered frames");
        }
        if let Some((flag, path)) =
            self.layers().find(|(_, path)| !is_array(path) && !has_ending(path, "png"))
        {
            fail!("{}: --{flag} writes a .npy or a .png file", path.display());
        }
        self.diff().map(|path| format_of(path)).transpose()?;

        let compared = self.options.reference.iter().map(|path| ("reference", path));
        let for_each_frame =
            self.layers().chain(compared).chain(self.diff().map(|path| ("diff", path)));
        for (flag, path) in for_each_frame.chain([("output", &self.picture)]) {
            if let Some(typed) = mistyped_placeholder(path) {
                fail!("--{flag} holds {{{typed}}}; the placeholders are {FRAME} and {VIEW}");
            }
            if views > 1 && !holds(path, VIEW) {
                fail!("with several views, --{flag} needs {VIEW} in its file name");
            }
            if frames > 1 && flag != "output" && !holds(path, FRAME) {
                fail!("with --turntable, --{flag} needs {FRAME} in its file name");
            }
        }
        Ok(())
    }

    /// Every file that is written.
    pub fn files(&self) -> Vec<PathBuf> {
        let (mut files, mut cameras) = (Vec::new(), BTreeSet::new());
        for exposure in &self.exposures {
            let has_picture =
                !self.uses_standard_output() && (exposure.frame == 0 || !self.is_animated);
            let picture = has_picture.then_some(&self.picture).into_iter();
            let patterns = picture.chain(self.layers().map(|(_, path)| path)).chain(self.diff());
            files.extend(patterns.map(|path| self.name(exposure, path)));
            cameras.extend(self.options.cameras.iter().map(|path| self.name(exposure, path)));
        }
        files.extend(cameras);
        files
    }

    /// Fails if any output is a file that the run reads, or another output.
    pub fn claim(&self, mut claims: Claims) -> Result<()> {
        for exposure in &self.exposures {
            self.options.reference.iter().for_each(|path| claims.read(&self.name(exposure, path)));
        }
        self.files().iter().try_for_each(|path| claims.write(path))
    }

    pub fn idle(&self, options: &Options) -> Idle {
        let (mut idle, OutputOptions { diff, limits, fps, reference, .. }) =
            (Idle::default(), &self.options);
        let comparing = [
            ("diff", diff.is_some()),
            ("tolerance", limits.tolerance.is_some()),
            ("max-pixels", limits.max_pixels.is_some()),
        ];
        idle.when(reference.is_none(), comparing, "without --reference");
        idle.when(!self.is_animated, [("fps", fps.is_some())], "without an animation");
        let see_through = options.image.background.is_some_and(|color| color.alpha() < 1.0);
        let reason = "on a JPEG's opacity: the picture is laid over white";
        idle.when(!self.format.keeps_alpha(), [("background", see_through)], reason);
        idle
    }

    pub fn wants_buffers(&self) -> bool {
        self.layers().any(|(flag, _)| flag != "mask")
    }

    pub fn uses_standard_output(&self) -> bool {
        is_standard_stream(&self.picture)
    }
}

pub fn is_array(path: &Path) -> bool {
    has_ending(path, "npy") || path.extension().is_none() && is_device(path)
}

/// The format of a picture with this name. A stream or a device needs no ending, and takes a PNG.
pub fn format_of(path: &Path) -> Result<ImageFormat> {
    match ImageFormat::from_path(path) {
        Err(_) if is_standard_stream(path) || is_device(path) => Ok(ImageFormat::Png),
        format => Ok(format?),
    }
}

/// Whether a path leads to something like `/dev/null` or a pipe, or is `/dev/stdout`.
fn is_device(path: &Path) -> bool {
    path.parent() == Some(Path::new("/dev"))
        || path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir())
}

fn has_ending(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case(wanted))
}

fn holds(path: &Path, placeholder: &str) -> bool {
    path.to_str().is_some_and(|text| text.contains(placeholder))
}

/// A word in braces that is nearly a placeholder. Other braces are just part of a name.
fn mistyped_placeholder(path: &Path) -> Option<&str> {
    let name = path.file_name()?.to_str()?;
    let mut words = name.split('{').skip(1).filter_map(|rest| Some(rest.split_once('}')?.0));
    let is_near =
        |word: &str, known: &str| strsim::damerau_levenshtein(&word.to_lowercase(), known) <= 1;
    words.find(|&word| ["frame", "view"].iter().any(|&known| word != known && is_near(word, known)))
}

/// In the current folder.
fn default_name(input: &Path, has_several_views: bool, ending: &str) -> PathBuf {
    let stem = input.file_stem().filter(|_| !is_standard_stream(input));
    let mut name = stem.unwrap_or("stdin".as_ref()).to_owned();
    name.push(format!("-{}.{ending}", if has_several_views { VIEW } else { "render" }));
    name.into()
}
