//! The parts of glTF's JSON that change the picture, with the specification's defaults.
//! Nothing here is checked yet: any index may dangle.

use std::sync::Arc;

use serde::Deserialize;

use super::lenient::Lenient;
use crate::error::{Error, Result};

/// Declares objects whose keys are in camel case and may all be absent.
macro_rules! objects {
    ($($name:ident { $($(#[$meta:meta])* $field:ident: $type:ty),* $(,)? })*) => {$(
        #[derive(Clone, Default, Deserialize)]
        #[serde(default, rename_all = "camelCase")]
        pub struct $name {
            $($(#[$meta])* pub $field: $type),*
        }
    )*};
}

objects! {
    Root {
        extensions: RootExtensions,
        extensions_used: Vec<String>,
        extensions_required: Vec<String>,
        scene: Option<usize>,
        scenes: Vec<Scene>,
        nodes: Vec<Node>,
        meshes: Vec<Mesh>,
        skins: Vec<Skin>,
        animations: Lenient<Vec<Animation>>,
        cameras: Lenient<Vec<Camera>>,
        materials: Vec<Material>,
        textures: Vec<Texture>,
        samplers: Vec<Sampler>,
        images: Vec<Image>,
        accessors: Vec<Accessor>,
        buffer_views: Vec<View>,
        buffers: Vec<Buffer>,
        asset: Option<Asset>,
    }
    Versioned { asset: Option<Asset> }
    Asset { version: String, min_version: Option<String> }
    RootExtensions {
        #[serde(rename = "CESIUM_RTC")]
        relative_to_center: RelativeToCenter,
        #[serde(rename = "KHR_lights_punctual")]
        lights: Lenient<Lights>,
        #[serde(rename = "KHR_materials_variants")]
        variants: Lenient<Variants>,
    }
    Variants { variants: Vec<Variant> }
    Variant { name: String }
    Lights { lights: Vec<Light> }
    Light {
        #[serde(rename = "type")]
        kind: String,
        color: Option<[f32; 3]>,
        intensity: Option<f32>,
        range: Option<f64>,
        spot: Spot,
    }
    Spot { inner_cone_angle: f32, outer_cone_angle: Option<f32> }
    Camera { name: String, perspective: Option<Lens>, orthographic: Option<Lens> }
    Lens { yfov: f64, ymag: f64, znear: Option<f64>, zfar: Option<f64> }

    Animation { name: String, channels: Vec<Channel>, samplers: Vec<AnimationSampler> }
    Channel { sampler: usize, target: Target }
    Target { node: Option<usize>, path: String }
    AnimationSampler { input: usize, output: usize, interpolation: String }
    RelativeToCenter { center: [f64; 3] }
    Scene { nodes: Vec<usize> }

    Node {
        name: Lenient<String>,
        camera: Lenient<Option<usize>>,
        children: Vec<usize>,
        mesh: Option<usize>,
        skin: Option<usize>,
        weights: Option<Arc<[f32]>>,
        matrix: Option<[f64; 16]>,
        translation: [f64; 3],
        rotation: Option<[f64; 4]>,
        scale: Option<[f64; 3]>,
        extensions: NodeExtensions,
    }
    NodeExtensions {
        #[serde(rename = "EXT_mesh_gpu_instancing")]
        instancing: Option<Instancing>,
        #[serde(rename = "KHR_lights_punctual")]
        light: Lenient<NodeLight>,
    }
    NodeLight { light: Option<usize> }
    Instancing { attributes: InstanceAttributes }
    Skin { joints: Vec<usize>, inverse_bind_matrices: Option<usize> }

    Mesh { primitives: Vec<Primitive>, weights: Arc<[f32]> }
    Primitive {
        attributes: Attributes,
        indices: Option<usize>,
        material: Option<usize>,
        mode: Option<u32>,
        targets: Vec<Attributes>,
        extensions: PrimitiveExtensions,
    }
    PrimitiveExtensions {
        #[serde(rename = "KHR_draco_mesh_compression")]
        draco: Option<DracoPrimitive>,
        #[serde(rename = "KHR_materials_variants")]
        variants: Lenient<Mappings>,
    }
    Mappings { mappings: Vec<Mapping> }
    Mapping { material: usize, variants: Vec<usize> }

    Material {
        name: String,
        pbr_metallic_roughness: MetallicRoughness,
        normal_texture: Option<TextureInfo>,
        occlusion_texture: Option<TextureInfo>,
        emissive_texture: Option<TextureInfo>,
        emissive_factor: [f32; 3],
        alpha_mode: String,
        alpha_cutoff: Option<f32>,
        double_sided: bool,
        extensions: MaterialExtensions,
    }
    MetallicRoughness {
        base_color_factor: Option<[f32; 4]>,
        base_color_texture: Option<TextureInfo>,
        metallic_factor: Option<f32>,
        roughness_factor: Option<f32>,
        metallic_roughness_texture: Option<TextureInfo>,
    }
    MaterialExtensions {
        #[serde(rename = "KHR_materials_unlit")]
        unlit: Option<Empty>,
        #[serde(rename = "KHR_materials_emissive_strength")]
        emissive: EmissiveStrength,
        #[serde(rename = "KHR_materials_transmission")]
        transmission: Transmission,
        #[serde(rename = "KHR_materials_pbrSpecularGlossiness")]
        specular_glossiness: Option<SpecularGlossiness>,
        #[serde(rename = "KHR_materials_volume")]
        volume: Lenient<Volume>,
        #[serde(rename = "KHR_materials_ior")]
        ior: Lenient<Ior>,
        #[serde(rename = "KHR_materials_specular")]
        specular: Lenient<Specular>,
        #[serde(rename = "KHR_materials_sheen")]
        sheen: Lenient<Sheen>,
        #[serde(rename = "KHR_materials_clearcoat")]
        clearcoat: Lenient<Clearcoat>,
        #[serde(rename = "KHR_materials_iridescence")]
        iridescence: Lenient<Iridescence>,
        #[serde(rename = "KHR_materials_anisotropy")]
        anisotropy: Lenient<Anisotropy>,
    }
    Volume {
        thickness_factor: f32,
        thickness_texture: Option<TextureInfo>,
        attenuation_distance: Option<f32>,
        attenuation_color: Option<[f32; 3]>,
    }
    Ior { ior: Option<f32> }
    Specular {
        specular_factor: Option<f32>,
        specular_texture: Option<TextureInfo>,
        specular_color_factor: Option<[f32; 3]>,
        specular_color_texture: Option<TextureInfo>,
    }
    Sheen {
        sheen_color_factor: [f32; 3],
        sheen_color_texture: Option<TextureInfo>,
        sheen_roughness_factor: f32,
        sheen_roughness_texture: Option<TextureInfo>,
    }
    Clearcoat {
        clearcoat_factor: f32,
        clearcoat_texture: Option<TextureInfo>,
        clearcoat_roughness_factor: f32,
        clearcoat_roughness_texture: Option<TextureInfo>,
        clearcoat_normal_texture: Option<TextureInfo>,
    }
    Iridescence {
        iridescence_factor: f32,
        iridescence_texture: Option<TextureInfo>,
        iridescence_ior: Option<f32>,
        iridescence_thickness_minimum: Option<f32>,
        iridescence_thickness_maximum: Option<f32>,
        iridescence_thickness_texture: Option<TextureInfo>,
    }
    Anisotropy {
        anisotropy_strength: f32,
        anisotropy_rotation: f32,
        anisotropy_texture: Option<TextureInfo>,
    }
    Empty {}
    EmissiveStrength { emissive_strength: Option<f32> }
    Transmission { transmission_factor: f32, transmission_texture: Option<TextureInfo> }
    SpecularGlossiness {
        diffuse_factor: Option<[f32; 4]>,
        diffuse_texture: Option<TextureInfo>,
        specular_factor: Option<[f32; 3]>,
        glossiness_factor: Option<f32>,
        specular_glossiness_texture: Option<TextureInfo>,
    }

    TextureInfo {
        index: usize,
        tex_coord: usize,
        scale: Option<f32>,
        strength: Option<f32>,
        extensions: TextureInfoExtensions,
    }
    TextureInfoExtensions {
        #[serde(rename = "KHR_texture_transform")]
        transform: TextureTransform,
    }
    TextureTransform {
        offset: [f64; 2],
        rotation: f64,
        scale: Option<[f64; 2]>,
        tex_coord: Option<usize>,
    }
    Texture { source: Option<usize>, sampler: Option<usize>, extensions: TextureExtensions }
    TextureExtensions {
        #[serde(rename = "EXT_texture_webp")]
        webp: TextureSource,
        #[serde(rename = "KHR_texture_basisu")]
        basis: TextureSource,
    }
    TextureSource { source: Option<usize> }
    Sampler { mag_filter: u32, min_filter: u32, wrap_s: u32, wrap_t: u32 }
    Image { name: String, uri: Option<String>, buffer_view: Option<usize> }

    Accessor {
        buffer_view: Option<usize>,
        byte_offset: usize,
        component_type: u32,
        normalized: bool,
        count: usize,
        #[serde(rename = "type")]
        shape: String,
        sparse: Option<Sparse>,
    }
    Sparse { count: usize, indices: SparsePart, values: SparsePart }
    SparsePart { buffer_view: usize, byte_offset: usize, component_type: u32 }
    View {
        buffer: usize,
        byte_offset: usize,
        byte_length: usize,
        byte_stride: usize,
        extensions: ViewExtensions,
    }
    ViewExtensions {
        #[serde(rename = "EXT_meshopt_compression", alias = "KHR_meshopt_compression")]
        meshopt: Option<MeshoptView>,
    }
    MeshoptView {
        buffer: usize,
        byte_offset: usize,
        byte_length: usize,
        byte_stride: usize,
        count: usize,
        mode: String,
        filter: String,
    }
    Buffer { uri: Option<String> }
}

/// Declares the vertex attributes that are read, each of which names an accessor.
macro_rules! attributes {
    ($($name:ident),+) => {
        #[derive(Clone, Default, Deserialize, PartialEq, Eq, Hash)]
        #[serde(rename_all = "UPPERCASE")]
        pub struct Attributes {
            $(pub $name: Option<usize>),+
        }

        impl Attributes {
            pub fn all(&self) -> Vec<Option<usize>> {
                vec![$(self.$name),+]
            }

            pub fn all_mut(&mut self) -> Vec<&mut Option<usize>> {
                vec![$(&mut self.$name),+]
            }
        }
    };
}

attributes! {
    position, normal, tangent, texcoord_0, texcoord_1, color_0, joints_0, joints_1, weights_0, weights_1
}

/// Its attributes are ids inside the stream.
#[derive(Clone, Default, Deserialize, PartialEq, Eq, Hash)]
#[serde(default, rename_all = "camelCase")]
pub struct DracoPrimitive {
    pub buffer_view: usize,
    pub attributes: Attributes,
}

#[derive(Clone, Default, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub struct InstanceAttributes {
    pub translation: Option<usize>,
    pub rotation: Option<usize>,
    pub scale: Option<usize>,
}

impl Accessor {
    /// The components of an item.
    pub fn width(&self) -> Option<usize> {
        let shapes = [("SCALAR", 1), ("VEC2", 2), ("VEC3", 3), ("VEC4", 4), ("MAT4", 16)];
        shapes.iter().find(|(shape, _)| *shape == self.shape).map(|&(_, width)| width)
    }
}

/// The item that an index names. `what` is the kind of item, for the message.
pub fn item<'a, T>(list: &'a [T], index: usize, what: &str) -> Result<&'a T> {
    list.get(index).ok_or_else(|| Error::format(format_args!("{what} {index} does not exist")))
}
