//! C# 14 extension blocks. Nested types describe them, and callers link to static methods of the outer class.

use super::{Item, Mark, Member, Type};
use crate::metadata::{Sig, Spelling, Table, col, flags};

#[derive(Clone)]
pub struct Block<'w> {
    /// The marker method, whose one parameter is the receiver.
    pub receiver: Member<'w>,
    /// Declarations without code, as the block has them.
    pub items: Vec<Item<'w>>,
}

impl<'w> Type<'w> {
    pub fn nested_types(self) -> impl Iterator<Item = Self> {
        self.nested_types_with(0)
    }

    /// Those that have all these flags. The others are not decoded.
    fn nested_types_with(self, flags: u32) -> impl Iterator<Item = Self> {
        let module = &self.def.module;
        module.rows_of(col::NestedClass::EnclosingClass, self.token).filter_map(move |row| {
            let nested = Table::TypeDef.row(module.number(col::NestedClass::NestedClass, row).ok()?);
            if module.number(col::TypeDef::Flags, nested.row).ok()? & flags != flags {
                return None;
            }
            self.world
                .defined_in(self.assembly, module.type_name(nested).ok()?)
                .filter(|it| it.enclosing() == Some(self))
        })
    }

    /// One for each `extension(string text) { }` of a static class.
    pub fn extension_blocks(self) -> Vec<Block<'w>> {
        if !self.is_static() {
            return Vec::new();
        }
        let mut blocks = Vec::new();
        for grouping in self.special_nested_types() {
            let stubs = grouping.items();
            for marker in grouping.special_nested_types() {
                let items: Vec<_> = stubs.iter().filter(|stub| is_marked_with(stub, marker)).cloned().collect();
                let receiver = marker.all_named("<Extension>$").find(|method| method.params.len() == 1);
                if let Some(receiver) = receiver
                    && !items.is_empty()
                {
                    blocks.push(Block { receiver, items });
                }
            }
        }
        blocks
    }

    fn special_nested_types(self) -> impl Iterator<Item = Self> {
        self.nested_types_with(flags::ty::SPECIAL_NAME).filter(|ty| ty.is_generated())
    }
}

fn is_marked_with(stub: &Item, marker: Type) -> bool {
    let attribute = stub.members().first().and_then(|member| member.arguments(Mark::ExtensionMarker));
    attribute.and_then(|it| it.text(0)).is_some_and(|name| name == marker.name.name)
}

impl<'w> Block<'w> {
    /// The static methods that callers link to.
    pub fn implementations(&self) -> impl Iterator<Item = Member<'w>> {
        self.items.iter().flat_map(Item::members).filter_map(|stub| self.implementation(*stub))
    }

    /// `string` in `extension(string text)`.
    pub fn extended(&self) -> Option<&'w Sig> {
        self.receiver.def.sig.params.first().map(Sig::referent)
    }

    /// The static method behind a declaration. It takes the block's type parameters and the receiver first.
    pub fn implementation(&self, stub: Member<'w>) -> Option<Member<'w>> {
        let inherited = stub.owner.generics().len() as u32;
        let type_args: Vec<_> = (0..inherited).map(Sig::MethodParameter).collect();
        let method_args: Vec<_> = (inherited..inherited + stub.sig.arity).map(Sig::MethodParameter).collect();
        let receiver: &[Sig] = if stub.is_static() { &[] } else { &self.receiver.sig.params };
        let params: Vec<_> =
            receiver.iter().chain(&stub.sig.params).map(|it| it.substitute(&type_args, &method_args)).collect();
        stub.owner.enclosing()?.named(&stub.name).find(|method| method.sig.params.is_spelled_like(&params))
    }
}
