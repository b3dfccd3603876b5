//! Meshes from files and from arrays, and their places in a scene.

use std::collections::HashMap;
use std::path::PathBuf;

use numpy::{Element, IntoPyArray, PyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use rastrum::glam::{DMat4, DVec3};
use rastrum::{AlphaMode, Color, Model, Texture, TextureMap, Warning};

use crate::error::{Failure, Result};
use crate::frame::{Pixels, to_image};
use crate::options::{Keywords, options};
use crate::threads;

#[pyclass(frozen, module = "rastrum._native")]
pub struct Mesh {
    mesh: rastrum::Mesh,
    /// Added to its positions, which keep their precision that way.
    origin: DVec3,
    /// What its file told.
    model: Option<Model>,
}

#[pyclass(frozen, module = "rastrum._native")]
pub struct Material(rastrum::Material);

/// A mesh with its transform and its colour.
#[pyclass(frozen, module = "rastrum._native")]
pub struct Object {
    pub mesh: rastrum::Mesh,
    pub matrix: DMat4,
}

/// A copy of an array with `N` columns, since another thread may change it once the GIL is released.
fn rows<T: Element + Copy, const N: usize>(array: &PyReadonlyArray2<'_, T>) -> Result<Vec<[T; N]>> {
    Ok(array.as_slice().map_err(Failure::new)?.as_chunks().0.to_vec())
}

impl From<Model> for Mesh {
    fn from(model: Model) -> Self {
        Self { mesh: model.mesh().clone(), origin: DVec3::ZERO, model: Some(model) }
    }
}

#[pymethods]
impl Mesh {
    /// Without triangles or lines, every position is a point.
    #[new]
    #[expect(clippy::too_many_arguments, reason = "they are passed by keyword")]
    #[pyo3(signature = (*, positions, origin, triangles=None, lines=None, colors=None, normals=None, uvs=None, material=None))]
    fn new(
        positions: PyReadonlyArray2<'_, f32>,
        origin: [f64; 3],
        triangles: Option<PyReadonlyArray2<'_, u32>>,
        lines: Option<PyReadonlyArray2<'_, u32>>,
        colors: Option<PyReadonlyArray2<'_, u8>>,
        normals: Option<PyReadonlyArray2<'_, f32>>,
        uvs: Option<PyReadonlyArray2<'_, f32>>,
        material: Option<&Material>,
    ) -> Result<Self> {
        let (py, positions) = (positions.py(), rows(&positions)?);
        let mut builder = rastrum::Mesh::builder(&positions);
        builder = match (triangles, lines) {
            (Some(triangles), _) => builder.triangles(&rows(&triangles)?),
            (_, Some(lines)) => builder.lines(&rows(&lines)?),
            _ => builder.points(&(0..positions.len() as u32).collect::<Vec<_>>()),
        };
        if let Some(normals) = normals {
            builder = builder.normals(&rows(&normals)?);
        }
        if let Some(uvs) = uvs {
            builder = builder.uvs(&rows(&uvs)?);
        }
        if let Some(Material(material)) = material {
            builder = builder.material(material.clone());
        }
        let colors = colors.as_ref().map(rows).transpose()?;
        let mesh = threads::run(py, None, |_| {
            if let Some(colors) = colors {
                let color =
                    |[r, g, b, a]: [u8; 4]| Color::srgb(r, g, b).with_alpha(f32::from(a) / 255.0);
                builder = builder.colors(&colors.into_iter().map(color).collect::<Vec<_>>());
            }
            Ok(builder.build()?)
        })?;
        Ok(Self { mesh, origin: origin.into(), model: None })
    }

    /// Reads the disk, or only the `files` if there are any.
    #[staticmethod]
    fn load(
        py: Python<'_>,
        path: PathBuf,
        files: Option<HashMap<PathBuf, PyBackedBytes>>,
        keywords: Keywords,
        threads: Option<usize>,
    ) -> Result<Self> {
        let options = options(keywords)?;
        let load = |_: &mut _| match &files {
            Some(files) => {
                let files = files.iter().map(|(path, bytes)| (path, &bytes[..]));
                Ok(options.loader().load_from_memory(&path, files)?)
            }
            None => Ok(options.load(&path)?),
        };
        threads::run(py, threads, load).map(Self::from)
    }

    /// The triangles, lines and points.
    fn counts(&self) -> [usize; 3] {
        [self.mesh.triangle_count(), self.mesh.line_count(), self.mesh.point_count()]
    }

    fn bounds<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<f64>> {
        self.mesh
            .bounds()
            .iter()
            .flat_map(|&corner| (corner + self.origin).to_array())
            .collect::<Vec<_>>()
            .into_pyarray(py)
    }

    fn positions<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<f64>> {
        let numbers = || {
            self.mesh.positions().flat_map(|at| (at + self.origin).to_array()).collect::<Vec<_>>()
        };
        py.detach(numbers).into_pyarray(py)
    }

    fn triangles<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<i64>> {
        py.detach(|| self.mesh.triangles().flatten().map(i64::from).collect::<Vec<_>>())
            .into_pyarray(py)
    }

    fn animations(&self) -> Vec<(&str, f64)> {
        self.mesh.animations().iter().map(|one| (one.name(), one.seconds())).collect()
    }

    fn cameras(&self) -> Vec<&str> {
        self.mesh.cameras().iter().map(rastrum::ModelCamera::name).collect()
    }

    fn variants(&self) -> &[String] {
        self.model.as_ref().map_or(&[], Model::variants)
    }

    fn warnings(&self) -> Vec<String> {
        self.model.iter().flat_map(Model::warnings).map(Warning::to_string).collect()
    }

    fn notes(&self) -> Vec<String> {
        self.model.iter().flat_map(Model::notes).map(Warning::to_string).collect()
    }

    fn files(&self) -> &[PathBuf] {
        self.model.as_ref().map_or(&[], Model::files)
    }
}

#[pymethods]
impl Material {
    /// Colours are linear. With `metallic_roughness` it is glTF's kind, and else matte. The `maps` are
    /// named as in glTF.
    #[new]
    #[pyo3(signature = (*, color, maps, alpha_mode, alpha_cutoff=0.5, emission=[0.0; 3], metallic_roughness=None))]
    fn new(
        py: Python<'_>,
        color: [f32; 4],
        maps: HashMap<String, Pixels<'_>>,
        alpha_mode: &str,
        alpha_cutoff: f32,
        emission: [f32; 3],
        metallic_roughness: Option<[f32; 2]>,
    ) -> Result<Self> {
        let linear = |rgb: &[f32]| Color::linear(rgb[0], rgb[1], rgb[2]);
        let color = linear(&color).with_alpha(color[3]);
        let material = match metallic_roughness {
            Some([metallic, roughness]) => {
                rastrum::Material::metallic_roughness(color, metallic, roughness)
            }
            None => rastrum::Material::matte(color),
        };
        let mode = match alpha_mode {
            "MASK" => AlphaMode::Cutout(alpha_cutoff),
            "BLEND" => AlphaMode::Blend,
            _ => AlphaMode::Opaque,
        };
        let mut material = material.with_emission(linear(&emission)).with_alpha_mode(mode);
        for (name, pixels) in &maps {
            let (image, is_color) =
                (to_image(pixels)?, matches!(&**name, "baseColor" | "emissive"));
            let convert = if is_color { Texture::from_image } else { Texture::from_linear_image };
            let map = TextureMap::new(threads::run(py, None, |_| Ok(convert(&image)?))?);
            material = match &**name {
                "baseColor" if mode == AlphaMode::Opaque => material.with_base_map(map),
                "baseColor" => material.with_opacity_map(map.clone()).with_base_map(map),
                "emissive" => material.with_emission_map(map),
                "normal" => material.with_normal_map(map, 1.0),
                "occlusion" => material.with_occlusion_map(map, 1.0),
                _ => material.with_specular_map(map),
            };
        }
        Ok(Self(material))
    }
}

#[pymethods]
impl Object {
    /// The `node` matrix, row by row, acts before the transform that the keywords give.
    #[new]
    fn new(
        mesh: &Mesh,
        node: Option<[f64; 16]>,
        keywords: Keywords,
        color: Option<&str>,
    ) -> Result<Self> {
        let node = node.map_or(DMat4::IDENTITY, |rows| DMat4::from_cols_array(&rows).transpose());
        let matrix = DMat4::from(options(keywords)?.transform()?)
            * node
            * DMat4::from_translation(mesh.origin);
        let color = color.map(str::parse).transpose()?;
        Ok(Self {
            mesh: color.map_or_else(|| mesh.mesh.clone(), |color| mesh.mesh.with_color(color)),
            matrix,
        })
    }
}
