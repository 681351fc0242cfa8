//! Where in a caller something is used, in the programmer's terms.

use std::sync::Arc;

use crate::api::constraints::Scope;
use crate::api::{Assembly, Item, Member, Type};
use crate::finding::{CallSite, Location, locate};
use crate::syntax::Names;

#[derive(Clone, Copy, Default)]
pub struct Place<'w> {
    /// Absent for an attribute of the assembly.
    pub ty: Option<Type<'w>>,
    pub member: Option<Member<'w>>,
    pub offset: Option<u32>,
}

impl<'w> Place<'w> {
    pub fn scope(self, world: &'w crate::api::World) -> Scope<'w> {
        Scope::new(world, self.ty.map_or(&[], Type::generics), self.member.map_or(&[], |it| &it.def.generics))
    }

    pub fn call_site(self, caller: &Assembly) -> CallSite {
        let in_code = || {
            let method = self.member.filter(|it| Arc::ptr_eq(&it.owner.module, &caller.file.manifest))?;
            caller.file.source_line(method.token.row, Some(self.offset?)).map(Location::from)
        };
        let item = self.member.map(Item::Member).or(self.ty.map(Item::Type));
        let location = in_code().or_else(|| locate(item.as_ref()?));
        CallSite { assembly: caller.name().to_string(), method: self.written_name(), il_offset: self.offset, location }
    }

    /// Lambdas, iterators and async methods are compiled into members and types named after their method.
    fn written_name(self) -> String {
        let Some(ty) = self.ty else { return "[assembly]".into() };
        let is_made_up =
            |ty: &Type| ty.name.outer.is_some() && (ty.name.name.starts_with('<') || ty.name.name.contains('$'));
        let owner = Names::full_name(ty.outward().find(|it| !is_made_up(it)).unwrap_or(ty));
        let own = self.member.filter(|it| !(it.is_field() && is_made_up(&ty))).map(|it| it.def.name.as_str());
        let mut names =
            own.into_iter().chain(ty.outward().take_while(is_made_up).map(|ty| ty.type_name().name.as_str()));
        names.find_map(origin).or(own).map_or(owner.clone(), |method| format!("{owner}.{method}"))
    }
}

/// `Run` in `<Run>b__0`, `<<Run>b__0>d` and `VB$StateMachine_1_Run`.
fn origin(name: &str) -> Option<&str> {
    if let Some(rest) = name.strip_prefix("VB$StateMachine_") {
        return rest.split_once('_').map(|(_, method)| method);
    }
    let unwrap = |name: &'_ str| -> Option<usize> { name.strip_prefix('<')?.rfind('>') };
    let mut inner = name.get(1..=unwrap(name)?)?;
    while let Some(end) = unwrap(inner) {
        inner = inner.get(1..=end)?;
    }
    Some(inner).filter(|it| !it.is_empty())
}
