//! Follows constants and static types over the evaluation stack, to learn what each call is given.

use std::rc::Rc;

use foldhash::{HashMap, HashSet};

use super::reference::{Reference, References};
use crate::api::{Member, docid};
use crate::base::limits;
use crate::metadata::il::{Body, CallKind, FieldAccess, Instruction, Op};
use crate::metadata::{BySpelling, Decimal, Primitive, Sig, Token, Value, col};

/// What is known of one entry of the stack.
#[derive(Clone, Default, PartialEq)]
pub struct Operand {
    pub value: Option<Value>,
    ty: Option<Rc<BySpelling<Sig>>>,
    address_of_local: Option<u16>,
}

pub struct CallMade {
    /// Absent for an attribute.
    pub offset: Option<u32>,
    pub reference: Rc<Reference>,
    pub receiver: Operand,
    pub arguments: Vec<Operand>,
}

struct Machine<'a, 'w> {
    method: Member<'w>,
    references: &'a mut References<'w>,
    local_types: Vec<Sig>,
    stack: Vec<Operand>,
    /// The constants that locals hold, within one basic block.
    local_values: HashMap<u16, Value>,
    /// The stack that earlier branches bring to an offset.
    arriving: HashMap<u32, Vec<Operand>>,
    is_unreachable: bool,
    calls: Vec<CallMade>,
}

impl Operand {
    fn new(ty: Option<&Sig>, value: Option<Value>) -> Self {
        Self { value, ty: ty.map(|ty| Rc::new(BySpelling(ty.stripped()))), address_of_local: None }
    }

    pub fn ty(&self) -> Option<&Sig> {
        self.ty.as_ref().map(|ty| &ty.0)
    }
}

impl CallMade {
    pub fn of_attribute(constructor: Rc<Reference>, values: Vec<Value>) -> Self {
        let arguments = values.into_iter().map(|value| Operand::new(None, Some(value))).collect();
        Self { offset: None, reference: constructor, receiver: Operand::default(), arguments }
    }
}

pub fn calls_made<'w>(body: &Body, method: Member<'w>, references: &mut References<'w>) -> Vec<CallMade> {
    let mut branch_targets = HashSet::<u32>::default();
    for instruction in &body.instructions {
        if let Op::Branch { targets, .. } = &instruction.op {
            branch_targets.extend(targets);
        }
    }
    let local_types =
        body.locals.and_then(|token| references.module.type_list(col::StandAloneSig::Signature, token.row).ok());
    let mut machine = Machine {
        method,
        references,
        local_types: local_types.unwrap_or_default(),
        stack: Vec::new(),
        local_values: HashMap::default(),
        arriving: HashMap::default(),
        is_unreachable: false,
        calls: Vec::new(),
    };

    for instruction in &body.instructions {
        if machine.is_unreachable || branch_targets.contains(&instruction.offset) {
            machine.start_block(instruction.offset);
        }
        machine.step(instruction);
    }
    machine.calls
}

/// Keeps what two ways to one instruction agree on.
fn merge(mut stack: Vec<Operand>, other: &[Operand]) -> Vec<Operand> {
    if stack.len() != other.len() {
        return Vec::new();
    }
    for (own, other) in stack.iter_mut().zip(other) {
        if own != other {
            *own = Operand::default();
        }
    }
    stack
}

impl Machine<'_, '_> {
    fn push(&mut self, ty: Option<&Sig>, value: Option<Value>) {
        self.stack.push(Operand::new(ty, value));
    }

    /// An empty stack gives what is not known, as at the start of a handler.
    fn pop(&mut self) -> Operand {
        self.stack.pop().unwrap_or_default()
    }

    fn discard(&mut self, count: usize) {
        self.stack.truncate(self.stack.len().saturating_sub(count));
    }

    fn set_local(&mut self, index: u16, value: Option<Value>) {
        match value {
            Some(value) => self.local_values.insert(index, value),
            None => self.local_values.remove(&index),
        };
    }

    fn start_block(&mut self, offset: u32) {
        let own = std::mem::take(&mut self.stack);
        self.stack = match self.arriving.remove(&offset) {
            Some(other) if self.is_unreachable => other,
            Some(other) => merge(own, &other),
            None if self.is_unreachable => Vec::new(),
            None => own,
        };
        self.local_values.clear();
        self.is_unreachable = false;
    }

    fn branch(&mut self, targets: &[u32]) {
        if self.stack.len() > limits::STACK_DEPTH {
            let (owner, limit) = (self.method.owner, limits::STACK_DEPTH);
            let message =
                format!("Its arguments were not all followed: it holds more than {limit} values across a branch.");
            owner.world.note_skipped(owner.assembly.name(), docid::of_member(self.method), message);
            self.stack.clear();
        }
        for &target in targets {
            let stack = match self.arriving.remove(&target) {
                Some(other) => merge(other, &self.stack),
                None => self.stack.clone(),
            };
            self.arriving.insert(target, stack);
        }
    }

    fn step(&mut self, instruction: &Instruction) {
        let module = self.references.module;
        match instruction.op {
            Op::Constant(ref value) => self.push(None, Some(value.clone())),
            Op::String(index) => self.push(None, module.heaps.user_string(index).ok()),
            Op::Widen { unsigned } => {
                let number = self.pop().value.and_then(|value| value.integer());
                self.push(
                    None,
                    number.map(|number| Value::Integer(if unsigned { (number as u32).into() } else { number })),
                );
            }
            Op::Argument(index) => self.push(self.argument_type(index).as_ref(), None),
            Op::Local(index) => {
                let value = self.local_values.get(&index).cloned();
                self.stack.push(Operand::new(self.local_types.get(usize::from(index)), value));
            }
            // Whatever takes the address may write through it.
            Op::LocalAddress(index) => {
                self.stack.push(Operand {
                    value: self.local_values.remove(&index),
                    ty: None,
                    address_of_local: Some(index),
                });
            }
            Op::StoreLocal(index) => {
                let value = self.pop().value;
                self.set_local(index, value);
            }
            Op::Initialize(_) => {
                if let Some(local) = self.pop().address_of_local {
                    self.set_local(local, Some(Value::Null));
                }
            }
            Op::Duplicate => self.stack.push(self.stack.last().cloned().unwrap_or_default()),
            Op::Box(token) => {
                let value = self.pop().value;
                self.push(module.type_of(token).ok().as_ref(), value);
            }
            Op::Cast(token) => {
                let value = self.pop().value.filter(|value| *value == Value::Null);
                self.push(module.type_of(token).ok().as_ref(), value);
            }
            Op::Call(kind, token) => self.call(kind, token, instruction.offset),
            Op::Field { access, is_static, token } => self.access_field(access, is_static, token),
            Op::Branch { pops, ref targets, falls_through } => {
                self.discard(pops.into());
                self.branch(targets);
                self.is_unreachable = !falls_through;
            }
            Op::End => self.is_unreachable = true,
            Op::Other { pops, pushes, .. } => {
                self.discard(pops.into());
                if pushes > 0 {
                    self.push(None, None);
                }
            }
        }
    }

    /// In a struct, `this` is an address.
    fn argument_type(&self, index: u16) -> Option<Sig> {
        let (sig, owner) = (&self.method.sig, self.method.owner);
        match usize::from(index).checked_sub(usize::from(sig.has_this)) {
            Some(position) => sig.params.get(position).cloned(),
            None if owner.kind().is_value() => None,
            None => Some(owner.as_sig()),
        }
    }

    fn access_field(&mut self, access: FieldAccess, is_static: bool, token: Token) {
        self.discard(usize::from(!is_static));
        match (access, self.references.get(token)) {
            (FieldAccess::Store, _) => self.discard(1),
            (FieldAccess::Load, Some(field)) => self.push(Some(&field.instantiated_sig().returns), well_known(&field)),
            (FieldAccess::Load | FieldAccess::Address, _) => self.push(None, None),
        }
    }

    fn call(&mut self, kind: CallKind, token: Token, offset: u32) {
        let reference = if kind == CallKind::Indirect { None } else { self.references.get(token) };
        // How much it takes is not known, so nothing below it is either.
        let Some(reference) = reference else { return self.stack.clear() };
        self.discard(reference.extra_arguments as usize);
        let mut arguments: Vec<_> = reference.sig.params.iter().map(|_| self.pop()).collect();
        arguments.reverse();
        let receiver = if reference.sig.has_this && kind != CallKind::New { self.pop() } else { Operand::default() };

        let value = constructed(&reference, &arguments);
        if kind == CallKind::New {
            self.push(Some(&reference.parent), value);
        } else {
            if let Some(local) = receiver.address_of_local {
                self.set_local(local, value);
            }
            if !reference.sig.returns.unmodified().is_void() {
                self.push(Some(&reference.instantiated_sig().returns), None);
            }
        }
        self.calls.push(CallMade { offset: Some(offset), reference, receiver, arguments });
    }
}

/// IL has no unsigned constants, so a number is read by the type that receives it.
pub fn as_type(number: i128, ty: &Sig) -> i128 {
    match ty.without_nullable() {
        Sig::Primitive(Primitive::UInt32) => (number as u32).into(),
        Sig::Primitive(Primitive::UInt64) => (number as u64).into(),
        _ => number,
    }
}

/// The fields from which compilers load a default.
fn well_known(field: &Reference) -> Option<Value> {
    const LARGEST: i128 = (1 << 96) - 1;
    if field.parent.is("System", "Type") && field.name == "Missing" {
        return Some(Value::Missing);
    }
    if !field.parent.is("System", "Decimal") {
        return None;
    }
    let number = match &*field.name {
        "Zero" => 0,
        "One" => 1,
        "MinusOne" => -1,
        "MaxValue" => LARGEST,
        "MinValue" => -LARGEST,
        _ => return None,
    };
    Some(Value::Decimal(Decimal::of_integer(number)))
}

/// The constructors with which compilers build a default.
fn constructed(constructor: &Reference, arguments: &[Operand]) -> Option<Value> {
    let Reference { parent, name, sig, .. } = constructor;
    if name != ".ctor" {
        return None;
    }
    if parent.nullable_of().is_some() {
        return arguments.first()?.value.clone();
    }
    let numbers: Vec<_> = arguments.iter().map(|argument| argument.value.as_ref()?.integer()).collect::<Option<_>>()?;
    match numbers[..] {
        [ticks] if parent.is("System", "DateTime") => Some(Value::DateTime(ticks as i64)),
        _ if !parent.is("System", "Decimal") => None,
        [number] => Some(Value::Decimal(Decimal::of_integer(as_type(number, sig.params.first()?)))),
        [low, middle, high, sign, scale] => Some(Value::Decimal(Decimal::of_words(scale, sign, [high, middle, low]))),
        _ => None,
    }
}
