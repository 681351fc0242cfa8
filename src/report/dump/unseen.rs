//! What callers depend on and no public declaration shows. Only the API file has it.

use std::collections::BTreeSet;

use foldhash::HashMap;

use crate::api::constraints::Scope;
use crate::api::{Assembly, ExplicitOverride, Kind, Member, Reach, Type, World};
use crate::base::limits;
use crate::base::text::join;
use crate::metadata::{ImageKind, Sig, Signing};
use crate::syntax::{Names, Style, attributes, csharp, literal};

/// A line inside a type, with the kind of member that it stands among.
pub type Line = (&'static str, String);

pub fn of_assembly(assembly: &Assembly, world: &World) -> Vec<String> {
    let (identity, module) = (assembly.identity(), &assembly.file.manifest);
    let [major, minor, ..] = identity.version.0;
    let mut lines = vec![format!("[assembly: AssemblyVersion(\"{major}.{minor}\")]")];
    if !identity.culture.is_empty() {
        lines.push(format!("[assembly: AssemblyCulture({})]", literal::text(&identity.culture)));
    }
    if module.signing() == Some(Signing::Delayed) && !assembly.file.is_reference_assembly() {
        lines.push("[assembly: AssemblyDelaySign(true)]".into());
    }
    if assembly.with_internals {
        let friends = assembly.internals_visible_to().into_iter();
        lines.extend(friends.map(|it| format!("[assembly: InternalsVisibleTo({})]", literal::text(&it))));
    }
    lines.extend(attributes::on_assembly(assembly, world));
    lines.extend(identity.key_token.as_ref().map(|token| format!("// PublicKeyToken={token}")));
    // A ReadyToRun image is always published for its platform.
    if module.image.kind() != ImageKind::ReadyToRun {
        lines.extend(module.image.processor().map(|processor| format!("// processor: {processor}")));
    }
    lines.extend(homes(assembly, world));
    lines
}

/// A caller's reference names the assembly of each type. Those of the framework and the listed ones need no line.
fn homes(assembly: &Assembly, world: &World) -> BTreeSet<String> {
    let mut lines = BTreeSet::new();
    let mut note = |sig: &Sig| {
        if let Sig::Named(named) = sig
            && !named.name.assembly.is_framework
            && !world.find(&named.name).is_some_and(|ty| ty.assembly.is_subject() && ty.is_exposed())
        {
            let kind = if named.is_value { "the value type " } else { "" };
            lines.insert(format!("// uses {kind}{} of {}", Names::unbound(&named.name), named.name.assembly));
        }
        false
    };
    for ty in world.exposed_in(assembly).filter(|ty| !ty.is_generated()) {
        let supertypes = ty.header().supertypes().filter(|it| assembly.exposes(it, world));
        let generics = ty.generics().iter().chain(ty.members().flat_map(|member| &member.def.generics));
        let signatures = ty.members().flat_map(|member| member.def.sig.types());
        for sig in supertypes.chain(generics.flat_map(|it| &it.constraints)).chain(signatures) {
            sig.any(&mut note);
        }
    }
    lines
}

pub fn of_type(ty: Type) -> Vec<Line> {
    let mut lines = explicit_implementations(ty);
    if ty.can_be_base() && !ty.is_open() {
        lines
            .push(("comment", "// An abstract member that is internal keeps other assemblies from inheriting.".into()));
    }
    lines.extend(hidden_accessors(ty).into_iter().map(|line| ("comment", line)));
    lines.extend(virtual_for_hidden_interfaces(ty).into_iter().map(|line| ("comment", line)));
    if ty.kind() == Kind::Struct && !has_fixed_layout(ty) {
        lines.extend(hidden_content(ty).into_iter().map(|line| ("field", line)));
    }
    lines
}

/// `int Size { get => 0; internal set { } }` cannot be implemented explicitly.
fn hidden_accessors(ty: Type<'_>) -> BTreeSet<String> {
    if !ty.is_interface() {
        return BTreeSet::new();
    }
    let accessors = ty.members().filter(|it| it.has_internal_accessor());
    accessors.map(|it| format!("// {} has an internal accessor.", it.item().name())).collect()
}

/// A compiled subclass may use such a method to implement an interface of its own.
fn virtual_for_hidden_interfaces(ty: Type) -> BTreeSet<String> {
    if ty.kind() != Kind::Class || !ty.is_inheritable() {
        return BTreeSet::new();
    }
    let hidden =
        ty.as_instance().listed_interfaces().filter_map(|it| it.ty).filter(|it| !it.is_exposed()).collect::<Vec<_>>();
    let methods = hidden.into_iter().flat_map(Type::virtuals).flat_map(|method| ty.named(&method.name));
    let sealed = methods.filter(|it| it.is_virtual() && it.is_final() && !it.is_override());
    sealed.map(|it| format!("// {} implements an internal interface.", csharp::brief(it))).collect()
}

/// Whether callers know where its fields lie. An opaque struct promises no more than the size that it declares.
pub fn has_fixed_layout(ty: Type) -> bool {
    let Some(layout) = ty.declared_layout() else { return false };
    ty.kind() == Kind::Struct && (layout.size <= 1 || ty.members().any(|it| it.is_field() && !it.is_static()))
}

/// A field that is not public, of a struct with a fixed layout. Its name is no concern of callers.
pub fn placeholder(field: Member) -> String {
    let offset = field.field_offset().map(|offset| format!("[FieldOffset({offset})] ")).unwrap_or_default();
    format!("{offset}private {} _", content(field.owner, &field.sig.returns, 0))
}

/// A struct or enum that the file does not list is spelled as its fields.
fn content(owner: Type, sig: &Sig, depth: usize) -> String {
    let definition = owner.world.instance(sig).ty;
    match definition.filter(|it| it.kind().is_value() && !it.is_exposed() && depth < limits::LAYOUT_DEPTH) {
        Some(hidden) => {
            let fields = hidden.instance_fields().into_iter().take(limits::FIELDS_SPELLED);
            let fields = fields.map(|field| content(hidden, &field.sig.returns, depth + 1));
            format!("{}({})", attributes::layout(hidden), join(fields, ", "))
        }
        None => Names::in_type(owner, Style::Api).of(sig),
    }
}

/// Stand-ins for the private fields, as far as those decide what callers can do.
fn hidden_content(ty: Type) -> BTreeSet<String> {
    let scope = Scope::in_type(ty);
    let (public, hidden): (Vec<_>, Vec<_>) =
        ty.instance_fields().into_iter().partition(|it| it.reach() > Reach::Nobody);
    let holds_reference = |field: &Member| scope.is_unmanaged(&field.sig.returns).is_no();
    let mut lines = BTreeSet::new();
    if public.iter().any(holds_reference) {
        // No private field can make it more managed.
    } else if hidden.iter().any(holds_reference) {
        lines.insert("private object _reference".into());
    } else {
        let unknown = hidden.iter().filter(|field| !scope.is_unmanaged(&field.sig.returns).is_yes());
        lines.extend(unknown.map(|field| format!("private {} _", content(ty, &field.sig.returns, 0))));
    }

    // A caller may assign such a struct field by field.
    let is_assignable = !public.is_empty() && !public.iter().any(|it| it.is_readonly_field());
    if is_assignable && hidden.iter().any(|field| scope.is_reference(&field.sig.returns).is_no()) {
        lines.insert("private int _value".into());
    }
    lines
}

/// `void IJob.Run()`, in a class or as an interface's default.
fn explicit_implementations(ty: Type) -> Vec<Line> {
    let names: HashMap<_, _> = ty.members().map(|member| (member.token, &member.def.name)).collect();
    // A finalizer, a covariant override and a static member stand under their own names.
    let is_listed = |it: &ExplicitOverride| names.get(&it.body) == Some(&&it.name);
    let all =
        ty.explicit_overrides().iter().filter(|it| !is_listed(it) && ty.assembly.exposes(&it.declaring, ty.world));
    all.filter_map(|it| csharp::explicit_implementation(ty, it))
        .map(|line| (if line.ends_with('}') { "property" } else { "method" }, line))
        .collect()
}
