//! What all commands share: refusals, streams and help.

use std::process::Stdio;

use crate::support::{SQUARE, Sandbox, assert_holds};

const COMMANDS: [&str; 7] = ["render", "info", "trace", "pick", "compare", "test", "batch"];

#[test]
fn bad_usage_is_one_line_and_leaves_no_file() {
    let sandbox = Sandbox::new();
    sandbox.write("model.png", SQUARE);
    for (arguments, cause) in [
        ("gone.obj", "gone.obj: cannot open"),
        (". --size 8", "`rastrum batch`"),
        ("square.obj --size 0", "from 1"),
        ("square.obj --turntable 2 -o {frames}.png", "the placeholders are {frame} and {view}"),
        ("square.obj --turntable 2 --fps 0", "a frame rate is from"),
        ("square.obj --size 20000", "16384"),
        ("square.obj --near 5 --far 2", "near"),
        ("square.obj --eye 1,2,3 --target 1,2,3", "target"),
        ("square.obj --eye 1,2,nan", "finite"),
        ("square.obj --sise 8", "--size"),
        ("square.obj -o a.bmp", ".png"),
        ("square.obj --size 8 -o no/a.png --depth d.npy", "does not exist"),
        ("square.obj --size 8 --cameras no/c.json", "does not exist"),
        ("square.obj --size 8 -o a.png --mask a.png", "two outputs"),
        ("model.png -o ./model.png", "will not write over it"),
    ] {
        sandbox.refuses(&format!("render {arguments}"), cause);
    }
    assert_eq!(sandbox.text("model.png"), SQUARE);
    sandbox.refuses("trace scene.toml --point 0,0,0", "this is a scene file");
}

#[test]
fn a_closed_pipe_is_no_error() {
    let sandbox = Sandbox::new();
    for arguments in ["render square.obj --size 8 -o -", "info square.obj", "man", "--help"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let run =
            sandbox.command(arguments).stdout(writer).stderr(Stdio::piped()).output().unwrap();
        assert!(run.status.success() && run.stderr.is_empty(), "{arguments}: {run:?}");
    }
}

#[test]
fn no_color_wins_over_a_demand_for_colour() {
    let is_coloured = |no_color: &str| {
        let sandbox = Sandbox::new();
        let mut help = sandbox.command("--help");
        help.env("CLICOLOR_FORCE", "1").env("NO_COLOR", no_color);
        help.output().unwrap().stdout.contains(&0x1b)
    };
    assert!(is_coloured("") && !is_coloured("1"));
}

#[cfg(unix)]
#[test]
fn a_limit_on_file_size_gives_a_message_and_no_file() {
    let sandbox = Sandbox::new();
    let script = "ulimit -f 1; exec \"$0\" render square.obj --size 64 --depth d.npy";
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_rastrum")]).current_dir(sandbox.path(""));
    let run = shell.output().unwrap();
    assert_eq!(run.status.code(), Some(2));
    assert_holds(&String::from_utf8_lossy(&run.stderr), "error: d.npy: cannot write");
    assert_eq!(sandbox.files(""), ["square.obj", "triangle.obj"]);
}

#[test]
fn the_manual_and_the_completions_cover_every_command() {
    let sandbox = Sandbox::new();
    let page = sandbox.run(0, "man").out;
    for command in COMMANDS {
        assert_holds(&page, &format!("RASTRUM {}", command.to_uppercase()));
        assert_holds(&sandbox.run(0, &format!("{command} --help")).out, "Examples:");
    }
    for shell in ["bash", "zsh", "fish", "powershell"] {
        let script = sandbox.run(0, &format!("completions {shell}")).out;
        COMMANDS.iter().chain(&["out-dir"]).for_each(|word| assert_holds(&script, word));
    }
}

#[test]
fn a_model_without_a_command_is_told_the_command() {
    Sandbox::new().refuses("square.obj", "rastrum render square.obj");
}

#[test]
fn the_format_may_be_named_apart_from_the_file() {
    let sandbox = Sandbox::new();
    for (flags, name, signature) in [
        ("--format png -o thumb", "thumb", &b"\x89PNG"[..]),
        ("--format webp -o a.png", "a.png", b"RIFF"),
        ("--format jpg", "square-render.jpg", b"\xff\xd8"),
        ("--format gif --turntable 2 -o spin", "spin", b"GIF8"),
    ] {
        sandbox.run(0, &format!("render square.obj --size 8 {flags}"));
        assert!(sandbox.read(name).starts_with(signature), "{flags}");
    }
    assert!(
        sandbox.run(0, "render square.obj --size 8 --format gif -o -").bytes.starts_with(b"GIF8")
    );
}

#[cfg(unix)]
#[test]
fn the_null_device_takes_any_output_and_a_replaced_file_keeps_its_permissions() {
    use std::os::unix::fs::PermissionsExt;
    let sandbox = Sandbox::new();
    sandbox.run(0, "render square.obj --size 8 -o /dev/null --depth /dev/null --cameras /dev/null");
    for mode in [0o600, 0o666] {
        let path = sandbox.write("a.png", "").path("a.png");
        std::fs::set_permissions(&path, PermissionsExt::from_mode(mode)).unwrap();
        sandbox.run(0, "render square.obj --size 8 -o a.png");
        assert_eq!(path.metadata().unwrap().permissions().mode() & 0o777, mode);
    }
}

#[test]
fn a_note_goes_to_standard_error_and_to_json_and_passes_strict() {
    let sandbox = Sandbox::new();
    sandbox.write("in/black.obj", SQUARE.replace(" 0\n", " 0 0 0 0\n"));
    sandbox.write("rastrum.toml", "version = 1\n[[case]]\nname = 'a'\ninput = 'in/black.obj'");
    for arguments in ["render in/black.obj --strict", "batch in -o out --strict", "test --update"] {
        assert_holds(
            &sandbox.run(0, arguments).err,
            "note: in/black.obj: the model's vertex colours",
        );
    }
    let notes = sandbox.json(0, "render in/black.obj")["notes"].clone();
    assert_holds(notes[0].as_str().unwrap(), "--color");
    assert_eq!(sandbox.json(0, "test")["cases"][0]["notes"], notes);
    assert_holds(&sandbox.text("out/records-1-of-1.jsonl"), &format!("\"notes\":{notes}"));
}
