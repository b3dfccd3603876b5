use std::io::Cursor;

use image::{DynamicImage, ImageFormat, RgbaImage};

use crate::support::*;

fn encode(image: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    image.into().write_to(&mut file, format).unwrap();
    file.into_inner()
}

fn tiles() -> DynamicImage {
    let small = image::load_from_memory(TILES_PNG).unwrap();
    small.resize_exact(64, 64, image::imageops::FilterType::Nearest)
}

fn with_image(statements: &str, file: impl AsRef<[u8]>) -> Folder {
    Folder::painted(statements).with("image.png", file)
}

#[test]
fn every_format_is_decoded_whatever_its_extension() {
    use ImageFormat::{Bmp, Gif, Jpeg, Png, Tga, Tiff, WebP};
    for format in [Png, Jpeg, Tga, Bmp, Gif, WebP, Tiff] {
        let model =
            with_image("map_Kd image.png", encode(tiles().to_rgb8(), format)).load("model.obj");
        assert_eq!(model.textures()[0].size(), Some([64, 64]), "{format:?}");
        assert_shows(model.mesh(), TILES);
    }
}

#[test]
fn grey_and_sixteen_bit_images_are_decoded() {
    let shows = |image: DynamicImage, colors| {
        let folder = with_image("map_Kd image.png", encode(image, ImageFormat::Png));
        assert_shows(&folder.clean("model.obj"), colors);
    };
    shows(tiles().to_rgba16().into(), TILES);
    shows(tiles().to_luma8().into(), "363636 b6b6b6 121212 ededed");
    shows(tiles().to_luma_alpha16().into(), "363636 b6b6b6 121212 ededed");
}

#[test]
fn a_colour_maps_own_alpha_counts_only_as_a_cutout() {
    let shows = |statements, [left, right]: [u8; 2], colors| {
        let image = RgbaImage::from_fn(64, 64, |x, _| {
            [255, 255, 255, if x < 32 { left } else { right }].into()
        });
        assert_shows(
            &with_image(statements, encode(image, ImageFormat::Png)).clean("model.obj"),
            colors,
        );
    };
    shows("map_Kd image.png", [0, 255], "000000 ffffff");
    shows("map_Kd image.png", [128, 255], "ffffff");
    shows("map_Kd image.png", [0, 0], "ffffff");
    shows("map_Kd image.png\nmap_d image.png", [128, 255], "bcbcbc ffffff");
}

#[test]
fn an_image_that_cannot_be_used_is_skipped_with_the_reason() {
    let huge_tga = [0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0x30, 0x75, 0x30, 0x75, 24, 0];
    for (file, reason) in [
        (&TILES_PNG[..60], "cannot be decoded"),
        (b"", "empty"),
        (b"version https://git-lfs.github.com/spec/v1", "Git LFS"),
        (b"<html>", "not a PNG"),
        (&huge_tga, "30000x30000; the limit is 16384"),
    ] {
        let model = with_image("map_Kd image.png", file).load("model.obj");
        assert_warns(&model, reason);
        assert!(!model.textures()[0].found());
        assert_shows(model.mesh(), GREY);
    }
}

#[test]
fn a_normal_map_leans_the_surface_towards_the_images_top_where_it_is_green() {
    let leaning = RgbaImage::from_pixel(4, 4, [128, 218, 218, 255].into());
    let file = encode(leaning, ImageFormat::Png);
    assert_normals(&with_image("bump image.png", &file).clean("model.obj"), "80dada");
    assert_normals(&with_image("norm -bm 0 image.png", &file).clean("model.obj"), "8080ff");
}

/// An uncompressed TIFF of two equal pixels side by side, whose tags have these short values.
fn tiff(tags: &[(u16, &[u16])], data: &[u8]) -> Vec<u8> {
    let len = [data.len() as u16];
    let mut tags =
        [&[(256, &[2][..]), (257, &[1]), (273, &[8]), (278, &[1]), (279, &len)], tags].concat();
    tags.sort();
    let (mut body, mut directory) = (data.to_vec(), (tags.len() as u16).to_le_bytes().to_vec());
    for (tag, values) in tags {
        let mut bytes: Vec<u8> = values.iter().flat_map(|value| value.to_le_bytes()).collect();
        if bytes.len() > 4 {
            let offset = 8 + body.len() as u32;
            body.append(&mut bytes);
            bytes.extend(offset.to_le_bytes());
        }
        bytes.resize(4, 0);
        directory.extend(
            [&tag.to_le_bytes()[..], &[3, 0], &(values.len() as u32).to_le_bytes(), &bytes]
                .concat(),
        );
    }
    [b"II*\0", &(8 + body.len() as u32).to_le_bytes()[..], &body, &directory, &[0; 4]].concat()
}

#[test]
fn palette_grey_and_alpha_and_ycbcr_tiffs_are_decoded() {
    let mut palette = [0; 48];
    [palette[5], palette[21], palette[37]] = [0xcccc, 0x6666, 0x3333];
    let grey_and_alpha =
        tiff(&[(258, &[8, 8]), (262, &[1]), (277, &[2]), (338, &[2])], &[90, 128, 90, 128]);
    let ycbcr = tiff(
        &[(258, &[8, 8, 8]), (262, &[6]), (277, &[3]), (530, &[1, 1])],
        &[127, 85, 183].repeat(2),
    );
    for (statement, file, color) in [
        ("map_Kd", tiff(&[(258, &[4]), (262, &[3]), (320, &palette)], &[0x55]), "cc6633"),
        ("map_Kd", tiff(&[(258, &[2]), (262, &[1])], &[0b1010_0000]), "aaaaaa"),
        ("map_Kd", ycbcr, "cc6633"),
        ("map_Kd", grey_and_alpha.clone(), "5a5a5a"),
        ("Kd 1 1 1\nmap_d", grey_and_alpha, "bcbcbc"),
    ] {
        assert_shows(
            &with_image(&format!("{statement} image.png"), file).clean("model.obj"),
            color,
        );
    }
}
