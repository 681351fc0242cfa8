//! The attributes that matter to callers, as source applies them.

use super::identifier::UNWRITABLE;
use super::{Names, Style, literal};
use crate::api::{DeclaredLayout, LayoutKind, Mark, Marks, Type};
use crate::base::text::join;
use crate::metadata::attribute::Arguments;
use crate::metadata::{Token, Value, flags};

const SHOWN: [Mark; 17] = [
    Mark::AsyncMethodBuilder,
    Mark::AttributeUsage,
    Mark::CallerArgumentExpression,
    Mark::CallerFilePath,
    Mark::CallerLineNumber,
    Mark::CallerMemberName,
    Mark::CollectionBuilder,
    Mark::Conditional,
    Mark::Experimental,
    Mark::Flags,
    Mark::InlineArray,
    Mark::InterpolatedStringHandler,
    Mark::Obsolete,
    Mark::OverloadResolutionPriority,
    Mark::SetsRequiredMembers,
    Mark::Union,
    Mark::UnscopedRef,
];
/// What a shim repeats, as the compiler would treat its callers otherwise, or refuse its body.
const CARRIED: [Mark; 15] = [
    Mark::AllowNull,
    Mark::DisallowNull,
    Mark::Experimental,
    Mark::InterpolatedStringHandlerArgument,
    Mark::MaybeNull,
    Mark::MaybeNullWhen,
    Mark::NotNull,
    Mark::NotNullIfNotNull,
    Mark::NotNullWhen,
    Mark::Obsolete,
    Mark::ObsoletedOSPlatform,
    Mark::SetsRequiredMembers,
    Mark::SupportedOSPlatform,
    Mark::UnscopedRef,
    Mark::UnsupportedOSPlatform,
];
const TARGETS: &str = "Assembly Module Class Struct Enum Constructor Method Property Field Event Interface Parameter \
    Delegate ReturnValue GenericParameter";

/// Each with a space after it. The short style leaves out an `Obsolete` that only warns, whose message is often long.
pub fn on(ty: Type, token: Token, marks: Marks, style: Style) -> String {
    let mut text = String::new();
    for mark in SHOWN.into_iter().filter(|&mark| marks.has(mark)) {
        let is_shown = |it: &Arguments| {
            mark != Mark::Obsolete
                || (!it.is_compiler_guard() && (style == Style::Qualified || it.integer(1) == Some(1)))
        };
        let uses = ty.arguments_on(token, mark).into_iter().filter(is_shown);
        let mut uses: Vec<_> = uses.map(|arguments| applied(mark, &arguments)).collect();
        uses.sort();
        text.extend(uses);
    }
    text
}

pub fn carried(ty: Type, token: Token, marks: Marks, names: Names) -> Vec<String> {
    let mut attributes = Vec::new();
    for mark in CARRIED.into_iter().filter(|&mark| marks.has(mark)) {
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

fn applied(mark: Mark, arguments: &Arguments) -> String {
    let fixed = arguments.fixed.iter().map(|value| match value {
        Value::Integer(targets) if mark == Mark::AttributeUsage => attribute_targets(*targets),
        other => literal::plain(other),
    });
    let named = arguments.named.iter().map(|it| format!("{} = {}", it.name, literal::plain(&it.value)));
    match join(fixed.chain(named), ", ") {
        list if list.is_empty() => format!("[{}] ", mark.name()),
        list => format!("[{}({list})] ", mark.name()),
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
