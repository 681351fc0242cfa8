//! Declarations in IL assembler syntax, which shows all that the runtime matches on.

use super::literal;
use crate::api::{Access, GenericParameter, Item, Member, Type};
use crate::base::text::{inert, join};
use crate::metadata::{Convention, MethodSig, Sig, TypeName, flags};

/// Between the accessors of a property or event. No name or literal holds it unescaped.
pub const SEPARATOR: &str = "\n";

pub fn declaration(item: &Item) -> String {
    match item {
        Item::Type(ty) => type_declaration(*ty),
        other => join(other.members().iter().map(|&member| member_declaration(member)), SEPARATOR),
    }
}

fn words(flags: u32, names: &[(u32, &'static str)]) -> String {
    join(names.iter().filter(|(bit, _)| flags & bit != 0).map(|(_, name)| format!("{name} ")), "")
}

fn access(access: Access) -> &'static str {
    match access {
        Access::Private => "private",
        Access::PrivateProtected => "famandassem",
        Access::Internal => "assembly",
        Access::Protected => "family",
        Access::ProtectedInternal => "famorassem",
        Access::Public => "public",
    }
}

fn type_declaration(ty: Type) -> String {
    use flags::ty::*;
    let names = [
        (INTERFACE, "interface"),
        (SEQUENTIAL, "sequential"),
        (EXPLICIT, "explicit"),
        (ABSTRACT, "abstract"),
        (SEALED, "sealed"),
        (IMPORT, "import"),
    ];
    let home = ty.assembly.name();
    let access = match (ty.name.outer.is_some(), ty.access()) {
        (false, Access::Public) => "public".to_owned(),
        (false, _) => "private".to_owned(),
        (true, nested) => format!("nested {}", access(nested)),
    };
    let base = ty.header().base.as_ref().map(|base| format!(" extends {}", token(base, home))).unwrap_or_default();
    let mut interfaces: Vec<_> = ty.header().interfaces.iter().map(|it| token(it, home)).collect();
    interfaces.sort();
    let implements =
        if interfaces.is_empty() { String::new() } else { format!(" implements {}", interfaces.join(", ")) };
    format!(
        ".class {access} {}{}{}{base}{implements}",
        words(ty.flags, &names),
        type_name(&ty.name, home),
        generics(ty.generics(), home)
    )
}

fn generics(parameters: &[GenericParameter], home: &str) -> String {
    use flags::generic::*;
    let names = [
        (COVARIANT, "+"),
        (CONTRAVARIANT, "-"),
        (CLASS, "class"),
        (STRUCT, "valuetype"),
        (NEW, ".ctor"),
        (ALLOWS_REF_STRUCT, "byreflike"),
    ];
    let parameter = |it: &GenericParameter| {
        let mut constraints: Vec<_> = it.constraints.iter().map(|it| token(it, home)).collect();
        constraints.sort();
        let constraints = if constraints.is_empty() { String::new() } else { format!("({}) ", constraints.join(", ")) };
        format!("{}{constraints}{}", words(it.flags, &names), quoted(&it.name))
    };
    if parameters.is_empty() { String::new() } else { format!("<{}>", join(parameters.iter().map(parameter), ", ")) }
}

pub fn member_declaration(member: Member) -> String {
    use flags::{field, member::STATIC, method, param};
    let (home, name, access) = (member.owner.assembly.name(), quoted(&member.name), access(member.access()));
    let value =
        |value: &Option<Box<_>>| value.as_deref().map(|it| format!(" = {}", literal::plain(it))).unwrap_or_default();
    let returns = ty(&member.sig.returns, home);
    if member.is_field() {
        let modifiers =
            words(member.flags, &[(STATIC, "static"), (field::INIT_ONLY, "initonly"), (field::LITERAL, "literal")]);
        return format!(".field {access} {modifiers}{returns} {name}{}", value(&member.constant));
    }
    let names = [
        (STATIC, "static"),
        (method::SPECIAL_NAME, "specialname"),
        (method::NEW_SLOT, "newslot"),
        (method::ABSTRACT, "abstract"),
        (method::VIRTUAL, "virtual"),
        (method::FINAL, "final"),
    ];
    let parameters = member.parameters().map(|(it, sig)| {
        let attributes = words(it.flags, &[(param::IN, "[in]"), (param::OUT, "[out]"), (param::OPTIONAL, "[opt]")]);
        format!("{attributes}{} {}{}", ty(sig, home), quoted(&it.name), value(&it.default))
    });
    let (modifiers, convention) = (words(member.flags, &names), convention(&member.sig));
    format!(
        ".method {access} {modifiers}{convention}{returns} {name}{}({})",
        generics(&member.generics, home),
        join(parameters, ", ")
    )
}

fn convention(sig: &MethodSig) -> String {
    let kind = match sig.convention {
        Convention::Managed | Convention::Field | Convention::Property => String::new(),
        Convention::Vararg => "vararg ".into(),
        Convention::Unmanaged => "unmanaged ".into(),
        native => format!("unmanaged {native:?} ").to_lowercase(),
    };
    format!("{}{kind}", if sig.has_this { "instance " } else { "" })
}

/// A signature without names. Types of the assembly `home` go without their assembly.
pub fn signature(sig: &MethodSig, between: &str, home: &str) -> String {
    let returns = ty(&sig.returns, home);
    if sig.convention == Convention::Field {
        return returns;
    }
    format!("{}{returns} {between}({})", convention(sig), join(sig.params.iter().map(|it| ty(it, home)), ", "))
}

/// A bare token does not say whether it is a class or a value type.
pub fn token(sig: &Sig, home: &str) -> String {
    match sig.named() {
        Some((name, [])) => type_name(name, home),
        _ => ty(sig, home),
    }
}

pub fn ty(sig: &Sig, home: &str) -> String {
    match sig {
        Sig::Primitive(primitive) => primitive.il().into(),
        Sig::Named(named) => {
            let args = join(named.args.iter().map(|arg| ty(arg, home)), ", ");
            let args = if args.is_empty() { args } else { format!("<{args}>") };
            format!("{} {}{args}", if named.is_value { "valuetype" } else { "class" }, type_name(&named.name, home))
        }
        Sig::Vector(element) => ty(element, home) + "[]",
        Sig::Array(element, shape) => {
            let dimension = |index: usize| match (
                shape.lower_bounds.get(index),
                shape.sizes.get(index).filter(|&&size| size > 0),
            ) {
                (Some(&lower), Some(&size)) => format!("{lower}...{}", i64::from(lower) + i64::from(size) - 1),
                (Some(lower), None) => format!("{lower}..."),
                (None, Some(size)) => size.to_string(),
                (None, None) => if shape.rank == 1 { "..." } else { "" }.to_owned(),
            };
            format!("{}[{}]", ty(element, home), join((0..shape.rank as usize).map(dimension), ","))
        }
        Sig::Pointer(inner) => ty(inner, home) + "*",
        Sig::ByRef(inner) => ty(inner, home) + "&",
        Sig::FunctionPointer(method) => format!("method {}", signature(method, "*", home)),
        Sig::TypeParameter(index) => format!("!{index}"),
        Sig::MethodParameter(index) => format!("!!{index}"),
        Sig::Modified { required, modifier, inner } => {
            format!("{} {}({})", ty(inner, home), if *required { "modreq" } else { "modopt" }, token(modifier, home))
        }
    }
}

pub fn type_name(name: &TypeName, home: &str) -> String {
    let own = quoted(&if name.namespace.is_empty() {
        name.name.to_string()
    } else {
        format!("{}.{}", name.namespace, name.name)
    });
    match &name.outer {
        Some(outer) => format!("{}/{own}", type_name(outer, home)),
        None if name.assembly.name == home => own,
        None => format!("[{}]{own}", inert(&name.assembly.name)),
    }
}

fn quoted(name: &str) -> String {
    if name.chars().all(|c| c.is_alphanumeric() || "_.`$@?".contains(c)) {
        return name.to_owned();
    }
    format!("'{}'", inert(&name.replace('\\', "\\\\").replace('\'', "\\'")))
}
