//! `rastrum pick`.

use std::path::PathBuf;

use rastrum::{Hit, Renderer};
use serde_json::{Value, json};

use super::Verdict;
use super::console::{self, Result, number, numbers, printable};
use super::job::{Description, Shot};
use super::options::{Options, values};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  rastrum pick model.obj --pixel 512,384
  rastrum pick model.obj --pixel 40,30 --size 80x60 --view top --json")]
pub struct Pick {
    /// A model or a scene file; - for standard input
    input: PathBuf,
    /// The pixel's column and row, from 0 at the top left
    #[arg(long, value_name = "X,Y", value_parser = values::whole_numbers::<2>)]
    pixel: [u32; 2],
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    options: Options,
}

impl Pick {
    pub fn run(self) -> Result<Verdict> {
        let description = Description::read(&self.input, &self.options)?;
        let settings = description.settings(Shot::default())?;
        let job = description.load()?;
        job.warn();
        let hit = Renderer::new().pick(&job.scene, &settings, self.pixel)?;
        let named = hit.map(|hit| (hit, job.meshes[hit.object].materials()[hit.material].name()));
        console::print(match (named, self.json) {
            (Some((hit, material)), true) => to_json(&hit, material).to_string(),
            (Some((hit, material)), false) => to_text(&hit, material),
            (None, true) => json!({ "hit": false }).to_string(),
            (None, false) => {
                format!("nothing is under the pixel {},{}", self.pixel[0], self.pixel[1])
            }
        })?;
        Ok(Verdict::Done)
    }
}

fn to_json(hit: &Hit, material: &str) -> Value {
    json!({
        "hit": true,
        "triangle": hit.triangle,
        "material": material,
        "object": hit.object,
        "view": hit.view,
        "world": hit.world.to_array(),
        "model": hit.model.to_array(),
        "normal": hit.normal.to_array(),
        "depth": hit.depth,
    })
}

fn to_text(hit: &Hit, material: &str) -> String {
    [
        format!("triangle  {}", hit.triangle),
        format!(
            "material  {}",
            if material.is_empty() { "(no name)".into() } else { printable(material) }
        ),
        format!("object    {}", hit.object),
        format!("view      {}", hit.view),
        format!("depth     {}", number(hit.depth)),
        format!("world     {}", numbers(hit.world.to_array())),
        format!("model     {}", numbers(hit.model.to_array())),
        format!("normal    {}", numbers(hit.normal.as_dvec3().to_array())),
    ]
    .join("\n")
}
