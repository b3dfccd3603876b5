//! XML that is read whole, as a tree. Elements are known by their local names, whatever the prefix.

use roxmltree::{Document, Node, ParsingOptions};

use super::limits::{self, MAX_DEPTH};
use super::text::{any_number, decode_name};
use super::warnings::Warnings;
use crate::error::{Error, Result};

/// The most elements and texts. Each takes about 80 bytes.
const MAX_NODES: u32 = 10_000_000;

/// An element of a tree, whose text lives as long.
pub type Element<'a> = Node<'a, 'a>;

/// What `read` makes of the root element of a text without a byte-order mark.
pub fn with_root<T>(text: &[u8], read: impl FnOnce(Element<'_>) -> Result<T>) -> Result<T> {
    let text = decode_name(text);
    // What comes before the first tag is taken off, and its lines are counted.
    let (body, options) =
        (text.trim_start(), ParsingOptions { nodes_limit: MAX_NODES, ..Default::default() });
    let lines_before = text[..text.len() - body.len()].matches('\n').count() as u64;
    let document = Document::parse_with_options(body.trim_end_matches(|c| c <= ' '), options);
    let document = document.map_err(|error| match error {
        roxmltree::Error::DtdDetected => has_dtd(),
        roxmltree::Error::NodesLimitReached => {
            Error::limit(format_args!("more than {MAX_NODES} XML elements, which is the limit"))
        }
        roxmltree::Error::UnclosedRootNode | roxmltree::Error::UnexpectedEndOfStream => truncated(),
        _ => malformed(&error).at_line(lines_before + u64::from(error.pos().row)),
    })?;
    let mut ancestors = Vec::new();
    for node in document.descendants().filter(Node::is_element) {
        while ancestors.pop_if(|last| Some(*last) != node.parent()).is_some() {}
        ancestors.push(node);
        check_depth(ancestors.len())?;
    }
    read(document.root_element()).map_err(|error| error.after_lines(lines_before))
}

pub fn check_depth(depth: usize) -> Result<()> {
    limits::check(depth as u64, MAX_DEPTH, "levels of nested XML elements")
}

/// Entities can expand without bound, or name other files.
pub fn has_dtd() -> Error {
    Error::format("the XML has a DTD (DOCTYPE), which is refused, since it could declare entities")
}

pub fn truncated() -> Error {
    Error::format("the XML is truncated")
}

pub fn malformed(why: &dyn std::fmt::Display) -> Error {
    Error::format(format_args!("bad XML: {why}"))
}

/// A number, which may have a decimal comma.
pub fn number(word: &str, warnings: &mut Warnings) -> Result<f64> {
    fast_float2::parse(word).or_else(|_| any_number(word.trim().as_bytes(), warnings, None))
}

pub trait ElementExt<'a>: Copy {
    fn name(self) -> &'a str;

    /// Its children of one name.
    fn all(self, name: &'static str) -> impl Iterator<Item = Element<'a>>;

    /// The first element that a path of names leads to.
    fn find(self, path: &[&'static str]) -> Option<Element<'a>>;

    /// The words of its text, which comments may break up.
    fn words(self) -> impl Iterator<Item = &'a str>;

    /// Gives an error its line.
    fn locate(self, error: Error) -> Error;

    fn numbers(self, warnings: &mut Warnings) -> Result<Vec<f64>> {
        self.words()
            .map(|word| number(word, warnings).map_err(|error| self.locate(error)))
            .collect()
    }
}

impl<'a> ElementExt<'a> for Element<'a> {
    fn name(self) -> &'a str {
        self.tag_name().name()
    }

    fn all(self, name: &'static str) -> impl Iterator<Item = Element<'a>> {
        self.children().filter(move |child| child.name() == name)
    }

    fn find(self, path: &[&'static str]) -> Option<Element<'a>> {
        path.iter().try_fold(self, |element, name| element.all(name).next())
    }

    fn words(self) -> impl Iterator<Item = &'a str> {
        self.children()
            .filter(Node::is_text)
            .filter_map(|text| text.text())
            .flat_map(str::split_ascii_whitespace)
    }

    fn locate(self, error: Error) -> Error {
        error.at_line(self.document().text_pos_at(self.range().start).row.into())
    }
}
