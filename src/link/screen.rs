//! Finds the few members of a caller that may not link, without decoding the others.
//!
//! Each distinct reference is tried once, from no place in particular: what passes there passes everywhere. What does
//! not is tried from the type that makes it. What fails again is a suspect, and the walk decides.

use foldhash::{HashMap, HashSet};

use super::linker::Linker;
use super::place::Place;
use super::relevance::Relevance;
use super::walk::{self, Members};
use crate::api::Type;
use crate::metadata::il::{Code, Operand};
use crate::metadata::{Module, Result, Table, Token, col};

struct Screen<'a, 'w> {
    linker: &'a mut Linker<'w>,
    module: &'w Module,
    relevance: Relevance<'w>,
    /// By token and opcode: whether it may fail somewhere.
    tried: HashMap<(Token, u16), bool>,
    suspects: HashSet<Token>,
    code_left: usize,
}

/// Damage makes every member a suspect, so that the walk reports it.
pub fn suspects(linker: &mut Linker, file: &[u8]) -> Members {
    // An argument may be stale in any call.
    if linker.built_with.is_some() {
        return Members::All;
    }
    screen(linker, file).map_or(Members::All, Members::Only)
}

fn screen(linker: &mut Linker, file: &[u8]) -> Result<HashSet<Token>> {
    let (world, caller, module) = (linker.world, linker.caller, linker.module);
    let relevance = Relevance::new(linker)?;
    let (tried, suspects) = Default::default();
    let mut screen = Screen { linker, module, relevance, tried, suspects, code_left: walk::code_limit(file) };
    screen.attributes()?;
    screen.constraints()?;
    for ty in world.types_of(caller).filter(|ty| std::ptr::eq(&*ty.module, module)) {
        for member in ty.member_tokens() {
            if screen.relevance.has_suspect_type(module.member_blob(member)?.rest())
                || (member.table == Table::MethodDef && screen.has_suspect_code(ty, member, file)?)
            {
                screen.suspects.insert(member);
            }
        }
    }
    Ok(screen.suspects)
}

impl<'w> Screen<'_, 'w> {
    fn attributes(&mut self) -> Result<()> {
        let (module, mut known) = (self.module, HashMap::default());
        for row in module.rows(Table::CustomAttribute) {
            let constructor = module.token(col::CustomAttribute::Type, row)?;
            if !self.relevance.of(constructor)? && !walk::may_name_types(module, row) {
                continue;
            }
            let key = (constructor, module.number(col::CustomAttribute::Value, row)?);
            let visit = |linker: &mut Linker<'w>| walk::attribute(module, linker.world, row, Place::default(), linker);
            if *known.entry(key).or_insert_with(|| self.linker.may_fail(visit)) {
                self.suspects.insert(module.token(col::CustomAttribute::Parent, row)?);
            }
        }
        Ok(())
    }

    fn constraints(&mut self) -> Result<()> {
        let module = self.module;
        for row in module.rows(Table::GenericParamConstraint) {
            if self.is_suspect_type(module.token(col::GenericParamConstraint::Constraint, row)?)? {
                let parameter = module.token(col::GenericParamConstraint::Owner, row)?;
                self.suspects.insert(module.token(col::GenericParam::Owner, parameter.row)?);
            }
        }
        Ok(())
    }

    fn has_suspect_code(&mut self, ty: Type<'w>, method: Token, file: &[u8]) -> Result<bool> {
        let Some(code) = self.module.code(file, method.row)? else { return Ok(false) };
        self.code_left = self.code_left.saturating_sub(walk::charge(code.size()));
        if self.code_left == 0 || self.has_suspect_locals(&code)? {
            return Ok(true);
        }
        for catch in &code.catches {
            if self.is_suspect_type(catch.exception_type)? {
                return Ok(true);
            }
        }
        for operand in code.operands() {
            let operand = operand?;
            if self.linker.throwing.contains_key(&operand.token) {
                return Ok(true);
            }
            if self.relevance.of(operand.token)? && self.is_suspect_instruction(&operand, ty)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn has_suspect_locals(&self, code: &Code) -> Result<bool> {
        let Some(locals) = code.locals else { return Ok(false) };
        Ok(self.relevance.has_suspect_type(self.module.blob(col::StandAloneSig::Signature, locals.row)?))
    }

    fn is_suspect_type(&mut self, token: Token) -> Result<bool> {
        let check = |linker: &mut Linker<'w>| linker.check_token(token, None, Place::default());
        Ok(self.relevance.of(token)? && self.linker.may_fail(check))
    }

    fn is_suspect_instruction(&mut self, operand: &Operand, ty: Type<'w>) -> Result<bool> {
        let key = (operand.token, operand.opcode);
        if self.tried.get(&key) == Some(&false) {
            return Ok(false);
        }
        let op = operand.op()?;
        let mut fails_at = |place| self.linker.may_fail(|linker| linker.check_token(operand.token, Some(&op), place));
        let may_fail = *self.tried.entry(key).or_insert_with(|| fails_at(Place::default()));
        Ok(may_fail && fails_at(Place { ty: Some(ty), ..Place::default() }))
    }
}
