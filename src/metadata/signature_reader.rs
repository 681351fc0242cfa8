//! Decodes signature blobs (ECMA-335 II.23.2).

use std::sync::Arc;

use smol_str::SmolStr;

use super::schema::Column;
use super::signature::Shape;
use super::{Convention, Error, MethodSig, Module, Primitive, Reader, Result, Sig, Table, Token, col};
use crate::base::limits;

const FIELD: u8 = 0x06;
const GENERIC: u8 = 0x10;
const HAS_THIS: u8 = 0x20;
const VALUE_TYPE: u8 = 0x11;
const CLASS: u8 = 0x12;
const TYPE_PARAMETER: u8 = 0x13;
const ARRAY: u8 = 0x14;
const GENERIC_INSTANCE: u8 = 0x15;
const FUNCTION_POINTER: u8 = 0x1B;
const METHOD_PARAMETER: u8 = 0x1E;
const REQUIRED_MODIFIER: u8 = 0x1F;
const OPTIONAL_MODIFIER: u8 = 0x20;
const SENTINEL: u8 = 0x41;
const PINNED: u8 = 0x45;
const MOST_DIMENSIONS: u32 = 32;

struct Decoder<'m> {
    module: &'m Module,
    types: usize,
    parameters: usize,
}

impl Module {
    /// The name and signature of a method, field or member reference.
    pub fn member(&self, member: Token) -> Result<(SmolStr, MethodSig)> {
        Ok((SmolStr::new(self.member_name(member)?), self.member_signature(member)?))
    }

    pub fn member_signature(&self, member: Token) -> Result<MethodSig> {
        self.signature_in(self.member_blob(member)?)
    }

    /// The signature of a method, field, property, member reference or indirect call.
    pub fn signature<C: Column>(&self, column: C, row: u32) -> Result<MethodSig> {
        self.signature_in(self.blob_reader(column, row, "signature blob")?)
    }

    pub fn signature_in(&self, mut reader: Reader) -> Result<MethodSig> {
        self.decode(|decoder| decoder.method(&mut reader, 0))
    }

    /// The locals of a method body, or the arguments of a generic method.
    pub fn type_list<C: Column>(&self, column: C, row: u32) -> Result<Vec<Sig>> {
        let mut reader = self.blob_reader(column, row, "signature blob")?;
        reader.byte()?;
        self.decode(|decoder| decoder.list(&mut reader, 0))
    }

    /// The type that a definition, reference or specification token stands for.
    pub fn type_of(&self, token: Token) -> Result<Sig> {
        self.decode(|decoder| decoder.token(token, false, 0))
    }

    /// Whether two members have one signature, with each type in an assembly of one name. Nothing is built for this,
    /// and the answer is no for what is rare: arrays with a shape, and function pointers.
    pub fn has_same_signature(&self, member: Token, other: &Self, counterpart: Token) -> Result<bool> {
        let (mut ours, mut theirs) = (self.member_blob(member)?, other.member_blob(counterpart)?);
        // Each byte tells how many numbers follow it, and whether a type's token comes before those.
        let header = ours.peek()?;
        let mut numbers = if header & 0xF == FIELD { 1 } else { 2 + usize::from(header & GENERIC != 0) };
        loop {
            for _ in 0..numbers {
                if ours.compressed()? != theirs.compressed()? {
                    return Ok(false);
                }
            }
            if ours.is_at_end() || theirs.is_at_end() {
                return Ok(ours.is_at_end() && theirs.is_at_end());
            }

            let code = ours.byte()?;
            if code != theirs.byte()? || matches!(code, ARRAY | FUNCTION_POINTER) {
                return Ok(false);
            }
            if code == GENERIC_INSTANCE && ours.byte()? != theirs.byte()? {
                return Ok(false);
            }
            if matches!(code, VALUE_TYPE | CLASS | GENERIC_INSTANCE | REQUIRED_MODIFIER | OPTIONAL_MODIFIER)
                && !self.names_same_type(type_token(&mut ours)?, other, type_token(&mut theirs)?)
            {
                return Ok(false);
            }
            numbers = usize::from(matches!(code, GENERIC_INSTANCE | TYPE_PARAMETER | METHOD_PARAMETER));
        }
    }

    fn names_same_type(&self, token: Token, other: &Self, counterpart: Token) -> bool {
        match (self.type_name(token), other.type_name(counterpart)) {
            (Ok(ours), Ok(theirs)) => ours == theirs && ours.assembly.name == theirs.assembly.name,
            _ => false,
        }
    }

    fn decode<T>(&self, read: impl FnOnce(&mut Decoder) -> Result<T>) -> Result<T> {
        let mut decoder = Decoder { module: self, types: 0, parameters: 0 };
        self.charge(0)?;
        let result = read(&mut decoder);
        self.charge(decoder.types + decoder.parameters * limits::UNITS_PER_PARAMETER)?;
        result
    }
}

impl Decoder<'_> {
    fn method(&mut self, reader: &mut Reader, depth: usize) -> Result<MethodSig> {
        let header = reader.byte()?;
        let convention = match header & 0xF {
            0 => Convention::Managed,
            1 => Convention::Cdecl,
            2 => Convention::Stdcall,
            3 => Convention::Thiscall,
            4 => Convention::Fastcall,
            5 | 0xB => Convention::Vararg,
            FIELD => return Ok(MethodSig::of_field(self.ty(reader, depth)?)),
            8 => Convention::Property,
            9 => Convention::Unmanaged,
            _ => return Err(reader.damaged()),
        };
        let arity = if header & GENERIC != 0 { reader.compressed()? } else { 0 };
        if arity > u16::MAX.into() {
            return Err(reader.damaged());
        }
        let count = reader.count()?;
        let returns = self.ty(reader, depth)?;
        let mut params = Vec::with_capacity(count.min(64));
        while params.len() < count && reader.peek()? != SENTINEL {
            params.push(self.ty(reader, depth)?);
            self.parameters += 1;
        }
        let extra_arguments = (count - params.len()) as u32;
        Ok(MethodSig { convention, has_this: header & HAS_THIS != 0, arity, returns, params, extra_arguments })
    }

    fn list(&mut self, reader: &mut Reader, depth: usize) -> Result<Vec<Sig>> {
        let count = reader.count()?;
        let mut types = Vec::with_capacity(count.min(64));
        for _ in 0..count {
            types.push(self.ty(reader, depth)?);
        }
        Ok(types)
    }

    fn ty(&mut self, reader: &mut Reader, depth: usize) -> Result<Sig> {
        self.types += 1;
        if depth > limits::NESTING {
            return Err(Error::Limit { what: "the nesting of a signature", limit: limits::NESTING });
        }
        if self.types > limits::SIGNATURE_TYPES {
            return Err(Error::Limit { what: "the number of types in a signature", limit: limits::SIGNATURE_TYPES });
        }
        let (code, depth) = (reader.byte()?, depth + 1);
        Ok(match code {
            0x0F => Sig::Pointer(Arc::new(self.ty(reader, depth)?)),
            0x10 => Sig::ByRef(Arc::new(self.ty(reader, depth)?)),
            VALUE_TYPE | CLASS => self.token(type_token(reader)?, code == VALUE_TYPE, depth)?,
            TYPE_PARAMETER => Sig::TypeParameter(reader.compressed()?),
            ARRAY => Sig::Array(Arc::new(self.ty(reader, depth)?), Arc::new(shape(reader)?)),
            GENERIC_INSTANCE => {
                let is_value = reader.byte()? == VALUE_TYPE;
                let name = self.module.type_name(type_token(reader)?)?.clone();
                Sig::of(name, is_value, self.list(reader, depth)?)
            }
            FUNCTION_POINTER => Sig::FunctionPointer(Box::new(self.method(reader, depth)?)),
            0x1D => Sig::Vector(Arc::new(self.ty(reader, depth)?)),
            METHOD_PARAMETER => Sig::MethodParameter(reader.compressed()?),
            REQUIRED_MODIFIER | OPTIONAL_MODIFIER => {
                let modifier = Arc::new(self.token(type_token(reader)?, false, depth)?);
                Sig::Modified {
                    required: code == REQUIRED_MODIFIER,
                    modifier,
                    inner: Arc::new(self.ty(reader, depth)?),
                }
            }
            PINNED => self.ty(reader, depth)?,
            _ => Sig::Primitive(Primitive::from_code(code).ok_or_else(|| reader.damaged())?),
        })
    }

    fn token(&mut self, token: Token, is_value: bool, depth: usize) -> Result<Sig> {
        if token.table == Table::TypeSpec {
            let module = self.module;
            return self.ty(&mut module.blob_reader(col::TypeSpec::Signature, token.row, "signature blob")?, depth);
        }
        Ok(Sig::of(self.module.type_name(token)?.clone(), is_value, Vec::new()))
    }
}

/// Whether a signature may name a type that passes the test, which also learns whether it is named as a struct.
/// The blob is searched, not decoded. That is far faster, misses no class or struct, and may see one that is not there.
pub fn may_mention(blob: &[u8], mut test: impl FnMut(Token, bool) -> bool) -> bool {
    for (position, &code) in blob.iter().enumerate() {
        if matches!(code, VALUE_TYPE | CLASS)
            && let Ok(token) = type_token(&mut Reader::new(&blob[position + 1..], "signature blob", 0))
            && test(token, code == VALUE_TYPE)
        {
            return true;
        }
    }
    false
}

/// `List` in the signature of `List<int>`.
pub fn generic_type_of(blob: &[u8]) -> Option<Token> {
    let [GENERIC_INSTANCE, VALUE_TYPE | CLASS, rest @ ..] = blob else { return None };
    type_token(&mut Reader::new(rest, "signature blob", 0)).ok()
}

fn type_token(reader: &mut Reader) -> Result<Token> {
    let coded = reader.compressed()?;
    let table = [Table::TypeDef, Table::TypeRef, Table::TypeSpec].get(coded as usize & 3).copied();
    Ok(table.ok_or_else(|| reader.damaged())?.row(coded >> 2))
}

fn shape(reader: &mut Reader) -> Result<Shape> {
    let rank = reader.compressed()?;
    let sizes: Vec<_> = (0..reader.count()?).map(|_| reader.compressed()).collect::<Result<_>>()?;
    let lower_bounds: Vec<_> = (0..reader.count()?).map(|_| reader.compressed_signed()).collect::<Result<_>>()?;
    if !(1..=MOST_DIMENSIONS).contains(&rank) || sizes.len().max(lower_bounds.len()) > rank as usize {
        return Err(reader.damaged());
    }
    Ok(Shape { rank, sizes, lower_bounds })
}
