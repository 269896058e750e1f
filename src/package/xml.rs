//! From the bytes of an XML file to its elements, whatever the editor made of the encoding.

use std::path::Path;

use encoding_rs::{Encoding, UTF_8};
use quick_xml::Reader;
use quick_xml::encoding::detect_encoding;
use quick_xml::events::Event;
use roxmltree::{Document, Node, ParsingOptions};

use crate::report::{Error, Result};
use crate::system::{Lines, xml_limits};

const MOST_TAGS: usize = 100_000;

pub fn decode(bytes: &[u8], file: &Path) -> Result<String> {
    let (text, encoding, malformed) = encoding_of(bytes, file)?.decode(bytes);
    if malformed || text.contains('\0') {
        let line = Lines::of(&text).at(text.find(['\u{fffd}', '\0']).unwrap_or(0));
        return Err(Error::at(file, line, format_args!("not valid {}", encoding.name()))
            .help("save the file as UTF-8, or name its encoding in the <?xml ...?> line"));
    }
    Ok(with_plain_declaration(&text).unwrap_or_else(|| text.into_owned()))
}

/// The parser wants the declaration first, and a space after `<?xml`. Blanks before it move behind
/// it, which keeps the lines.
fn with_plain_declaration(text: &str) -> Option<String> {
    let (blanks, rest) = text.split_at(text.len() - text.trim_ascii_start().len());
    let rest = rest.strip_prefix("<?xml").filter(|it| it.starts_with(char::is_whitespace))?;
    let (declared, body) = rest.split_once("?>")?;
    Some(format!("<?xml {}?>{blanks}{body}", declared.strip_prefix(' ').unwrap_or(declared)))
}

fn encoding_of(bytes: &[u8], file: &Path) -> Result<&'static Encoding> {
    let Ok(Event::Decl(declaration)) = Reader::from_reader(bytes.trim_ascii_start()).read_event()
    else {
        return Ok(detect_encoding(bytes).map_or(UTF_8, |found| found.encoding()));
    };
    let Some(Ok(label)) = declaration.encoding() else { return Ok(UTF_8) };
    // Python's spelling, which is not among the web's.
    let known = Encoding::for_label(label.to_lowercase().replace("latin-", "latin").as_bytes());
    // A declaration that reads as ASCII is not in UTF-16, whatever it claims.
    known.map(Encoding::output_encoding).ok_or_else(|| {
        Error::at(file, 1, format_args!("unknown encoding {label:?}"))
            .help("save the file as UTF-8 and declare that")
    })
}

/// A document type with definitions is refused, and with it every entity that could expand.
pub fn parse<'a>(text: &'a str, file: &Path) -> Result<Document<'a>> {
    use roxmltree::Error::{DtdDetected, UnclosedRootNode, UnexpectedEndOfStream};
    xml_limits::check(text, file, MOST_TAGS)
        .map_err(|error| error.help("check that this is the right file, or make it simpler"))?;
    let defines = |tag: &str| tag.starts_with("!DOCTYPE") && tag.contains('[');
    let allow_dtd = !xml_limits::tags(text).any(|(_, tag)| defines(tag));
    let options = ParsingOptions { allow_dtd, ..ParsingOptions::default() };
    Document::parse_with_options(text, options).map_err(|error| {
        let line = match error {
            DtdDetected => {
                let line = Lines::of(text).at(text.find("<!DOCTYPE").unwrap_or(0));
                return Error::at(file, line, "a manifest may not define entities")
                    .help("remove the <!DOCTYPE> and write the values out");
            }
            UnclosedRootNode | UnexpectedEndOfStream => text.lines().count().max(1),
            _ => error.pos().row as usize,
        };
        Error::at(file, line, format_args!("invalid XML: {error}"))
            .help("mend the file, or leave the package out with a COLCON_IGNORE file beside it")
    })
}

/// The element's own text: CDATA included, comments and padding left out.
pub fn text(element: Node) -> String {
    let pieces = element.children().filter(Node::is_text).filter_map(|piece| piece.text());
    pieces.collect::<String>().trim().to_owned()
}
