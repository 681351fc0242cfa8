//! Names as C# identifiers.

use std::borrow::Cow;

const KEYWORDS: &str = " abstract as base bool break byte case catch char checked class const continue decimal default \
    delegate do double else enum event explicit extern false finally fixed float for foreach goto if implicit in int \
    interface internal is lock long namespace new null object operator out override params private protected public \
    readonly ref return sbyte sealed short sizeof stackalloc static string struct switch this throw true try typeof \
    uint ulong unchecked unsafe ushort using virtual void volatile while ";
/// These are keywords only in some places, or only to the compiler.
const OTHER_KEYWORDS: [&str; 14] = [
    "async",
    "await",
    "closed",
    "extension",
    "file",
    "partial",
    "record",
    "required",
    "scoped",
    "union",
    "__arglist",
    "__makeref",
    "__reftype",
    "__refvalue",
];

/// Stands in code for what C# cannot write, so that no text of an assembly ever becomes syntax.
pub(super) const UNWRITABLE: &str = "\u{FFFD}";

/// A name, with `@` before a keyword.
pub fn identifier(name: &str) -> Cow<'_, str> {
    let may_be_keyword = name.len() <= 10 && !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_lowercase());
    if may_be_keyword && KEYWORDS.contains(&format!(" {name} ")) { format!("@{name}").into() } else { name.into() }
}

/// The same for code that will be compiled.
pub(super) fn in_source(name: &str) -> Cow<'_, str> {
    let starts_well = name.starts_with(|first: char| first.is_alphabetic() || first == '_');
    if !starts_well || !name.chars().all(|c| c.is_alphanumeric() || c == '_') {
        return UNWRITABLE.into();
    }
    if OTHER_KEYWORDS.contains(&name) { format!("@{name}").into() } else { identifier(name) }
}

/// Whether code in `Style::Source` has every name that it needs.
pub fn is_written(code: &str) -> bool {
    !code.contains(UNWRITABLE)
}
