//! Parsing an MTL file. A bad statement costs only itself.

use glam::{DAffine2, DVec2};

use crate::error::{Place, Result};
use crate::import::phong::{Definition, MapStatement, Slot};
use crate::import::text::{Keyword, Scanner, parse_number, quote};
use crate::import::textures::Channel;
use crate::import::warnings::Warnings;
use crate::scene::Color;

/// The materials in a library's text, and warnings that do not name the file yet.
pub fn parse(text: &[u8]) -> (Vec<Definition>, Warnings) {
    let mut scanner = Scanner::new(text);
    let mut definitions: Vec<Definition> = Vec::new();
    while !scanner.is_done() {
        let (line, word) = (scanner.line(), scanner.word().unwrap_or_default());
        let keyword = Keyword::new(word);
        if keyword.as_bytes() == b"newmtl" {
            definitions.push(Definition { name: scanner.name(), ..Definition::default() });
        } else if let Some(definition) = definitions.last_mut()
            && definition.read(&keyword, &mut scanner).is_err()
        {
            scanner.warnings.add_quoting(
                line,
                "a statement with a bad value is skipped",
                &quote(word),
            );
        }
        scanner.next_statement();
    }
    (definitions, scanner.warnings)
}

impl Definition {
    /// Reads the statement that starts with `keyword`. Those that change nothing here are skipped.
    pub fn read(&mut self, keyword: &Keyword, scanner: &mut Scanner) -> Result<()> {
        match keyword.as_bytes() {
            b"kd" => self.diffuse = Some(color(scanner)?),
            b"ks" => self.specular = Some(color(scanner)?),
            b"ke" => self.emission = Some(color(scanner)?),
            b"ns" => self.exponent = Some(scalar(scanner)?),
            b"d" => self.opacity = Some(scalar(scanner)?),
            b"tr" => self.transparency = Some(scalar(scanner)?),
            b"pr" => self.roughness = Some(scalar(scanner)?),
            b"pm" => self.metallic = Some(scalar(scanner)?),
            b"map_kd" => self.read_map(Slot::Diffuse, scanner),
            b"map_ks" => self.read_map(Slot::Specular, scanner),
            b"map_ke" => self.read_map(Slot::Emission, scanner),
            b"map_d" | b"map_opacity" => self.read_map(Slot::Opacity, scanner),
            b"map_bump" | b"bump" | b"norm" | b"map_kn" => self.read_map(Slot::Bump, scanner),
            _ => {}
        }
        Ok(())
    }

    fn read_map(&mut self, slot: Slot, scanner: &mut Scanner) {
        let line = scanner.line();
        let map = MapStatement::parse(&scanner.name(), line);
        // Exporters write the keyword alone for a slot that is empty.
        if !matches!(map.file.as_str(), "" | ".") {
            self.maps.retain(|(other, _)| *other != slot);
            self.maps.push((slot, map));
        }
    }
}

/// One value is a grey. `xyz` before the values is read as RGB.
fn color(scanner: &mut Scanner) -> Result<Color> {
    let red = scalar(scanner)?;
    let mut others = [f64::from(red); 2];
    scanner.numbers(&mut others)?;
    Ok(Color::linear(red, others[0] as f32, others[1] as f32))
}

fn scalar(scanner: &mut Scanner) -> Result<f32> {
    if scanner.has_word() {
        _ = scanner.eat(b"-halo") || scanner.eat(b"xyz");
    }
    let value = scanner.number()?.map(|value| value as f32).filter(|value| value.is_finite());
    value.ok_or_else(|| scanner.error("a finite number is missing"))
}

impl MapStatement {
    /// Options may stand before and after the name, which may hold spaces.
    fn parse(statement: &str, line: u64) -> Self {
        let mut words = statement.split_inclusive(' ').peekable();
        let (mut file, mut clamp, mut strength, mut channel) = (String::new(), false, 1.0, None);
        let (mut scale, mut offset) = ([1.0; 3], [0.0; 3]);
        while let Some(word) = words.next() {
            let mut numbers = |numbers: &mut [f64]| {
                for slot in numbers {
                    while words.next_if_eq(&" ").is_some() {}
                    let Some(value) = words.peek().and_then(|word| finite(word)) else { break };
                    *slot = value;
                    words.next();
                }
            };
            match word.trim_end().to_ascii_lowercase().as_str() {
                "-s" => numbers(&mut scale),
                "-o" => numbers(&mut offset),
                "-bm" => numbers(std::slice::from_mut(&mut strength)),
                "-t" | "-mm" | "-boost" | "-texres" => numbers(&mut [0.0; 3]),
                "-clamp" => {
                    let setting = words.find(|word| *word != " ").unwrap_or_default().trim_end();
                    clamp = setting.eq_ignore_ascii_case("on") || setting == "1";
                }
                "-imfchan" => channel = words.find(|word| *word != " ").and_then(channel_named),
                "-blendu" | "-blendv" | "-cc" | "-type" | "-colorspace" => {
                    words.find(|word| *word != " ");
                }
                _ => file.push_str(word),
            }
        }
        let [scale, offset] = [scale, offset].map(|[u, v, _]| DVec2::new(u, v));
        Self {
            file: without_comment(file.trim()).to_owned(),
            place: Place { path: None, line: Some(line) },
            transform: DAffine2::from_translation(offset) * DAffine2::from_scale(scale),
            clamp,
            strength: strength as f32,
            channel,
        }
    }
}

/// `m` is the matte and `l` the luminance. No image has `z`, a depth channel.
fn channel_named(word: &str) -> Option<Channel> {
    match word.trim_end().to_ascii_lowercase().as_str() {
        "r" => Some(Channel::Red),
        "g" => Some(Channel::Green),
        "b" => Some(Channel::Blue),
        "m" => Some(Channel::Alpha),
        "l" => Some(Channel::Luma),
        _ => None,
    }
}

fn finite(word: &str) -> Option<f64> {
    let (value, _) = parse_number(word.trim_end().as_bytes())?;
    (value as f32).is_finite().then_some(value)
}

/// A file's name may hold a `#`, but one that follows the extension starts a comment.
pub fn without_comment(name: &str) -> &str {
    let has_extension = |name: &&str| {
        let extension = name.rsplit_once('.').map_or("", |(_, extension)| extension);
        matches!(extension.len(), 3 | 4) && extension.bytes().all(|c| c.is_ascii_alphabetic())
    };
    let before = name.split_once('#').map(|(before, _)| before.trim_end());
    before.filter(has_extension).unwrap_or(name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn options_stand_on_either_side_of_a_name_with_spaces() {
        let map = MapStatement::parse("-s 2  3 -imfchan r old  #2 wall.png -clamp on -bm 0,5", 1);
        assert_eq!((map.file.as_str(), map.clamp, map.strength), ("old  #2 wall.png", true, 0.5));
        assert_eq!(map.transform.transform_point2(DVec2::ONE), DVec2::new(2.0, 3.0));
    }

    #[test]
    fn a_bad_statement_costs_only_itself() {
        let (definitions, warnings) = parse(b"newmtl a\nKd 1 red 0\nKs 0.5\nillum 2.0\n");
        assert_eq!(definitions[0].diffuse, None);
        assert_eq!(definitions[0].specular, Some(Color::linear(0.5, 0.5, 0.5)));
        let warnings = warnings.finish("a.mtl".as_ref());
        assert_eq!(warnings.iter().map(|warning| warning.line()).collect::<Vec<_>>(), [Some(2)]);
    }
}
