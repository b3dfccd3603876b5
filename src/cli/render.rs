//! `rastrum render`.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use rastrum::Renderer;
use rastrum::job::{Job, LoadedJob, Report};
use serde_json::{Value, json};

use super::compare;
use super::console::{self, Result, Verdict, printable};
use super::flags::{Everything, Flags};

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
    /// A model, perhaps in a zip or gzip archive, or a .toml scene file; - for standard input
    input: PathBuf,
    #[command(flatten)]
    flags: Flags<Everything>,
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

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum StatsFormat {
    Text,
    Json,
}

/// The timings and counts of a run.
struct Stats<'a> {
    job: &'a LoadedJob,
    report: &'a Report,
    load: Duration,
    simd: &'static str,
}

impl Render {
    pub fn run(self) -> Result<Verdict> {
        let start = Instant::now();
        let job = Job::new(&self.input, &self.flags.options()?)?;
        job.check_outputs()?;
        let (job, load) = (job.load()?.repeat(self.repeat), start.elapsed());
        console::remarks(&job.warnings(), &job.notes());

        let mut renderer = Renderer::new();
        let report = job.write(&mut renderer)?;
        console::remarks(report.warnings(), report.notes());

        let stats = Stats { job: &job, report: &report, load, simd: renderer.simd().name() };
        let compared = report.comparisons().iter();
        let compared =
            compared.map(|(path, result)| format!("{}: {result}", printable(path.display())));
        let lines: Vec<String> = match if self.json { Some(StatsFormat::Json) } else { self.stats }
        {
            Some(StatsFormat::Json) => vec![stats.to_json().to_string()],
            Some(StatsFormat::Text) => compared.chain(stats.to_text()).collect(),
            None => compared.collect(),
        };
        for line in lines {
            if job.uses_standard_output() { console::say(line) } else { console::print(line)? }
        }
        Ok(Verdict::of(report.comparisons().iter().all(|(_, comparison)| comparison.passed())))
    }
}

impl Stats<'_> {
    fn to_json(&self) -> Value {
        let Self { job, report, .. } = self;
        let comparisons = report.comparisons().iter().map(|(path, comparison)| {
            let mut entry = compare::to_json(comparison);
            entry["reference"] = path.to_string_lossy().into();
            entry
        });
        let notes = [&job.notes(), report.notes()].concat();
        json!({
            "load_ms": median_ms(&[self.load]),
            "frame_ms": median_ms(report.draw_times()),
            "encode_ms": median_ms(report.encode_times()),
            "frames": report.encode_times().len(),
            "triangles": job.scene().triangle_count(),
            "width": job.size()[0],
            "height": job.size()[1],
            "threads": rayon::current_num_threads(),
            "simd": self.simd,
            "notes": notes,
            "comparisons": comparisons.collect::<Value>(),
        })
    }

    fn to_text(&self) -> [String; 6] {
        let frames = self.report.draw_times();
        [
            format!("load       {:.2} ms", median_ms(&[self.load])),
            format!("frame      {:.2} ms (median of {})", median_ms(frames), frames.len()),
            format!("encode     {:.2} ms", median_ms(self.report.encode_times())),
            format!("triangles  {}", self.job.scene().triangle_count()),
            format!("threads    {}", rayon::current_num_threads()),
            format!("simd       {}", self.simd),
        ]
    }
}

fn median_ms(times: &[Duration]) -> f64 {
    let mut sorted = times.to_vec();
    sorted.sort_unstable();
    let middle =
        [(sorted.len() - 1) / 2, sorted.len() / 2].map(|index| sorted[index].as_secs_f64());
    ((middle[0] + middle[1]) * 5e5).round() / 1e3
}
