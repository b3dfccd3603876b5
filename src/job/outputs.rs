//! Which pictures a run takes, and the files that each goes to. All of it is checked before
//! anything is drawn.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::description::{Description, Shot};
use super::options::Options;
use super::parse::is_standard_stream;
use super::playback::Playback;
use super::unused::Unused;
use crate::NamedView;
use crate::error::{Result, bail};
use crate::export::{ImageFormat, Layer, OverwriteGuard, is_null_device};

pub const FRAME: &str = "{frame}";
pub const VIEW: &str = "{view}";
/// Starts the names in a batch.
pub const STEM: &str = "{stem}";

pub struct Outputs {
    /// Only the output, reference and tolerance options count.
    pub options: Options,
    /// The picture's file name, perhaps with placeholders.
    pub picture: PathBuf,
    pub format: ImageFormat,
    /// Of each view.
    pub frames: u32,
    /// They go into one file for each view.
    pub is_animated: bool,
    pub shots: Vec<Shot>,
    /// What [`STEM`] stands for. It is taken as it is, even if it holds a placeholder itself.
    pub stem: Option<PathBuf>,
}

impl Outputs {
    /// `playback` is `None` until the models are read.
    pub fn plan(
        options: &Options,
        description: &Description,
        playback: Option<&Playback>,
    ) -> Result<Self> {
        let (input, views) = (&description.input, description.options.views());
        let (frames, shots) = description.shots(options, playback)?;
        let ending = options.format.unwrap_or(ImageFormat::Png).extension();
        let picture =
            options.output.clone().unwrap_or_else(|| default_name(input, views.len() > 1, ending));
        let format = options.format.map_or_else(|| format_of(&picture), Ok)?;
        let is_animated = frames > 1 && !holds(&picture, FRAME);

        description.settings(shots[0], None).map(drop)?;

        let outputs = Self {
            options: options.clone(),
            picture,
            format,
            frames,
            is_animated,
            shots,
            stem: None,
        };
        outputs.check_names(views.len().max(1))?;
        Ok(outputs)
    }

    /// A file name with its placeholders filled in.
    pub fn name(&self, shot: Shot, pattern: &Path) -> PathBuf {
        let Some(text) = pattern.to_str() else { return pattern.to_owned() };
        let view = shot.view.map_or("default", NamedView::name);
        let name = text.replace(FRAME, &format!("{:04}", shot.frame)).replace(VIEW, view);
        let Some((stem, ending)) = self.stem.as_ref().zip(name.strip_prefix(STEM)) else {
            return name.into();
        };
        let mut name = stem.clone();
        name.as_mut_os_string().push(ending);
        name
    }

    /// The layers that are asked for, with their file names.
    pub fn layers(&self) -> impl Iterator<Item = (Layer, &PathBuf)> {
        let Options { depth, ids, object_ids, normals, mask, .. } = &self.options;
        let paths = [depth, ids, object_ids, normals, mask];
        Layer::ALL.into_iter().zip(paths).filter_map(|(layer, path)| Some((layer, path.as_ref()?)))
    }

    fn diff(&self) -> Option<&PathBuf> {
        self.options.diff.as_ref().filter(|_| self.options.reference.is_some())
    }

    fn check_names(&self, views: usize) -> Result<()> {
        if self.uses_standard_output() && self.shots.len() > 1 {
            bail!("standard output takes one picture; give -o a file name");
        }
        if self.is_animated && !matches!(self.format, ImageFormat::Png | ImageFormat::Gif) {
            bail!("an animation is a .png or a .gif; put {FRAME} in the name for numbered frames");
        }
        if let Some((layer, path)) =
            self.layers().find(|(_, path)| !is_array(path) && !has_ending(path, "png"))
        {
            bail!("{}: --{} writes a .npy or a .png file", path.display(), layer.name());
        }
        self.diff().map(|path| format_of(path)).transpose()?;

        let compared = self.options.reference.iter().map(|path| ("reference", path));
        let for_each_frame = (self.layers().map(|(layer, path)| (layer.name(), path)))
            .chain(compared)
            .chain(self.diff().map(|path| ("diff", path)));
        for (flag, path) in for_each_frame.chain([("output", &self.picture)]) {
            if let Some(typed) = mistyped_placeholder(path) {
                bail!("--{flag} holds {{{typed}}}; the placeholders are {FRAME} and {VIEW}");
            }
            if views > 1 && !holds(path, VIEW) {
                bail!("with several views, --{flag} needs {VIEW} in its file name");
            }
            if self.frames > 1 && flag != "output" && !holds(path, FRAME) {
                let cause = if self.options.turntable.is_some() { "turntable" } else { "play" };
                bail!("with --{cause}, --{flag} needs {FRAME} in its file name");
            }
        }
        Ok(())
    }

    /// Every file that is written.
    pub fn files(&self) -> Vec<PathBuf> {
        let (mut files, mut cameras) = (Vec::new(), BTreeSet::new());
        for &shot in &self.shots {
            let has_picture =
                !self.uses_standard_output() && (shot.frame == 0 || !self.is_animated);
            let picture = has_picture.then_some(&self.picture).into_iter();
            let patterns = picture.chain(self.layers().map(|(_, path)| path)).chain(self.diff());
            files.extend(patterns.map(|path| self.name(shot, path)));
            cameras.extend(self.options.cameras.iter().map(|path| self.name(shot, path)));
        }
        files.extend(cameras);
        files
    }

    /// Fails if any output is a file that the run reads, or another output.
    pub fn check_overwrites(&self, mut guard: OverwriteGuard) -> Result<()> {
        for &shot in &self.shots {
            self.options.reference.iter().for_each(|path| guard.add_input(&self.name(shot, path)));
        }
        self.files().iter().try_for_each(|path| guard.add_output(path))
    }

    /// The options that have no effect on these outputs. `picture` has the background.
    pub fn unused(&self, picture: &Options) -> Unused {
        let mut unused = Unused::among(&self.options);
        let comparing = ["diff", "tolerance", "max-pixels"];
        unused.when(self.options.reference.is_none(), &comparing, "without --reference");
        let plays = self.options.play == Some(true);
        unused.when(!self.is_animated && !plays, &["fps"], "without an animation");
        if plays && picture.time.is_some() {
            unused.add("time", "with --play");
        }
        if picture.background.is_some_and(|color| color.alpha() < 1.0) && !self.format.keeps_alpha()
        {
            unused.add("background", "on a JPEG's opacity: the picture is laid over white");
        }
        unused
    }

    pub fn wants_buffers(&self) -> bool {
        self.layers().any(|(layer, _)| layer != Layer::Mask)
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
        format => format,
    }
}

/// Whether a path leads to something like `/dev/null` or a pipe, or is `/dev/stdout`.
fn is_device(path: &Path) -> bool {
    is_null_device(path)
        || path.parent() == Some(Path::new("/dev"))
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
