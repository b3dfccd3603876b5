//! `rastrum render`.

mod cameras;
mod claims;
pub mod outputs;
mod pictures;
mod report;
pub mod sequence;
mod writer;

use std::path::PathBuf;
use std::time::Instant;

use rastrum::{Frame, Renderer, Settings};

pub use self::claims::Claims;
pub use self::outputs::OutputOptions;
use self::outputs::Outputs;
use self::report::{Report, StatsFormat};
use super::console::{self, Result};
use super::job::{Description, Job};
use super::options::{Layer, Options};
use super::{Verdict, advice};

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
        let written = sequence::shoot(&job, &outputs, &mut renderer, |renderer, settings| {
            self.draw(renderer, &job, settings, &mut report)
        })?;

        let format = if self.json { Some(StatsFormat::Json) } else { self.stats };
        report.print(&written, format, outputs.uses_standard_output())
    }

    fn draw(
        &self,
        renderer: &mut Renderer,
        job: &Job,
        settings: &Settings,
        report: &mut Report,
    ) -> Result<Frame> {
        let mut frame = report.time_frame(|| renderer.render(&job.scene, settings))?;
        for _ in 1..self.repeat {
            renderer.recycle(frame);
            frame = report.time_frame(|| renderer.render(&job.scene, settings))?;
        }
        if let Some(complaint) = advice::for_frame(&self.input, &frame) {
            report.warn_once(complaint);
        }
        advice::notes(&self.input, &frame).into_iter().for_each(|note| report.note_once(note));
        Ok(frame)
    }
}
