//! A use as a whole C# file, which compiles against the version that it was written for.

use itertools::Itertools;

use super::spelling::Speller;
use super::{Argument, Cast, Form, Name, Use};
use crate::api::constraints::Scope;
use crate::api::{GenericParameter, Item, Mark, Member, Reach, Type};
use crate::base::text::join;
use crate::metadata::{Sig, Spelling};
use crate::syntax::{Names, Style, csharp, is_written};

/// The type parameter through which a static virtual member of an interface is called.
pub(super) const IMPLEMENTER: &str = "TImplementer";

impl Use<'_> {
    /// `rivals` are extension methods that the file is to see too. `None` if C# cannot write one of its names.
    pub fn source(&self, rivals: &[Member]) -> Option<String> {
        let names = self.names(Style::Source);
        let is_derived = self.reach == Reach::Subclasses || matches!(self.form, Form::Override);
        let members = if matches!(self.form, Form::Override) { self.overriding(names) } else { self.using(names) };
        let generics = self.scope.generics();
        let (parameters, constraints) =
            (type_parameters(generics, None, names), csharp::constraints(self.scope, None, generics, names));

        let owner =
            names.of(&if self.member.is_conversion() { self.scope.as_sig() } else { self.call.receiver.clone() });
        let declaration = if matches!(self.form, Form::Implements) {
            let (ty, name) = (csharp::return_type(self.member, names), self.member.item().name().to_owned());
            let (name, keyword) = (names.identifier(&name), csharp::type_keyword(self.scope));
            format!(
                "abstract {keyword} Witness{parameters} : {owner}, Witness{parameters}.IOwn{constraints} {{ extern Witness(); interface IOwn {{ {ty} {name} {{ get; }} }} }}"
            )
        } else if !is_derived {
            format!("class Witness{parameters}{constraints} {{ {members} }}")
        } else if self.scope.is_interface() {
            format!("interface Witness{parameters} : {owner}{constraints} {{ {members} }}")
        } else {
            // An external constructor calls none of the base class's.
            let own = if self.member.is_constructor() { "" } else { "extern Witness(); " };
            let keyword = csharp::type_keyword(self.scope);
            format!("abstract {keyword} Witness{parameters} : {owner}{constraints} {{ {own}{members} }}")
        };
        // What is obsolete as an error can be used only by what is obsolete itself.
        let attribute = if self.member.item().is_obsolete() { "[global::System.Obsolete] " } else { "" };
        let modifier = if self.has_pointer() { "unsafe " } else { "" };
        let code = format!("{}{attribute}{modifier}{declaration}", self.imports(rivals, names));
        if is_written(&code) { Some(code) } else { None }
    }

    fn imports(&self, rivals: &[Member], names: Names) -> String {
        if matches!(self.form, Form::UsingStatic) {
            return format!("using static {}; ", names.of(&self.call.receiver));
        }
        let mut methods = [&[self.member], rivals].concat();
        match &self.form {
            Form::Then(next) => methods.push(next.member),
            Form::WithoutImports => methods.clear(),
            _ => {}
        }
        let namespaces = methods.iter().filter(|it| it.is_extension()).map(|it| &it.owner.name.namespace);
        join(namespaces.filter(|it| !it.is_empty()).unique().map(|it| format!("using {}; ", names.namespace(it))), "")
    }

    fn has_pointer(&self) -> bool {
        self.call.outer_types().chain(self.member.sig.types()).any(|ty| ty.any(&mut Sig::is_pointer))
    }

    /// The member's own type parameters, if the use names any.
    fn method_generics(&self) -> &[GenericParameter] {
        let is_open = self.call.outer_types().any(|ty| ty.any(&mut |part| matches!(part, Sig::MethodParameter(_))));
        if is_open { &self.member.def.generics } else { &[] }
    }

    /// A method whose parameters are the values that the use needs.
    fn using(&self, names: Names) -> String {
        let (member, mut speller) = (self.member, Speller { names, variables: Some(Vec::new()), reach: self.reach });
        if member.is_constructor() && self.reach == Reach::Subclasses {
            let arguments = speller.arguments(&self.call);
            let attribute = if member.marks.has(Mark::SetsRequiredMembers) { SETS_REQUIRED_MEMBERS } else { "" };
            let variables = self.declared(speller);
            return format!("{attribute}Witness({variables}) : base({arguments}) {{ }}");
        }

        let generics = self.method_generics();
        let constraints = csharp::constraints(member.owner, Some(member), generics, names);
        let (mut delegate, body) = (String::new(), self.body(&mut speller));
        if let Form::MethodGroup(result) = &self.form {
            let parameters = delegate_parameters(self, names);
            let name = format!("Group{}", type_parameters(generics, None, names));
            delegate = format!(
                "delegate {}{} {name}({parameters}){constraints}; ",
                member.return_kind().prefix(),
                names.of(result)
            );
        }
        let variables = self.declared(speller);
        let implementer = if member.is_static() && member.is_virtual() { Some(IMPLEMENTER) } else { None };
        let bound = join(implementer.map(|it| format!(" where {it} : {}", names.of(&self.call.receiver))), "");
        let parameters = type_parameters(generics, implementer, names);
        let modifier = if self.call.is_static && self.reach == Reach::Subclasses { "static " } else { "" };
        format!("{delegate}{modifier}void Use{parameters}({variables}){constraints}{bound} {{ {body}; }}")
    }

    /// A ref struct that is passed by reference could capture the other variables, unless it is `scoped`.
    fn declared(&self, speller: Speller) -> String {
        let scope = Scope::in_type(self.scope);
        let is_by_reference = |ty: &Sig| {
            self.call
                .arguments
                .iter()
                .any(|it| matches!(it, Argument::Reference(_, passed) if passed.is_spelled_like(ty)))
        };
        let mut declarations = Vec::new();
        for (index, ty) in speller.variables.iter().flatten().enumerate() {
            let scoped = if scope.is_ref_struct(ty) && is_by_reference(ty) { "scoped " } else { "" };
            declarations.push(format!("{scoped}{} v{index}", speller.names.of(ty)));
        }
        declarations.join(", ")
    }

    fn body(&self, speller: &mut Speller) -> String {
        let (member, call, names) = (self.member, &self.call, speller.names);
        match &self.form {
            Form::NewConstraint => {
                format!("void Make<TNew>() where TNew : new() {{ }} Make<{}>()", names.of(&call.receiver))
            }
            Form::MethodGroup(_) => {
                let type_arguments = type_parameters(self.method_generics(), None, names);
                format!("Group{type_arguments} x = {}", speller.method_group(call, member))
            }
            Form::UsingStatic => speller.call_on(String::new(), call, member),
            Form::Initialize(value) => self.initializer(value, speller),
            form => {
                let mut expression = speller.call(call, member);
                if member.is_constructor() {
                    expression += &required_members(member, names);
                }
                let is_operation =
                    member.is_operator() && call.is_static && (call.cast > Cast::None || !member.is_conversion());
                let is_no_statement = is_operation || matches!(Name::of(member), Name::Indexer | Name::Variable(_));
                let statement = speller.statement(form, expression);
                if is_no_statement && matches!(form, Form::Alone) { format!("_ = {statement}") } else { statement }
            }
        }
    }

    /// Through a type parameter, as the type's own constructors are beside the point.
    fn initializer(&self, value: &Argument, speller: &mut Speller) -> String {
        let target = match Name::of(self.member) {
            Name::Indexer => format!("[{}]", speller.arguments(&self.call)),
            _ => speller.member_on("", &self.call, self.member),
        };
        let (ty, value) = (speller.names.of(&self.call.receiver), speller.argument(value));
        if !self.scope.is_sealed() {
            // A protected member is reached only through the subclass itself.
            let subclass = format!("Witness{}", type_parameters(self.scope.generics(), None, speller.names));
            let ty = if self.reach == Reach::Subclasses { subclass } else { ty };
            return format!("void Make<TNew>() where TNew : {ty}, new() => _ = new TNew {{ {target} = {value} }}");
        }
        let constructor =
            self.scope.named(".ctor").filter(|it| it.reach() == Reach::Everyone).min_by_key(|it| it.params.len());
        let arguments = constructor.map(|it| speller.arguments(&super::probe::full(&super::Candidate::of(it))));
        format!("_ = new {ty}({}) {{ {target} = {value} }}", arguments.unwrap_or_default())
    }

    fn overriding(&self, names: Names) -> String {
        let member = self.member;
        let reach = member.item().members().iter().map(|part| part.reach()).max().unwrap_or(member.reach());
        let declared = Names::in_shim(member, self.scope, Style::Source);
        let (modifiers, interface) = match (self.scope.is_interface(), reach) {
            (true, _) => (if member.is_static() { "static " } else { "" }, names.of(&self.scope.as_sig()) + "."),
            (false, Reach::Subclasses) => ("protected override ", String::new()),
            (false, _) => ("public override ", String::new()),
        };
        let parameters = csharp::parameters(member, declared);
        let Item::Property(property) = member.item() else {
            let name = match csharp::operator_symbol(member) {
                Some(symbol) => format!("operator {symbol}"),
                None => format!("{}{}", names.identifier(&member.name), names.type_parameters(&member.generics)),
            };
            let (result, hints) = (csharp::return_type(member, declared), nullable_hints(member, names));
            return format!("{modifiers}{result} {interface}{name}({parameters}){hints} => throw null;");
        };

        let name =
            if property.is_indexer() { format!("this[{parameters}]") } else { names.identifier(&property.name).into() };
        let accessor = |it: &Member| {
            let access = if it.reach() < reach && !self.scope.is_interface() { "protected " } else { "" };
            format!("{access}{} => throw null; ", csharp::accessor_keyword(*it))
        };
        let (keyword, ty) =
            (if property.is_event() { "event " } else { "" }, csharp::property_type(&property, declared));
        format!("{modifiers}{keyword}{ty} {interface}{name} {{ {}}}", join(property.accessors.iter().map(accessor), ""))
    }
}

const SETS_REQUIRED_MEMBERS: &str = "[global::System.Diagnostics.CodeAnalysis.SetsRequiredMembers] ";

/// Without variance, which only an interface or a delegate may have.
fn type_parameters(generics: &[GenericParameter], more: Option<&str>, names: Names) -> String {
    let list = join(generics.iter().map(|it| it.name.as_str()).chain(more).map(|name| names.identifier(name)), ", ");
    if list.is_empty() { list } else { format!("<{list}>") }
}

fn delegate_parameters(usage: &Use, names: Names) -> String {
    let skipped = usage.member.params.len().saturating_sub(usage.call.arguments.len());
    let parameters = usage.member.ref_kinds().skip(skipped).zip(usage.call.arguments.iter().filter_map(Argument::ty));
    join(parameters.enumerate().map(|(index, (kind, ty))| format!("{}{} p{index}", kind.prefix(), names.of(ty))), ", ")
}

/// In an override, `T?` is `Nullable<T>` unless a clause says otherwise.
fn nullable_hints(method: Member, names: Names) -> String {
    let scope = crate::api::constraints::Scope::in_member(method);
    let mut hints = String::new();
    for (position, parameter) in (0..).zip(&method.generics) {
        let hint = if scope.is_reference(&Sig::MethodParameter(position)).is_yes() { "class" } else { "default" };
        if !parameter.has(crate::metadata::flags::generic::STRUCT) {
            hints += &format!(" where {} : {hint}", names.identifier(&parameter.name));
        }
    }
    hints
}

/// ` { Name = default }`, or nothing.
fn required_members(constructor: Member, names: Names) -> String {
    if constructor.marks.has(Mark::SetsRequiredMembers) || !constructor.marks.has(Mark::CompilerFeatureRequired) {
        return String::new();
    }
    let members = constructor.owner.known_lineage().flat_map(Type::members);
    let required = members.filter(|it| it.marks.has(Mark::RequiredMember)).map(|it| it.item().name().to_owned());
    format!(" {{ {} }}", join(required.unique().map(|name| format!("{} = default", names.identifier(&name))), ", "))
}
