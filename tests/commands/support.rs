//! A folder to run the binary in, and models whose pictures can be worked out by hand.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use rastrum::image::RgbaImage;
use serde_json::Value;

/// From -1 to 1 in the plane z = 0. Its first triangle is the lower right one.
pub const SQUARE: &str = "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nf 1 2 3 4\n";
pub const TRIANGLE: &str = "v -1 0 0\nv 1 0 0\nv 0 1.5 0\nf 1 2 3\n";

/// Shows -2 to 2 on 16 pixels, from 5 units away. The square covers the pixels 4 to 11.
pub const FACING: &str = "--size 16 --eye 0,0,5 --target 0,0,0 --projection orthographic \
                          --window -2,2,-2,2 --near 1 --far 9";

pub const RED: [u8; 4] = [255, 0, 0, 255];
pub const BLUE: [u8; 4] = [0, 0, 255, 255];

pub struct Sandbox(tempfile::TempDir);

/// What a run printed.
pub struct Output {
    pub bytes: Vec<u8>,
    pub out: String,
    pub err: String,
}

impl Sandbox {
    /// A folder with `square.obj` and `triangle.obj`.
    pub fn new() -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        sandbox.write("square.obj", SQUARE).write("triangle.obj", TRIANGLE);
        sandbox
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, content: impl AsRef<[u8]>) -> &Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    pub fn image(&self, name: &str) -> RgbaImage {
        rastrum::golden::read_image(self.path(name)).unwrap()
    }

    pub fn save(&self, name: &str, image: &RgbaImage) {
        self.write(name, "");
        rastrum::export::save(image, self.path(name)).unwrap();
    }

    /// The files below a folder, in order, without a batch's records and locks.
    pub fn files(&self, folder: &str) -> Vec<String> {
        let root = self.path(folder);
        let entries = walkdir::WalkDir::new(&root).sort_by_file_name().into_iter().flatten();
        (entries.filter(|entry| entry.file_type().is_file()))
            .map(|entry| entry.path().strip_prefix(&root).unwrap().to_string_lossy().into_owned())
            .filter(|name| !name.ends_with(".jsonl") && !name.ends_with(".lock"))
            .map(|name| name.replace('\\', "/"))
            .collect()
    }

    /// The binary, with arguments that are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_rastrum"));
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command
    }

    #[track_caller]
    pub fn run(&self, status: i32, arguments: &str) -> Output {
        self.feed(status, arguments, "")
    }

    #[track_caller]
    pub fn feed(&self, status: i32, arguments: &str, input: impl Into<Vec<u8>>) -> Output {
        let mut command = assert_cmd::Command::from_std(self.command(arguments));
        let run = command.write_stdin(input).output().unwrap();
        let [out, err] =
            [&run.stdout, &run.stderr].map(|text| String::from_utf8_lossy(text).into());
        assert_eq!(run.status.code(), Some(status), "rastrum {arguments}\n{out}\n{err}");
        Output { bytes: run.stdout, out, err }
    }

    #[track_caller]
    pub fn json(&self, status: i32, arguments: &str) -> Value {
        serde_json::from_str(&self.run(status, &format!("{arguments} --json")).out).unwrap()
    }

    /// Asserts exit status 2, one line that holds `cause`, and that no file came or went.
    #[track_caller]
    pub fn refuses(&self, arguments: &str, cause: &str) {
        let before = self.files("");
        let Output { out, err, .. } = self.run(2, arguments);
        assert!(err.starts_with("error: ") && err.lines().count() == 1, "{arguments}: {err}");
        assert_holds(&err, cause);
        assert_eq!((out.as_str(), self.files("")), ("", before), "{arguments}");
    }
}

#[track_caller]
pub fn assert_holds(text: &str, part: &str) {
    assert!(text.contains(part), "`{part}` is not in:\n{text}");
}

#[track_caller]
pub fn assert_near(actual: &Value, expected: &[f64]) {
    let actual: Vec<f64> = serde_json::from_value(actual.clone()).unwrap();
    let is_near = actual.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-5);
    assert!(is_near && actual.len() == expected.len(), "{actual:?} is not {expected:?}");
}

/// One field of every object in an array.
pub fn column(objects: &Value, field: &str) -> Value {
    objects.as_array().unwrap().iter().map(|object| object[field].clone()).collect()
}
