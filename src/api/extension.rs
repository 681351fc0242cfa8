//! C# 14 extension blocks. Nested types describe them, and callers link to static methods of the outer class.

use super::{Item, Mark, Member, Type};
use crate::metadata::{Sig, Table, col, flags};

pub struct Block<'w> {
    /// The marker method, whose one parameter is the receiver.
    pub receiver: Member<'w>,
    /// Declarations without code, as the block has them.
    pub items: Vec<Item<'w>>,
}

impl<'w> Type<'w> {
    pub fn nested_types(self) -> impl Iterator<Item = Self> {
        let module = &self.def.module;
        module.rows_of(col::NestedClass::EnclosingClass, self.token).filter_map(move |row| {
            let nested = Table::TypeDef.row(module.number(col::NestedClass::NestedClass, row).ok()?);
            self.world
                .defined_in(self.assembly, module.type_name(nested).ok()?)
                .filter(|it| it.enclosing() == Some(self))
        })
    }

    pub fn extension_blocks(self) -> Vec<Block<'w>> {
        let is_special = |ty: &Self| ty.flags & flags::ty::SPECIAL_NAME != 0 && ty.is_generated();
        let mut blocks = Vec::new();
        for grouping in self.nested_types().take_while(|_| self.is_static()).filter(is_special) {
            let items = grouping.items(false);
            for marker in grouping.nested_types().filter(is_special) {
                let marker_name = |item: &Item| item.members().first()?.arguments(Mark::ExtensionMarker)?.text(0);
                let items: Vec<_> = items
                    .iter()
                    .filter(|item| marker_name(item).is_some_and(|it| it == marker.name.name))
                    .cloned()
                    .collect();
                let receiver = marker.all_named("<Extension>$").find(|method| method.params.len() == 1);
                blocks.extend(receiver.filter(|_| !items.is_empty()).map(|receiver| Block { receiver, items }));
            }
        }
        blocks
    }
}

impl<'w> Block<'w> {
    pub fn extended(&self) -> Option<&'w Sig> {
        self.receiver.def.sig.params.first().map(Sig::referent)
    }

    /// The static method behind a declaration. It takes the block's type parameters and the receiver first.
    pub fn implementation(&self, stub: Member<'w>) -> Option<Member<'w>> {
        let inherited = stub.owner.generics().len() as u32;
        let type_args: Vec<_> = (0..inherited).map(Sig::MethodParameter).collect();
        let method_args: Vec<_> = (inherited..inherited + stub.sig.arity).map(Sig::MethodParameter).collect();
        let receiver = self.receiver.def.sig.params.iter().filter(|_| !stub.is_static());
        let params: Vec<_> =
            receiver.chain(&stub.sig.params).map(|it| it.substitute(&type_args, &method_args)).collect();
        stub.owner.enclosing()?.named(&stub.name).find(|method| method.sig.params == params)
    }
}
