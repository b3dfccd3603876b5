//! `rastrum info`.

use std::path::PathBuf;

use rastrum::job::Options;
use rastrum::{Animation, Material, Model, ModelCamera, Plate, TextureUse};
use serde_json::{Value, json};

use super::console::{self, Result, Verdict, numbers, printable};
use super::flags::{Flags, Reading};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  rastrum info model.obj
  rastrum info upload.glb --json --strict --asset-root uploads")]
pub struct Info {
    /// A model, perhaps in a zip or gzip archive; - for standard input
    model: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    flags: Flags<Reading>,
}

impl Info {
    pub fn run(self) -> Result<Verdict> {
        let all_plates = Options::new().set("plate", "all")?.clone();
        let model = self.flags.options()?.over(&all_plates).load(&self.model)?;
        console::remarks(model.warnings(), model.notes());
        console::print(if self.json { to_json(&model).to_string() } else { to_text(&model) })?;
        Ok(Verdict::Done)
    }
}

fn to_json(model: &Model) -> Value {
    let (mesh, [min, max]) = (model.mesh(), model.mesh().bounds());
    let material = |material: &Material| json!({ "name": material.name(), "color": hex(material) });
    let animation =
        |animation: &Animation| json!({ "name": animation.name(), "seconds": animation.seconds() });
    let plate = |plate: &Plate| json!({ "number": plate.number(), "name": plate.name(), "objects": plate.object_count() });
    let texture = |texture: &TextureUse| {
        let path = texture.path().map(|path| path.to_string_lossy());
        json!({ "name": texture.name(), "found": texture.found(), "exists": texture.exists(), "path": path, "size": texture.size() })
    };
    json!({
        "format": model.format().name(),
        "triangles": model.triangle_count(),
        "lines": mesh.line_count(),
        "points": mesh.point_count(),
        "bounds": { "min": min.to_array(), "max": max.to_array() },
        "materials": mesh.materials().iter().map(material).collect::<Value>(),
        "textures": model.textures().iter().map(texture).collect::<Value>(),
        "animations": mesh.animations().iter().map(animation).collect::<Value>(),
        "cameras": mesh.cameras().iter().map(ModelCamera::name).collect::<Value>(),
        "variants": model.variants(),
        "plates": model.plates().iter().map(plate).collect::<Value>(),
        "warnings": model.warnings().iter().map(ToString::to_string).collect::<Value>(),
        "notes": model.notes().iter().map(ToString::to_string).collect::<Value>(),
    })
}

fn to_text(model: &Model) -> String {
    let (mesh, [min, max]) = (model.mesh(), model.mesh().bounds());
    let mut lines = vec![
        format!("format     {}", model.format().name()),
        format!("triangles  {}", model.triangle_count()),
        format!("lines      {}", mesh.line_count()),
        format!("points     {}", mesh.point_count()),
        format!("min        {}", numbers(min.to_array())),
        format!("max        {}", numbers(max.to_array())),
        format!("size       {}", numbers((max - min).to_array())),
        format!("materials  {}", mesh.materials().len()),
    ];
    lines.extend(
        mesh.materials().iter().map(|one| format!("  {}  {}", hex(one), shown(one.name()))),
    );
    lines.push(format!("textures   {}", model.textures().len()));
    lines.extend(model.textures().iter().map(|texture| match texture.size() {
        Some([width, height]) => format!("  {width}x{height}  {}", printable(texture.name())),
        None if texture.exists() => format!("  unusable  {}", printable(texture.name())),
        None => format!("  not found  {}", printable(texture.name())),
    }));
    let timed = |one: &Animation| format!("{}  {} s", shown(one.name()), one.seconds());
    for (kind, names) in [
        ("animations", mesh.animations().iter().map(timed).collect::<Vec<_>>()),
        ("cameras", mesh.cameras().iter().map(|camera| shown(camera.name())).collect()),
        ("variants", model.variants().iter().map(|name| shown(name)).collect()),
    ] {
        lines.extend((!names.is_empty()).then(|| format!("{kind:11}{}", names.len())));
        lines.extend(names.iter().enumerate().map(|(number, name)| format!("  {number}  {name}")));
    }
    lines.extend(
        (!model.plates().is_empty()).then(|| format!("plates     {}", model.plates().len())),
    );
    lines.extend(model.plates().iter().map(|plate| {
        format!("  {}  {}  {} objects", plate.number(), shown(plate.name()), plate.object_count())
    }));
    lines.push(format!("warnings   {}", model.warnings().len()));
    lines.join("\n")
}

fn shown(name: &str) -> String {
    printable(if name.is_empty() { "(no name)" } else { name })
}

fn hex(material: &Material) -> String {
    format!("{:08x}", u32::from_be_bytes(material.color().to_srgb8()))
}
