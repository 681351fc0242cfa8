//! One declaration on one line, as a C# programmer would write it, without a body or a closing semicolon.

use super::annotations::Annotations;
use super::{Names, Style, attributes, identifier, literal};
use crate::api::extension::Block;
use crate::api::{GenericParameter, Item, Kind, Mark, Marks, Member, Property, RefKind, Role, Type};
use crate::base::text::join;
use crate::metadata::flags::generic::{ALLOWS_REF_STRUCT, CLASS, CONTRAVARIANT, COVARIANT, NEW, STRUCT};
use crate::metadata::{Convention, MethodSig, Sig, Table, Token, Value, col};

const OPERATORS: &str = "Addition + Subtraction - Multiply * Multiplication * Division / Modulus % BitwiseAnd & \
    BitwiseOr | ExclusiveOr ^ LeftShift << RightShift >> UnsignedRightShift >>> Equality == Inequality != LessThan < \
    GreaterThan > LessThanOrEqual <= GreaterThanOrEqual >= UnaryPlus + UnaryNegation - LogicalNot ! OnesComplement ~ \
    Increment ++ Decrement -- True true False false";

pub fn declaration(item: &Item, style: Style) -> String {
    match item {
        Item::Type(ty) => type_declaration(*ty, style),
        Item::Member(member) if member.is_field() => field(*member, style),
        Item::Member(member) => method(*member, Names::in_member(*member, style)),
        Item::Property(it) => property(it, style),
    }
}

fn word(is_present: bool, text: &str) -> &str {
    if is_present { text } else { "" }
}

fn type_declaration(ty: Type, style: Style) -> String {
    let (names, kind) = (Names::in_type(ty, style), ty.kind());
    let inherited = ty.enclosing().map_or(0, |outer| outer.generics().len());
    let own = ty.generics().get(inherited..).unwrap_or_default();
    let name = format!("{}{}", identifier(ty.name.stem_and_arity().0), type_parameters(own));
    let start = format!(
        "{}{}{}",
        attributes::on(ty, ty.token, ty.header().marks, style),
        attributes::layout(ty),
        ty.access().keyword()
    );
    let constraints = constraints(ty, None, own, names);
    if let Some(invoke) = ty.named("Invoke").find(|_| kind == Kind::Delegate) {
        return format!(
            "{start} delegate {} {name}({}){constraints}",
            return_type(invoke, names),
            parameters(invoke, names)
        );
    }
    let modifiers = [
        word(kind == Kind::Class && ty.is_static(), "static "),
        word(kind == Kind::Class && ty.is_abstract() && !ty.is_sealed(), "abstract "),
        word(kind == Kind::Class && ty.is_sealed() && !ty.is_abstract(), "sealed "),
        word(ty.has(Mark::IsReadOnly), "readonly "),
        word(ty.has(Mark::IsByRefLike), "ref "),
    ];
    let keyword = match kind {
        Kind::Class if ty.is_record() => "record",
        Kind::Struct if ty.is_record() => "record struct",
        _ => kind.keyword(),
    };
    let supertypes = supertypes(ty, names).join(", ");
    format!(
        "{start} {}{keyword} {name}{}{supertypes}{constraints}",
        modifiers.concat(),
        word(!supertypes.is_empty(), " : ")
    )
}

fn supertypes(ty: Type, names: Names) -> Vec<String> {
    if let Some(underlying) = ty.underlying_type() {
        return Vec::from_iter(Some(underlying.csharp().to_owned()).filter(|it| it != "int"));
    }
    let annotated = |sig: &Sig, token| names.annotated(sig, &mut Annotations::of(ty, None, marked(ty, token)));
    let rows = ty.module.rows_of(col::InterfaceImpl::Class, ty.token).map(|row| Table::InterfaceImpl.row(row));
    let listed =
        ty.header().interfaces.iter().zip(rows).filter(|(it, _)| !ty.is_exposed() || ty.assembly.exposes(it, ty.world));
    let mut supertypes: Vec<_> =
        listed.map(|(interface, token)| annotated(interface, token).trim_end_matches('?').to_owned()).collect();
    supertypes.sort();
    if let Some(base) = ty.header().base.as_ref().filter(|base| ty.kind() == Kind::Class && **base != Sig::OBJECT) {
        supertypes.insert(0, annotated(base, ty.token).trim_end_matches('?').to_owned());
    }
    supertypes
}

fn marked(ty: Type, token: Token) -> Option<(Token, Marks)> {
    Some((token, Marks::read(&ty.module, token).ok()?))
}

pub fn type_parameters(parameters: &[GenericParameter]) -> String {
    let parameter = |it: &GenericParameter| {
        [word(it.has(COVARIANT), "out "), word(it.has(CONTRAVARIANT), "in "), &it.name].concat()
    };
    if parameters.is_empty() { String::new() } else { format!("<{}>", join(parameters.iter().map(parameter), ", ")) }
}

fn constraints(ty: Type, method: Option<Member>, parameters: &[GenericParameter], names: Names) -> String {
    let mut text = String::new();
    for parameter in parameters {
        let notes = || Annotations::of(ty, method, Some((parameter.token, parameter.marks)));
        let rows = ty.module.rows_of(col::GenericParamConstraint::Owner, parameter.token);
        let written = parameter
            .constraints
            .iter()
            .zip(rows)
            .filter(|(it, _)| !(parameter.has(STRUCT) && it.unmodified().is("System", "ValueType")));
        let annotated = |(sig, row)| {
            names.annotated(sig, &mut Annotations::of(ty, method, marked(ty, Table::GenericParamConstraint.row(row))))
        };
        let mut types: Vec<_> = written.map(annotated).collect();
        // A class must come first, and by convention only an interface starts with I and a capital.
        types.sort_by_cached_key(|name| (looks_like_interface(name), name.clone()));
        let primary = match () {
            () if parameter.is_unmanaged() => "unmanaged",
            () if parameter.has(STRUCT) => "struct",
            () if parameter.has(CLASS) && notes().next_may_be_null() => "class?",
            () if parameter.has(CLASS) => "class",
            () => word(types.is_empty() && notes().next_is_not_null(), "notnull"),
        };
        let last = [
            word(parameter.has(NEW) && !parameter.has(STRUCT), "new()"),
            word(parameter.has(ALLOWS_REF_STRUCT), "allows ref struct"),
        ];
        let all = [primary].into_iter().chain(types.iter().map(String::as_str)).chain(last);
        let list = join(all.filter(|it| !it.is_empty()), ", ");
        if !list.is_empty() {
            text.extend([" where ", &parameter.name, " : ", &list]);
        }
    }
    text
}

fn looks_like_interface(name: &str) -> bool {
    let simple = name.split('<').next().and_then(|it| it.rsplit('.').next()).unwrap_or(name);
    simple.strip_prefix('I').is_some_and(|rest| rest.starts_with(char::is_uppercase))
}

fn field(field: Member, style: Style) -> String {
    let (ty, names, sig) = (field.owner, Names::in_member(field, style), &field.sig.returns);
    let offset = field.field_offset().map(|offset| format!("[FieldOffset({offset})] ")).unwrap_or_default();
    let (attributes, name) = (attributes::on(ty, field.token, field.marks, style) + &offset, identifier(&field.name));
    let access = field.access().keyword();
    let type_name = names.annotated(sig, &mut Annotations::of(ty, None, Some((field.token, field.marks))));
    match (&field.constant, field.fixed_buffer()) {
        (Some(value), _) if ty.kind() == Kind::Enum => format!("{attributes}{name} = {}", literal::plain(value)),
        (Some(value), _) => {
            format!("{attributes}{access} const {type_name} {name} = {}", literal::typed(value, sig, ty.world, names))
        }
        (None, Some((element, length))) => {
            format!("{attributes}{access} fixed {} {name}[{length}]", names.of(&element))
        }
        (None, None) => {
            let modifiers = [
                word(field.is_static(), "static "),
                word(field.is_readonly_field(), "readonly "),
                word(sig.has_modifier("IsVolatile"), "volatile "),
                word(field.marks.has(Mark::RequiredMember), "required "),
                field.return_kind().prefix(),
            ];
            format!("{attributes}{access} {}{type_name} {name}", modifiers.concat())
        }
    }
}

/// Access and the words that follow it, each with a space after it.
fn modifiers(method: Member) -> String {
    let in_interface = method.owner.is_interface();
    let is_interface_instance = in_interface && !method.is_static();
    let dispatch = match (method.is_override(), method.is_abstract(), method.is_overridable()) {
        (_, true, _) if is_interface_instance => "",
        (true, true, _) => "abstract override ",
        (true, _, false) => "sealed override ",
        (true, _, true) => "override ",
        (false, true, _) => "abstract ",
        (false, _, true) => "virtual ",
        (false, _, false) => word(is_interface_instance && !method.is_virtual(), "sealed "),
    };
    [method.access().keyword(), " ", word(method.is_static(), "static "), dispatch].concat()
}

fn return_type(method: Member, names: Names) -> String {
    let mut notes = Annotations::of(method.owner, Some(method), method.returned);
    [method.return_kind().prefix(), &names.annotated(&method.sig.returns, &mut notes)].concat()
}

/// `+` for `op_Addition`, `checked +=` for `op_CheckedAdditionAssignment`.
pub fn operator_symbol(name: &str) -> Option<String> {
    let name = name.strip_prefix("op_")?;
    let (checked, name) = name.strip_prefix("Checked").map_or(("", name), |name| ("checked ", name));
    let (name, is_compound) = name.strip_suffix("Assignment").map_or((name, false), |name| (name, true));
    let symbol = OPERATORS.split(' ').skip_while(|it| *it != name).nth(1)?;
    Some([checked, symbol, word(is_compound && !matches!(symbol, "++" | "--"), "=")].concat())
}

/// A method in which every argument is required.
pub fn without_defaults(member: Member) -> String {
    method(member, Names::in_member(member, Style::Short).without_defaults())
}

fn method(method: Member, names: Names) -> String {
    let ty = method.owner;
    let (own_name, returns) = (ty.name.stem_and_arity().0, return_type(method, names));
    let attributes = attributes::on(ty, method.token, method.marks, names.style);
    let head = match (&*method.name, operator_symbol(&method.name).filter(|_| method.is_operator())) {
        (".cctor", _) => return format!("static {own_name}()"),
        ("Finalize", _) if method.reuses_slot() && method.params.is_empty() => {
            return format!("{attributes}~{own_name}()");
        }
        (".ctor", _) => own_name.to_owned(),
        ("op_Implicit", _) if method.is_conversion() => format!("implicit operator {returns}"),
        (name, _) if method.is_conversion() => {
            format!("explicit operator {}{returns}", word(name.contains("Checked"), "checked "))
        }
        (_, Some(symbol)) => format!("{returns} operator {symbol}"),
        (name, None) => format!("{returns} {}{}", identifier(name), type_parameters(&method.generics)),
    };
    let readonly = word(method.marks.has(Mark::IsReadOnly), "readonly ");
    let constraints = constraints(ty, Some(method), &method.generics, names);
    format!("{attributes}{}{readonly}{head}({}){constraints}", modifiers(method), parameters(method, names))
}

fn parameters(method: Member, names: Names) -> String {
    let written = (0..method.written_parameters()).filter_map(|position| parameter(method, position, names));
    join(written.chain((method.sig.convention == Convention::Vararg).then(|| "__arglist".to_owned())), ", ")
}

fn parameter(method: Member, position: usize, names: Names) -> Option<String> {
    let (parameter, sig) = method.parameters().nth(position)?;
    let (ty, kind, row) =
        (method.owner, parameter.ref_kind(sig), parameter.token.map(|token| (token, parameter.marks)));
    let is_scoped = parameter.marks.has(Mark::ScopedRef) && kind != RefKind::Out && !parameter.is_params();
    let parts = [
        &row.map(|(token, marks)| attributes::on(ty, token, marks, names.style)).unwrap_or_default(),
        word(parameter.default.as_deref() == Some(&Value::Missing), "[Optional] "),
        word(position == 0 && method.is_extension(), "this "),
        word(parameter.is_params(), "params "),
        word(is_scoped, "scoped "),
        kind.prefix(),
        &names.annotated(sig, &mut Annotations::of(ty, Some(method), row)),
        word(!parameter.name.is_empty(), " "),
        &identifier(&parameter.name),
    ];
    let default = parameter.default.as_deref().filter(|value| **value != Value::Missing && !names.hides_defaults);
    Some(
        parts.concat()
            + &default.map(|value| format!(" = {}", literal::typed(value, sig, ty.world, names))).unwrap_or_default(),
    )
}

fn property(property: &Property, style: Style) -> String {
    let (lead, ty) = (property.lead, property.lead.owner);
    let (names, row) = (Names::in_type(ty, style), marked(ty, property.token));
    let start = attributes::on(ty, property.token, lead.marks, style) + &modifiers(lead);
    let type_name = names.annotated(&property.sig.returns, &mut Annotations::of(ty, None, row));
    if property.is_event() {
        return format!("{start}event {type_name} {}", identifier(&property.name));
    }
    let name = match (property.sig.params.is_empty(), property.is_indexer()) {
        (true, _) => identifier(&property.name).into_owned(),
        (false, true) => format!("this[{}]", parameters(lead, names)),
        (false, false) => format!("{}[{}]", property.name, parameters(lead, names)),
    };
    let accessor = |&it: &Member| {
        let access = if it.access() == lead.access() { String::new() } else { format!("{} ", it.access().keyword()) };
        let is_readonly = marked(ty, it.token)
            .is_some_and(|(_, marks)| marks.has(Mark::IsReadOnly) && !marks.has(Mark::CompilerGenerated));
        [
            &attributes::on(ty, it.token, it.marks, style),
            &access,
            word(is_readonly, "readonly "),
            accessor_keyword(it),
            "; ",
        ]
        .concat()
    };
    let renamed = if property.is_indexer() && property.name != "Item" {
        format!("[IndexerName(\"{}\")] ", property.name)
    } else {
        String::new()
    };
    let by_ref = property.accessor(Role::Get).map_or("", |getter| getter.return_kind().prefix());
    let (required, accessors) =
        (word(lead.marks.has(Mark::RequiredMember), "required "), join(property.accessors.iter().map(accessor), ""));
    format!("{renamed}{start}{required}{by_ref}{type_name} {name} {{ {accessors}}}")
}

pub fn accessor_keyword(accessor: Member) -> &'static str {
    match accessor.role() {
        Some(Role::Set) if accessor.is_init() => "init",
        Some(Role::Set) => "set",
        Some(Role::Add) => "add",
        Some(Role::Remove) => "remove",
        Some(Role::Raise) => "raise",
        Some(Role::Get) | None => "get",
    }
}

pub fn extension_block(block: &Block, style: Style) -> String {
    let (marker, names) = (block.receiver.owner, Names::in_member(block.receiver, style));
    let constraints = constraints(marker, None, marker.generics(), names);
    format!("extension{}({}){constraints}", type_parameters(marker.generics()), parameters(block.receiver, names))
}

/// A member as a caller's reference spells it, with no names for its parameters.
pub fn reference(owner: Type, name: &str, sig: &MethodSig) -> String {
    let names = Names::in_type(owner, Style::Short);
    let passed = |it: &Sig| [word(it.is_by_ref(), "ref "), &names.of(it)].concat();
    let params = join(sig.params.iter().map(passed), ", ");
    match sig.convention {
        Convention::Field => format!("{} {name}", passed(&sig.returns)),
        _ if name == ".ctor" => format!("{}({params})", owner.name.stem_and_arity().0),
        _ => format!("{}{} {name}({params})", word(!sig.has_this, "static "), passed(&sig.returns)),
    }
}

/// `Log(string, int)`: enough to tell overloads apart in a sentence.
pub fn brief(method: Member) -> String {
    let names = Names::in_member(method, Style::Short);
    let name = if method.is_constructor() { method.owner.name.stem_and_arity().0 } else { &method.name };
    let parameter = |(it, sig): (&crate::api::Parameter, &Sig)| {
        [word(it.is_params(), "params "), it.ref_kind(sig).prefix(), &names.of(sig)].concat()
    };
    let list = join(method.parameters().take(method.written_parameters()).map(parameter), ", ");
    match method.item() {
        _ if method.is_field() => name.to_owned(),
        Item::Property(property) if list.is_empty() => property.name.to_string(),
        Item::Property(_) => format!("this[{list}]"),
        _ if let Some(symbol) = operator_symbol(name).filter(|_| method.is_operator()) => {
            format!("operator {symbol}({list})")
        }
        _ => format!("{name}{}({list})", type_parameters(&method.generics)),
    }
}
