//! What `render` prints: timings, counts and comparisons.

use std::time::{Duration, Instant};

use rastrum::Renderer;
use serde_json::{Value, json};

use super::writer::Written;
use crate::cli::console::{self, Result, printable};
use crate::cli::job::Job;
use crate::cli::{Verdict, compare};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum StatsFormat {
    Text,
    Json,
}

pub struct Report {
    load: Duration,
    frames: Vec<Duration>,
    triangles: usize,
    size: [u32; 2],
    simd: &'static str,
    warnings: Vec<String>,
    notes: Vec<String>,
}

impl Report {
    pub fn new(job: &Job, renderer: &Renderer, load: Duration) -> Self {
        let (triangles, size) = (job.scene.triangle_count(), job.description.options.image.size());
        let simd = renderer.simd().name();
        let notes = job.notes().map(ToString::to_string).collect();
        Self { load, frames: Vec::new(), triangles, size, simd, warnings: Vec::new(), notes }
    }

    pub fn time_frame<T>(&mut self, draw: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let frame = draw();
        self.frames.push(start.elapsed());
        frame
    }

    /// A turntable would otherwise say the same for every frame.
    pub fn warn_once(&mut self, message: String) {
        if !self.warnings.contains(&message) {
            console::warn(&message);
            self.warnings.push(message);
        }
    }

    pub fn note_once(&mut self, message: String) {
        if !self.notes.contains(&message) {
            console::note(&message);
            self.notes.push(message);
        }
    }

    /// It goes to standard error if standard output carries the picture.
    pub fn print(
        self,
        written: &Written,
        format: Option<StatsFormat>,
        aside: bool,
    ) -> Result<Verdict> {
        let compared = written.comparisons.iter();
        let mut lines: Vec<String> = compared
            .map(|(path, comparison)| format!("{}: {comparison}", printable(path.display())))
            .collect();
        match format {
            Some(StatsFormat::Json) => lines = vec![self.to_json(written).to_string()],
            Some(StatsFormat::Text) => lines.extend(self.to_text(written)),
            None => {}
        }
        for line in lines {
            if aside { console::say(line) } else { console::print(line)? }
        }
        Ok(Verdict::of(written.comparisons.iter().all(|(_, comparison)| comparison.passed())))
    }

    fn to_json(&self, written: &Written) -> Value {
        let comparisons = written.comparisons.iter().map(|(path, comparison)| {
            let mut entry = compare::to_json(comparison);
            entry["reference"] = path.to_string_lossy().into();
            entry
        });
        json!({
            "load_ms": median_ms(&[self.load]),
            "frame_ms": median_ms(&self.frames),
            "encode_ms": median_ms(&written.times),
            "frames": written.times.len(),
            "triangles": self.triangles,
            "width": self.size[0],
            "height": self.size[1],
            "threads": rayon::current_num_threads(),
            "simd": self.simd,
            "notes": self.notes,
            "comparisons": comparisons.collect::<Value>(),
        })
    }

    fn to_text(&self, written: &Written) -> [String; 6] {
        [
            format!("load       {:.2} ms", median_ms(&[self.load])),
            format!(
                "frame      {:.2} ms (median of {})",
                median_ms(&self.frames),
                self.frames.len()
            ),
            format!("encode     {:.2} ms", median_ms(&written.times)),
            format!("triangles  {}", self.triangles),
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
