//! Every text format, saved again in the ways that editors and other systems save it.

use crate::support::*;

fn forms(text: &str) -> Vec<Vec<u8>> {
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let marked = format!("\u{feff}{text}");
    let as_utf8 = [
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        text.replace('\n', " \t\n\n  "),
        text.replace('\n', " # grün\n"),
        text.replace(' ', "\t"),
        text.replace(' ', "   "),
        text.to_uppercase(),
        text.trim_end().to_owned(),
        format!("{text}\x1a"),
        text.to_owned() + &"\0".repeat(5000),
    ];
    let mut forms: Vec<_> = as_utf8.into_iter().map(String::into_bytes).collect();
    forms.extend([
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        text.replace('\n', " # grün\n").chars().map(|c| c as u8).collect(),
        marked.into_bytes(),
    ]);
    forms
}

fn assert_every_form_shows(text: &str, colors: &str) {
    for form in forms(text) {
        println!("{}", form.escape_ascii());
        assert_shows(&clean(form), colors);
    }
    let model = read(text.replace(" 2 ", " 2,0 "));
    assert_warns(&model, "decimal comma");
    assert_shows(model.mesh(), colors);
}

#[test]
fn obj() {
    assert_every_form_shows(&format!("{SQUARE}f 1/1 2/2 3/3 4/4\n"), GREY);
}

#[test]
fn mtl() {
    for form in forms("newmtl paint\nKd 1 1 1\nmap_Kd -s 1 1 1 tiles.png\n") {
        assert_shows(&Folder::painted("").with("paint.mtl", form).clean("model.obj"), TILES);
    }
}

#[cfg(feature = "stl")]
#[test]
fn stl() {
    assert_every_form_shows(crate::stl::TEXT, GREY);
}

#[cfg(feature = "ply")]
#[test]
fn ply() {
    assert_every_form_shows(crate::ply::TEXT, "ff8000");
}

#[cfg(feature = "off")]
#[test]
fn off() {
    assert_every_form_shows(crate::off::TEXT, "ff8000");
}

/// XML has its own comments, and its names have one letter case.
#[cfg(all(feature = "3mf", feature = "collada"))]
#[test]
fn xml() {
    for text in [crate::three_mf::painted_square(), crate::collada::painted_square()] {
        let is_xml = |form: &Vec<u8>| {
            !form.windows(3).any(|three| three == b" # ") && *form != text.to_uppercase().as_bytes()
        };
        let latin = text.replace("red", "rosé").chars().map(|c| c as u8).collect();
        for form in forms(&text).into_iter().filter(is_xml).chain([latin]) {
            println!("{}", form.escape_ascii());
            assert_shows(&clean(form), "ff0000");
        }
        let model = read(text.replace("2.0", "2,0"));
        assert_warns(&model, "decimal comma");
        assert_shows(model.mesh(), "ff0000");
    }
}

#[cfg(feature = "fbx")]
#[test]
fn fbx() {
    let text = crate::fbx::square("", "");
    let is_fbx = |form: &Vec<u8>| !form.contains(&b'#') && *form != text.to_uppercase().as_bytes();
    for form in forms(&text).into_iter().filter(is_fbx) {
        println!("{}", form.escape_ascii());
        assert_shows(&clean(form), "ff0000");
    }
}

#[test]
fn a_comment_that_ends_in_a_backslash_does_not_swallow_the_next_line() {
    assert_eq!(clean(format!("{SQUARE}# from C:\\models\\\nf 1 2\\\r\n3 4")).triangle_count(), 2);
}

#[test]
fn a_line_without_end_is_refused() {
    let endless = std::io::Read::chain(SQUARE.as_bytes(), std::io::repeat(b'x'));
    let error = rastrum::Loader::new().read(endless, "model").unwrap_err();
    assert_eq!(error.kind(), rastrum::ErrorKind::Limit);
}
