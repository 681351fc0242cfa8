// Writes signatures again, with each type by its name, so that those of two assemblies can be compared.
using System.Collections.Immutable;
using System.Linq;
using System.Reflection.Metadata;

class Signatures(MetadataReader metadata) : ISignatureTypeProvider<string, object>
{
    /// `System.Environment/SpecialFolder`.
    public string NameOf(TypeDefinitionHandle handle)
    {
        var type = metadata.GetTypeDefinition(handle);
        return type.IsNested ? $"{NameOf(type.GetDeclaringType())}/{metadata.GetString(type.Name)}" : Qualified(type.Namespace, type.Name);
    }

    string NameOf(TypeReferenceHandle handle)
    {
        var type = metadata.GetTypeReference(handle);
        if (type.ResolutionScope.Kind != HandleKind.TypeReference) return Qualified(type.Namespace, type.Name);
        return $"{NameOf((TypeReferenceHandle)type.ResolutionScope)}/{metadata.GetString(type.Name)}";
    }

    string Qualified(StringHandle space, StringHandle name) => $"{metadata.GetString(space)}.{metadata.GetString(name)}";

    public Token Token(EntityHandle type) => type.Kind switch
    {
        HandleKind.TypeDefinition => new TypeName(NameOf((TypeDefinitionHandle)type)),
        HandleKind.TypeReference => new TypeName(NameOf((TypeReferenceHandle)type)),
        _ => new Instance(new Blob(GetTypeFromSpecification(metadata, null, (TypeSpecificationHandle)type, 0))),
    };

    public MemberName Member(EntityHandle handle)
    {
        if (handle.Kind == HandleKind.MethodDefinition)
        {
            var method = metadata.GetMethodDefinition((MethodDefinitionHandle)handle);
            return new(Token(method.GetDeclaringType()), metadata.GetString(method.Name), Of(method.DecodeSignature(this, null)));
        }
        var member = metadata.GetMemberReference((MemberReferenceHandle)handle);
        return new(Token(member.Parent), metadata.GetString(member.Name), Of(member.DecodeMethodSignature(this, null)));
    }

    public Blob Of(MethodSignature<string> method) => new(
        (char)method.Header.RawValue + (method.Header.IsGeneric ? Number(method.GenericParameterCount) : "")
        + Number(method.ParameterTypes.Length) + method.ReturnType + string.Concat(method.ParameterTypes));

    static string Number(int value) => Blob.Of(Chunk.Compressed(value)).Text;

    // A modifier's type has no byte before it that says class or struct.
    static string Named(string name, byte kind) => (kind == 0 ? "" : $"{(char)kind}") + Blob.NameMark + name + Blob.NameMark;

    public string GetTypeFromDefinition(MetadataReader _, TypeDefinitionHandle type, byte kind) => Named(NameOf(type), kind);
    public string GetTypeFromReference(MetadataReader _, TypeReferenceHandle type, byte kind) => Named(NameOf(type), kind);
    public string GetTypeFromSpecification(MetadataReader _, object context, TypeSpecificationHandle type, byte kind) =>
        metadata.GetTypeSpecification(type).DecodeSignature(this, context);
    public string GetPrimitiveType(PrimitiveTypeCode code) => $"{(char)code}";
    public string GetPointerType(string element) => "\x0F" + element;
    public string GetByReferenceType(string element) => "\x10" + element;
    public string GetGenericTypeParameter(object _, int index) => "\x13" + Number(index);
    public string GetArrayType(string element, ArrayShape shape) =>
        "\x14" + element + Number(shape.Rank) + "\0" + Number(shape.LowerBounds.Length) + new string('\0', shape.LowerBounds.Length);
    public string GetGenericInstantiation(string type, ImmutableArray<string> arguments) => "\x15" + type + Number(arguments.Length) + string.Concat(arguments);
    public string GetFunctionPointerType(MethodSignature<string> method) => "\x1B" + Of(method).Text;
    public string GetSZArrayType(string element) => "\x1D" + element;
    public string GetGenericMethodParameter(object _, int index) => "\x1E" + Number(index);
    public string GetModifiedType(string modifier, string type, bool isRequired) => (isRequired ? "\x1F" : "\x20") + modifier + type;
    public string GetPinnedType(string element) => element;
}
