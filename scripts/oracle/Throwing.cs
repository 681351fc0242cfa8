// Prints the documentation ID of each public member of a runtime that always throws PlatformNotSupportedException.
// Arguments: the folder of the reference pack, and that of the runtime.
using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using System.Reflection;
using System.Reflection.Emit;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

static class Throwing
{
    static readonly Dictionary<short, OpCode> Codes =
        typeof(OpCodes).GetFields().Select(field => (OpCode)field.GetValue(null)).ToDictionary(code => code.Value);
    static readonly Dictionary<string, PEReader> Images = [];

    static void Main(string[] folders)
    {
        CSharpCompilation declared = Load(folders[0]), implemented = Load(folders[1]);
        foreach (IMethodSymbol method in Types(declared.GlobalNamespace).SelectMany(type => type.GetMembers()).OfType<IMethodSymbol>())
        {
            if (!IsCalledAsItIs(method) || IsForSomeSystems(method) || IsOnlyForFormatters(method)) continue;
            string id = method.GetDocumentationCommentId();
            var bodies = implemented.GetTypesByMetadataName(MetadataName(method.ContainingType)).SelectMany(type => type.GetMembers(method.Name));
            if (bodies.FirstOrDefault(it => it.GetDocumentationCommentId() == id) is not { } body || IsForSomeSystems(body)) continue;
            if (MayDifferBySystem(body.ContainingAssembly) && !IsObsolete(method)) continue;
            string path = $"{folders[1]}/{body.ContainingAssembly.Name}.dll";
            if (!Images.ContainsKey(path)) Images[path] = new PEReader(File.OpenRead(path));
            if (AlwaysThrows(Images[path], MetadataTokens.EntityHandle(body.MetadataToken), depth: 0)) Console.WriteLine(id);
        }
    }

    static CSharpCompilation Load(string folder) =>
        CSharpCompilation.Create("Empty", [], Directory.GetFiles(folder, "*.dll").Select(path => MetadataReference.CreateFromFile(path)));

    static IEnumerable<INamedTypeSymbol> Types(INamespaceOrTypeSymbol container) =>
        container.GetMembers().OfType<INamespaceOrTypeSymbol>().SelectMany(Types).Concat(container is INamedTypeSymbol type ? [type] : []);

    static string MetadataName(INamedTypeSymbol type) =>
        type.ContainingType is { } outer ? $"{MetadataName(outer)}+{type.MetadataName}" : $"{type.ContainingNamespace}.{type.MetadataName}";

    // An override may take the call.
    static bool IsCalledAsItIs(IMethodSymbol method) =>
        method.DeclaredAccessibility is Accessibility.Public or Accessibility.Protected && !method.IsAbstract
        && (method.ContainingType.IsSealed || !(method.IsVirtual || method.IsOverride));

    // This runtime is one system's build, for one processor. Callers ask before they use what only others have.
    static bool IsForSomeSystems(ISymbol symbol)
    {
        if (symbol is null) return false;
        if (symbol is IMethodSymbol { AssociatedSymbol: { } property } && IsForSomeSystems(property)) return true;
        if (symbol is INamedTypeSymbol type && !type.GetMembers("IsSupported").IsEmpty) return true;
        return symbol.GetAttributes().Any(SinglesOutSystems) || IsForSomeSystems(symbol.ContainingSymbol);
    }

    static bool SinglesOutSystems(AttributeData attribute) => attribute.AttributeClass.Name switch
    {
        "SupportedOSPlatformAttribute" => !"Unix Linux".Contains((string)attribute.ConstructorArguments[0].Value, StringComparison.OrdinalIgnoreCase),
        "UnsupportedOSPlatformAttribute" => attribute.ConstructorArguments[0].Value is "linux",
        _ => false,
    };

    // There, a stub with no attribute may be this system's alone. What throws on every system is marked obsolete.
    static bool MayDifferBySystem(IAssemblySymbol assembly) =>
        assembly.Name == "System.Private.CoreLib" || assembly.GetAttributes().Any(it => it.AttributeClass.Name is "TargetPlatformAttribute" or "SupportedOSPlatformAttribute");

    static bool IsObsolete(ISymbol symbol) => symbol is not null && (
        symbol.GetAttributes().Any(it => it.AttributeClass.Name == "ObsoleteAttribute")
        || IsObsolete((symbol as IMethodSymbol)?.AssociatedSymbol) || IsObsolete(symbol.ContainingType));

    // Only a formatter leads to such a constructor, and the formatter is listed itself.
    static bool IsOnlyForFormatters(IMethodSymbol method) => method.Parameters.Any(it => it.Type.Name is "SerializationInfo" or "StreamingContext");

    // Follows the code up to its first branch.
    static bool AlwaysThrows(PEReader image, EntityHandle handle, int depth)
    {
        MetadataReader metadata = image.GetMetadataReader();
        if (handle.Kind != HandleKind.MethodDefinition || depth > 3) return false;
        int address = metadata.GetMethodDefinition((MethodDefinitionHandle)handle).RelativeVirtualAddress;
        if (address == 0 || !image.GetMethodBody(address).ExceptionRegions.IsEmpty) return false;

        bool hasException = false;
        for (BlobReader code = image.GetMethodBody(address).GetILReader(); code.RemainingBytes > 0;)
        {
            byte first = code.ReadByte();
            OpCode instruction = Codes[(short)(first == 0xFE ? 0xFE00 | code.ReadByte() : first)];
            if (instruction.FlowControl == FlowControl.Throw) return hasException;
            if (instruction.FlowControl is FlowControl.Branch or FlowControl.Cond_Branch or FlowControl.Return) return false;
            hasException = false;
            if (instruction.OperandType != OperandType.InlineMethod)
            {
                code.Offset += OperandSize(instruction.OperandType);
                continue;
            }
            EntityHandle target = MetadataTokens.EntityHandle(code.ReadInt32());
            hasException = instruction == OpCodes.Newobj && OwnerName(metadata, target) == nameof(PlatformNotSupportedException);
            if (instruction == OpCodes.Call && AlwaysThrows(image, target, depth + 1)) return true;
        }
        return false;
    }

    static int OperandSize(OperandType type) => type switch
    {
        OperandType.InlineNone => 0,
        OperandType.ShortInlineI or OperandType.ShortInlineVar => 1,
        OperandType.InlineVar => 2,
        OperandType.InlineI8 or OperandType.InlineR => 8,
        _ => 4,
    };

    static string OwnerName(MetadataReader metadata, EntityHandle method)
    {
        if (method.Kind == HandleKind.MethodDefinition)
            return metadata.GetString(metadata.GetTypeDefinition(metadata.GetMethodDefinition((MethodDefinitionHandle)method).GetDeclaringType()).Name);
        if (method.Kind == HandleKind.MemberReference && metadata.GetMemberReference((MemberReferenceHandle)method).Parent is { Kind: HandleKind.TypeReference } parent)
            return metadata.GetString(metadata.GetTypeReference((TypeReferenceHandle)parent).Name);
        return null;
    }
}
