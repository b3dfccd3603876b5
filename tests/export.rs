//! Files, pictures, animations and arrays, each read back and compared with what went in.

use std::fs;
use std::io::{Cursor, Write};
use std::path::Path;

use rastrum::ErrorKind;
use rastrum::export::{
    Animation, ImageFormat, StagedFile, save, write_file, write_image, write_npy,
};
use rastrum::image::{self, ColorType, Rgba, RgbaImage};
use tempfile::tempdir;

const BACKGROUND: [u8; 3] = [237, 238, 241];

/// A shaded disc with a little noise on a flat background of the given alpha.
fn disc(width: u32, height: u32, alpha: u8) -> RgbaImage {
    RgbaImage::from_fn(width, height, |x, y| {
        let (u, v) = (255 * x / width, 255 * y / height);
        let noise = (x * 7919 + y * y) % 5;
        let inside = u.abs_diff(128).pow(2) + v.abs_diff(128).pow(2) < 100 * 100;
        let [red, green, blue] = BACKGROUND;
        let shaded = [u as u8, v as u8, 60 + noise as u8, 255];
        Rgba(if inside { shaded } else { [red, green, blue, alpha] })
    })
}

fn encode(image: &RgbaImage, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Vec::new();
    write_image(&mut bytes, image, format).unwrap();
    bytes
}

fn names_in(folder: &Path) -> Vec<String> {
    let name = |entry: fs::DirEntry| entry.file_name().into_string().unwrap();
    fs::read_dir(folder).unwrap().map(Result::unwrap).map(name).collect()
}

fn gif_frames(bytes: &[u8]) -> Vec<gif::Frame<'static>> {
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    options.read_info(bytes).unwrap().into_iter().map(Result::unwrap).collect()
}

fn mean_error(a: &[u8], b: &[u8]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| f64::from(a.abs_diff(*b))).sum::<f64>() / a.len() as f64
}

#[test]
fn a_staged_file_appears_only_on_commit() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("a.png");
    write_file(&path, b"old").unwrap();

    let [mut kept, mut dropped] = [(); 2].map(|()| StagedFile::create(&path).unwrap());
    kept.write_all(b"new").unwrap();
    dropped.write_all(b"never").unwrap();
    assert_eq!(names_in(folder.path()).iter().filter(|name| name.ends_with(".tmp")).count(), 2);
    drop(dropped);
    assert_eq!(fs::read(&path).unwrap(), b"old");

    kept.commit().unwrap();
    assert_eq!(fs::read(&path).unwrap(), b"new");
    assert_eq!(names_in(folder.path()), ["a.png"]);
}

#[test]
fn an_impossible_output_is_refused_before_any_work() {
    let folder = tempdir().unwrap();
    let cause = |name| StagedFile::create(folder.path().join(name)).unwrap_err().to_string();
    assert!(cause("absent/a.png").ends_with("absent does not exist"));
    assert!(cause("new/").ends_with("not the name of a file"));
    assert!(StagedFile::create(folder.path()).unwrap_err().cause().ends_with("is a folder"));
}

#[cfg(unix)]
#[test]
fn links_are_written_through_with_ordinary_permissions() {
    let folder = tempdir().unwrap();
    let [link, target, plain] = ["link", "target", "plain"].map(|name| folder.path().join(name));
    std::os::unix::fs::symlink("target", &link).unwrap();
    write_file(&link, b"through").unwrap();
    fs::write(&plain, b"").unwrap();

    assert!(link.is_symlink());
    assert_eq!(fs::read(&target).unwrap(), b"through");
    assert_eq!(target.metadata().unwrap().permissions(), plain.metadata().unwrap().permissions());
}

#[cfg(target_os = "linux")]
#[test]
fn streams_are_written_directly() {
    use std::os::fd::AsRawFd;
    let (reader, writer) = std::io::pipe().unwrap();
    write_file(format!("/dev/fd/{}", writer.as_raw_fd()), b"piped").unwrap();
    drop(writer);
    assert_eq!(std::io::read_to_string(reader).unwrap(), "piped");

    let mut log = tempfile::NamedTempFile::new().unwrap();
    log.write_all(b"one ").unwrap();
    write_file(format!("/dev/fd/{}", log.as_raw_fd()), b"two").unwrap();
    assert_eq!(fs::read(log.path()).unwrap(), b"one two");
}

#[cfg(target_os = "linux")]
#[test]
fn a_failed_write_names_the_file_and_forbids_the_commit() {
    use std::os::fd::AsRawFd;
    let (reader, writer) = std::io::pipe().unwrap();
    let path = format!("/dev/fd/{}", writer.as_raw_fd());
    let mut file = StagedFile::create(&path).unwrap();
    drop(reader);
    let error = write_image(&mut file, &disc(8, 8, 0), ImageFormat::Png).unwrap_err();
    assert_eq!((error.kind(), error.path()), (ErrorKind::Io, Some(Path::new(&path))));
    assert_eq!(file.commit(), Err(error));
}

#[test]
fn the_ending_picks_the_format() {
    assert_eq!(ImageFormat::from_path("a.b.JPeG"), Ok(ImageFormat::Jpeg));
    assert!(ImageFormat::from_path("a.bmp").unwrap_err().cause().contains(".webp"));
    assert!(ImageFormat::Gif.keeps_alpha() && !ImageFormat::Jpeg.keeps_alpha());
}

#[test]
fn a_size_that_the_format_cannot_hold_leaves_no_file() {
    let folder = tempdir().unwrap();
    let kind = |image, name| save(&image, folder.path().join(name)).unwrap_err().kind();
    assert_eq!(kind(RgbaImage::new(0, 4), "a.png"), ErrorKind::Invalid);
    assert_eq!(kind(RgbaImage::new(70_000, 1), "a.gif"), ErrorKind::Limit);
    assert!(names_in(folder.path()).is_empty());
}

#[test]
fn png_is_lossless_and_has_alpha_only_if_needed() {
    for (width, height) in [(1, 1), (2, 9000), (33, 7), (517, 300), (17_000, 260)] {
        for (alpha, color) in [(255, ColorType::Rgb8), (254, ColorType::Rgba8)] {
            let picture = disc(width, height, alpha);
            let decoded = image::load_from_memory(&encode(&picture, ImageFormat::Png)).unwrap();
            assert_eq!(decoded.color(), color);
            assert!(decoded.into_rgba8() == picture, "{width}x{height}, alpha {alpha}");
        }
    }
}

#[test]
fn png_is_marked_as_srgb() {
    let bytes = encode(&disc(4, 4, 255), ImageFormat::Png);
    assert!(png::Decoder::new(Cursor::new(bytes)).read_info().unwrap().info().srgb.is_some());
}

#[test]
fn bytes_do_not_depend_on_the_thread_count() {
    let picture = disc(640, 480, 0);
    for format in [ImageFormat::Png, ImageFormat::Gif] {
        let [one, many] = [1, 7].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| encode(&picture, format))
        });
        assert!(one == many, "{format:?}");
    }
}

#[test]
fn webp_is_lossless() {
    let picture = disc(70, 50, 9);
    let decoded = image::load_from_memory(&encode(&picture, ImageFormat::Webp)).unwrap();
    assert!(decoded.into_rgba8() == picture);
}

#[test]
fn jpeg_is_close_and_white_where_transparent() {
    let decode = |picture| image::load_from_memory(&encode(picture, ImageFormat::Jpeg)).unwrap();
    let (opaque, clear) = (disc(128, 128, 255), disc(128, 128, 0));
    assert!(mean_error(&decode(&opaque).into_rgba8(), &opaque) < 1.5);
    assert_eq!(decode(&clear).into_rgb8()[(0, 0)].0, [255; 3]);
}

#[test]
fn gif_is_exact_for_few_colours_and_close_for_many() {
    let decode = |picture| gif_frames(&encode(picture, ImageFormat::Gif)).remove(0).buffer;
    let greys = RgbaImage::from_fn(256, 2, |x, _| Rgba([x as u8, x as u8, x as u8, 255]));
    let (colourful, empty) = (disc(256, 256, 255), RgbaImage::new(3, 3));
    assert_eq!(*decode(&greys), *greys);
    assert_eq!(*decode(&empty), *empty);
    assert_eq!(decode(&colourful)[..3], BACKGROUND);
    assert!(mean_error(&decode(&colourful), &colourful) < 1.0);
}

/// Saves a dot that moves over nothing, at 30 frames a second.
fn moving_dot(name: &str) -> (Vec<RgbaImage>, Vec<u8>) {
    let dot = |at| RgbaImage::from_fn(3, 1, |x, _| Rgba([if x == at { 255 } else { 0 }; 4]));
    let frames: Vec<_> = (0..3).map(dot).collect();
    let folder = tempdir().unwrap();
    let path = folder.path().join(name);
    let mut animation = Animation::create(&path, (3, 1), 3, 30.0).unwrap();
    frames.iter().for_each(|frame| animation.push(frame).unwrap());
    assert!(!path.exists());
    std::thread::spawn(|| animation.finish()).join().unwrap().unwrap();
    (frames, fs::read(path).unwrap())
}

#[test]
fn animated_png_frames_replace_each_other() {
    let (frames, bytes) = moving_dot("dot.png");
    let mut reader = png::Decoder::new(Cursor::new(bytes)).read_info().unwrap();
    let control = reader.info().animation_control.unwrap();
    assert_eq!((control.num_frames, control.num_plays), (3, 0));
    for frame in frames {
        let mut pixels = [0; 12];
        reader.next_frame(&mut pixels).unwrap();
        let control = reader.info().frame_control.unwrap();
        assert_eq!(pixels, *frame);
        assert_eq!(control.blend_op, png::BlendOp::Source);
        assert_eq!(control.delay_den, 30 * control.delay_num);
    }
}

#[test]
fn animated_gif_frames_are_cleared_and_keep_the_rate() {
    let (frames, bytes) = moving_dot("dot.gif");
    let decoded = gif_frames(&bytes);
    assert_eq!(decoded.iter().map(|frame| frame.delay).collect::<Vec<_>>(), [3, 4, 3]);
    for (decoded, frame) in decoded.iter().zip(frames) {
        assert_eq!(*decoded.buffer, *frame);
        assert_eq!(decoded.dispose, gif::DisposalMethod::Background);
    }
}

#[test]
fn a_wrong_animation_is_refused_and_leaves_no_file() {
    let folder = tempdir().unwrap();
    let create =
        |name, count, rate| Animation::create(folder.path().join(name), (2, 2), count, rate);
    for (name, count, rate) in [("a.jpg", 2, 25.0), ("a.png", 0, 25.0), ("a.gif", 2, f64::NAN)] {
        assert_eq!(create(name, count, rate).unwrap_err().kind(), ErrorKind::Invalid);
    }
    let mut animation = create("a.gif", 2, 25.0).unwrap();
    assert!(animation.push(&RgbaImage::new(3, 2)).is_err());
    animation.push(&RgbaImage::new(2, 2)).unwrap();
    assert!(animation.finish().unwrap_err().cause().contains("1 of its 2 frames"));
    assert!(names_in(folder.path()).is_empty());
}

#[test]
fn npy_has_an_aligned_header_and_little_endian_data() {
    let mut bytes = Vec::new();
    write_npy(&mut bytes, &[1, 2], &[-1, 258]).unwrap();
    let (header, data) = bytes.split_at(128);
    assert_eq!(header[..10], *b"\x93NUMPY\x01\x00\x76\x00");
    let fields = "{'descr': '<i4', 'fortran_order': False, 'shape': (1,2,)}";
    assert_eq!(header[10..], *format!("{fields:117}\n").as_bytes());
    assert_eq!(data, [255, 255, 255, 255, 2, 1, 0, 0]);
    assert!(write_npy(Vec::new(), &[2, 2], &[0.0f32; 3]).is_err());
}
