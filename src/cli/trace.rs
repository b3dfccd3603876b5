//! `rastrum trace`.

use std::path::PathBuf;

use rastrum::geometry::{self, Convention, ModelPoint, ModelTransform, Pipeline};
use rastrum::job::Job;

use super::console::{self, Result, Verdict, fail, number, numbers};
use super::flags::{self, Flags, Stages};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  rastrum trace --point 1,1,1
  rastrum trace --point 1,0,0 --rotate 0,0,90 --eye 0,0,5 --near 1 --far 10 --convention d3d
  rastrum trace model.obj --point 0,1,0 --json")]
pub struct Trace {
    /// A model to fit the camera to, as `render` does [default: the cube from -1 to 1]
    model: Option<PathBuf>,
    /// The point, in the model's coordinates. With W = 0 it is a direction
    #[arg(long, value_name = "X,Y,Z[,W]", value_parser = point)]
    point: [f64; 4],
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    flags: Flags<Stages>,
}

const NO_IMAGE: &str = "clip w is 0, so the divide has no result: the point is level with the eye, \
                        or is a direction that the projection keeps parallel";

impl Trace {
    pub fn run(self) -> Result<Verdict> {
        let pipeline = self.pipeline()?;
        let trace = pipeline.trace(ModelPoint::homogeneous(self.point));
        if !trace.clip.xyzw().is_finite() {
            fail!("the point is too far away: its clip coordinates overflow");
        }
        if trace.ndc.is_none() {
            console::warn(NO_IMAGE);
        }
        console::print(match self.json {
            true => trace.to_json(&pipeline).to_string(),
            false => to_text(&pipeline, &trace),
        })?;
        Ok(Verdict::Done)
    }

    /// The stages that `render` would use.
    fn pipeline(&self) -> Result<Pipeline> {
        let options = self.flags.options()?;
        let Some(model) = &self.model else {
            options.warnings().iter().for_each(console::warn);
            return Ok(options.pipeline()?);
        };
        let job = Job::of_model(model, &options).load()?;
        console::remarks(&job.warnings(), &job.notes());
        Ok(job.pipeline()?)
    }
}

fn point(text: &str) -> Result<[f64; 4], String> {
    match flags::numbers(text)?[..] {
        [0.0, 0.0, 0.0, 0.0] => Err("0,0,0,0 is neither a point nor a direction".into()),
        [x, y, z] => Ok([x, y, z, 1.0]),
        [x, y, z, w] => Ok([x, y, z, w]),
        _ => Err("it takes x,y,z or x,y,z,w".into()),
    }
}

fn to_text(pipeline: &Pipeline, trace: &geometry::Trace) -> String {
    let is_gl = pipeline.convention() == Convention::Gl;
    let step = |matrix: &str, from: &str| {
        if is_gl { format!("{matrix} * {from}") } else { format!("{from} * {matrix}") }
    };
    let origin = if is_gl { "bottom left" } else { "top left" };
    let mut lines = vec![
        line("space", ["x", "y", "z", "w"].map(String::from), ""),
        row("model", &trace.model.xyzw().to_array(), "as given"),
        row("world", &trace.world.xyzw().to_array(), &step("M", "model")),
        row("view", &trace.view.xyzw().to_array(), &step("V", "world")),
        row("clip", &trace.clip.xyzw().to_array(), &step("P", "view")),
    ];
    if let (Some(ndc), Some(window), Some(pixel)) = (trace.ndc, trace.window, trace.pixel) {
        lines.push(row("ndc", &ndc.xyz().to_array(), "clip / w"));
        lines.push(row(
            "window",
            &window.xyz().to_array(),
            &format!("{}, from the {origin}", step("W", "ndc")),
        ));
        lines.push(row("pixel", &pixel.to_array(), "from the top left"));
    }
    lines.push(format!("\n{}", whereabouts(trace)));

    let notation = if is_gl { "column vectors" } else { "row vectors" };
    for ((name, rows), letter) in pipeline.matrices().into_iter().zip(["M", "V", "P", "W"]) {
        lines.push(format!("\n{letter}: the {name} matrix, for {notation}"));
        lines.extend(rows.map(|values| row("", &values, "")));
        if letter == "M" {
            lines.extend(describe(pipeline.model()));
        }
    }
    lines.join("\n")
}

fn whereabouts(trace: &geometry::Trace) -> String {
    match (trace.pixel, trace.outside) {
        (None, _) => format!("The point has no image: {NO_IMAGE}."),
        (Some(pixel), None) => format!(
            "The point is inside the view volume, in the pixel {}.",
            numbers(pixel.floor().to_array())
        ),
        _ if trace.world.xyzw().w == 0.0 => {
            "The point is at infinity, and the pixel is its vanishing point.".into()
        }
        (_, Some(place)) => format!("The point is outside the view volume: it is {place}."),
    }
}

fn describe(model: &ModelTransform) -> Vec<String> {
    let remark = match model.determinant() {
        _ if model.inverse().is_err() => " (singular: it flattens the model)",
        ..0.0 => " (a reflection)",
        _ => "",
    };
    let mut lines = vec![
        format!("  kind         {}", model.kind()),
        format!("  determinant  {}{remark}", number(model.determinant())),
    ];
    match model.decompose() {
        Some(parts) => lines.extend([
            format!("  translation  {}", numbers(tidy(&parts.translation.to_array()))),
            format!(
                "  rotation     {} degrees about x, y, z",
                numbers(tidy(&parts.rotation.to_array()))
            ),
            format!("  scale        {}", numbers(parts.scale.to_array())),
        ]),
        None => lines.push(
            "  It shears or is projective, so it is no product of translation, rotation and scale."
                .into(),
        ),
    }
    lines
}

/// Shows as 0 what is only rounding beside the row's largest number.
fn tidy(values: &[f64]) -> impl Iterator<Item = f64> {
    let noise = values.iter().fold(0.0, |most, value| value.abs().max(most)) * 1e-14;
    values.iter().map(move |&value| if value.abs() < noise { 0.0 } else { value })
}

fn row(name: &str, values: &[f64], remark: &str) -> String {
    let mut cells = tidy(values).map(number);
    line(name, std::array::from_fn(|_| cells.next().unwrap_or_default()), remark)
}

fn line(name: &str, [x, y, z, w]: [String; 4], remark: &str) -> String {
    format!("{name:<6} {x:>12} {y:>12} {z:>12} {w:>12}   {remark}").trim_end().to_owned()
}
