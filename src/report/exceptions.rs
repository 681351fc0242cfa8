//! `explain MissingMethodException`: from the crash that someone has, to the command that finds its cause.

use enumset::EnumSet;

use crate::finding::Exception;

const CHECK: &str = "dllcompat check FOLDER";
const CHECK_PROJECT: &str = "dllcompat check App.csproj --suggest";
const BUILT_WITH: &str = "dllcompat check CALLER.dll --against NEW.dll --built-with OLD.dll";
const NEXT_RUNTIME: &str = "dllcompat check FOLDER --framework net10.0";

/// With or without its namespace, in any case.
pub fn explain(name: &str) -> Option<String> {
    let name = name.rsplit('.').next().unwrap_or(name);
    let exception = EnumSet::<Exception>::all().iter().find(|it| it.to_string().eq_ignore_ascii_case(name))?;
    let (meaning, causes, commands) = entry(exception);
    let list = |lines: &[&str], mark: &str| lines.iter().map(|line| format!("  {mark}{line}\n")).collect::<String>();
    Some(format!(
        "{exception}\n\n{meaning}\n\nThe usual causes:\n{}\nTo find which:\n{}",
        list(causes, "- "),
        list(commands, "")
    ))
}

/// What it means, its usual causes, and what to run.
fn entry(exception: Exception) -> (&'static str, &'static [&'static str], &'static [&'static str]) {
    const OTHER_VERSION: &str = "NuGet chose a higher version of a package than another package was built against.";
    const OTHER_FILE: &str = "An older or a newer DLL was copied over the one that the program was published with.";
    const OLD_PLUGIN: &str = "A plug-in was built for another version of its host.";
    const LINKING: &[&str] = &[CHECK, CHECK_PROJECT, BUILT_WITH];
    match exception {
        Exception::MissingMethod => (
            "\"Method not found\": the library that was loaded lacks the exact signature that its caller was compiled for. \
             A new optional parameter or another return type is enough.",
            &[OTHER_VERSION, OTHER_FILE, OLD_PLUGIN, "A type in the signature is loaded twice, from two files."],
            LINKING,
        ),
        Exception::MissingField => (
            "The library that was loaded lacks a field that its caller was compiled for. It may be a property or a constant now.",
            &[OTHER_VERSION, OTHER_FILE, OLD_PLUGIN],
            LINKING,
        ),
        Exception::TypeLoad => (
            "A type is not in its assembly, or a caller's type no longer fits its base class or interface.",
            &[
                "An interface gained a member, or a class became sealed, after the caller was compiled.",
                "A type moved to another assembly with no forwarder.",
                "A library for .NET Framework uses a type that .NET lacks.",
                OTHER_VERSION,
            ],
            LINKING,
        ),
        Exception::MethodAccess | Exception::FieldAccess => (
            "A member that the caller uses is no longer public, or no longer visible to it through InternalsVisibleTo.",
            &["Two packages that share their internals have different versions.", OTHER_FILE],
            LINKING,
        ),
        Exception::FileNotFound => (
            "\"Could not load file or assembly\": the loader found no file, or on .NET only one with a lower version.",
            &[
                "The file was not deployed, or deps.json does not list it, or lists it in another letter case.",
                "A library was built for a later .NET than the program runs on.",
                OTHER_FILE,
            ],
            &[CHECK],
        ),
        Exception::FileLoad => (
            "The loader found a file, and refused its version or its key.",
            &[
                "On .NET Framework, a binding redirect is missing or out of date.",
                "Two plug-ins bring different versions, and share one load context.",
            ],
            &[CHECK],
        ),
        Exception::BadImageFormat => (
            "A file cannot run in this process, or a caller calls a base method that is now abstract.",
            &["A reference assembly was deployed.", "A file is for another processor."],
            &[CHECK],
        ),
        Exception::DllNotFound => (
            "A native library that a DllImport names was not found.",
            &["The runtimes folder was not deployed.", "A package no longer has a file for this system."],
            &[CHECK, "dllcompat diff OLD.nupkg NEW.nupkg"],
        ),
        Exception::PlatformNotSupported => (
            "The method exists, and this .NET or this operating system does not implement it.",
            &[
                "Code for .NET Framework calls Thread.Abort, a delegate's BeginInvoke or the like.",
                "BinaryFormatter is used on .NET 9 or later.",
            ],
            &[NEXT_RUNTIME],
        ),
        Exception::InvalidCast | Exception::ArrayTypeMismatch | Exception::EntryPointNotFound => (
            "An object is not of the type that its caller was compiled to expect.",
            &[
                "A plug-in has its own copy of the assembly with its host's interface.",
                "A type lost a base class or an interface, or an interface its variance.",
            ],
            &[CHECK, BUILT_WITH],
        ),
        Exception::AmbiguousImplementation => (
            "Two of a class's interfaces have a body for one method, and neither is the more specific.",
            &["An interface gained a default implementation after the class was compiled."],
            LINKING,
        ),
        Exception::Verification => (
            "A type argument does not meet the constraints of a generic method.",
            &[
                "The method gained a constraint, or an interface a static abstract member, after the caller was compiled.",
            ],
            LINKING,
        ),
        Exception::InvalidProgram | Exception::InvalidOperation | Exception::Argument => (
            "Most have nothing to do with versions. But a type may have become another kind than its caller was compiled for.",
            &[
                "An enum became a struct, a struct a ref struct or one with a reference, a class abstract, or a static field an instance field.",
            ],
            &[BUILT_WITH, "dllcompat diff OLD.dll NEW.dll"],
        ),
        Exception::CustomAttributeFormat => (
            "An attribute sets a property or a field that its class no longer has.",
            &[OTHER_VERSION, OTHER_FILE],
            LINKING,
        ),
        Exception::SwitchExpression => (
            "A switch with no default met a value that it does not know.",
            &["An enum, a union or a closed class gained a case after the caller was compiled."],
            &["dllcompat diff OLD.dll NEW.dll --additions"],
        ),
    }
}
