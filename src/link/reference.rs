//! Methods and fields as a caller's tokens name them.

use std::rc::Rc;

use foldhash::HashMap;
use smol_str::SmolStr;

use crate::api::{Assembly, Member, World};
use crate::metadata::{MethodSig, Module, Result, Sig, Table, Token, col};

pub struct Reference {
    pub parent: Sig,
    pub name: SmolStr,
    /// As the member is declared.
    pub sig: MethodSig,
    pub method_args: Vec<Sig>,
    /// How many arguments a vararg call adds.
    pub extra_arguments: u32,
}

/// Decodes each token of one module once.
pub struct References<'w> {
    pub caller: &'w Assembly,
    pub module: &'w Module,
    known: HashMap<Token, Option<Rc<Reference>>>,
}

impl Reference {
    /// `None` for a global function of another module, and for a vararg call within this one.
    fn read(module: &Module, mut token: Token) -> Result<Option<Self>> {
        let mut method_args = Vec::new();
        if token.table == Table::MethodSpec {
            method_args = module.type_list(col::MethodSpec::Instantiation, token.row)?;
            token = module.token(col::MethodSpec::Method, token.row)?;
        }
        let parent = module.parent_of(token)?;
        if matches!(parent.table, Table::ModuleRef | Table::MethodDef) {
            return Ok(None);
        }
        let (name, mut sig) = module.member(token)?;
        let extra_arguments = std::mem::take(&mut sig.extra_arguments);
        Ok(Some(Self { parent: module.type_of(parent)?, name, sig, method_args, extra_arguments }))
    }

    /// With the type arguments of its type and its own filled in.
    pub fn instantiated_sig(&self) -> MethodSig {
        self.sig.substitute(self.parent.type_args(), &self.method_args)
    }

    pub fn member_in<'w>(&self, world: &'w World) -> Option<Member<'w>> {
        Some(world.instance(&self.parent).ty?.as_instance().lookup(&self.name, &self.sig)?.member)
    }
}

impl<'w> References<'w> {
    pub fn new(caller: &'w Assembly, module: &'w Module) -> Self {
        Self { caller, module, known: HashMap::default() }
    }

    pub fn get(&mut self, token: Token) -> Option<Rc<Reference>> {
        let (caller, module) = (self.caller, self.module);
        self.known
            .entry(token)
            .or_insert_with(|| caller.or_report(Reference::read(module, token))?.map(Rc::new))
            .clone()
    }
}
