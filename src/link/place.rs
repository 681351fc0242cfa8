//! Where in a caller something is used, in the programmer's terms.

use std::sync::Arc;

use foldhash::HashSet;

use crate::api::constraints::Scope;
use crate::api::{Assembly, Item, Member, Type, World};
use crate::finding::{CallSite, Location, locate};
use crate::syntax::{Names, Style};

#[derive(Clone, Copy, Default)]
pub struct Place<'w> {
    /// Absent for an attribute of the assembly.
    pub ty: Option<Type<'w>>,
    pub member: Option<Member<'w>>,
    pub offset: Option<u32>,
}

impl<'w> Place<'w> {
    pub fn in_member(self, member: Member<'w>) -> Self {
        Self { member: Some(member), ..self }
    }

    pub fn at(self, offset: u32) -> Self {
        Self { offset: Some(offset), ..self }
    }

    pub fn scope(self, world: &'w World) -> Scope<'w> {
        Scope::new(world, self.ty.map_or(&[], Type::generics), self.member.map_or(&[], |it| &it.def.generics))
    }

    pub fn names(self) -> Names<'w> {
        match (self.member, self.ty) {
            (Some(member), _) => Names::in_member(member, Style::Short),
            (None, Some(ty)) => Names::in_type(ty, Style::Short),
            (None, None) => Names::default(),
        }
    }

    fn call_site(self, caller: &Assembly) -> CallSite {
        let declaration = self.member.map(Item::Member).or(self.ty.map(Item::Type));
        let location = self.line_of_instruction(caller).or_else(|| locate(declaration.as_ref()?));
        CallSite { assembly: caller.name().to_string(), method: self.written_name(), il_offset: self.offset, location }
    }

    fn line_of_instruction(self, caller: &Assembly) -> Option<Location> {
        let (method, offset) = (self.member?, self.offset?);
        if !Arc::ptr_eq(&method.owner.module, &caller.file.manifest) {
            return None;
        }
        caller.file.source_line(method.token.row, Some(offset)).map(Location::of)
    }

    /// Lambdas, iterators and async methods are compiled into members and types named after their method.
    fn written_name(self) -> String {
        let Some(ty) = self.ty else { return "[assembly]".into() };
        let owner = Names::full_name(ty.outward().find(|outer| !is_generated(*outer)).unwrap_or(ty));
        // A field of a generated type is a captured variable.
        let member = self.member.filter(|member| !(member.is_field() && is_generated(ty)));
        let member_name = member.map(|member| member.def.name.as_str());
        let type_names =
            ty.outward().take_while(|outer| is_generated(*outer)).map(|outer| outer.type_name().name.as_str());
        match member_name.into_iter().chain(type_names).find_map(source_method).or(member_name) {
            Some(method) => format!("{owner}.{method}"),
            None => owner,
        }
    }
}

fn is_generated(ty: Type) -> bool {
    ty.name.outer.is_some() && (ty.name.name.starts_with('<') || ty.name.name.contains('$'))
}

/// `Run` in `<Run>b__0`, `<<Run>b__0>d` and `VB$StateMachine_1_Run`.
fn source_method(name: &str) -> Option<&str> {
    if let Some(rest) = name.strip_prefix("VB$StateMachine_") {
        return rest.split_once('_').map(|(_, method)| method);
    }
    let mut inner = within_brackets(name)?;
    while let Some(deeper) = within_brackets(inner) {
        inner = deeper;
    }
    if inner.is_empty() { None } else { Some(inner) }
}

fn within_brackets(name: &str) -> Option<&str> {
    Some(name.strip_prefix('<')?.rsplit_once('>')?.0)
}

/// In order. A declaration is left out where its code is listed.
pub fn call_sites(places: Vec<Place>, caller: &Assembly) -> Vec<CallSite> {
    let mut sites: Vec<_> = places.into_iter().map(|place| place.call_site(caller)).collect();
    sites.sort();
    sites.dedup();
    let in_code: HashSet<_> =
        sites.iter().filter(|site| site.il_offset.is_some()).map(|site| site.method.clone()).collect();
    sites.retain(|site| site.il_offset.is_some() || !in_code.contains(&site.method));
    sites
}
