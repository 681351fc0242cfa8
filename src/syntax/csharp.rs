//! One declaration on one line, as a C# programmer would write it, without a body or a closing semicolon.

use super::annotations::Annotations;
use super::{Names, Style, attributes, identifier, literal};
use crate::api::extension::Block;
use crate::api::{
    ExplicitOverride, GenericParameter, Item, Kind, Mark, MarkedRow, Marks, Member, Parameter, Property, RefKind, Role,
    Type,
};
use crate::base::text::join;
use crate::metadata::flags::generic::{ALLOWS_REF_STRUCT, CLASS, NEW, STRUCT};
use crate::metadata::{MethodSig, Sig, Table, Token, Value, col};

const OPERATORS: &str = "Addition + Subtraction - Multiply * Multiplication * Division / Modulus % BitwiseAnd & \
    BitwiseOr | ExclusiveOr ^ LeftShift << RightShift >> UnsignedRightShift >>> Equality == Inequality != LessThan < \
    GreaterThan > LessThanOrEqual <= GreaterThanOrEqual >= UnaryPlus + UnaryNegation - LogicalNot ! OnesComplement ~ \
    Increment ++ Decrement -- True true False false";

pub fn declaration(item: &Item, style: Style) -> String {
    declaration_as_inherited(item, style, &[])
}

/// With `arguments` in place of the parameters of its type.
pub fn declaration_as_inherited(item: &Item, style: Style, arguments: &[String]) -> String {
    let names = |member| Names::in_member(member, style).with_type_arguments(arguments);
    match item {
        Item::Type(ty) => type_declaration(*ty, style),
        Item::Member(member) if member.is_field() => field(*member, names(*member)),
        Item::Member(member) => method(*member, names(*member)),
        Item::Property(it) => property(it, names(it.lead)),
    }
}

/// Each declaration that source has inside a type, those of a nested type indented.
pub fn outline(ty: Type) -> Vec<String> {
    if ty.kind() == Kind::Delegate {
        return Vec::new();
    }
    let mut items = ty.items();
    items.retain(|item| !matches!(item, Item::Member(it) if it.is_runtime_detail() || it.is_record_detail()));
    let mut lines: Vec<_> = items.iter().map(|item| declaration(item, Style::Short)).collect();
    let mut nested: Vec<_> = ty.nested_types().filter(|it| it.is_exposed() && !it.is_generated()).collect();
    nested.sort_by_key(|it| it.type_name().name.clone());
    for nested in nested {
        lines.push(type_declaration(nested, Style::Short));
        lines.extend(outline(nested).into_iter().map(|line| format!("  {line}")));
    }
    lines
}

fn word(is_present: bool, text: &str) -> &str {
    if is_present { text } else { "" }
}

fn type_declaration(ty: Type, style: Style) -> String {
    let (names, kind) = (Names::in_type(ty, style), ty.kind());
    let own = ty.own_generics();
    let name = format!("{}{}", identifier(ty.name.stem()), names.type_parameters(own));
    let start = format!(
        "{}{}{}{}",
        word(style == Style::Api && ty.is_com_import(), "[ComImport] "),
        attributes::on(ty, ty.token, ty.header().marks, style),
        attributes::layout(ty),
        ty.access().keyword()
    );
    let constraints = constraints(ty, None, own, names);
    if kind == Kind::Delegate
        && let Some(invoke) = ty.named("Invoke").next()
    {
        return format!(
            "{}{start} delegate {} {name}({}){constraints}",
            attributes::on_part(ty, invoke.returned, "return: ", style),
            return_type(invoke, names),
            parameters(invoke, names)
        );
    }
    let modifiers = [
        word(kind == Kind::Class && ty.is_static(), "static "),
        word(ty.is_closed(), "closed "),
        word(kind == Kind::Class && ty.is_abstract() && !ty.is_sealed() && !ty.is_closed(), "abstract "),
        word(kind == Kind::Class && ty.is_sealed() && !ty.is_abstract(), "sealed "),
        word(ty.has(Mark::IsReadOnly), "readonly "),
        word(ty.has(Mark::IsByRefLike), "ref "),
    ];
    let keyword = type_keyword(ty);
    let supertypes = supertypes(ty, names).join(", ");
    format!(
        "{start} {}{keyword} {name}{}{supertypes}{constraints}",
        modifiers.concat(),
        word(!supertypes.is_empty(), " : ")
    )
}

fn supertypes(ty: Type, names: Names) -> Vec<String> {
    if let Some(underlying) = ty.underlying_type() {
        return if underlying.csharp() == "int" { Vec::new() } else { vec![underlying.csharp().to_owned()] };
    }
    let annotated = |sig: &Sig, token| names.annotated(sig, &mut Annotations::of(ty, None, marked(ty, token)));
    let rows = ty.module.rows_of(col::InterfaceImpl::Class, ty.token).map(|row| Table::InterfaceImpl.row(row));
    let listed =
        ty.header().interfaces.iter().zip(rows).filter(|(it, _)| !ty.is_exposed() || ty.assembly.exposes(it, ty.world));
    let mut supertypes: Vec<_> =
        listed.map(|(interface, token)| annotated(interface, token).trim_end_matches('?').to_owned()).collect();
    supertypes.sort();
    if let Some(base) = ty.header().base.as_ref().filter(|base| ty.kind() == Kind::Class && !base.is_object()) {
        supertypes.insert(0, annotated(base, ty.token).trim_end_matches('?').to_owned());
    }
    supertypes
}

fn marked(ty: Type, token: Token) -> Option<MarkedRow> {
    Some(MarkedRow { token, marks: Marks::read(&ty.module, token).ok()? })
}

pub fn type_parameters(parameters: &[GenericParameter]) -> String {
    Names::default().type_parameters(parameters)
}

pub fn type_keyword(ty: Type) -> &'static str {
    match ty.kind() {
        Kind::Class if ty.is_record() => "record",
        Kind::Struct if ty.is_record() => "record struct",
        kind => kind.keyword(),
    }
}

/// The `where` clauses, each with a space before it.
pub fn constraints(ty: Type, method: Option<Member>, parameters: &[GenericParameter], names: Names) -> String {
    let mut text = String::new();
    for parameter in parameters {
        let types = constraint_types(ty, method, parameter, names);
        let mut words = vec![primary_constraint(ty, method, parameter, types.is_empty())];
        words.extend(types.iter().map(String::as_str));
        words.push(word(parameter.has(NEW) && !parameter.has(STRUCT), "new()"));
        words.push(word(parameter.has(ALLOWS_REF_STRUCT), "allows ref struct"));
        words.retain(|word| !word.is_empty());
        if !words.is_empty() {
            text.extend([" where ", &names.name(&parameter.name), " : ", &words.join(", ")]);
        }
    }
    text
}

fn primary_constraint(
    ty: Type,
    method: Option<Member>,
    parameter: &GenericParameter,
    stands_alone: bool,
) -> &'static str {
    let mut notes = Annotations::of(ty, method, Some(MarkedRow { token: parameter.token, marks: parameter.marks }));
    if parameter.is_unmanaged() {
        "unmanaged"
    } else if parameter.has(STRUCT) {
        "struct"
    } else if parameter.has(CLASS) {
        if notes.next_may_be_null() { "class?" } else { "class" }
    } else {
        word(stands_alone && notes.next_is_not_null(), "notnull")
    }
}

fn constraint_types(ty: Type, method: Option<Member>, parameter: &GenericParameter, names: Names) -> Vec<String> {
    let mut types = Vec::new();
    let rows = ty.module.rows_of(col::GenericParamConstraint::Owner, parameter.token);
    for (constraint, row) in parameter.constraints.iter().zip(rows) {
        if parameter.has(STRUCT) && constraint.unmodified().is("System", "ValueType") {
            continue;
        }
        let mut notes = Annotations::of(ty, method, marked(ty, Table::GenericParamConstraint.row(row)));
        let name = names.annotated(constraint, &mut notes);
        // Where the definition is not at hand, only an interface is taken to start with I and a capital.
        let is_interface =
            ty.world.instance(constraint).ty.map_or_else(|| looks_like_interface(&name), Type::is_interface);
        types.push((is_interface, constraint.is_generic_parameter(), name));
    }
    // A class must come first.
    types.sort();
    types.into_iter().map(|(.., name)| name).collect()
}

fn looks_like_interface(name: &str) -> bool {
    let simple = name.split('<').next().and_then(|it| it.rsplit('.').next()).unwrap_or(name);
    simple.strip_prefix('I').is_some_and(|rest| rest.starts_with(char::is_uppercase))
}

fn field(field: Member, names: Names) -> String {
    let (ty, style, sig) = (field.owner, names.style, &field.sig.returns);
    let offset = field.field_offset().map(|offset| format!("[FieldOffset({offset})] ")).unwrap_or_default();
    let (attributes, name) = (attributes::on(ty, field.token, field.marks, style) + &offset, identifier(&field.name));
    let access = field.access().keyword();
    let type_name = names.annotated(sig, &mut Annotations::of(ty, None, field.result_row()));
    match (&field.constant, field.fixed_buffer()) {
        (Some(value), _) if ty.kind() == Kind::Enum => format!("{attributes}{name} = {}", literal::plain(value)),
        (Some(value), _) => {
            format!("{attributes}{access} const {type_name} {name} = {}", literal::typed(value, sig, ty.world, names))
        }
        (None, Some(buffer)) => {
            format!("{attributes}{access} fixed {} {name}[{}]", names.of(&buffer.element), buffer.length)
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

pub fn return_type(method: Member, names: Names) -> String {
    let mut notes = Annotations::of(method.owner, Some(method), method.returned);
    [method.return_kind().prefix(), &names.annotated(&method.sig.returns, &mut notes)].concat()
}

/// `+` for `op_Addition`, `checked +=` for `op_CheckedAdditionAssignment`.
pub fn operator_symbol(method: Member) -> Option<String> {
    if !method.is_operator() {
        return None;
    }
    let name = method.name.strip_prefix("op_")?;
    let (checked, name) = name.strip_prefix("Checked").map_or(("", name), |name| ("checked ", name));
    let (name, is_compound) = name.strip_suffix("Assignment").map_or((name, false), |name| (name, true));
    let symbol = OPERATORS.split(' ').skip_while(|it| *it != name).nth(1)?;
    Some([checked, symbol, word(is_compound && !matches!(symbol, "++" | "--"), "=")].concat())
}

fn method(method: Member, names: Names) -> String {
    let ty = method.owner;
    let (own_name, returns) = (ty.name.stem(), return_type(method, names));
    let attributes = attributes::on(ty, method.token, method.marks, names.style)
        + &attributes::on_part(ty, method.returned, "return: ", names.style);
    let generics = if names.style == Style::Api { names } else { Names::default() }.type_parameters(&method.generics);
    let head = match (&*method.name, operator_symbol(method)) {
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
        (name, None) => format!("{returns} {}{generics}", identifier(name)),
    };
    let readonly = word(method.marks.has(Mark::IsReadOnly), "readonly ");
    let constraints = constraints(ty, Some(method), &method.generics, names);
    format!("{attributes}{}{readonly}{head}({}){constraints}", modifiers(method), parameters(method, names))
}

pub fn parameters(method: Member, names: Names) -> String {
    let written = (0..method.written_parameters()).filter_map(|position| parameter(method, position, names));
    join(written.chain(method.sig.is_vararg().then(|| "__arglist".to_owned())), ", ")
}

fn parameter(method: Member, position: usize, names: Names) -> Option<String> {
    let (parameter, sig) = method.parameters().nth(position)?;
    let (ty, kind, row) = (method.owner, parameter.ref_kind(sig), parameter.row());
    let is_scoped = parameter.marks.has(Mark::ScopedRef) && kind != RefKind::Out && !parameter.is_params();
    let attributes = match row {
        Some(row) if names.is_shim => {
            join(attributes::carried(ty, row.token, row.marks, names).into_iter().map(|it| it + " "), "")
        }
        Some(row) => attributes::on(ty, row.token, row.marks, names.style),
        None => String::new(),
    };
    let parts = [
        &attributes,
        word(parameter.default.as_deref() == Some(&Value::Missing) && !names.is_shim, "[Optional] "),
        word(position == 0 && method.is_extension(), "this "),
        word(parameter.is_params(), "params "),
        word(is_scoped, "scoped "),
        kind.prefix(),
        &names.annotated(sig, &mut Annotations::of(ty, Some(method), row)),
        word(!parameter.name.is_empty(), " "),
        &names.identifier(&parameter.name),
    ];
    let default = parameter.default.as_deref().filter(|value| **value != Value::Missing && !names.is_shim);
    Some(
        parts.concat()
            + &default.map(|value| format!(" = {}", literal::typed(value, sig, ty.world, names))).unwrap_or_default(),
    )
}

/// With `ref` and nullable annotations.
pub fn property_type(property: &Property, names: Names) -> String {
    let ty = property.lead.owner;
    let by_ref = property.accessor(Role::Get).map_or("", |getter| getter.return_kind().prefix());
    let mut notes = Annotations::of(ty, None, marked(ty, property.token));
    format!("{by_ref}{}", names.annotated(&property.sig.returns, &mut notes))
}

fn property(property: &Property, names: Names) -> String {
    let (lead, ty) = (property.lead, property.lead.owner);
    let style = names.style;
    let start = attributes::on(ty, property.token, lead.marks, style) + &modifiers(lead);
    let type_name = property_type(property, names);
    if property.is_event() {
        return format!("{start}event {type_name} {}", identifier(&property.name));
    }
    let name = match (property.sig.params.is_empty(), property.is_indexer()) {
        (true, _) => identifier(&property.name).into_owned(),
        (false, true) => format!("this[{}]", parameters(lead, names)),
        (false, false) => format!("{}[{}]", property.name, parameters(lead, names)),
    };
    let renamed = if property.is_indexer() && property.name != "Item" {
        format!("[IndexerName(\"{}\")] ", property.name)
    } else {
        String::new()
    };
    let (required, accessors) = (
        word(lead.marks.has(Mark::RequiredMember), "required "),
        join(property.accessors.iter().map(|it| accessor(*it, lead, style)), ""),
    );
    format!("{renamed}{start}{required}{type_name} {name} {{ {accessors}}}")
}

/// `private set; `, with its access where that is not the property's.
fn accessor(accessor: Member, lead: Member, style: Style) -> String {
    let ty = accessor.owner;
    let mut text = attributes::on(ty, accessor.token, accessor.marks, style);
    text += &attributes::on_part(ty, accessor.returned, "return: ", style);
    if accessor.role() == Some(Role::Set) {
        text += &attributes::on_part(ty, accessor.params.last().and_then(Parameter::row), "param: ", style);
    }
    if accessor.access() != lead.access() {
        text.extend([accessor.access().keyword(), " "]);
    }
    let own_marks = marked(ty, accessor.token).map(|row| row.marks).unwrap_or_default();
    let is_readonly = own_marks.has(Mark::IsReadOnly) && !own_marks.has(Mark::CompilerGenerated);
    text.extend([word(is_readonly, "readonly "), accessor_keyword(accessor), "; "]);
    text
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

/// `void IJob.Run(int)`, or `int IJob.Count { get; }`. `None` for a `remove` accessor, which goes with its `add`.
pub fn explicit_implementation(ty: Type, it: &ExplicitOverride) -> Option<String> {
    let (names, sig) = (Names::in_type(ty, Style::Api), it.sig.substitute(it.declaring.type_args(), &[]));
    let passed = |it: &Sig| [word(it.is_by_ref(), "ref "), &names.of(it)].concat();
    let (interface, mut params): (_, Vec<_>) = (names.of(&it.declaring), sig.params.iter().map(passed).collect());
    let start = [word(!sig.has_this, "static "), word(it.is_abstract, "abstract ")].concat();
    Some(match it.name.split_once('_') {
        Some(("remove", _)) => return None,
        Some(("add", name)) => format!("{start}event {} {interface}.{name}", params.pop().unwrap_or_default()),
        Some((keyword @ ("get" | "set"), name)) => {
            let value = if keyword == "get" { passed(&sig.returns) } else { params.pop().unwrap_or_default() };
            let name = if params.is_empty() { name.to_owned() } else { format!("this[{}]", params.join(", ")) };
            format!("{start}{value} {interface}.{name} {{ {keyword}; }}")
        }
        _ => {
            let generics = join((0..sig.arity.min(64)).map(|it| names.of(&Sig::MethodParameter(it))), ", ");
            let generics = if generics.is_empty() { generics } else { format!("<{generics}>") };
            format!("{start}{} {interface}.{}{generics}({})", passed(&sig.returns), it.name, params.join(", "))
        }
    })
}

/// A member as a caller's reference spells it, with no names for its parameters.
pub fn reference(owner: Type, name: &str, sig: &MethodSig) -> String {
    let names = Names::in_type(owner, Style::Short);
    let passed = |it: &Sig| [word(it.is_by_ref(), "ref "), &names.of(it)].concat();
    let params = join(sig.params.iter().map(passed), ", ");
    match name {
        _ if sig.is_field() => format!("{} {name}", passed(&sig.returns)),
        ".ctor" => format!("{}({params})", owner.name.stem()),
        _ => format!("{}{} {name}({params})", word(!sig.has_this, "static "), passed(&sig.returns)),
    }
}

/// `Log(string, int)`: enough to tell overloads apart in a sentence.
pub fn brief(method: Member) -> String {
    brief_as_inherited(method, &[])
}

/// With `arguments` in place of its type's parameters.
pub fn brief_as_inherited(method: Member, arguments: &[String]) -> String {
    let names = Names::in_member(method, Style::Short).with_type_arguments(arguments);
    let name = if method.is_constructor() { method.owner.name.stem() } else { &method.name };
    let parameter = |(it, sig): (&Parameter, &Sig)| {
        [word(it.is_params(), "params "), it.ref_kind(sig).prefix(), &names.of(sig)].concat()
    };
    let list = join(method.parameters().take(method.written_parameters()).map(parameter), ", ");
    match method.item() {
        _ if method.is_field() => name.to_owned(),
        Item::Property(property) if list.is_empty() => property.name.to_string(),
        Item::Property(_) => format!("this[{list}]"),
        _ if method.is_conversion() => format!("operator {}({list})", names.of(&method.sig.returns)),
        _ if let Some(symbol) = operator_symbol(method) => {
            format!("operator {symbol}({list})")
        }
        _ => format!("{name}{}({list})", type_parameters(&method.generics)),
    }
}

/// `Logger.Log(string, int)`.
pub fn brief_with_type(member: Member) -> String {
    format!("{}.{}", member.owner.name.stem(), brief(member))
}
