//! A use as C#: briefly for a sentence, or with a variable for each value, for a compiler.

use super::{Argument, Call, Cast, Form, Name, Use};
use crate::api::{Kind, Member, Reach, RefKind};
use crate::base::text::join;
use crate::metadata::{Primitive, Sig, Spelling};
use crate::syntax::csharp::operator_symbol;
use crate::syntax::{Names, Style, identifier};

pub(super) struct Speller<'w> {
    pub names: Names<'w>,
    /// The types of the variables `v0`, `v1` and so on. `None` in a sentence, which has literals instead.
    pub variables: Option<Vec<Sig>>,
    pub reach: Reach,
}

impl Call {
    /// As source would have it, for a call of something with `method`'s name.
    pub fn show(&self, method: Member, names: Names) -> String {
        Speller { names, variables: None, reach: Reach::Everyone }.call(self, method)
    }
}

impl<'w> Use<'w> {
    pub fn names(&self, style: Style) -> Names<'w> {
        Names::in_type(self.scope, style).with_parameters_of(self.member)
    }

    /// The subject of a sentence.
    pub fn show(&self) -> String {
        let mut speller = Speller { names: self.names(Style::Short), variables: None, reach: self.reach };
        let call = speller.call(&self.call, self.member);
        match &self.form {
            Form::WithoutImports => format!("{call} without the extension's namespace"),
            Form::UsingStatic => format!("{call} under using static"),
            Form::NewConstraint => "Source that needs the type to meet new()".into(),
            Form::Override if self.member.owner.is_interface() => "An explicit implementation of it".into(),
            Form::Override => "An override of it".into(),
            Form::Implements => "A subclass that implements an interface with it".into(),
            Form::MethodGroup(_) => "Source that converts it to a delegate".into(),
            Form::Initialize(value) => format!("{{ {call} = {} }}", speller.argument(value)),
            form => speller.statement(form, call),
        }
    }
}

impl Speller<'_> {
    /// Without the semicolon.
    pub fn statement(&mut self, form: &Form, call: String) -> String {
        match form {
            Form::Read(ty) => format!("{} x = {call}", self.names.of(ty)),
            Form::Reference(kind, ty) => format!("{}{} x = ref {call}", kind.prefix(), self.names.of(ty)),
            Form::Write(value) | Form::Initialize(value) => format!("{call} = {}", self.argument(value)),
            Form::Subscribe(value) => format!("{call} += {}", self.argument(value)),
            Form::Reassigned(ty) => format!("var x = {call}; x = {}", self.value(ty)),
            Form::Then(next) => {
                let is_operation = matches!(call.chars().next(), Some('(')) || call.ends_with(char::is_numeric);
                let result = if is_operation { format!("({call})") } else { call };
                let call = self.call_on(result, &next.call, next.member);
                self.statement(&next.form, call)
            }
            _ => call,
        }
    }

    pub fn call(&mut self, call: &Call, member: Member) -> String {
        match (Name::of(member), &call.arguments[..]) {
            (Name::Constructor, _) => format!("new {}({})", self.names.of(&call.receiver), self.arguments(call)),
            (Name::Conversion, [value]) => {
                let (ty, value) = (self.names.of(&call.receiver), self.argument(value));
                match call.cast {
                    Cast::None => format!("{ty} x = {value}"),
                    Cast::Plain => format!("({ty}){value}"),
                    Cast::Checked => format!("checked(({ty}){value})"),
                }
            }
            (Name::Operator(_), _) if let Some(symbol) = operator_symbol(member) => self.operation(call, &symbol),
            _ if member.name == "Deconstruct" && call.is_deconstruction() => {
                let variables = join(('a'..='z').take(call.arguments.len()).map(String::from), ", ");
                format!("var ({variables}) = {}", self.variable(&call.receiver))
            }
            _ => {
                let receiver = self.receiver(call, member);
                self.call_on(receiver, call, member)
            }
        }
    }

    /// A sentence leaves out the member's own type.
    fn receiver(&mut self, call: &Call, member: Member) -> String {
        if self.variables.is_none() {
            let is_own = !member.is_extension() && call.receiver.is_spelled_like(&member.owner.as_sig());
            return if is_own || call.is_static { String::new() } else { self.value(&call.receiver) };
        }
        match (call.is_static, self.reach) {
            (true, _) if member.is_virtual() => super::source::IMPLEMENTER.into(),
            // Through its type's name, a protected instance member that hides it would be passed over.
            (true, Reach::Subclasses) => String::new(),
            (true, _) => self.names.of(&call.receiver),
            (false, Reach::Subclasses) => "this".into(),
            (false, _) => self.value(&call.receiver),
        }
    }

    pub fn call_on(&mut self, receiver: String, call: &Call, member: Member) -> String {
        let or = |word: &'static str| if receiver.is_empty() { word } else { &receiver };
        match Name::of(member) {
            Name::Indexer => format!("{}[{}]", or("this"), self.arguments(call)),
            Name::Variable(_) => self.member_on(&receiver, call, member),
            _ if member.owner.kind() == Kind::Delegate && member.name == "Invoke" => {
                format!("{}({})", or("handler"), self.arguments(call))
            }
            _ => format!("{}({})", self.member_on(&receiver, call, member), self.arguments(call)),
        }
    }

    /// `list.ConvertAll<int>`.
    pub fn member_on(&self, receiver: &str, call: &Call, member: Member) -> String {
        let name = if let Name::Variable(name) = Name::of(member) { name } else { member.name.clone() };
        let written = join(call.type_arguments.iter().map(|ty| self.names.of(ty)), ", ");
        let written = if written.is_empty() { written } else { format!("<{written}>") };
        format!("{receiver}{}{}{written}", if receiver.is_empty() { "" } else { "." }, self.names.identifier(&name))
    }

    pub fn method_group(&mut self, call: &Call, member: Member) -> String {
        let receiver = self.receiver(call, member);
        self.member_on(&receiver, call, member)
    }

    fn operation(&mut self, call: &Call, symbol: &str) -> String {
        if let Some(plain) = symbol.strip_prefix("checked ") {
            return format!("checked({})", self.operation(call, plain));
        }
        // A compound operator is an instance method of its left operand.
        let mut operands = if call.is_static { Vec::new() } else { vec![self.variable(&call.receiver)] };
        operands.extend(call.arguments.iter().map(|operand| self.argument(operand)));
        match &operands[..] {
            [operand] if matches!(symbol, "true" | "false") => format!("{operand} ? 1 : 0"),
            [operand] => format!("{symbol}{operand}"),
            _ => operands.join(&format!(" {symbol} ")),
        }
    }

    pub fn arguments(&mut self, call: &Call) -> String {
        let mut list = Vec::new();
        for (index, argument) in call.arguments.iter().enumerate() {
            let value = self.argument(argument);
            list.push(match call.name_at(index) {
                Some(name) => format!("{}: {value}", self.names.identifier(name)),
                None => value,
            });
        }
        list.join(", ")
    }

    pub fn argument(&mut self, argument: &Argument) -> String {
        let is_sentence = self.variables.is_none();
        match argument {
            Argument::Value(ty) => self.value(ty),
            Argument::Reference(RefKind::Out, ty) if is_sentence => format!("out {} x", self.names.of(ty)),
            Argument::Reference(kind, ty) => format!("{}{}", kind.argument_prefix(), self.variable(ty)),
            Argument::OutVar => if is_sentence { "out var x" } else { "out var _" }.into(),
            Argument::Null => "null".into(),
            Argument::New => "new()".into(),
            Argument::Collection(element) => format!("[{}]", self.value(element)),
            Argument::Interpolated if is_sentence => "$\"{x}\"".into(),
            Argument::Interpolated => format!("$\"{{{}}}\"", self.variable(&Sig::STRING)),
            Argument::Lambda { params, returns } => {
                let declared = params.iter().zip('a'..='z').map(|(ty, name)| format!("{} {name}", self.names.of(ty)));
                format!("({}) => {}()", join(declared, ", "), self.function(returns))
            }
        }
    }

    /// A lambda's body must be a call, for its result to be dropped.
    fn function(&mut self, returns: &Sig) -> String {
        match &self.variables {
            Some(_) => self.variable(&super::call::delegate_type(&[], returns)),
            None if returns.is_void() => "Run".into(),
            None => format!("Get<{}>", self.names.of(returns)),
        }
    }

    fn value(&mut self, ty: &Sig) -> String {
        if self.variables.is_none() { literal(ty, self.names) } else { self.variable(ty) }
    }

    fn variable(&mut self, ty: &Sig) -> String {
        let Some(variables) = &mut self.variables else { return named_after(ty) };
        let name = format!("v{}", variables.len());
        variables.push(ty.clone());
        name
    }
}

/// A literal where the type has one, and else a variable that is named after it.
fn literal(ty: &Sig, names: Names) -> String {
    match ty {
        Sig::Primitive(Primitive::String) => "\"x\"".into(),
        Sig::Primitive(Primitive::Boolean) => "true".into(),
        Sig::Primitive(Primitive::Char) => "'x'".into(),
        Sig::Primitive(Primitive::Int32) => "1".into(),
        Sig::Primitive(Primitive::Int64) => "1L".into(),
        Sig::Primitive(Primitive::Single) => "1f".into(),
        Sig::Primitive(Primitive::Double) => "1.0".into(),
        Sig::Primitive(Primitive::Object) => "new object()".into(),
        Sig::Primitive(_) => format!("({})1", names.of(ty)),
        Sig::Vector(element) => format!("new[] {{ {} }}", literal(element, names)),
        _ if ty.is("System", "Decimal") => "1m".into(),
        _ if let Some(inner) = ty.nullable_of() => format!("({}){}", names.of(ty), literal(inner, names)),
        _ if ty.tuple_elements().len() > 1 => {
            format!("({})", join(ty.tuple_elements().iter().map(|element| literal(element, names)), ", "))
        }
        _ => named_after(ty),
    }
}

/// `stream` for `Stream` and for `IStream`.
fn named_after(ty: &Sig) -> String {
    let Sig::Named(named) = ty else { return "value".into() };
    let stem = named.name.stem();
    let word = stem.strip_prefix('I').filter(|rest| rest.starts_with(char::is_uppercase)).unwrap_or(stem);
    // Of the capitals in `XMLReader`, the last starts the next word.
    let capitals = word.bytes().take_while(u8::is_ascii_uppercase).count();
    let (start, rest) = word.split_at(if capitals > 1 && capitals < word.len() { capitals - 1 } else { capitals });
    let name = start.to_lowercase() + rest;
    identifier(&name).into_owned()
}
