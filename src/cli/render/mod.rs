//! `rastrum render`.

mod cameras;
mod claims;
mod outputs;
mod pictures;
mod report;
mod writer;

use std::path::PathBuf;
use std::time::Instant;

use rastrum::{Buffers, Color, Frame, Renderer, Settings, Shading};

pub use self::claims::Claims;
pub use self::outputs::OutputOptions;
use self::outputs::{Exposure, Outputs};
use self::report::{Report, StatsFormat};
use self::writer::Writer;
use super::Verdict;
use super::console::{self, Result};
use super::job::{Description, Job};
use super::options::{Layer, Options};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  rastrum render model.obj -o model.png
  rastrum render part.stl --view iso --edges --background transparent
  rastrum render model.glb --shadows --occlusion --ground --size 1920x1080
  rastrum render model.obj --turntable 60 -o spin.gif
  rastrum render model.obj --view front,right,top -o {view}.png --depth {view}.npy
  rastrum render model.obj --reference golden.png --diff diff.png

RASTRUM_SIMD=sse2|sse4.2|avx2|avx512 caps the vector level. It changes no pixel.")]
pub struct Render {
    /// An OBJ, STL, PLY, glTF or GLB file, or a .toml scene file; - for standard input
    input: PathBuf,
    #[command(flatten)]
    outputs: OutputOptions,
    #[command(flatten)]
    options: Options,
    /// Draw each picture N times, for a steadier frame time
    #[arg(long, value_name = "N", default_value_t = 1, help_heading = "Running")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=100_000))]
    repeat: u32,
    /// Print timings and counts
    #[arg(long, value_name = "FORMAT", help_heading = "Running")]
    stats: Option<StatsFormat>,
    /// Print the timings, counts and comparisons as one JSON object, as `--stats json` does
    #[arg(long, help_heading = "Running")]
    json: bool,
}

/// All that was drawn for one exposure.
struct Drawn<'a> {
    exposure: &'a Exposure,
    frame: Frame,
    buffers: Option<Buffers>,
    /// A picture whose alpha is the coverage.
    mask: Option<Frame>,
}

impl Render {
    pub fn run(self) -> Result<Verdict> {
        let start = Instant::now();
        let description = Description::read(&self.input, &self.options)?;
        let outputs = self.outputs.clone().over(description.outputs.clone());
        let outputs = Outputs::plan(outputs, &self.input, &description)?;
        let job = description.load()?;
        outputs.claim(Claims::reading(job.files()))?;
        job.warn();
        outputs.idle(&job.description.options).into_iter().for_each(console::warn);

        let mut renderer = Renderer::new();
        let mut report = Report::new(&job, &renderer, start.elapsed());
        let mut writer = Writer::new(&outputs);
        let mut waiting: Option<Drawn<'_>> = None;
        for exposure in &outputs.exposures {
            // The last picture is encoded while this one is drawn.
            let (drawn, written) = rayon::join(
                || self.draw(&mut renderer, &job, &outputs, exposure, &mut report),
                || waiting.as_ref().map(|drawn| writer.write(drawn)).transpose(),
            );
            written?;
            if let Some(done) = waiting.replace(drawn?) {
                renderer.recycle(done.frame);
            }
        }
        waiting.iter().try_for_each(|drawn| writer.write(drawn))?;

        let format = if self.json { Some(StatsFormat::Json) } else { self.stats };
        report.print(&writer.finish()?, format, outputs.uses_standard_output())
    }

    fn draw<'a>(
        &self,
        renderer: &mut Renderer,
        job: &Job,
        outputs: &Outputs,
        exposure: &'a Exposure,
        report: &mut Report,
    ) -> Result<Drawn<'a>> {
        let settings = job.description.settings(exposure.shot)?;
        let mut frame = report.time_frame(|| renderer.render(&job.scene, &settings))?;
        for _ in 1..self.repeat {
            renderer.recycle(frame);
            frame = report.time_frame(|| renderer.render(&job.scene, &settings))?;
        }
        if let Some(reason) = frame.why_empty() {
            report.warn_once(format!("{}: the picture is empty: {reason}", self.input.display()));
        }
        let buffers = outputs.wants_buffers().then(|| renderer.buffers(&job.scene, &settings));
        let mask = outputs
            .options
            .mask
            .is_some()
            .then(|| renderer.render(&job.scene, &coverage(settings)));
        Ok(Drawn { exposure, frame, buffers: buffers.transpose()?, mask: mask.transpose()? })
    }
}

/// The same picture with nothing but the model in its alpha.
fn coverage(settings: Settings) -> Settings {
    settings.background(Color::TRANSPARENT).shading(Shading::Unlit).ground(false)
}
