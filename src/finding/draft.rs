//! How rules write a finding.

use sha1::{Digest, Sha1};

use super::record::Facts;
use super::{Finding, Impacts, Level, Location, Rule};
use crate::api::{Item, Kind, Member, Type, docid};
use crate::base::text;
use crate::input::SourceLine;
use crate::metadata::{Table, col};
use crate::syntax::{Names, Style, csharp, il};

impl Finding {
    /// A finding on something that is no declaration, such as an assembly or a framework.
    pub(crate) fn new(rule: Rule, impacts: Impacts, assembly: &str, target: impl Into<String>) -> Self {
        Self {
            rule,
            impacts,
            level: Level::Note,
            assembly: assembly.to_owned(),
            owner: None,
            target: target.into(),
            old: None,
            new: None,
            message: String::new(),
            fix: None,
            exception: None,
            inheritors_only: false,
            frameworks: Vec::new(),
            runtimes: Vec::new(),
            location: None,
            caller: None,
            call_sites: Vec::new(),
            accepted: None,
            remark: None,
            first_seen: None,
            fingerprint: String::new(),
            facts: Facts::default(),
        }
    }

    fn on(rule: Rule, impacts: Impacts, item: &Item) -> Self {
        let ty = item.owner();
        let mut finding = Self::new(rule, impacts, ty.assembly.name(), docid::of(item));
        finding.owner = Some(Names::full_name(ty));
        finding.facts.type_name = Some(ty.name.clone());
        finding.facts.attributes = item.attribute_types();
        finding
    }

    pub(crate) fn removed<'w>(rule: Rule, impacts: Impacts, old: impl Into<Item<'w>>) -> Self {
        let old = declared(old.into());
        let mut finding = Self::on(rule, impacts, &old);
        finding.old = Some(csharp::declaration(&old, Style::Short));
        let mut attributes = finding.facts.attributes.iter();
        finding.facts.was_experimental =
            attributes.any(|it| it.is("System.Diagnostics.CodeAnalysis", "ExperimentalAttribute"));
        finding
    }

    /// A finding on a declaration that has no old version.
    pub(crate) fn added<'w>(rule: Rule, impacts: Impacts, new: impl Into<Item<'w>>) -> Self {
        let new = declared(new.into());
        let mut finding = Self::on(rule, impacts, &new);
        finding.new = Some(csharp::declaration(&new, Style::Short));
        if finding.is_addition() { finding.says(Self::ADDED) } else { finding.at(&new) }
    }

    pub(crate) fn changed<'w>(
        rule: Rule,
        impacts: Impacts,
        old: impl Into<Item<'w>>,
        new: impl Into<Item<'w>>,
    ) -> Self {
        let (old, new) = (declared(old.into()), declared(new.into()));
        let mut finding = Self::removed(rule, impacts, old.clone()).at(&new);
        finding.new = Some(csharp::declaration(&new, Style::Short));
        finding
    }

    /// Where the two declarations read alike, spells them more fully until the difference shows.
    pub(crate) fn spelled_apart(self, old: Member, new: Member) -> Self {
        if self.old != self.new {
            return self;
        }
        let qualified = [old, new].map(|member| csharp::declaration(&declared(member.item()), Style::Qualified));
        let [old, new] = if qualified[0] == qualified[1] { [old, new].map(il::member_declaration) } else { qualified };
        self.showing(Some(old), Some(new))
    }

    pub(crate) fn showing(self, old: Option<String>, new: Option<String>) -> Self {
        Self { old, new, ..self }
    }

    pub(crate) fn at(self, item: &Item) -> Self {
        Self { location: locate(item), ..self }
    }

    /// Adds a sentence to the message.
    pub(crate) fn says(mut self, sentence: impl AsRef<str>) -> Self {
        if !self.message.is_empty() && !sentence.as_ref().is_empty() {
            self.message.push(' ');
        }
        self.message.push_str(sentence.as_ref());
        self
    }

    /// Says that `who` fail with this exception.
    pub(crate) fn throws(self, who: &str, exception: &str) -> Self {
        Self { exception: Some(exception.to_owned()), ..self.says(format!("{who} fail with {exception}.")) }
    }

    pub(crate) fn fixed_by(self, fix: impl Into<String>) -> Self {
        Self { fix: Some(fix.into()), ..self }
    }

    pub(crate) fn only_inheritors(self, inheritors_only: bool) -> Self {
        Self { inheritors_only, ..self }
    }

    pub(crate) fn detail(mut self, detail: impl ToString) -> Self {
        self.facts.detail = detail.to_string();
        self
    }

    pub(crate) fn part(mut self, target: String) -> Self {
        self.facts.parts.insert(target);
        self
    }

    /// Gives it its fingerprint, which no wording enters, and its rule's fix if it has none of its own.
    pub(super) fn finish(&mut self) {
        let caller = self.caller.as_deref().unwrap_or_default();
        let identity = [self.rule.id(), &self.assembly, &self.target, &self.facts.detail, caller].join("\0");
        self.fingerprint = text::hex(&Sha1::digest(identity)[..8]);
        if self.fix.is_none() && !self.is_addition() {
            self.fix = Some(self.rule.fix().to_owned());
        }
    }
}

/// A delegate's `Invoke` is declared by the delegate itself.
fn declared(item: Item) -> Item {
    if item.owner().kind() == Kind::Delegate { Item::Type(item.owner()) } else { item }
}

/// The first line of a method. What has no code stands at the first line of code in its type.
pub fn locate(item: &Item) -> Option<Location> {
    let ty: Type = item.owner();
    let file = Some(&ty.assembly.file)
        .filter(|file| std::sync::Arc::ptr_eq(&file.manifest, &ty.module) && file.has_symbols())?;
    let own = item.members().iter().filter(|it| it.token.table == Table::MethodDef).map(|it| it.token.row);
    let first_line =
        |methods: &mut dyn Iterator<Item = u32>| methods.filter_map(|row| file.source_line(row, None)).min();
    let in_type = || first_line(&mut ty.module.list(col::TypeDef::MethodList, ty.token.row).ok()?.take(64));
    first_line(&mut own.into_iter()).or_else(in_type).map(Location::from)
}

impl From<SourceLine> for Location {
    fn from(SourceLine { file, line }: SourceLine) -> Self {
        Self { file, line }
    }
}
