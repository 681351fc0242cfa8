//! Custom attribute values (ECMA-335 II.23.3).

use std::borrow::Cow;
use std::sync::Arc;

use super::{AssemblyName, Error, Module, Primitive, Reader, Result, Sig, Table, Token, TypeName, Value, col};
use crate::base::limits;
use crate::platform::is_framework_assembly;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Arguments {
    pub fixed: Vec<Value>,
    pub named: Vec<NamedArgument>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct NamedArgument {
    pub is_field: bool,
    pub name: String,
    /// The type that the member had, if that was a primitive, `string` or `object`.
    pub primitive: Option<Primitive>,
    pub value: Value,
}

impl NamedArgument {
    /// The field, or the property's setter.
    pub fn member_name(&self) -> String {
        if self.is_field { self.name.clone() } else { format!("set_{}", self.name) }
    }
}

impl Arguments {
    pub fn text(&self, position: usize) -> Option<String> {
        self.fixed.get(position)?.text()
    }

    pub fn integer(&self, position: usize) -> Option<i128> {
        self.fixed.get(position)?.integer()
    }

    /// What each `typeof` names.
    pub fn type_names(&self) -> impl Iterator<Item = &str> {
        let values = self.fixed.iter().chain(self.named.iter().map(|argument| &argument.value));
        let elements = values
            .flat_map(|value| if let Value::Array(items) = value { &items[..] } else { std::slice::from_ref(value) });
        elements.filter_map(|value| if let Value::Type(name) = value { Some(name.as_str()) } else { None })
    }

    /// Whether an `Obsolete` attribute is the one with which C# keeps older compilers from a newer feature.
    pub fn is_compiler_guard(&self) -> bool {
        self.text(0).is_some_and(|message| message.ends_with("not supported in this version of your compiler."))
    }

    /// Whether a `CompilerFeatureRequired` attribute only goes with `ref struct`, `required` or `closed`.
    pub fn is_feature_of_a_keyword(&self) -> bool {
        matches!(self.text(0).as_deref(), Some("RefStructs" | "RequiredMembers" | "ClosedClasses"))
    }

    pub fn named(&self, name: &str) -> Option<&Value> {
        self.named.iter().find(|argument| argument.name == name).map(|argument| &argument.value)
    }
}

/// Tells the underlying type of an enum, if its assembly is at hand.
pub type EnumWidths<'a> = &'a dyn Fn(&TypeName) -> Option<Primitive>;

enum Encoding {
    Primitive(Primitive),
    Type,
    Array(Box<Encoding>),
    /// An enum of unknown width, which hides where everything after it starts.
    Unknown,
}

struct Decoder<'a> {
    reader: Reader<'a>,
    assembly: &'a AssemblyName,
    widths: EnumWidths<'a>,
    is_lost: bool,
}

impl Module {
    /// The rows of the CustomAttribute table that are applied to `owner`.
    pub fn attributes(&self, owner: Token) -> impl Iterator<Item = u32> {
        self.rows_of(col::CustomAttribute::Parent, owner)
    }

    /// The class of a row of the CustomAttribute table.
    pub fn attribute_type(&self, row: u32) -> Result<Cow<'_, Arc<TypeName>>> {
        let parent = self.parent_of(self.token(col::CustomAttribute::Type, row)?)?;
        if parent.table != Table::TypeSpec {
            return self.type_name(parent).map(Cow::Borrowed);
        }
        let generic = self.type_of(parent)?;
        generic.type_name().cloned().map(Cow::Owned).ok_or_else(|| parent.damaged("an attribute type is expected"))
    }

    /// The types of the attributes on `owner` that can be read.
    pub fn attribute_types(&self, owner: Token) -> impl Iterator<Item = Arc<TypeName>> {
        self.attributes(owner).filter_map(|row| self.attribute_type(row).ok().map(Cow::into_owned))
    }

    /// A blob does not say how wide an enum is, so `widths` must.
    pub fn attribute_arguments(&self, row: u32, widths: EnumWidths) -> Result<Arguments> {
        let constructor = self.token(col::CustomAttribute::Type, row)?;
        let (parent, mut signature) = (self.parent_of(constructor)?, self.member_signature(constructor)?);
        if parent.table == Table::TypeSpec {
            signature = signature.substitute(self.type_of(parent)?.type_args(), &[]);
        }
        let reader = self.blob_reader(col::CustomAttribute::Value, row, "attribute blob")?;
        self.charge(reader.rest().len())?;
        decode(reader, &signature.params, &self.assembly(0)?.0, widths)
    }
}

pub fn decode(reader: Reader, params: &[Sig], assembly: &AssemblyName, widths: EnumWidths) -> Result<Arguments> {
    let mut arguments = Arguments::default();
    let mut decoder = Decoder { reader, assembly, widths, is_lost: false };
    if decoder.reader.is_at_end() && params.is_empty() {
        return Ok(arguments);
    }
    if decoder.reader.read::<u16>()? != 1 {
        return Err(decoder.reader.damaged());
    }
    for param in params {
        let encoding = decoder.encoding_of(param)?;
        arguments.fixed.push(decoder.value(&encoding, 0)?);
        if decoder.is_lost {
            return Ok(arguments);
        }
    }
    for _ in 0..decoder.reader.read::<u16>()? {
        const FIELD: u8 = 0x53;
        let is_field = decoder.reader.byte()? == FIELD;
        let encoding = decoder.read_encoding(0)?;
        let name = decoder.text()?.unwrap_or_default();
        let primitive = if let Encoding::Primitive(primitive) = encoding { Some(primitive) } else { None };
        arguments.named.push(NamedArgument { is_field, name, primitive, value: decoder.value(&encoding, 0)? });
        if decoder.is_lost {
            break;
        }
    }
    Ok(arguments)
}

impl Decoder<'_> {
    fn encoding_of(&self, sig: &Sig) -> Result<Encoding> {
        Ok(match sig.unmodified() {
            Sig::Primitive(primitive) => Encoding::Primitive(*primitive),
            Sig::Vector(element) => Encoding::Array(Box::new(self.encoding_of(element)?)),
            Sig::Named(named) if named.name.is("System", "Type") => Encoding::Type,
            Sig::Named(named) => self.enum_encoding(&named.name),
            _ => return Err(self.reader.damaged()),
        })
    }

    fn enum_encoding(&self, name: &TypeName) -> Encoding {
        (self.widths)(name).map_or(Encoding::Unknown, Encoding::Primitive)
    }

    fn read_encoding(&mut self, depth: usize) -> Result<Encoding> {
        within_limit(depth)?;
        Ok(match self.reader.byte()? {
            0x1D => Encoding::Array(Box::new(self.read_encoding(depth + 1)?)),
            0x50 => Encoding::Type,
            0x51 => Encoding::Primitive(Primitive::Object),
            0x55 => {
                let name = self.text()?.unwrap_or_default();
                parse_type_name(&name, self.assembly).map_or(Encoding::Unknown, |name| self.enum_encoding(&name))
            }
            code => Encoding::Primitive(Primitive::from_code(code).ok_or_else(|| self.reader.damaged())?),
        })
    }

    fn value(&mut self, encoding: &Encoding, depth: usize) -> Result<Value> {
        within_limit(depth)?;
        Ok(match encoding {
            Encoding::Primitive(Primitive::String) => {
                self.text()?.map_or(Value::Null, |text| Value::String(text.encode_utf16().collect()))
            }
            Encoding::Primitive(Primitive::Object) => {
                let boxed = self.read_encoding(depth + 1)?;
                self.value(&boxed, depth + 1)?
            }
            Encoding::Primitive(primitive) => Value::read(&mut self.reader, *primitive)?,
            Encoding::Type => self.text()?.map_or(Value::Null, Value::Type),
            Encoding::Array(element) => self.array(element, depth)?,
            Encoding::Unknown => {
                self.is_lost = true;
                Value::Raw(self.reader.rest().to_vec())
            }
        })
    }

    fn array(&mut self, element: &Encoding, depth: usize) -> Result<Value> {
        let length: u32 = self.reader.read()?;
        if length == u32::MAX {
            return Ok(Value::Null);
        }
        let mut items = Vec::new();
        while items.len() < length as usize && !self.is_lost {
            items.push(self.value(element, depth + 1)?);
        }
        Ok(Value::Array(items))
    }

    fn text(&mut self) -> Result<Option<String>> {
        if self.reader.peek()? == 0xFF {
            return self.reader.byte().map(|_| None);
        }
        let length = self.reader.count()?;
        Ok(Some(String::from_utf8_lossy(self.reader.take(length)?).into_owned()))
    }
}

fn within_limit(depth: usize) -> Result<()> {
    if depth > limits::NESTING {
        return Err(Error::Limit { what: "the nesting of an attribute value", limit: limits::NESTING });
    }
    Ok(())
}

/// The types in ``List`1[[Acme.Item, Acme]][], System.Collections`` that are named with their assembly.
pub fn types_in(text: &str, home: &AssemblyName) -> Vec<Arc<TypeName>> {
    // Only the names that a compiler makes up have characters to escape, and those are the caller's own.
    if text.contains('\\') {
        return Vec::new();
    }
    // For each open bracket, the text that stands directly in it.
    let (mut open, mut closed) = (vec![String::new()], Vec::new());
    for character in text.chars().take(limits::NAME_BYTES) {
        match (character, open.last_mut()) {
            ('[', _) => open.push(String::new()),
            (']', _) => closed.extend(open.pop()),
            ('*' | '&', _) | (_, None) => {}
            (_, Some(innermost)) => innermost.push(character),
        }
    }
    let qualified = closed.iter().chain(&open).filter(|part| part.contains(", ") && !part.starts_with(','));
    qualified.filter_map(|part| parse_type_name(part, home)).collect()
}

/// `Acme.Outer+Inner, Acme, Version=...`. Without an assembly, the type is in `home`.
fn parse_type_name(text: &str, home: &AssemblyName) -> Option<Arc<TypeName>> {
    let mut parts = text.split(',').map(str::trim);
    let mut path = parts.next()?.split('+').take(limits::NESTING);
    let mut assembly = home.clone();
    if let Some(name) = parts.next() {
        let key_token = parts.find_map(|part| part.strip_prefix("PublicKeyToken=")).filter(|token| *token != "null");
        assembly = AssemblyName { name: name.into(), is_framework: is_framework_assembly(name, key_token) };
    }

    let outermost = path.next()?;
    let (namespace, name) = outermost.rsplit_once('.').unwrap_or(("", outermost));
    let mut ty = TypeName::new(assembly.clone(), None, namespace, name);
    for nested in path {
        ty = TypeName::new(assembly.clone(), Some(ty), "", nested);
    }
    Some(ty)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_enum_of_unknown_width_keeps_its_bytes() {
        let params = [Sig::of(TypeName::core("Acme", "Level"), true, Vec::new())];
        let read =
            |widths| decode(Reader::new(&[1, 0, 7, 0, 0, 0], "test", 0), &params, &AssemblyName::CORE, widths).unwrap();
        assert_eq!(read(&|_| None).fixed, [Value::Raw(vec![7, 0, 0, 0])]);
        assert_eq!(read(&|_| Some(Primitive::Int16)).fixed, [Value::Integer(7)]);
    }

    #[test]
    fn typeof_names_its_type_arguments_too() {
        let names = types_in("A.Map`2+Node[[B.Key[,], B, Version=1.0.0.0],[System.Int32]][], A", &AssemblyName::CORE);
        let found: Vec<_> = names.iter().map(|name| format!("{name} in {}", name.assembly)).collect();
        assert_eq!(found, ["B.Key in B", "A.Map`2.Node in A"]);
        assert!(types_in(r"A.Map+<IEnumerable<K\, V>-GetEnumerator>d__3", &AssemblyName::CORE).is_empty());
        assert!(types_in("A.Map`2[K,V]", &AssemblyName::CORE).is_empty());
    }

    #[test]
    fn boxed_arrays_cannot_nest_without_end() {
        let blob = [&[1, 0][..], &[0x1D, 0x51, 1, 0, 0, 0].repeat(1000)].concat();
        let result = decode(Reader::new(&blob, "test", 0), &[Sig::OBJECT], &AssemblyName::CORE, &|_| None);
        assert!(matches!(result, Err(Error::Limit { .. })));
    }
}
