//! Text in and out: decoding what editors save, and keeping untrusted text inert.

use std::borrow::Cow;

use encoding_rs::Encoding;

use super::limits;

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, and turns every line end into `\n`.
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => return Err("UTF-32 is not read: save it as UTF-8".into()),
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes)?,
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes)?,
        [1..=0x7F, 0, ..] => utf16(bytes, u16::from_le_bytes)?,
        [0, 1..=0x7F, ..] => utf16(bytes, u16::from_be_bytes)?,
        _ => utf8(bytes)?,
    };
    Ok(with_plain_line_ends(text.trim_start_matches('\u{FEFF}')))
}

fn with_plain_line_ends(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// The same, or in the code page that the XML declaration names.
pub fn decode_xml(bytes: &[u8]) -> Result<String, String> {
    let Some(encoding) = declared_code_page(bytes) else { return decode(bytes) };
    let text = encoding.decode_without_bom_handling_and_without_replacement(bytes);
    Ok(with_plain_line_ends(&text.ok_or_else(|| format!("it is not in {}, as it declares", encoding.name()))?))
}

/// A declaration that reads as ASCII is not in UTF-16, whatever it says.
fn declared_code_page(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.trim_ascii_start().strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let (_, rest) = std::str::from_utf8(declaration).ok()?.split_once("encoding")?;
    let encoding = Encoding::for_label(rest.split(['"', '\'']).nth(1)?.as_bytes())?;
    if encoding.output_encoding() == encoding_rs::UTF_8 { None } else { Some(encoding) }
}

/// Encodes text as `original` is encoded, with its byte-order mark and its line ends.
pub fn encode_like(original: &[u8], text: &str) -> Vec<u8> {
    let has_mark = [&b"\xEF\xBB\xBF"[..], b"\xFF\xFE", b"\xFE\xFF"].iter().any(|mark| original.starts_with(mark));
    let line_end = if original.contains(&b'\r') { "\r\n" } else { "\n" };
    let text = format!("{}{}", if has_mark { "\u{FEFF}" } else { "" }, text.replace('\n', line_end));
    match original {
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        _ => text.into_bytes(),
    }
}

fn utf8(bytes: &[u8]) -> Result<String, String> {
    std::str::from_utf8(bytes).map(str::to_owned).map_err(|error| {
        let line = bytes.iter().take(error.valid_up_to()).filter(|&&byte| byte == b'\n').count() + 1;
        format!("line {line} is not UTF-8 or UTF-16: save the file as UTF-8")
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (pairs, odd) = bytes.as_chunks::<2>();
    let text: Result<String, _> = char::decode_utf16(pairs.iter().map(|&pair| unit(pair))).collect();
    match text {
        Ok(text) if odd.is_empty() => Ok(text),
        _ => Err("the UTF-16 text is damaged".to_owned()),
    }
}

/// Parses XML. A DTD is refused, and with it entity expansion.
pub fn xml(text: &str) -> Result<roxmltree::Document<'_>, String> {
    if xml_depth(text) > limits::XML_DEPTH {
        return Err(format!("the XML nests deeper than the limit of {}", limits::XML_DEPTH));
    }
    roxmltree::Document::parse(text.trim_start()).map_err(|error| format!("not valid XML: {error}"))
}

/// The parser recurses, so depth is measured before it runs.
fn xml_depth(mut text: &str) -> usize {
    let (mut depth, mut deepest) = (0usize, 0);
    while let Some((_, tag)) = text.split_once('<') {
        let skipped = [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")].into_iter().find(|(a, _)| tag.starts_with(a));
        if let Some((_, end)) = skipped {
            text = tag.split_once(end).map_or("", |(_, rest)| rest);
            continue;
        }
        let mut quote = None;
        let closes = |c: char| {
            match quote {
                Some(open) if open == c => quote = None,
                None if matches!(c, '"' | '\'') => quote = Some(c),
                _ => {}
            }
            quote.is_none() && c == '>'
        };
        let Some((inside, rest)) = tag.split_once(closes) else { break };
        if inside.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !inside.ends_with('/') {
            depth += 1;
        }
        (deepest, text) = (deepest.max(depth), rest);
    }
    deepest
}

/// The elements directly inside `node` with this name, in any case or namespace.
pub fn elements<'a, 'x>(
    node: roxmltree::Node<'a, 'x>,
    name: &'static str,
) -> impl Iterator<Item = roxmltree::Node<'a, 'x>> {
    node.children().filter(move |child| child.tag_name().name().eq_ignore_ascii_case(name))
}

/// The text of the first such element, without its comments, unless it is blank.
pub fn untrimmed_text(node: roxmltree::Node, name: &'static str) -> Option<String> {
    let parts = elements(node, name).next()?.children().filter(roxmltree::Node::is_text);
    let text: String = parts.filter_map(|part| part.text()).collect();
    if text.trim().is_empty() { None } else { Some(text) }
}

pub fn element_text(node: roxmltree::Node, name: &'static str) -> Option<String> {
    Some(untrimmed_text(node, name)?.trim().to_owned())
}

/// Whether a character can move the cursor, break a line or reorder the text around it.
pub fn is_active(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61C}' | '\u{200B}'..='\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2060}'..='\u{2069}')
        || matches!(c, '\u{FEFF}' | '\u{FFFE}' | '\u{FFFF}')
}

/// Spells active characters as `\uXXXX`, so that the text stays on one line and reads as it is stored.
/// So too the first character of what a build server would take for a command. In a JSON string, the meaning stays.
pub fn inert(text: &str) -> Cow<'_, str> {
    // Nearly all text is like this, and a loop over bytes with no early exit is the fastest way to know.
    let is_plain = text.bytes().fold(true, |is_plain, byte| is_plain & matches!(byte, b' '..=b'"' | b'$'..=b'~'));
    if is_plain && !text.trim_start().starts_with("::") {
        return Cow::Borrowed(text);
    }

    if !text.char_indices().any(|(at, c)| needs_escape(text, at, c)) {
        return Cow::Borrowed(text);
    }
    let mut spelled = String::new();
    for (at, c) in text.char_indices() {
        if needs_escape(text, at, c) {
            spelled += &format!("\\u{:04X}", u32::from(c));
        } else {
            spelled.push(c);
        }
    }
    Cow::Owned(spelled)
}

fn needs_escape(text: &str, at: usize, c: char) -> bool {
    const COMMANDS: [&str; 3] = ["##[", "##vso[", "##teamcity["];
    let rest = &text[at..];
    match c {
        '#' => COMMANDS.iter().any(|it| rest.get(..it.len()).is_some_and(|start| start.eq_ignore_ascii_case(it))),
        ':' => rest.starts_with("::") && text[..at].trim().is_empty(),
        _ => is_active(c),
    }
}

pub fn hex(bytes: &[u8]) -> String {
    let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 0xF]);
    digits.filter_map(|digit| char::from_digit(digit.into(), 16)).collect()
}

/// "1 change", "2 changes".
pub fn count(number: usize, noun: &str) -> String {
    match (number, noun.strip_suffix('y').filter(|stem| !stem.ends_with(['a', 'e', 'o']))) {
        (1, _) => format!("1 {noun}"),
        (_, Some(stem)) => format!("{number} {stem}ies"),
        (_, None) => format!("{number} {noun}s"),
    }
}

pub fn join<T: AsRef<str>>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    let mut joined = String::new();
    for (index, item) in items.into_iter().enumerate() {
        if index > 0 {
            joined.push_str(separator);
        }
        joined.push_str(item.as_ref());
    }
    joined
}

/// The first few items, and how many more there are.
pub fn some_of<T: AsRef<str>>(items: &[T]) -> String {
    const SHOWN: usize = 4;
    let shown = join(items.iter().take(SHOWN), ", ");
    match items.len().saturating_sub(SHOWN) {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// The valid name that a misspelt one most likely means.
pub fn nearest<'a>(wrong: &str, valid: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let wrong: String = wrong.to_lowercase().chars().take(200).collect();
    let likeness = |name: &&str| strsim::jaro_winkler(&wrong, &name.to_lowercase());
    valid.into_iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
}

/// "unknown rule `x`; did you mean `y`?"
pub fn unknown<'a>(what: &str, wrong: &str, valid: impl IntoIterator<Item = &'a str>) -> String {
    let hint = nearest(wrong, valid).map(|name| format!("; did you mean `{name}`?")).unwrap_or_default();
    format!("unknown {what} `{wrong}`{hint}")
}

/// For a value between double quotes.
pub fn xml_attribute(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_reads_alike() {
        let text = "größe = 1\r\nb\n";
        let wide = |unit: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(unit).collect::<Vec<u8>>();
        for text in [text.to_owned(), format!("\u{FEFF}{text}")] {
            for bytes in [text.as_bytes().to_vec(), wide(u16::to_le_bytes, &text), wide(u16::to_be_bytes, &text)] {
                assert_eq!(decode(&bytes).unwrap(), "größe = 1\nb\n");
            }
        }
        assert!(decode(b"a\ngr\xF6\xDFe").unwrap_err().starts_with("line 2 "));
    }

    #[test]
    fn deep_xml_is_refused_whatever_hides_the_depth() {
        for open in ["<a>", "<a b='/>'>", "<a><!-- </a> -->"] {
            assert!(xml(&open.repeat(100_000)).unwrap_err().contains("nests deeper"));
        }
        assert!(xml(&format!("<a>{}</a>", "<b/><c></c>".repeat(1000))).is_ok());
    }

    #[test]
    fn xml_is_read_in_the_encoding_that_it_declares() {
        for (bytes, text) in [
            (&b"<?xml version='1.0' encoding = 'Windows-1252'?><a>\x80\xF6</a>"[..], "€ö"),
            (b"<?xml version=\"1.0\" encoding=\"shift_jis\"?><a>\x82\xA0</a>", "あ"),
            ("\u{FEFF}<?xml version='1.0' encoding='iso-8859-1'?><a>ö</a>".as_bytes(), "ö"),
            ("<?xml version='1.0' encoding='utf-16'?><a>ö</a>".as_bytes(), "ö"),
        ] {
            assert_eq!(xml(&decode_xml(bytes).unwrap()).unwrap().root_element().text(), Some(text));
        }
    }
}
