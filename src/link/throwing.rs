//! Methods that link, and then always throw PlatformNotSupportedException.

use super::linker::Linker;
use crate::api::{Kind, docid};
use crate::finding::BINARY;
use crate::finding::cause::LinkFault;
use crate::metadata::{Result, Table, Token, col};

impl Linker<'_> {
    /// Looks at each method that the module names, so that its instructions need only be looked up.
    pub(super) fn find_throwing(&mut self) {
        let application = self.application;
        // Of a package, no one knows which parts the application uses.
        if !application.is_core()
            || !application.is_platform_certain
            || application.is_restored
            || application.platform.has(self.caller.name())
        {
            return;
        }
        let module = self.module;
        let is_runtime_provided = |row: &u32| module.number(col::MethodDef::Rva, *row) == Ok(0);
        let own = module.rows(Table::MethodDef).filter(is_runtime_provided).map(|row| Table::MethodDef.row(row));
        for token in module.rows(Table::MemberRef).map(|row| Table::MemberRef.row(row)).chain(own) {
            // Damage is for the walk to report.
            self.note_if_throwing(token).ok();
        }
    }

    fn note_if_throwing(&mut self, token: Token) -> Result<()> {
        let (module, platform) = (self.module, self.application.platform);
        let name = module.member_name(token)?;
        let listed: Vec<_> = platform.always_throwing(&name).collect();
        let is_asynchronous = matches!(&*name, "BeginInvoke" | "EndInvoke");
        if listed.is_empty() && !is_asynchronous {
            return Ok(());
        }
        let parent = module.type_of(module.parent_of(token)?)?;
        let Some(owner_name) = parent.type_name().filter(|it| is_asynchronous || it.assembly.is_framework) else {
            return Ok(());
        };
        if !is_asynchronous && !listed.iter().any(|id| id.contains(&*owner_name.name)) {
            return Ok(());
        }
        let Some(owner) = self.world.find(owner_name) else { return Ok(()) };
        let id = docid::of_signature(owner_name, &name, &module.member_signature(token)?, false);
        // The runtime itself writes a delegate's methods, so they have no IL to read.
        let throws = if is_asynchronous { owner.kind() == Kind::Delegate } else { listed.contains(&id.as_str()) };
        // A package may bring the type back, as one does for BinaryFormatter.
        if throws
            && (is_asynchronous || !owner.assembly.is_subject() || *owner.assembly.name() == "System.Private.CoreLib")
        {
            let fault = LinkFault::AlwaysThrows { owner, name: name.into(), id, platform };
            self.throwing.insert(token, self.faults.note(fault, BINARY));
        }
        Ok(())
    }
}
