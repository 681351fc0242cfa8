//! Reads a method's IL to tell whether it only hands its arguments on to another overload.

use foldhash::HashMap;

use crate::api::{Member, Omitted, coerce};
use crate::metadata::il::{Body, CallKind, Op};
use crate::metadata::{MethodSig, Module, Spelling, Table, Token, Value, col};

/// What is known of a value on the evaluation stack.
#[derive(Clone, PartialEq)]
enum Operand {
    /// By its number in IL, where `this` is the first.
    Argument(u16),
    /// `Null` also stands for `default`.
    Constant(Value),
    /// By its position among the arrays that the method makes.
    Array(usize),
    LocalAddress(u16),
    /// What the other overload gave back.
    Result,
}

#[derive(Default)]
struct Machine {
    stack: Vec<Operand>,
    locals: HashMap<u16, Operand>,
    arrays: Vec<Vec<Operand>>,
    /// The arguments of the one call.
    passed: Option<Vec<Operand>>,
}

/// `Print(int indent) => Print(indent, []);`: whether `method` does no more than call `target` with its own arguments,
/// and for the rest with what a caller of `defaults` passed by leaving them out.
pub fn only_forwards(method: Member, target: Member, defaults: Member) -> bool {
    let Some(body) = method.owner.module.short_body(method.token.row) else { return false };
    let mut machine = Machine::default();
    if machine.run(&body, &method.owner.module, target).is_none() {
        return false;
    }
    let Some(passed) = &machine.passed else { return false };

    let (mut own, skipped) = (Vec::new(), usize::from(target.sig.has_this));
    for (position, operand) in passed.iter().enumerate() {
        let parameter = position.checked_sub(skipped);
        let elements = match operand {
            Operand::Array(array) if parameter.is_some_and(|it| target.params[it].is_params()) => {
                &machine.arrays[*array]
            }
            other => std::slice::from_ref(other),
        };
        for element in elements {
            match (element, parameter) {
                (&Operand::Argument(number), _) => own.push(usize::from(number)),
                (Operand::Constant(value), Some(parameter)) if is_default(value, defaults, parameter) => {}
                _ => return false,
            }
        }
    }
    own.into_iter().eq(0..method.params.len() + usize::from(method.sig.has_this))
}

fn is_default(value: &Value, method: Member, position: usize) -> bool {
    let Some((parameter, ty)) = method.parameters().nth(position) else { return false };
    match method.omitted(parameter) {
        Some(Omitted::Value(default)) => coerce(default, ty) == coerce(value.clone(), ty),
        // The default of a span is the empty one.
        Some(Omitted::Empty) => *value == Value::Null && super::Span::of(ty).is_some(),
        _ => false,
    }
}

impl Machine {
    /// `None` at the first instruction that does anything else.
    fn run(&mut self, body: &Body, module: &Module, target: Member) -> Option<()> {
        for (instruction, next) in body.instructions.iter().zip(&body.instructions[1.min(body.instructions.len())..]) {
            match &instruction.op {
                Op::Argument(number) => self.stack.push(Operand::Argument(*number)),
                Op::Constant(value) => self.stack.push(Operand::Constant(value.clone())),
                Op::String(index) => self.stack.push(Operand::Constant(module.heaps.user_string(*index).ok()?)),
                Op::Local(local) => self.stack.push(self.locals.get(local)?.clone()),
                Op::LocalAddress(local) => self.stack.push(Operand::LocalAddress(*local)),
                Op::StoreLocal(local) => _ = self.locals.insert(*local, self.stack.pop()?),
                Op::Duplicate => self.stack.push(self.stack.last()?.clone()),
                Op::Initialize(_) => {
                    let Operand::LocalAddress(local) = self.stack.pop()? else { return None };
                    self.locals.insert(local, Operand::Constant(Value::Null));
                }
                Op::Call(kind, token) => self.call(*kind, *token, module, target)?,
                // A debug build has `nop`, and jumps to its `ret`.
                Op::Widen { .. } | Op::Box(_) | Op::Other { pops: 0, pushes: 0, token: None } => {}
                Op::Branch { pops: 0, targets, .. } if targets[..] == [next.offset] => {}
                Op::Other { pops, pushes, token } => self.other(*pops, *pushes, token.is_some())?,
                _ => return None,
            }
        }
        let returns_result = self.stack.iter().all(|operand| *operand == Operand::Result);
        if returns_result && body.catches.is_empty() { Some(()) } else { None }
    }

    /// `pop`, `newarr` and `stelem`.
    fn other(&mut self, pops: u8, pushes: u8, has_type: bool) -> Option<()> {
        let popped = self.stack.split_off(self.stack.len().checked_sub(pops.into())?);
        match (&popped[..], pushes) {
            ([Operand::Result], 0) => {}
            ([Operand::Constant(Value::Integer(_))], 1) if has_type => self.push_array(),
            ([Operand::Array(array), Operand::Constant(_), element], 0) => self.arrays[*array].push(element.clone()),
            _ => return None,
        }
        Some(())
    }

    fn push_array(&mut self) {
        self.stack.push(Operand::Array(self.arrays.len()));
        self.arrays.push(Vec::new());
    }

    fn call(&mut self, kind: CallKind, token: Token, module: &Module, target: Member) -> Option<()> {
        let method = if token.table == Table::MethodSpec {
            module.token(col::MethodSpec::Method, token.row).ok()?
        } else {
            token
        };
        let (name, sig): (_, MethodSig) = module.member(method).ok()?;
        let owner = module.type_of(module.parent_of(method).ok()?).ok()?;
        let is_target =
            name == target.name && sig.is_spelled_like(&target.sig) && owner.type_name() == Some(&target.owner.name);
        if is_target && kind != CallKind::New && self.passed.is_none() {
            let count = sig.params.len() + usize::from(sig.has_this);
            self.passed = Some(self.stack.split_off(self.stack.len().checked_sub(count)?));
            if !sig.returns.unmodified().is_void() {
                self.stack.push(Operand::Result);
            }
        } else if name == "Empty" && owner.is("System", "Array") {
            self.push_array();
        } else if name == "get_None" && owner.is("System.Threading", "CancellationToken") {
            self.stack.push(Operand::Constant(Value::Null));
        } else if name != "op_Implicit" && !(kind == CallKind::New && owner.nullable_of().is_some()) {
            return None;
        }
        Some(())
    }
}
