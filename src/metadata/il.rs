//! Method bodies (ECMA-335 II.25.4 and III), reduced to what linking and following values need.

use std::sync::LazyLock;

use super::{Module, Reader, Result, Table, Token, Value, col, flags};

const TWO_BYTES: u8 = 0xFE;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CallKind {
    Direct,
    Virtual,
    New,
    Indirect,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FieldAccess {
    Load,
    Address,
    Store,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Op {
    Constant(Value),
    /// An index into the user string heap.
    String(u32),
    /// Widens the number on the stack to 64 bits.
    Widen {
        unsigned: bool,
    },
    Argument(u16),
    Local(u16),
    LocalAddress(u16),
    StoreLocal(u16),
    Duplicate,
    Call(CallKind, Token),
    Field {
        access: FieldAccess,
        is_static: bool,
        token: Token,
    },
    Box(Token),
    Cast(Token),
    Initialize(Token),
    Branch {
        pops: u8,
        targets: Vec<u32>,
        falls_through: bool,
    },
    /// Control does not go on to the next instruction.
    End,
    Other {
        pops: u8,
        pushes: u8,
        token: Option<Token>,
    },
}

#[derive(Debug, Clone, PartialEq)]
pub struct Instruction {
    pub offset: u32,
    pub op: Op,
}

impl Op {
    pub fn token(&self) -> Option<Token> {
        match *self {
            Op::Call(_, token) | Op::Field { token, .. } | Op::Box(token) | Op::Cast(token) | Op::Initialize(token) => {
                Some(token)
            }
            Op::Other { token, .. } => token,
            _ => None,
        }
    }
}

#[derive(Debug)]
pub struct Body {
    /// Of the code, in bytes.
    pub size: usize,
    pub locals: Option<Token>,
    pub instructions: Vec<Instruction>,
    pub catches: Vec<Catch>,
}

#[derive(Debug)]
pub struct Catch {
    pub exception_type: Token,
    /// Where the handler starts.
    pub offset: u32,
}

/// A method body whose instructions have not been decoded.
pub struct Code<'f> {
    pub locals: Option<Token>,
    bytes: &'f [u8],
    pub catches: Vec<Catch>,
}

/// An instruction that names a type or member.
pub struct Operand<'f> {
    /// With its prefix, if it has two bytes.
    pub opcode: u16,
    pub token: Token,
    /// From the instruction on.
    bytes: &'f [u8],
}

impl Module {
    /// The IL of a method, from the bytes of the whole file.
    pub fn code<'f>(&self, file: &'f [u8], method: u32) -> Result<Option<Code<'f>>> {
        let Some(offset) = self.code_offset(method)?.map(|offset| offset as usize) else { return Ok(None) };
        Code::read(Reader::new(file.get(offset..).unwrap_or_default(), "method body", offset)).map(Some)
    }

    /// The body of a method with a few instructions, read without the rest of the file. `None` for any other.
    pub fn short_body(&self, method: u32) -> Option<Body> {
        const MOST_BYTES: u64 = 512;
        let offset = self.code_offset(method).ok()??;
        let mut parts = self.source.open().ok()?;
        let bytes = parts.read(offset, MOST_BYTES.min(parts.size().checked_sub(offset)?), "method body").ok()?;
        Code::read(Reader::new(&bytes, "method body", 0)).and_then(Code::decode).ok()
    }

    /// The body of one method, of any length. The whole file is read only for a long one.
    pub fn single_body(&self, method: u32) -> Option<Body> {
        self.short_body(method).or_else(|| self.body(&self.source.bytes().ok()?, method).ok()?)
    }

    fn code_offset(&self, method: u32) -> Result<Option<u64>> {
        let address = self.number(col::MethodDef::Rva, method)?;
        if address == 0 || self.number(col::MethodDef::ImplFlags, method)? & flags::method::CODE_TYPE != 0 {
            return Ok(None);
        }
        self.image.locate(address, "method body address").map(Some)
    }

    pub fn body(&self, file: &[u8], method: u32) -> Result<Option<Body>> {
        self.code(file, method)?.map(Code::decode).transpose()
    }
}

impl<'f> Code<'f> {
    pub fn read(mut reader: Reader<'f>) -> Result<Self> {
        const TINY: u8 = 2;
        const MORE_SECTIONS: u16 = 8;
        if reader.peek()? & 3 == TINY {
            let size = reader.byte()? >> 2;
            return Ok(Self { locals: None, bytes: reader.take(size.into())?, catches: Vec::new() });
        }
        let (header, _stack, size, locals): (u16, u16, u32, u32) =
            (reader.read()?, reader.read()?, reader.read()?, reader.read()?);
        reader.take(usize::from(header >> 12).saturating_sub(3) * 4)?;
        let locals = Token::from_raw(locals).filter(|token| !token.is_nil());
        let mut code = Self { locals, bytes: reader.take(size as usize)?, catches: Vec::new() };
        if header & MORE_SECTIONS != 0 {
            reader.align(4);
            code.catches = catches(&mut reader)?;
        }
        Ok(code)
    }

    pub fn size(&self) -> usize {
        self.bytes.len()
    }

    pub fn decode(self) -> Result<Body> {
        let mut code = instructions(self.bytes);
        let mut instructions = Vec::with_capacity(self.size().min(4096) / 2);
        while !code.is_at_end() {
            instructions.push(Instruction { offset: code.position() as u32, op: op(&mut code)? });
        }
        Ok(Body { size: self.size(), locals: self.locals, instructions, catches: self.catches })
    }

    /// Steps over the other instructions, which is several times faster than decoding them.
    pub fn operands(&self) -> impl Iterator<Item = Result<Operand<'f>>> {
        let mut rest = self.bytes;
        std::iter::from_fn(move || next_operand(&mut rest).inspect_err(|_| rest = &[]).transpose())
    }
}

impl Operand<'_> {
    pub fn op(&self) -> Result<Op> {
        op(&mut instructions(self.bytes))
    }
}

fn instructions(bytes: &[u8]) -> Reader<'_> {
    Reader::new(bytes, "IL instruction", 0)
}

/// What follows an opcode of one byte.
#[derive(Clone, Copy)]
enum Follows {
    Bytes(u8),
    Token,
    /// Only decoding tells: a switch, a second byte, or no instruction at all.
    Unknown,
}

/// By opcode. It is worked out from `op`, so that the two cannot disagree.
static FOLLOWS: LazyLock<[Follows; 256]> = LazyLock::new(|| {
    std::array::from_fn(|opcode| {
        let sample = [opcode as u8, 1, 0, 0, Table::TypeRef as u8, 0, 0, 0, 0];
        let mut code = instructions(&sample);
        match op(&mut code) {
            Ok(op) if opcode != usize::from(TWO_BYTES) && op.token().is_some() => Follows::Token,
            Ok(_) if opcode != usize::from(TWO_BYTES) => Follows::Bytes(code.position() as u8 - 1),
            _ => Follows::Unknown,
        }
    })
});

fn next_operand<'f>(rest: &mut &'f [u8]) -> Result<Option<Operand<'f>>> {
    let follows = &*FOLLOWS;
    while let bytes @ &[first, ref after @ ..] = *rest {
        match (follows[usize::from(first)], after.split_first_chunk()) {
            (Follows::Bytes(count), _) if let Some(next) = after.get(count.into()..) => *rest = next,
            (Follows::Token, Some((raw, next))) if let Some(token) = Token::from_raw(u32::from_le_bytes(*raw)) => {
                *rest = next;
                return Ok(Some(Operand { opcode: first.into(), token, bytes }));
            }
            _ => {
                let mut code = instructions(bytes);
                let token = op(&mut code)?.token();
                *rest = code.rest();
                if let (Some(token), Some(&second)) = (token, after.first()) {
                    return Ok(Some(Operand { opcode: u16::from_be_bytes([first, second]), token, bytes }));
                }
            }
        }
    }
    Ok(None)
}

fn catches(reader: &mut Reader) -> Result<Vec<Catch>> {
    const FAT: u32 = 0x40;
    const TYPED_CATCH: u32 = 0;
    let header: u32 = reader.read()?;
    let (size, clause) = if header & FAT != 0 { (header >> 8, 24) } else { (header >> 8 & 0xFF, 12) };
    let mut catches = Vec::new();
    for _ in 0..size / clause {
        let (kind, handler): (u32, u32) = if header & FAT != 0 {
            let (kind, _, handler, _) = (reader.read()?, reader.take(8)?, reader.read()?, reader.take(4)?);
            (kind, handler)
        } else {
            let (kind, _, handler, _) = (reader.read::<u16>()?, reader.take(3)?, reader.read::<u16>()?, reader.byte()?);
            (kind.into(), handler.into())
        };
        if let Some(exception_type) = Token::from_raw(reader.read()?)
            && kind == TYPED_CATCH
        {
            catches.push(Catch { exception_type, offset: handler });
        }
    }
    Ok(catches)
}

fn token(code: &mut Reader) -> Result<Token> {
    Token::from_raw(code.read()?).ok_or_else(|| code.damaged())
}

fn plain(pops: u8, pushes: u8) -> Op {
    Op::Other { pops, pushes, token: None }
}

fn typed(pops: u8, pushes: u8, code: &mut Reader) -> Result<Op> {
    Ok(Op::Other { pops, pushes, token: Some(token(code)?) })
}

fn skip(operand: usize, op: Op, code: &mut Reader) -> Result<Op> {
    code.take(operand).map(|_| op)
}

fn branch(pops: u8, is_short: bool, code: &mut Reader) -> Result<Op> {
    let delta: i32 = if is_short { code.read::<i8>()?.into() } else { code.read()? };
    Ok(Op::Branch { pops, targets: vec![(code.position() as u32).wrapping_add_signed(delta)], falls_through: pops > 0 })
}

fn switch(code: &mut Reader) -> Result<Op> {
    let count: u32 = code.read()?;
    let (deltas, _) = code.take((count as usize).saturating_mul(4))?.as_chunks();
    let next = code.position() as u32;
    let targets = deltas.iter().map(|&delta| next.wrapping_add_signed(i32::from_le_bytes(delta))).collect();
    Ok(Op::Branch { pops: 1, targets, falls_through: true })
}

fn op(code: &mut Reader) -> Result<Op> {
    let opcode = code.byte()?;
    let integer = |value: i64| Op::Constant(Value::Integer(value.into()));
    let field = |access, is_static, code: &mut Reader| token(code).map(|token| Op::Field { access, is_static, token });
    Ok(match opcode {
        0x00 | 0x01 => plain(0, 0),
        0x02..=0x05 => Op::Argument(u16::from(opcode - 0x02)),
        0x06..=0x09 => Op::Local(u16::from(opcode - 0x06)),
        0x0A..=0x0D => Op::StoreLocal(u16::from(opcode - 0x0A)),
        0x0E => Op::Argument(code.byte()?.into()),
        0x0F => skip(1, plain(0, 1), code)?,
        0x10 => skip(1, plain(1, 0), code)?,
        0x11 => Op::Local(code.byte()?.into()),
        0x12 => Op::LocalAddress(code.byte()?.into()),
        0x13 => Op::StoreLocal(code.byte()?.into()),
        0x14 => Op::Constant(Value::Null),
        0x15..=0x1E => integer(i64::from(opcode) - 0x16),
        0x1F => integer(code.read::<i8>()?.into()),
        0x20 => integer(code.read::<i32>()?.into()),
        0x21 => integer(code.read()?),
        0x22 => Op::Constant(Value::Single(code.read()?)),
        0x23 => Op::Constant(Value::Double(code.read()?)),
        0x25 => Op::Duplicate,
        0x26 => plain(1, 0),
        0x27 => typed(0, 0, code)?,
        0x28 => Op::Call(CallKind::Direct, token(code)?),
        0x29 => Op::Call(CallKind::Indirect, token(code)?),
        0x2A | 0x7A | 0xDC => Op::End,
        0x2B | 0x38 => branch(0, opcode == 0x2B, code)?,
        0x2C | 0x2D | 0x39 | 0x3A => branch(1, opcode < 0x38, code)?,
        0x2E..=0x37 | 0x3B..=0x44 => branch(2, opcode < 0x38, code)?,
        0x45 => switch(code)?,
        0x6A | 0xD3 => Op::Widen { unsigned: false },
        0x6E | 0xE0 => Op::Widen { unsigned: true },
        // Indirect loads, negation, conversions and the length of an array.
        0x46..=0x50 | 0x65..=0x6D | 0x76 | 0x82..=0x8B | 0x8E | 0xB3..=0xBA | 0xC3 | 0xD1..=0xD5 => plain(1, 1),
        0x51..=0x57 | 0xDF => plain(2, 0),
        // Arithmetic, and loads from an array.
        0x58..=0x64 | 0x90..=0x9A | 0xD6..=0xDB => plain(2, 1),
        0x6F => Op::Call(CallKind::Virtual, token(code)?),
        0x70 | 0x81 => typed(2, 0, code)?,
        0x71 | 0x79 | 0x8D | 0xC2 | 0xC6 => typed(1, 1, code)?,
        0x72 => Op::String(code.read::<u32>()? & 0xFF_FFFF),
        0x73 => Op::Call(CallKind::New, token(code)?),
        0x74 | 0x75 | 0xA5 => Op::Cast(token(code)?),
        0x7B | 0x7E => field(FieldAccess::Load, opcode == 0x7E, code)?,
        0x7C | 0x7F => field(FieldAccess::Address, opcode == 0x7F, code)?,
        0x7D | 0x80 => field(FieldAccess::Store, opcode == 0x80, code)?,
        0x8C => Op::Box(token(code)?),
        0x8F | 0xA3 => typed(2, 1, code)?,
        0x9B..=0xA2 => plain(3, 0),
        0xA4 => typed(3, 0, code)?,
        0xD0 => typed(0, 1, code)?,
        0xDD | 0xDE => branch(0, opcode == 0xDE, code)?,
        TWO_BYTES => two_byte_op(code)?,
        _ => return Err(code.damaged()),
    })
}

fn two_byte_op(code: &mut Reader) -> Result<Op> {
    Ok(match code.byte()? {
        0x00 => plain(0, 1),
        0x01..=0x05 => plain(2, 1),
        0x06 | 0x1C => typed(0, 1, code)?,
        0x07 => typed(1, 1, code)?,
        0x09 => Op::Argument(code.read()?),
        0x0A => skip(2, plain(0, 1), code)?,
        0x0B => skip(2, plain(1, 0), code)?,
        0x0C => Op::Local(code.read()?),
        0x0D => Op::LocalAddress(code.read()?),
        0x0E => Op::StoreLocal(code.read()?),
        0x0F | 0x1D => plain(1, 1),
        0x11 | 0x1A => Op::End,
        0x12 | 0x19 => skip(1, plain(0, 0), code)?,
        0x13 | 0x14 | 0x1E => plain(0, 0),
        0x15 => Op::Initialize(token(code)?),
        0x16 => typed(0, 0, code)?,
        0x17 | 0x18 => plain(3, 0),
        _ => return Err(code.damaged()),
    })
}
