//! The attributes that matter to callers, as source applies them.

use itertools::Itertools;

use super::identifier::UNWRITABLE;
use super::{Names, Style, literal};
use crate::api::{Assembly, DeclaredLayout, LayoutKind, Mark, MarkedRow, Marks, Type, Use, World};
use crate::base::text::join;
use crate::metadata::attribute::Arguments;
use crate::metadata::{Module, Primitive, Table, Token, TypeName, Value, flags};

const TARGETS: &str = "Assembly Module Class Struct Enum Constructor Method Property Field Event Interface Parameter \
    Delegate ReturnValue GenericParameter";

/// Each with a space after it.
pub fn on(ty: Type, token: Token, marks: Marks, style: Style) -> String {
    join(listed(ty, token, marks, style).into_iter().map(|it| format!("[{it}] ")), "")
}

/// `[return: NotNull] `, for a row that only the API file shows attributes of.
pub fn on_part(ty: Type, row: Option<MarkedRow>, target: &str, style: Style) -> String {
    let (Some(row), Style::Api) = (row, style) else { return String::new() };
    join(listed(ty, row.token, row.marks, style).into_iter().map(|it| format!("[{target}{it}] ")), "")
}

pub fn on_assembly(assembly: &Assembly, world: &World) -> Vec<String> {
    let (module, mut lines) = (&assembly.file.manifest, Vec::new());
    for (table, target) in [(Table::Assembly, "assembly"), (Table::Module, "module")] {
        let token = table.row(1);
        // A type library's Guid is no concern of callers, and templates make one up.
        let marks = Marks::read(module, token).unwrap_or_default().without(Mark::Guid);
        let mut all = of_marks(marks, Style::Api, |mark| mark.read(module, token).unwrap_or_default());
        all.extend(named_by_team(world, module, token));
        lines.extend(all.into_iter().map(|it| format!("[{target}: {it}]")));
    }
    lines
}

fn listed(ty: Type, token: Token, marks: Marks, style: Style) -> Vec<String> {
    let mut all = of_marks(marks, style, |mark| ty.arguments_on(token, mark));
    if style == Style::Api {
        all.extend(named_by_team(ty.world, &ty.module, token));
    }
    all
}

fn of_marks(marks: Marks, style: Style, uses_of: impl Fn(Mark) -> Vec<Arguments>) -> Vec<String> {
    let mut all = Vec::new();
    let in_api_file = if style == Style::Api { marks } else { Marks::default() };
    for mark in marks.that_are(Use::Shown).chain(in_api_file.that_are(Use::InApiFile)) {
        let uses = uses_of(mark).into_iter().filter(|arguments| is_shown(mark, arguments, style));
        // The bracket is part of the order, which committed dumps have.
        all.extend(uses.map(|it| applied(mark.name(), &it, style)).sorted_by_cached_key(|it| format!("{it}]")));
    }
    all
}

/// The short style leaves out an `Obsolete` that only warns, whose message is often long.
fn is_shown(mark: Mark, arguments: &Arguments, style: Style) -> bool {
    match mark {
        Mark::Obsolete if arguments.is_compiler_guard() => false,
        Mark::Obsolete => matches!(style, Style::Qualified | Style::Api) || arguments.integer(1) == Some(1),
        Mark::CompilerFeatureRequired => !arguments.is_feature_of_a_keyword(),
        _ => true,
    }
}

fn named_by_team(world: &World, module: &Module, owner: Token) -> Vec<String> {
    if world.api_attributes.is_empty() {
        return Vec::new();
    }
    let widths = |name: &TypeName| world.find(name).and_then(Type::underlying_type).or(Some(Primitive::Int32));
    let mut all = Vec::new();
    for row in module.attributes(owner) {
        let Ok(name) = module.attribute_type(row) else { continue };
        let (full, short) = (name.to_string(), name.stem().trim_end_matches("Attribute"));
        let spellings = [&full, full.trim_end_matches("Attribute"), name.stem(), short];
        let is_listed = Mark::of(&name).is_some_and(|mark| mark.is(Use::Shown) || mark.is(Use::InApiFile));
        if !is_listed && world.api_attributes.iter().any(|pattern| spellings.iter().any(|it| pattern.matches(it))) {
            all.push(applied(short, &module.attribute_arguments(row, &widths).unwrap_or_default(), Style::Api));
        }
    }
    all.sort();
    all
}

/// Those that a shim must repeat from the declaration that it brings back.
pub fn carried(ty: Type, token: Token, marks: Marks, names: Names) -> Vec<String> {
    let mut attributes = Vec::new();
    for mark in marks.that_are(Use::Carried) {
        let prefix =
            if names.style == Style::Source { format!("global::{}.", mark.namespace()) } else { String::new() };
        for arguments in ty.arguments_on(token, mark).iter().filter(|it| !it.is_compiler_guard()) {
            let named =
                arguments.named.iter().map(|it| format!("{} = {}", names.identifier(&it.name), constant(&it.value)));
            let list = join(arguments.fixed.iter().map(constant).chain(named), ", ");
            let list = if list.is_empty() { list } else { format!("({list})") };
            attributes.push(format!("[{prefix}{}{list}]", mark.name()));
        }
    }
    attributes
}

/// The carried attributes take only these. An array is for `params`.
fn constant(value: &Value) -> String {
    match value {
        Value::Null | Value::Bool(_) | Value::String(_) => literal::plain(value),
        Value::Array(items) => join(items.iter().map(constant), ", "),
        _ => UNWRITABLE.into(),
    }
}

/// Without its brackets.
fn applied(name: &str, arguments: &Arguments, style: Style) -> String {
    let fixed = arguments.fixed.iter().map(|value| match (name, value) {
        ("AttributeUsage", Value::Integer(targets)) => attribute_targets(*targets),
        ("EditorBrowsable", Value::Integer(1)) => "EditorBrowsableState.Never".into(),
        ("EditorBrowsable", Value::Integer(2)) => "EditorBrowsableState.Advanced".into(),
        _ => literal::plain(value),
    });
    let mut named: Vec<_> =
        arguments.named.iter().map(|it| format!("{} = {}", it.name, literal::plain(&it.value))).collect();
    if style == Style::Api {
        named.sort();
    }
    match join(fixed.chain(named), ", ") {
        list if list.is_empty() => name.to_owned(),
        list => format!("{name}({list})"),
    }
}

fn attribute_targets(bits: i128) -> String {
    if bits == flags::ALL_ATTRIBUTE_TARGETS {
        return "AttributeTargets.All".into();
    }
    let set = TARGETS.split(' ').enumerate().filter(|(bit, _)| bits >> bit & 1 == 1);
    join(set.map(|(_, name)| format!("AttributeTargets.{name}")), " | ")
}

/// `[StructLayout]`, where it says more than the default.
pub fn layout(ty: Type) -> String {
    let Some(DeclaredLayout { kind, pack, size }) = ty.declared_layout() else { return String::new() };
    let pack = if pack > 0 { format!(", Pack = {pack}") } else { String::new() };
    let size = if size > 1 { format!(", Size = {size}") } else { String::new() };
    match kind {
        LayoutKind::Sequential | LayoutKind::Explicit => format!("[StructLayout(LayoutKind.{kind:?}{pack}{size})] "),
        LayoutKind::CStruct | LayoutKind::CUnion => format!("[ExtendedLayout(ExtendedLayoutKind.{kind:?})] "),
    }
}
