//! Follows constants and static types over the evaluation stack, to learn what each call is given.

use std::rc::Rc;

use foldhash::{HashMap, HashSet};

use super::Linker;
use super::members::{Binding, Reference};
use super::place::Place;
use crate::api::Member;
use crate::metadata::il::{Body, CallKind, FieldAccess, Op};
use crate::metadata::{Decimal, Sig, Token, Value, col};

/// Deeper stacks are not carried across branches.
const DEEPEST: usize = 64;

/// What is known of one entry of the stack.
#[derive(Clone, Default, PartialEq)]
pub struct Slot {
    pub value: Option<Value>,
    pub ty: Option<Rc<Sig>>,
    address_of: Option<u16>,
}

#[derive(Default)]
struct Machine {
    stack: Vec<Slot>,
    /// The constants that locals hold, within one basic block.
    locals: HashMap<u16, Value>,
    /// The stack that earlier branches bring to an offset.
    arriving: HashMap<u32, Vec<Slot>>,
    is_unreachable: bool,
}

impl Slot {
    fn typed(ty: Option<&Sig>) -> Self {
        Self { ty: ty.map(|it| Rc::new(it.stripped())), ..Self::default() }
    }

    fn holding(self, value: Option<Value>) -> Self {
        Self { value, ..self }
    }
}

fn merge(mut stack: Vec<Slot>, other: &[Slot]) -> Vec<Slot> {
    stack.iter_mut().zip(other).filter(|(a, b)| a != b).for_each(|(slot, _)| *slot = Slot::default());
    if stack.len() == other.len() { stack } else { Vec::new() }
}

impl Machine {
    /// An empty stack gives what is not known, as at the start of a handler.
    fn pop(&mut self) -> Slot {
        self.stack.pop().unwrap_or_default()
    }

    fn drop(&mut self, count: usize) {
        self.stack.truncate(self.stack.len().saturating_sub(count));
    }

    fn set_local(&mut self, index: Option<u16>, value: Option<Value>) {
        match (index, value) {
            (Some(index), Some(value)) => drop(self.locals.insert(index, value)),
            (Some(index), None) => drop(self.locals.remove(&index)),
            (None, _) => {}
        }
    }

    fn arrive(&mut self, offset: u32) {
        let own = std::mem::take(&mut self.stack);
        self.stack = match self.arriving.remove(&offset) {
            Some(other) if self.is_unreachable => other,
            Some(other) => merge(own, &other),
            None if self.is_unreachable => Vec::new(),
            None => own,
        };
        self.locals.clear();
        self.is_unreachable = false;
    }

    fn branch(&mut self, targets: &[u32]) {
        for &target in targets {
            let own = if self.stack.len() > DEEPEST { Vec::new() } else { self.stack.clone() };
            let merged = self.arriving.remove(&target).into_iter().fold(own, |own, other| merge(own, &other));
            self.arriving.insert(target, merged);
        }
    }
}

impl<'w> Linker<'w> {
    pub(super) fn check_values(&mut self, body: &Body, place: Place<'w>) {
        let Some(method) = place.member.filter(|_| self.old.is_some()) else { return };
        let locals = body
            .locals
            .and_then(|it| self.module.type_list(col::StandAloneSig::Signature, it.row).ok())
            .unwrap_or_default();
        let branches = body
            .instructions
            .iter()
            .filter_map(|it| if let Op::Branch { targets, .. } = &it.op { Some(targets) } else { None });
        let labels: HashSet<_> = branches.flatten().copied().collect();
        let mut machine = Machine::default();
        for instruction in &body.instructions {
            if machine.is_unreachable || labels.contains(&instruction.offset) {
                machine.arrive(instruction.offset);
            }
            let pushed = self.step(
                &mut machine,
                &instruction.op,
                method,
                &locals,
                Place { offset: Some(instruction.offset), ..place },
            );
            machine.stack.extend(pushed);
        }
    }

    fn step(
        &mut self,
        machine: &mut Machine,
        op: &Op,
        method: Member,
        locals: &[Sig],
        place: Place<'w>,
    ) -> Option<Slot> {
        match op {
            Op::Constant(value) => return Some(Slot::default().holding(Some(value.clone()))),
            Op::String(index) => return Some(Slot::default().holding(self.module.heaps.user_string(*index).ok())),
            Op::Widen { unsigned } => {
                let number = machine.pop().value.and_then(|it| it.integer());
                return Some(
                    Slot::default()
                        .holding(number.map(|it| Value::Integer(if *unsigned { (it as u32).into() } else { it }))),
                );
            }
            Op::Argument(0) if method.sig.has_this => {
                return Some(Slot::typed(Some(&method.owner.as_sig()).filter(|_| !method.owner.kind().is_value())));
            }
            Op::Argument(index) => {
                return Some(Slot::typed(
                    method.sig.params.get(usize::from(*index) - usize::from(method.sig.has_this)),
                ));
            }
            Op::Local(index) => {
                return Some(Slot::typed(locals.get(usize::from(*index))).holding(machine.locals.get(index).cloned()));
            }
            // Whatever takes the address may write through it.
            Op::LocalAddress(index) => {
                return Some(Slot { value: machine.locals.remove(index), ty: None, address_of: Some(*index) });
            }
            Op::Duplicate => return Some(machine.stack.last().cloned().unwrap_or_default()),
            Op::Box(token) => {
                return Some(Slot::typed(self.module.type_of(*token).ok().as_ref()).holding(machine.pop().value));
            }
            Op::Cast(token) => {
                return Some(
                    Slot::typed(self.module.type_of(*token).ok().as_ref())
                        .holding(machine.pop().value.filter(|it| *it == Value::Null)),
                );
            }
            Op::Call(kind, token) => return self.call(machine, *kind, *token, place),
            Op::Field { access, is_static, token } => {
                machine.drop(usize::from(!is_static) + usize::from(*access == FieldAccess::Store));
                let field = self.binding(*token).filter(|_| *access == FieldAccess::Load);
                let loaded = field.map(|it| {
                    Slot::typed(Some(&it.reference.sig.returns.substitute(it.reference.type_args(), &[])))
                        .holding(well_known(&it.reference))
                });
                return (*access != FieldAccess::Store).then(|| loaded.unwrap_or_default());
            }
            Op::StoreLocal(index) => {
                let value = machine.pop().value;
                machine.set_local(Some(*index), value);
            }
            Op::Initialize(_) => {
                let local = machine.pop().address_of;
                machine.set_local(local, Some(Value::Null));
            }
            Op::Branch { pops, targets, falls_through } => {
                machine.drop((*pops).into());
                machine.branch(targets);
                machine.is_unreachable = !falls_through;
            }
            Op::End => machine.is_unreachable = true,
            Op::Other { pops, pushes, .. } => {
                machine.drop((*pops).into());
                return (*pushes > 0).then(Slot::default);
            }
        }
        None
    }

    fn call(&mut self, machine: &mut Machine, kind: CallKind, token: Token, place: Place<'w>) -> Option<Slot> {
        let Some(binding) = Some(token).filter(|_| kind != CallKind::Indirect).and_then(|token| self.binding(token))
        else {
            // How much it takes is not known, so nothing below it is either.
            machine.stack.clear();
            return None;
        };
        let Binding { reference, .. } = &*binding;
        machine.drop(reference.extra_arguments as usize);
        let mut arguments: Vec<_> = reference.sig.params.iter().map(|_| machine.pop()).collect();
        arguments.reverse();
        let receiver = (reference.sig.has_this && kind != CallKind::New).then(|| machine.pop());
        let values: Vec<_> = arguments.iter().map(|it| it.value.clone()).collect();
        let sig = reference.sig.substitute(reference.type_args(), &reference.method_args);

        let receiver_type = receiver.as_ref().and_then(|it| it.ty.as_deref());
        self.check_arguments(&binding, receiver_type, &values, place);
        let passed =
            arguments.iter().map(|it| it.ty.as_deref()).zip(&sig.params).chain([(receiver_type, &reference.parent)]);
        for (from, to) in passed.filter_map(|(from, to)| Some((from?, to.unmodified()))) {
            self.check_conversion(from, to, place);
        }
        match kind {
            CallKind::New => Some(Slot::typed(Some(&reference.parent)).holding(constructed(reference, &values))),
            _ => {
                machine.set_local(receiver.and_then(|it| it.address_of), constructed(reference, &values));
                (*sig.returns.unmodified() != Sig::VOID).then(|| Slot::typed(Some(&sig.returns)))
            }
        }
    }
}

/// The fields from which compilers load a default.
fn well_known(field: &Reference) -> Option<Value> {
    const LARGEST: i128 = (1 << 96) - 1;
    if field.parent.is("System", "Type") {
        return (field.name == "Missing").then_some(Value::Missing);
    }
    let numbers = [("Zero", 0), ("One", 1), ("MinusOne", -1), ("MaxValue", LARGEST), ("MinValue", -LARGEST)];
    let (_, number) =
        numbers.into_iter().find(|(name, _)| field.name == *name && field.parent.is("System", "Decimal"))?;
    Some(Value::Decimal(Decimal::of_integer(number)))
}

/// The constructors with which compilers build a default.
fn constructed(constructor: &Reference, values: &[Option<Value>]) -> Option<Value> {
    let parent = Some(&constructor.parent).filter(|_| constructor.name == ".ctor")?;
    if parent.nullable_of().is_some() {
        return values.first()?.clone();
    }
    let numbers: Vec<_> = values.iter().map(|it| it.as_ref()?.integer()).collect::<Option<_>>()?;
    match numbers[..] {
        [ticks] if parent.is("System", "DateTime") => Some(Value::DateTime(ticks as i64)),
        _ if !parent.is("System", "Decimal") => None,
        [number] => {
            Some(Value::Decimal(Decimal::of_integer(super::stale::as_type(number, constructor.sig.params.first()?))))
        }
        [low, middle, high, sign, scale] => Some(Value::Decimal(Decimal::of_words(scale, sign, [high, middle, low]))),
        _ => None,
    }
}
