//! OBJ geometry from the `tobj` crate, which then goes the same way as the native reader's.

use std::cell::RefCell;
use std::io::BufReader;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use super::library::Library;
use crate::error::{Error, Result, ensure};
use crate::import::assets::Assets;
use crate::import::context::Context;
use crate::import::phong::Definition;
use crate::import::soup::{self, ABSENT, Channel, NO_MATERIAL, Positions, Soup, UNSET};
use crate::import::source::Source;
use crate::import::storage::Disk;
use crate::import::text::{Keyword, Scanner};
use crate::import::{Format, Model, limits};
use crate::scene::{Color, Mesh};

/// Converts what [`tobj`] loaded, with any of its options. Textures are looked for in `folder`,
/// and may lie in the folder above it.
///
/// ```no_run
/// use rastrum::tobj;
///
/// let (models, materials) = tobj::load_obj("models/spot.obj", &tobj::GPU_LOAD_OPTIONS)?;
/// let model = rastrum::from_tobj(&models, &materials?, "models".as_ref())?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn from_tobj(
    models: &[tobj::Model],
    materials: &[tobj::Material],
    folder: &Path,
) -> Result<Model> {
    let mut cx =
        Context::new(folder, Assets::new(std::sync::Arc::new(Disk), folder, &folder.join("..")));
    let mut library = Library::default();
    materials.iter().for_each(|material| library.define(definition(material)));
    let mesh = convert(models, library, &mut cx)?;
    Ok(Model::new(mesh, Format::Obj, cx))
}

/// tobj gets the text in UTF-8, and of each material only the name: this crate's reader finds
/// libraries within the asset root, and survives a bad statement.
pub(super) fn read(source: Source, cx: &mut Context) -> Result<Mesh> {
    let state = RefCell::new((Library::default(), &mut *cx));
    let load_library = |names: &Path| {
        let (library, cx) = &mut *state.borrow_mut();
        let known = library.definitions.len();
        library.load(&names.to_string_lossy(), None, cx);
        let new = &library.definitions[known..];
        let numbers = new.iter().enumerate().rev().map(|(k, new)| (new.name.clone(), k));
        Ok((vec![tobj::Material::default(); new.len()], numbers.collect()))
    };
    let mut text = BufReader::new(source.text());
    let load = || tobj::load_obj_buf(&mut text, &tobj::LoadOptions::default(), load_library);
    let (models, _) = catch_unwind(AssertUnwindSafe(load))
        .map_err(|_| Error::format("tobj panicked on this file; try the native reader"))?
        .map_err(|error| Error::format(format_args!("tobj: {error}; try the native reader")))?;
    let (library, _) = state.into_inner();
    convert(&models, library, cx)
}

fn convert(models: &[tobj::Model], mut library: Library, cx: &mut Context) -> Result<Mesh> {
    let (mut soup, mut positions) = (Soup::default(), Vec::new());
    for tobj::Model { mesh, name } in models {
        let material = mesh.material_id.and_then(|k| library.definitions.get(k));
        let material = material.map(|definition| definition.name.clone());
        let number = material.map_or(NO_MATERIAL, |name| library.number_of(name, None, cx));
        soup.set_material(soup.counts(), number);
        add_faces(&mut soup, mesh, positions.len())
            .map_err(|error| Error::format(format_args!("`{name}`: {}", error.cause())))?;
        for (k, &[r, g, b]) in narrow(&mesh.vertex_color).as_chunks().0.iter().enumerate() {
            soup.colors.set(positions.len() + k, [r, g, b, UNSET])?;
        }
        limits::append(&mut positions, narrow(&mesh.positions).as_chunks().0)?;
    }
    if !soup::all_finite(positions.as_flattened()) {
        cx.warnings.add(None, soup::BAD_POSITION);
    }
    soup.positions = Positions::from(positions);
    soup.normals.values.iter_mut().for_each(|normal| *normal = soup::unit_normal(*normal));
    soup.uvs.values.iter_mut().filter(|uv| !soup::all_finite(*uv)).for_each(|uv| *uv = [0.0; 2]);
    if soup.counts()[1..] != [0, 0] {
        soup.keep_attributes_to_triangles()?;
    }
    let geometry = rayon::in_place_scope(|scope| {
        cx.textures.start(scope);
        soup.finish()
    })?;
    library.dress(geometry, cx)
}

/// tobj's numbers are f64 if any crate in the build turns on its `use_f64` feature.
fn to_f32(number: impl Into<f64>) -> f32 {
    number.into() as f32
}

fn narrow(numbers: &[impl Into<f64> + Copy]) -> Vec<f32> {
    numbers.iter().copied().map(to_f32).collect()
}

/// Adds a mesh's faces, normals and uvs. Its positions will follow `first` others.
fn add_faces(soup: &mut Soup, mesh: &tobj::Mesh, first: usize) -> Result<()> {
    let count = mesh.positions.len() / 3;
    ensure!(mesh.indices.iter().all(|&k| (k as usize) < count), "an index is out of range");
    let position = |corner: usize| first as u32 + mesh.indices[corner];

    let (mut triangles, mut start) = (Vec::new(), 0);
    let all_triangles = if mesh.face_arities.is_empty() { mesh.indices.len() / 3 } else { 0 };
    for arity in std::iter::repeat_n(3, all_triangles).chain(mesh.face_arities.iter().copied()) {
        let end = start + arity as usize;
        ensure!(end <= mesh.indices.len(), "the faces have more corners than there are indices");
        match arity {
            1 => soup.points.indices.push([position(start)]),
            2 => soup.lines.indices.push([position(start), position(start + 1)]),
            _ => {
                for (corners, diagonals) in soup::fan(end - start, |k| start + k) {
                    triangles.push(corners);
                    soup.diagonals.push(diagonals);
                }
            }
        }
        start = end;
    }

    let new: Vec<_> = triangles.iter().map(|corners| corners.map(position)).collect();
    let faces = Faces { old: &soup.triangles.indices, new: &new, corners: &triangles, mesh };
    faces.add(&mut soup.normals, &narrow(&mesh.normals), &mesh.normal_indices)?;
    faces.add(&mut soup.uvs, &narrow(&mesh.texcoords), &mesh.texcoord_indices)?;
    limits::append(&mut soup.triangles.indices, &new)
}

/// One mesh's triangles, on their way into the soup.
struct Faces<'a> {
    old: &'a [[u32; 3]],
    new: &'a [[u32; 3]],
    /// Where the new triangles' corners are in the mesh's lists of indices.
    corners: &'a [[usize; 3]],
    mesh: &'a tobj::Mesh,
}

impl Faces<'_> {
    fn add<const N: usize>(
        &self,
        to: &mut Channel<N>,
        values: &[f32],
        indices: &[u32],
    ) -> Result<()> {
        let (values, first) = (values.as_chunks().0, to.values.len() as u32);
        let indices = if indices.is_empty() { &self.mesh.indices } else { indices };
        let index = |corner: usize| {
            let index = indices.get(corner).filter(|&&k| (k as usize) < values.len());
            index.map_or(ABSENT, |k| first + k)
        };
        let corners = if values.is_empty() { &[] } else { self.corners };
        let corners: Vec<_> = corners.iter().map(|corners| corners.map(index)).collect();
        to.corners.append(self.old, self.new, &corners)?;
        to.append_values(values)
    }
}

fn definition(material: &tobj::Material) -> Definition {
    let color = |rgb: Option<[_; 3]>| {
        rgb.map(|rgb| rgb.map(to_f32)).map(|[r, g, b]| Color::linear(r, g, b))
    };
    let mut definition = Definition {
        name: material.name.clone(),
        diffuse: color(material.diffuse),
        specular: color(material.specular),
        emission: color(material.emissive),
        exponent: material.shininess.map(to_f32),
        opacity: material.dissolve.map(to_f32),
        ..Definition::default()
    };
    // tobj leaves the options in a map's name, and statements that it does not know as text.
    let maps = [
        ("map_Kd", &material.diffuse_texture),
        ("map_Ks", &material.specular_texture),
        ("map_d", &material.dissolve_texture),
        ("bump", &material.normal_texture),
    ];
    let mut statements: Vec<_> = material.unknown_param.iter().map(|(k, v)| (&**k, v)).collect();
    statements.sort_unstable();
    statements.extend(maps.into_iter().filter_map(|(key, value)| Some((key, value.as_ref()?))));
    for (keyword, value) in statements {
        _ = definition.read(&Keyword::new(keyword.as_bytes()), &mut Scanner::new(value.as_bytes()));
    }
    definition.maps.iter_mut().for_each(|(_, map)| map.place.line = None);
    definition
}
