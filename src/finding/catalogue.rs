//! Every rule's text, once. It feeds `rules`, `explain`, SARIF and `docs/rules.md`.

use serde::{Deserialize, Serialize};

/// The command whose findings a rule makes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Origin {
    #[default]
    Diff,
    Check,
    Lint,
}

pub(super) struct RuleText {
    pub id: &'static str,
    pub origin: Origin,
    pub apicompat: &'static [&'static str],
    pub summary: &'static str,
    pub explanation: &'static str,
    pub fix: &'static str,
}

macro_rules! catalogue {
    ($($origin:ident { $($rule:ident $id:literal [$($apicompat:ident)*] $summary:literal $explanation:literal $fix:literal)* })*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Rule { $($($rule,)*)* }

        impl Rule {
            pub const ALL: &[Self] = &[$($(Self::$rule,)*)*];

            pub(super) fn entry(self) -> &'static RuleText {
                match self {
                    $($(Self::$rule => &RuleText {
                        id: $id,
                        origin: Origin::$origin,
                        apicompat: &[$(stringify!($apicompat)),*],
                        summary: $summary,
                        explanation: $explanation,
                        fix: $fix,
                    },)*)*
                }
            }
        }
    };
}

// Each rule: its id, its ApiCompat ids, what happened, why that matters, and the fix.
catalogue! {
    Diff {
        // Assemblies and packages
        AssemblyAdded "assembly-added" [] "An assembly is new."
            "Nothing that exists refers to it."
            "nothing to fix"
        AssemblyRemoved "assembly-removed" [CP0004] "An assembly is gone."
            "Compiled callers ask for an assembly by name, even if its types now live in another."
            "keep shipping the assembly, if only with type forwarders"
        AssemblyRenamed "assembly-renamed" [CP0003 CP0004] "An assembly has another name."
            "Compiled callers ask for the old name."
            "ship an assembly of the old name that forwards every type"
        AssemblyCultureChanged "assembly-culture-changed" [CP0003] "An assembly has another culture."
            "The culture is part of the name that compiled callers ask for."
            "remove the AssemblyCulture attribute, or restore its old value"
        AssemblyKeyChanged "assembly-key-changed" [CP0003] "An assembly gained, lost or changed its public key."
            ".NET Framework compares public key tokens when it loads an assembly. .NET Core and later do not."
            "sign with the same key as before"
        AssemblySignatureRemoved "assembly-signature-removed" [] "A strong-named assembly is no longer fully signed."
            ".NET Framework refuses a delay-signed assembly. It loads a public-signed one, but not into the GAC or where \
             signatures are verified. .NET Core and later check no signature."
            "sign the release build with the private key"
        AssemblyVersionLowered "assembly-version-lowered" [CP0003] "An assembly's version is lower."
            "The runtime accepts a higher version than a caller was built with, never a lower one."
            "keep AssemblyVersion at or above its old value"
        AssemblyProcessorRequired "assembly-processor-required" []
            "An assembly now needs a processor that it did not."
            "A process on any other processor cannot load it. ReadyToRun images are left out, as each is published \
             for its platform."
            "build with PlatformTarget AnyCPU"
        AssemblyFriendRemoved "assembly-friend-removed" [] "An InternalsVisibleTo attribute is gone."
            "The assembly that it named loses every internal that it uses. Reported with --include-internals."
            "keep the InternalsVisibleTo attribute"
        FrameworkAdded "framework-added" [] "A package serves a framework that it did not."
            "Those consumers could not use the package before."
            "nothing to fix"
        FrameworkRemoved "framework-removed" [PKV006 PKV007] "A package no longer serves a framework or runtime."
            "Its consumers cannot restore the package, or restore it and get no assembly."
            "keep the framework in TargetFrameworks, or add one that it can use"
        ReferenceAssemblyInLib "reference-assembly-in-lib" [] "A package offers a reference assembly to load."
            "It has no code, and the runtime refuses it."
            "pack the implementation in lib/, and the reference assembly in ref/"
        BuildNewerThanFolder "build-newer-than-folder" [] "A package's assembly is built for a newer framework than its folder's."
            "Consumers on the folder's framework lack the assemblies that it refers to."
            "pack the build for that framework, or move the assembly to the folder of its own"
        AssemblyFileMisnamed "assembly-file-misnamed" [] "A package's file does not have its assembly's name."
            "The runtime looks for a file of that name, and on Linux may mind its case."
            "name the file as the assembly"
        NativeAssetRemoved "native-asset-removed" [] "A package has lost a native library that its assemblies import."
            "The first call into it fails."
            "pack the file again, or depend on a package that has it"
        AnalyzerRemoved "analyzer-removed" [] "A package has lost a source generator or an analyzer."
            "The projects that use the package no longer get its code or its diagnostics."
            "pack it under analyzers/ again"
        PackageRemoved "package-removed" [] "A package is not among the new ones."
            "Its last version goes on being used with newer versions of the others."
            "pack it again"
        ForwarderRemoved "forwarder-removed" [CP0001] "A type forwarder is gone."
            "Callers that were built before the type moved still name its first assembly."
            "keep the TypeForwardedTo attribute"

        // Types
        TypeAdded "type-added" [] "A type is new."
            "Nothing that exists refers to it."
            "nothing to fix"
        TypeRemoved "type-removed" [CP0001] "A type is gone."
            "Callers can neither load it nor name it. Its members are not listed."
            "keep the type and mark it [Obsolete]"
        TypeMoved "type-moved" [CP0001] "A type has another name, namespace, enclosing type or assembly."
            "Compiled callers look for a type by its exact name, in the assembly that it was in."
            "keep the type under its old name and mark it [Obsolete]"
        TypeAccessReduced "type-access-reduced" [CP0001 CP0019] "A type is less accessible."
            "The runtime checks access as the compiler does."
            "restore the type's access and mark it [Obsolete]"
        TypeKindChanged "type-kind-changed" [CP0002 CP0007 CP0008 CP0009] "A type became another kind of type."
            "Signatures record whether a type is a class or a struct, and derived types whether it is a class or an \
             interface."
            "keep the type, and give the new one another name"
        TypeSealed "type-sealed" [CP0009] "A class that could be derived from is sealed."
            "Compiled subclasses no longer load."
            "remove sealed"
        TypeMadeAbstract "type-made-abstract" [CP0002] "A class that could be created is abstract."
            "The runtime refuses to create it, although its constructor is still there."
            "remove abstract"
        TypeMadeStatic "type-made-static" [CP0002 CP0009] "A class is static."
            "It has no instances or subclasses, and C# refuses it as a type argument."
            "remove static"
        ClassMadeRecord "class-made-record" [] "A class became a record."
            "Only a record may derive from a record, and == compares values once callers are rebuilt."
            "keep the class, and implement equality by hand if it is wanted"
        ClassMadeClosed "class-made-closed" [] "A class that could be derived from is closed."
            "C# 15 lets no other assembly derive from it directly. Compiled subclasses still load."
            "remove closed"
        CaseAdded "case-added" [] "A closed class has a new subclass, or a union a new case."
            "A switch that handles every case needs no default. On one that it does not know, C# 15 throws, and F# takes \
             it for another."
            "add the case in a major release"
        RecordMadeClass "record-made-class" [CP0002 CP0008] "A record became a class or a plain struct."
            "The generated members go with it, such as == and the clone method behind `with`."
            "keep the record"
        RecordParametersChanged "record-parameters-changed" [CP0002] "A record has other positional parameters."
            "They make both the constructor and Deconstruct. A default value keeps neither."
            "add a property in the record's body instead, or write out the old constructor and Deconstruct"
        DelegateSignatureChanged "delegate-signature-changed" [CP0002]
            "A delegate has other parameters or another return type."
            "Calls link to its Invoke method, and nothing checks a compiled handler against the new signature."
            "keep the delegate, and add a new one"

        // Inheritance
        SupertypeAdded "supertype-added" [] "A type has a new base class or interface."
            "Every old conversion still holds."
            "nothing to fix"
        BaseTypeRemoved "base-type-removed" [CP0007] "A class no longer derives from a base class."
            "Casts, catch clauses and inherited members all depend on the base class. Inserting a class in between is \
             harmless."
            "keep the old base class among the type's ancestors"
        InterfaceRemoved "interface-removed" [CP0008] "A type no longer implements an interface."
            "Compiled callers call through the interface, even if a public method of the same name stays."
            "keep implementing the interface"
        InterfaceReimplementationRemoved "interface-reimplementation-removed" []
            "A class no longer lists an interface that it implemented again."
            "Calls through the interface now reach the base class's method, not the one that hides it."
            "list the interface on the class again"
        InterfaceDispatchChanged "interface-dispatch-changed" [] "Calls through an interface reach another method of a class."
            "An explicit implementation that comes or goes, or an interface that is listed again, moves the calls to \
             another method."
            "remove the new implementation, or let it call the old one"
        DefaultOverrideAdded "default-override-added" [] "An interface now overrides a method that an unrelated one overrides too."
            "A class with both has no most specific implementation."
            "remove one of the overrides"
        AbstractMemberAdded "abstract-member-added" [CP0005 CP0006]
            "A member that subclasses or implementers must supply is new, or has lost its body."
            "A compiled subclass or implementer that lacks it no longer loads. It counts only where an outsider could \
             derive from the type."
            "give it a body"
        AbstractMemberInherited "abstract-member-inherited" [CP0005 CP0006]
            "A type now passes an abstract member on to its subclasses or implementers."
            "It arrives with a new base type, or an override or default implementation of it is gone."
            "implement the member in this type"
        InterfaceAccessorAdded "interface-accessor-added" [] "A property of an interface has a new accessor with a body."
            "An explicit implementation must list every accessor, even one that has a default."
            "add a method in place of the accessor"
        InheritedMemberAmbiguous "inherited-member-ambiguous" [] "An interface now inherits one member from two others."
            "Neither hides the other, so C# cannot choose."
            "declare the member again in this interface, with new and a default implementation"
        VirtualRemoved "virtual-removed" [CP0012] "A method can no longer be overridden."
            "A compiled override either fails to load or silently stops being called."
            "keep the method virtual"
        StaticMadeVirtual "static-made-virtual" [] "A static member of an interface is now virtual."
            "Compiled calls still link, but C# calls a static virtual member only through a type parameter."
            "keep the member as it was, and give the virtual one another name"
        OverrideSlotChanged "override-slot-changed" [CP0012] "A method that overrode now hides, or the reverse."
            "Calls through the base class silently reach another method."
            "restore override or new"
        HidingMemberAdded "hiding-member-added" [] "A new member hides an inherited one."
            "Rebuilt callers use the new member. If it is virtual, compiled overrides of the inherited one now override it instead."
            "override the inherited member, or give the new one another name"
        HidingMemberRemoved "hiding-member-removed" [] "A method that hid an inherited one is gone."
            "Compiled calls still link, to the inherited method."
            "keep the method, or make sure that the inherited one behaves the same"
        SealedOverrideAdded "sealed-override-added" [] "A new sealed override closes a method."
            "Subclasses that override the method through this class no longer load."
            "remove sealed from the override"
        CovariantReturnIntroduced "covariant-return-introduced" [CP0002] "An override has a narrower return type."
            "A subclass's override now returns a less specific type than the method that it overrides."
            "keep the base method's return type, or seal the class in a major release"
        VirtualAccessWidened "virtual-access-widened" [CP0020] "A protected virtual method is public."
            "An existing protected override would narrow access, which the runtime refuses."
            "keep it protected, and add a public method that calls it"

        // Generics
        ConstraintTightened "constraint-tightened" [CP0021] "A type parameter accepts fewer type arguments."
            "The runtime enforces every constraint but unmanaged and notnull."
            "keep the old constraints"
        ConstraintLoosened "constraint-loosened" [CP0021]
            "A type parameter of an overridable method accepts more type arguments."
            "An override carries a copy of the old constraints, and may not demand more than the method that it \
             overrides."
            "keep the old constraints, and add a new method"
        ConstraintRestated "constraint-restated" [CP0021] "An interface's method gained or lost a constraint that another implies."
            "The same type arguments fit, but an implicit implementation must list the same constraints."
            "keep the old constraints"
        VarianceRemoved "variance-removed" [] "A type parameter is no longer covariant or contravariant."
            "Conversions between instantiations stop working, in compiled callers too."
            "keep in or out"

        // Members
        MemberAdded "member-added" [] "A member is new."
            "It takes no existing call, and no subclass or implementer has to supply it."
            "nothing to fix"
        MemberRemoved "member-removed" [CP0002] "A member is gone."
            "Compiled callers have nothing to link to. If an overload that already existed takes the same call, \
             rebuilt callers silently use that."
            "keep the member and mark it [Obsolete]"
        MemberRenamed "member-renamed" [CP0002] "A member has another name."
            "To its callers, it is removed."
            "keep the old member, mark it [Obsolete], and let it call the new one"
        MemberMoved "member-moved" [CP0002] "A field moved to a base class, or a method to a base interface."
            "The runtime looks for methods in base classes, but never for fields, and never in base interfaces."
            "keep the member where it was too"
        MemberAccessReduced "member-access-reduced" [CP0002 CP0019] "A member is less accessible."
            "The runtime checks access as the compiler does."
            "restore the member's access and mark it [Obsolete]"
        MemberKindChanged "member-kind-changed" [CP0002] "A field, property, event or method became another of these."
            "Source may read the same, but fields are loaded and the others are called, each under its own name."
            "keep the member, and give the new one another name"
        MemberStaticChanged "member-static-changed" [CP0002] "A member became static, or stopped being so."
            "Compiled callers pass an instance where none is taken, or the reverse."
            "keep the member, and give the new one another name"
        MemberTypeChanged "member-type-changed" [CP0002] "A member has another type or return type."
            "The return type is part of the signature, even for callers that ignore the result."
            "keep the member, and give the new one another name"
        MemberModifiersChanged "member-modifiers-changed" [CP0002]
            "A signature differs in custom modifiers, or in the assembly of a type."
            "The runtime matches both exactly. They come with volatile, init, ref readonly, `in` on a virtual method, \
             and polyfills of IsExternalInit."
            "restore the old declaration"
        AccessorRemoved "accessor-removed" [CP0002] "A property lost an accessor."
            "Each accessor is a method that compiled callers link to."
            "keep the accessor and mark it [Obsolete]"
        DefaultMemberChanged "default-member-changed" [] "A property became its type's indexer, or stopped being so."
            "Compiled callers link to the accessors. C# writes the default member as x[1], and any other as x.get_Item(1)."
            "restore Default, or the DefaultMember attribute"

        // Parameters
        OptionalParameterAdded "optional-parameter-added" [CP0002] "A method has a new optional parameter."
            "The compiler fills in defaults at the call, so compiled callers link to the shorter signature, which is \
             gone."
            "keep the old overload, and let it call the new one"
        ParametersChanged "parameters-changed" [CP0002] "A method has other parameters."
            "Compiled callers link to the exact parameter types, however well their arguments would convert."
            "keep the old overload, and let it call the new one"
        ParameterRenamed "parameter-renamed" [CP0017] "A parameter has another name."
            "Compiled calls are positional, but named arguments no longer compile."
            "restore the old name"
        ParametersReordered "parameters-reordered" [CP0017] "Parameters of one type changed places."
            "The signature survives, so arguments silently land in the wrong parameter."
            "restore the old order"
        ParameterPassingChanged "parameter-passing-changed" [CP0002] "A parameter changed between ref, out and in."
            "They share one signature, but calls and overrides spell the keyword."
            "restore the old keyword"
        ParameterScopeChanged "parameter-scope-changed" [] "A parameter gained or lost scoped."
            "Without it, a result may refer to the argument, so callers that pass stack memory cannot keep the \
             result. With it, overrides must promise the same."
            "restore the old declaration"
        UnscopedRefAdded "unscoped-ref-added" [CP0016] "A struct's member, or a parameter, is now [UnscopedRef]."
            "What comes back may point into the struct or the argument, so callers cannot keep it for longer than that."
            "remove the attribute, and give the member that needs it another name"
        ParamsRemoved "params-removed" [] "A parameter is no longer params."
            "Compiled callers already build the collection, but source that lists the arguments does not compile."
            "keep params"
        ExtensionPropertyContested "extension-property-contested" []
            "A new member has the name of an extension property."
            "A member of the type hides the property, and another extension makes it ambiguous."
            "give the new member another name"
        ThisAdded "this-added" [] "A static method is now an extension method."
            "`using static` does not bring an extension method in under its plain name."
            "keep the method as it was, and declare the extension in another class"
        ThisRemoved "this-removed" [] "A method is no longer an extension of a type."
            "Compiled callers make a static call anyway, but extension syntax does not compile."
            "keep the extension"
        TupleNamesChanged "tuple-names-changed" [] "A tuple's elements have other names."
            "Callers read elements by name, and overrides must repeat the names."
            "restore the old names"
        DynamicRemoved "dynamic-removed" [] "A result is object where it was dynamic."
            "Source that uses members of the result no longer compiles."
            "keep dynamic"

        // Values copied into callers
        DefaultValueChanged "default-value-changed" [] "A parameter has another default."
            "The compiler copies a default into each call that omits the argument. Caller information, such as the \
             line number, is copied the same way."
            "keep the old default; to leave room for change, default to null and pick the value inside the method"
        DefaultRemoved "default-removed" [] "A parameter is no longer optional."
            "Compiled callers already pass the value. Source that omits it fails, or falls to another overload."
            "keep the default, or add an overload without the parameter"
        ConditionalChanged "conditional-changed" [] "A method has other Conditional symbols."
            "Whether the call exists at all was decided when the caller was compiled."
            "restore the old symbols"
        ConstantValueChanged "constant-value-changed" [CP0011] "A constant has another value."
            "Compiled callers hold a copy of the old one."
            "keep the value; use static readonly for values that may change"
        ConstantRemoved "constant-removed" [CP0002] "A constant or enum member is gone."
            "Compiled callers hold the value and run on, but source that names it does not compile."
            "keep it and mark it [Obsolete]"
        ConstantRedeclared "constant-redeclared" [CP0002] "A constant has another type, or is no longer a constant."
            "Compiled callers hold the value. Source that needs a constant of the old type does not compile."
            "keep the constant, and give the new member another name"
        EnumValuesChanged "enum-values-changed" [CP0011] "Members of an enum have other numbers."
            "Compiled callers hold the old numbers, which now mean something else or nothing."
            "give the members their old numbers explicitly, and add new members at the end"
        EnumUnderlyingTypeChanged "enum-underlying-type-changed" [CP0010] "An enum has another underlying type."
            "Signatures look the same, but compiled callers lay out arrays and fields with the old size."
            "restore the underlying type"
        InlineArrayLengthChanged "inline-array-length-changed" [] "An inline array has another length."
            "The length is copied into every caller that indexes it or makes a span of it."
            "keep the length, and add a new type"

        // Fields and structs
        FieldMadeConstant "field-made-constant" [CP0002] "A field is a constant."
            "A constant has no storage for compiled callers to load."
            "keep it static readonly"
        FieldMadeReadonly "field-made-readonly" [] "A field is read-only."
            "Source that writes it does not compile. A compiled write to a static one gets lost, as optimised code \
             treats the field as a constant."
            "keep the field writable"
        FieldMadeWritable "field-made-writable" [] "A field of a mutable struct type is no longer read-only."
            "Compiled callers change a defensive copy, and rebuilt ones the field itself."
            "keep readonly"
        StructMadeRef "struct-made-ref" [] "A struct is a ref struct."
            "It can no longer be a type argument, be boxed or live on the heap."
            "remove ref"
        StructRefRemoved "struct-ref-removed" [] "A ref struct is an ordinary struct."
            "Only a ref struct may be scoped, or be disposed without implementing IDisposable."
            "keep ref"
        StructMadeManaged "struct-made-managed" [] "A struct without references now holds one."
            "Pointers, stackalloc and the unmanaged constraint refuse it at compile time, and spans over raw memory \
             at run time."
            "keep references out of the struct"
        StructFieldAdded "struct-field-added" [] "A struct whose fields were all public has a new one."
            "Source that assigns it field by field leaves the new one unassigned."
            "add a new type instead"
        StructLayoutChanged "struct-layout-changed" []
            "A struct with a declared layout has other offsets or another size."
            "Callers that read it from bytes or pass it to native code get other values. It counts only on structs \
             without references."
            "keep the layout, and add a new type"
        SetterReadonlyRemoved "setter-readonly-removed" [] "A struct's setter is no longer readonly."
            "Only a readonly setter may be used on a read-only variable."
            "mark the setter readonly"

        // Attributes
        ObsoleteErrorAdded "obsolete-error-added" [CP0014 CP0015 CP0016] "Using something is now an error."
            "The compiler refuses it. The runtime does not care."
            "make it a warning for one release first"
        UnmanagedCallersChanged "unmanaged-callers-changed" [] "A method gained or lost UnmanagedCallersOnly."
            "A method is entered either from managed code or from native code, and the other way ends the process."
            "keep the method as it was, and add a second one that calls it"
        ComInterfaceChanged "com-interface-changed" []
            "A COM interface has another Guid or another order of methods, or lost its syntax."
            "COM asks for an interface by its Guid, and calls a method by its place in the table."
            "restore the interface, and declare a new one with a new Guid"
        ExperimentalAdded "experimental-added" [CP0016] "Something is now experimental, or a preview feature."
            "Using it is an error until the caller opts in."
            "mark only new API as experimental"
        AttributeUsageNarrowed "attribute-usage-narrowed" [CP0014 CP0015 CP0016]
            "An attribute may be applied in fewer places, or only once."
            "Only the compiler checks this."
            "restore the old AttributeUsage"
        CompilerAttributeRemoved "compiler-attribute-removed" [CP0014]
            "A type lost an attribute that gives it a syntax."
            "Async methods, collection expressions, interpolated strings and unions depend on one."
            "keep the attribute"
        CompilerFeatureRequired "compiler-feature-required" [CP0016] "Something now needs a feature of the compiler."
            "A compiler that does not know the feature refuses it. The runtime does not care."
            "keep the declaration as it was, and use the feature in a new one"
        NullabilityChanged "nullability-changed" [] "A member has other nullable annotations."
            "Callers may get new compiler warnings. It is a note, on which --strict fails."
            "restore the annotations, if the change is not meant"
        ObsoleteChanged "obsolete-changed" [] "Something became obsolete, or stopped being so."
            "Callers get a compiler warning, or lose one. It is a note, on which --strict fails."
            "restore the attribute, if the change is not meant"
        PlatformsChanged "platforms-changed" [] "Something has other platform attributes."
            "With SupportedOSPlatform and its like, the analyzer warns callers. A lost platform is a warning, and any other change a note."
            "restore the attributes, if the change is not meant"
        RequirementAdded "requirement-added" [] "Something is no longer safe to trim, to compile ahead of time or to publish as one file."
            "The analyzers warn the callers that are published in that way."
            "keep a path that needs no such attribute, and put the attribute on a new member"
        RequiredMemberAdded "required-member-added" [CP0016] "A member is required."
            "Source that creates the type without setting it does not compile."
            "drop required, and give the member a default"
        SetsRequiredMembersChanged "sets-required-members-changed" [CP0014 CP0016]
            "A constructor gained or lost SetsRequiredMembers."
            "Without it callers must set the members. With it a constructor that chains to this one must carry it \
             too."
            "restore the old declaration"

        // Overloads
        OverloadTakesCalls "overload-takes-calls" [] "Existing calls bind to another method once rebuilt."
            "A new or changed overload fits some call better. The finding shows such a call. Overloads are resolved \
             as C# 14 does."
            "make sure that both behave the same, or give the new one another name or a lower \
             [OverloadResolutionPriority]"
        OverloadMakesCallsAmbiguous "overload-makes-calls-ambiguous" [] "Existing calls become ambiguous."
            "A new or changed overload fits some call as well as the old one. The finding shows such a call."
            "give it another name, a required parameter or a lower [OverloadResolutionPriority]"
        ConversionChangesCalls "conversion-changes-calls" [] "A new conversion changes what unchanged overloads do."
            "A type has gained an interface, a base class or an implicit operator, so an argument fits an overload that \
             it did not. The finding shows such a call."
            "make sure that the overloads behave the same, or add one for the exact type"
        SyntaxBindsDifferently "syntax-binds-differently" [] "The compiler makes other calls for the same syntax."
            "foreach, ranges, collection expressions and interpolated strings look for members and attributes by pattern."
            "make sure that both ways give the same result"
        OperatorTakesOver "operator-takes-over" [] "A new operator changes what existing expressions do."
            "It may replace a built-in operator, such as == on references or + on strings. A checked operator takes \
             checked expressions, and += stops making a new object."
            "make sure that the operator gives the results that callers had"
        StructConstructorAdded "struct-constructor-added" [] "A struct has a new parameterless constructor."
            "Compiled callers go on zeroing the struct, and rebuilt ones run the constructor."
            "use a static factory method instead"
    }
    Check {
        AssemblyMissing "assembly-missing" [] "The loader finds no file for a referenced assembly."
            "It is not in the program's folder or its deps.json, or it was among the libraries that the caller was built with."
            "deploy the assembly, or rebuild the caller without it"
        AssemblyTooOld "assembly-too-old" [] "A referenced assembly has a lower version than the caller asks for."
            ".NET refuses it, and so does .NET Framework if it has a strong name and no binding redirect."
            "deploy a version at least as high, or rebuild the caller against this one"
        AssemblyVersionDiffers "assembly-version-differs" [] "A strong-named assembly has another version than .NET Framework looks for."
            "Only a binding redirect in the program's own configuration lets it load."
            "add a binding redirect to the version that is deployed"
        AssemblyUnloadable "assembly-unloadable" [] "The loader refuses the file of a referenced assembly."
            "It has another key or no strong name, is for another processor or framework, or is a reference assembly."
            "deploy the build that the program needs"
        NativeFileMissing "native-file-missing" [] "A native library that a caller imports is gone."
            "The program's deps.json lists it, and the file of no runtime is there."
            "deploy the native file"
        ContractLoadedTwice "contract-loaded-twice" [] "A plug-in has its own copy of an assembly that it shares with its host."
            "In a load context of its own, a second copy of an interface is another type, and the host cannot cast to it."
            "give the plug-in's reference Private=\"false\" and ExcludeAssets=\"runtime\""
        MemberAlwaysThrows "member-always-throws" [] "A caller uses a method that always throws on its version of .NET."
            "The method exists, so the caller links. Those that work on some operating system are not reported."
            "replace the call, or raise the library to a version that does without it"
        TypeMissing "type-missing" [] "A referenced type is not in its assembly."
            "Forwarders are followed."
            "rebuild the caller against this version, or restore the type"
        TypeMismatched "type-mismatched" [] "A referenced type is of another kind than the caller expects."
            "It is a struct in place of a class or the reverse, or it can no longer be created."
            "rebuild the caller against this version"
        MemberMissing "member-missing" [] "A referenced method or field is not in its type."
            "Name, signature and custom modifiers must all match. Named arguments of attributes count too."
            "rebuild the caller against this version, or restore the member"
        ReferenceInaccessible "reference-inaccessible" [] "A referenced type or member is not accessible."
            "InternalsVisibleTo and IgnoresAccessChecksTo are honoured."
            "stop using it, or restore its access"
        ConstraintUnmet "constraint-unmet" [] "A type argument does not meet a constraint."
            "The runtime checks each instantiation."
            "pass another type argument, or restore the constraint"
        ConversionLost "conversion-lost" [] "A value is used as a type that it no longer is."
            "The caller relies on a base class, interface or variance that is gone. Reported with --built-with."
            "stop relying on the conversion, or restore it"
        BaseTypeUnusable "base-type-unusable" []
            "A caller's type derives from something that is sealed or of another kind."
            "The type does not load."
            "stop deriving from it, or restore the base type"
        MemberUnimplemented "member-unimplemented" [] "A caller's type lacks a member that it must supply."
            "The type does not load, or a call of the member fails."
            "implement the member and rebuild"
        OverrideBroken "override-broken" [] "A caller's override no longer fits."
            "The method is gone or sealed, or the override narrows access, widens the return type or demands other \
             constraints."
            "adapt the override and rebuild"
        ValueStale "value-stale" [] "A call passes a default or enum number that has changed."
            "A call that passes the value explicitly cannot be told from one that omits it. Reported with --built-with."
            "rebuild the caller"
    }
    Lint {
        DefaultDiffersFromBase "default-differs-from-base" []
            "An override or implementation gives another default than the method that it stands for."
            "The compiler takes a default from the variable's static type, so one object behaves in two ways."
            "repeat the base method's default; if it is released, compiled callers keep the old one"
        ParameterNamesDifferFromBase "parameter-names-differ-from-base" []
            "An override or implementation names its parameters differently."
            "Named arguments follow the variable's static type. Swapped names change their meaning."
            "repeat the base method's names; if it is released, that breaks source with named arguments"
        DefaultNeverUsed "default-never-used" [] "No call can omit an optional argument."
            "It is on an explicit implementation or an operator, or a shorter overload always wins."
            "remove the default"
        OverloadsAmbiguousWhenOmitted "overloads-ambiguous-when-omitted" []
            "Two overloads differ only in optional parameters."
            "A call that omits them does not compile."
            "keep the defaults on one overload only; if both are released, that breaks source that omits some of them"
        ParamsOverloadShadowed "params-overload-shadowed" [] "One argument never reaches a params overload."
            "Another overload takes it. The pattern is often deliberate, so the rule is off by default."
            "make sure that both overloads behave the same"
        ExtensionShadowedByMember "extension-shadowed-by-member" []
            "A member of the receiver takes the calls meant for an extension method."
            "Any applicable instance method beats an extension."
            "rename the extension method, or remove it; if it is released, that breaks compiled callers"
        ExtensionClashesWithFramework "extension-clashes-with-framework" []
            "An extension method has the parameters of one in a namespace that every project imports."
            "Calls are ambiguous on each framework that has the other, although the library has not changed."
            "drop this from the parameter in a build for those frameworks; another name would break compiled callers"
        OverloadsUnify "overloads-unify" [] "Two overloads become one signature for some type argument."
            "The compiler then picks the less generic one, or gives up."
            "give one of them another name; if it is released, that breaks compiled callers"
        OverrideHiddenByOverload "override-hidden-by-overload" []
            "An overload takes the calls meant for an override beside it."
            "An override counts as the base class's method, and any applicable method of the derived class beats \
             that."
            "give the overload another name; if it is released, that breaks compiled callers"
        VarargMethod "vararg-method" [] "A method takes __arglist."
            "It is not CLS-compliant, and .NET supports it on Windows alone."
            "use params; if it is released, that breaks compiled callers"
        ValueBakedIntoCallers "value-baked-into-callers" [] "A constant or default is copied into callers."
            "This is an inventory of the values that cannot change without a rebuild of every caller. It leaves out \
             enum members, and defaults of null, zero, false and default. It is off by default."
            "if the value may ever change, use static readonly, or default to null; if it is released, that breaks source \
             that needs a constant, or compiled callers"
    }
}
