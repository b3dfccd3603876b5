//! `rastrum pick`.

use std::path::PathBuf;

use rastrum::job::Job;
use rastrum::{Hit, Renderer, Scene};
use serde_json::json;

use super::console::{self, Result, Verdict, number, numbers, printable};
use super::flags::{self, Flags, Picture};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  rastrum pick model.obj --pixel 512,384
  rastrum pick model.obj --pixel 40,30 --size 80x60 --view top --json")]
pub struct Pick {
    /// A model or a scene file; - for standard input
    input: PathBuf,
    /// The pixel's column and row, from 0 at the top left
    #[arg(long, value_name = "X,Y", value_parser = pixel)]
    pixel: [u32; 2],
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    flags: Flags<Picture>,
}

impl Pick {
    pub fn run(self) -> Result<Verdict> {
        let job = Job::new(&self.input, &self.flags.options()?)?.load()?;
        console::remarks(&job.warnings(), &job.notes());
        let hit = Renderer::new().pick(job.scene(), &job.settings()?, self.pixel)?;
        let [x, y] = self.pixel;
        console::print(if self.json {
            let mut result = hit.map_or(json!({ "hit": false }), |hit| hit.to_json(job.scene()));
            result["notes"] = job.notes().into();
            result.to_string()
        } else {
            hit.map_or(format!("nothing is under the pixel {x},{y}"), |hit| {
                to_text(&hit, job.scene())
            })
        })?;
        Ok(Verdict::Done)
    }
}

fn pixel(text: &str) -> Result<[u32; 2], String> {
    match flags::numbers(text)?[..] {
        [x, y] if [x, y].iter().all(|&at| at == f64::from(at as u32)) => Ok([x as u32, y as u32]),
        _ => Err("it takes two whole numbers from 0, with a comma between".into()),
    }
}

fn to_text(hit: &Hit, scene: &Scene) -> String {
    let object = scene.meshes().nth(hit.object);
    let material = object.map_or("", |(mesh, _)| mesh.materials()[hit.material].name());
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
