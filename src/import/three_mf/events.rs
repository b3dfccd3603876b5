//! A model part's elements, one at a time. A large mesh is a hundred megabytes of them.

use std::borrow::Cow;
use std::io::{BufRead, Read};

use quick_xml::events::{BytesStart, Event};
use quick_xml::name::{NamespaceResolver, QName, ResolveResult};
use quick_xml::{NsReader, XmlVersion};

use crate::error::{Error, Result};
use crate::import::limits::{self, MAX_LINE};
use crate::import::source::Source;
use crate::import::{text, xml};

/// What all of 3MF's own namespaces start with, and how those go on whose elements are read.
const SCHEMAS: &str = "http://schemas.microsoft.com/3dmanufacturing/";
const KNOWN: [&str; 3] = ["core/", "material/", "2013/"];

/// An element's start.
pub struct Tag<'a> {
    /// Its local name.
    pub name: &'a str,
    /// The elements around it.
    pub depth: usize,
    start: &'a BytesStart<'a>,
    resolver: &'a NamespaceResolver,
}

impl Tag<'_> {
    /// Calls `take` with the local name and the value of each attribute, but for those of namespaces
    /// that are neither 3MF's nor PrusaSlicer's.
    #[inline]
    pub fn for_each_attribute(&self, mut take: impl FnMut(&str, &str) -> Result<()>) -> Result<()> {
        for attribute in self.start.attributes().with_checks(false) {
            let attribute = attribute.map_err(|error| xml::malformed(&error))?;
            let mut name = attribute.key.into_inner();
            if name.as_bytes().contains(&b':') {
                name = match self.resolver.resolve_attribute(attribute.key) {
                    (ResolveResult::Bound(space), local) if space.0.starts_with(SCHEMAS) => {
                        local.into_inner()
                    }
                    (_, local) if local.into_inner() == "mmu_segmentation" => local.into_inner(),
                    _ => continue,
                };
            }
            let value = match attribute.value.as_bytes().contains(&b'&') {
                true => attribute
                    .normalized_value(XmlVersion::Implicit1_0)
                    .map_err(|error| xml::malformed(&error))?,
                false => Cow::Borrowed(&*attribute.value),
            };
            take(name, &value)?;
        }
        Ok(())
    }

    /// The namespaces of those of these prefixes that stand for geometry which is not read. Slices only
    /// repeat a mesh.
    pub fn unread_extensions<'a>(&'a self, prefixes: &'a str) -> impl Iterator<Item = String> {
        prefixes.split_ascii_whitespace().filter_map(|prefix| {
            let name = format!("{prefix}:a");
            let (space, _) = self.resolver.resolve_element(QName(&name));
            let ResolveResult::Bound(bound) = &space else { return None };
            let is_read = is_known(&space)
                || ["/production/", "/slice/"].iter().any(|part| bound.0.contains(part));
            (!is_read).then(|| bound.0.to_owned())
        })
    }

    /// The values of these attributes.
    pub fn attributes<const N: usize>(&self, names: [&str; N]) -> Result<[Option<String>; N]> {
        let mut values = [const { None }; N];
        self.for_each_attribute(|name, value| {
            names
                .iter()
                .zip(&mut values)
                .filter(|(wanted, _)| **wanted == name)
                .for_each(|(_, slot)| *slot = Some(value.into()));
            Ok(())
        })?;
        Ok(values)
    }
}

/// Calls `take` for each element of the core and the materials specifications that lies in no other.
pub fn for_each_tag(source: Source, take: &mut dyn FnMut(&Tag<'_>) -> Result<()>) -> Result<()> {
    let lines = Lines { text: text::as_utf8(source.head, source.rest), before: 0 };
    let mut reader = NsReader::from_reader(lines.take(0));
    walk(&mut reader, take).map_err(|error| error.at_line(reader.get_mut().get_ref().before + 1))
}

fn walk(
    reader: &mut NsReader<std::io::Take<impl BufRead>>,
    take: &mut dyn FnMut(&Tag<'_>) -> Result<()>,
) -> Result<()> {
    // The depth of the foreign element that is being skipped, if there is one.
    let (mut buffer, mut depth, mut skipped) = (Vec::new(), 0, None);
    loop {
        buffer.clear();
        reader.get_mut().set_limit(MAX_LINE as u64);
        let event = reader.read_event_into(&mut buffer);
        if reader.get_mut().limit() == 0 {
            return Err(Error::limit(format_args!(
                "an XML tag or text is longer than {} MiB, the limit",
                MAX_LINE >> 20
            )));
        }
        let (start, has_children) = match event {
            Ok(Event::Start(start)) => (start, true),
            Ok(Event::Empty(start)) => (start, false),
            Ok(Event::End(_)) => {
                depth -= 1;
                skipped.take_if(|at| *at == depth);
                continue;
            }
            Ok(Event::DocType(_)) => return Err(xml::has_dtd()),
            Ok(Event::Eof) => return if depth == 0 { Ok(()) } else { Err(xml::truncated()) },
            Ok(_) => continue,
            Err(quick_xml::Error::Io(error)) => {
                return Err(limits::unreadable(std::io::Error::new(
                    error.kind(),
                    error.to_string(),
                )));
            }
            Err(error) => return Err(xml::malformed(&error)),
        };
        if skipped.is_none() {
            let (resolver, (space, name)) =
                (reader.resolver(), reader.resolver().resolve_element(start.name()));
            if is_known(&space) {
                take(&Tag { name: name.into_inner(), depth, start: &start, resolver })?;
            } else if has_children {
                skipped = Some(depth);
            }
        }
        depth += usize::from(has_children);
        xml::check_depth(depth)?;
    }
}

/// Some writers declare no namespace at all.
fn is_known(space: &ResolveResult<'_>) -> bool {
    let ResolveResult::Bound(space) = space else { return matches!(space, ResolveResult::Unbound) };
    space
        .0
        .strip_prefix(SCHEMAS)
        .is_some_and(|rest| KNOWN.iter().any(|known| rest.starts_with(known)))
}

/// Counts the lines that have been read.
struct Lines<R> {
    text: R,
    before: u64,
}

impl<R: BufRead> BufRead for Lines<R> {
    #[inline]
    fn fill_buf(&mut self) -> std::io::Result<&[u8]> {
        self.text.fill_buf()
    }

    #[inline]
    fn consume(&mut self, amount: usize) {
        // What is consumed is in the buffer, so this reads nothing.
        if let Some(Ok(buffer)) = (amount > 0).then(|| self.text.fill_buf()) {
            self.before += buffer[..amount].iter().filter(|&&byte| byte == b'\n').count() as u64;
        }
        self.text.consume(amount);
    }
}

impl<R: BufRead> Read for Lines<R> {
    fn read(&mut self, out: &mut [u8]) -> std::io::Result<usize> {
        let count = self.fill_buf()?.read(out)?;
        self.consume(count);
        Ok(count)
    }
}
