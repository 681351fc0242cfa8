// Reads from one reference assembly what the table keeps of each public type, as rows of ECMA-335 II.22.
using System;
using System.Collections.Generic;
using System.Linq;
using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;

/// A declaration is the rows of one member, or of one part of the type's header. It is the same in two profiles or it is not.
record TypeFacts(string Name, List<Row[]> Declarations, List<string> Extensions);

class Facts(MetadataReader metadata)
{
    /// Those that `ImplicitUsings` imports in every C# project.
    static readonly string[] DefaultNamespaces =
        ["System", "System.Collections.Generic", "System.IO", "System.Linq", "System.Net.Http", "System.Threading", "System.Threading.Tasks"];

    /// The attributes that decide how a call binds, or what a subclass may do.
    static readonly string[] Marks = """
        AsyncMethodBuilder AttributeUsage CallerArgumentExpression CallerFilePath CallerLineNumber CallerMemberName
        CollectionBuilder Conditional DecimalConstant DefaultMember Dynamic Experimental Extension Flags
        InterpolatedStringHandler InterpolatedStringHandlerArgument IsByRefLike IsReadOnly IsUnmanaged Obsolete
        OverloadResolutionPriority ParamArray ParamCollection PreserveBaseOverrides RequiredMember RequiresLocation
        ScopedRef SetsRequiredMembers TupleElementNames UnscopedRef
        """.Split([' ', '\n', '\r'], StringSplitOptions.RemoveEmptyEntries);

    const TypeAttributes TypeFlags = TypeAttributes.VisibilityMask | TypeAttributes.Interface | TypeAttributes.Abstract | TypeAttributes.Sealed;
    const MethodAttributes UnusedMethodFlags =
        MethodAttributes.HasSecurity | MethodAttributes.RequireSecObject | MethodAttributes.PinvokeImpl | MethodAttributes.CheckAccessOnOverride;

    readonly Signatures signatures = new(metadata);

    /// A type's own row comes before those that belong to it.
    public static int Rank(Row first) => first.Table switch
    {
        TableIndex.TypeDef => 0,
        TableIndex.PropertyMap or TableIndex.EventMap => 1,
        _ => 2,
    };

    public IEnumerable<TypeFacts> PublicTypes() => metadata.TypeDefinitions.Where(IsVisible).Select(Read);

    bool IsVisible(TypeDefinitionHandle handle)
    {
        var type = metadata.GetTypeDefinition(handle);
        return (type.Attributes & TypeAttributes.VisibilityMask) switch
        {
            TypeAttributes.Public => true,
            TypeAttributes.NestedPublic or TypeAttributes.NestedFamily or TypeAttributes.NestedFamORAssem => IsVisible(type.GetDeclaringType()),
            _ => false,
        };
    }

    TypeFacts Read(TypeDefinitionHandle handle)
    {
        var type = metadata.GetTypeDefinition(handle);
        var facts = new TypeFacts(signatures.NameOf(handle), [[.. Header(type)]], []);
        var declarations = facts.Declarations;
        declarations.AddRange(Attributes(type.GetCustomAttributes(), TableIndex.TypeDef).Select(row => new[] { row }));
        foreach (var listed in type.GetInterfaceImplementations().Select(it => metadata.GetInterfaceImplementation(it).Interface))
        {
            if (listed.Kind != HandleKind.TypeDefinition || IsVisible((TypeDefinitionHandle)listed))
                declarations.Add([new(TableIndex.InterfaceImpl, new Latest(TableIndex.TypeDef), signatures.Token(listed))]);
        }
        declarations.AddRange(type.GetFields().Where(it => Keeps(type, metadata.GetFieldDefinition(it))).Select(it => Field(it).ToArray()));

        var methods = type.GetMethods().Where(it => Keeps(type, metadata.GetMethodDefinition(it))).ToList();
        facts.Extensions.AddRange(methods.Select(metadata.GetMethodDefinition).Where(IsExtension).Select(it => metadata.GetString(it.Name)).Distinct());
        foreach (var property in type.GetProperties().Select(metadata.GetPropertyDefinition))
        {
            var row = new Row(TableIndex.Property, 0, metadata.GetString(property.Name), signatures.Of(property.DecodeSignature(signatures, null)));
            var accessors = property.GetAccessors();
            AddWithAccessors(TableIndex.PropertyMap, row, property.GetCustomAttributes(), (accessors.Getter, 2), (accessors.Setter, 1));
        }
        foreach (var @event in type.GetEvents().Select(metadata.GetEventDefinition))
        {
            var row = new Row(TableIndex.Event, 0, metadata.GetString(@event.Name), signatures.Token(@event.Type));
            var accessors = @event.GetAccessors();
            AddWithAccessors(TableIndex.EventMap, row, @event.GetCustomAttributes(), (accessors.Adder, 8), (accessors.Remover, 16));
        }
        declarations.AddRange(methods.Select(method => Method(type, method).ToArray()));
        return facts;

        void AddWithAccessors(TableIndex map, Row row, CustomAttributeHandleCollection attributes, params (MethodDefinitionHandle Method, int Role)[] accessors)
        {
            var rows = new List<Row>();
            foreach (var (method, role) in accessors)
            {
                if (method.IsNil || !IsVisible((int)metadata.GetMethodDefinition(method).Attributes) || !methods.Remove(method)) continue;
                rows.AddRange(Method(type, method));
                rows.Add(new(TableIndex.MethodSemantics, role, new Latest(TableIndex.MethodDef), new Latest(row.Table)));
            }
            if (rows.Count == 0) return;
            declarations.Add([new(map, new Latest(TableIndex.TypeDef))]);
            declarations.Add([row, .. Attributes(attributes, row.Table), .. rows]);
        }
    }

    /// Public, protected, or protected internal. Fields and methods number these alike.
    static bool IsVisible(int flags) => (flags & 7) >= 4;

    /// Nobody inherits the static members of a sealed type. The fields of a struct tell whether it holds a reference.
    bool Keeps(TypeDefinition type, FieldDefinition field)
    {
        var baseType = type.BaseType.IsNil ? null : signatures.Token(type.BaseType);
        if (baseType is TypeName("System.Enum")) return true;
        if (field.Attributes.HasFlag(FieldAttributes.Static)) return IsVisible((int)field.Attributes) && !type.Attributes.HasFlag(TypeAttributes.Sealed);
        return IsVisible((int)field.Attributes) || baseType is TypeName("System.ValueType");
    }

    bool Keeps(TypeDefinition type, MethodDefinition method)
    {
        var (name, isVisible) = (metadata.GetString(method.Name), IsVisible((int)method.Attributes));
        // For `new()`. No other constructor is inherited or converts.
        if (name == ".ctor") return isVisible && method.GetParameters().Count == 0;
        if (!type.Attributes.HasFlag(TypeAttributes.Sealed))
            return isVisible || method.Attributes.HasFlag(MethodAttributes.Virtual);
        if (!method.Attributes.HasFlag(MethodAttributes.Static))
            return isVisible && !(method.Attributes.HasFlag(MethodAttributes.Virtual) && name is "BeginInvoke" or "EndInvoke");
        return isVisible && (name.StartsWith("op_") || IsExtension(method));
    }

    bool IsExtension(MethodDefinition method) =>
        DefaultNamespaces.Contains(metadata.GetString(metadata.GetTypeDefinition(method.GetDeclaringType()).Namespace))
        && method.GetCustomAttributes().Any(it => MarkOf(it) == "Extension");

    IEnumerable<Row> Header(TypeDefinition type)
    {
        var baseType = type.BaseType.IsNil ? new Nothing() : signatures.Token(type.BaseType);
        yield return new(TableIndex.TypeDef, (int)(type.Attributes & TypeFlags), metadata.GetString(type.Name), metadata.GetString(type.Namespace), baseType);
        if (type.IsNested)
            yield return new(TableIndex.NestedClass, new Latest(TableIndex.TypeDef), new Defined(signatures.NameOf(type.GetDeclaringType())));
        foreach (var row in Generics(type.GetGenericParameters(), TableIndex.TypeDef)) yield return row;
    }

    IEnumerable<Row> Field(FieldDefinitionHandle handle)
    {
        var field = metadata.GetFieldDefinition(handle);
        var (flags, name) = ((int)(field.Attributes & ~FieldAttributes.HasFieldMarshal), metadata.GetString(field.Name));
        Row row = new(TableIndex.Field, flags, name, new Blob("\x06" + field.DecodeSignature(signatures, null)));
        return [row, .. Constant(field.GetDefaultValue(), TableIndex.Field), .. Attributes(field.GetCustomAttributes(), TableIndex.Field)];
    }

    IEnumerable<Row> Method(TypeDefinition type, MethodDefinitionHandle handle)
    {
        var method = metadata.GetMethodDefinition(handle);
        var overridden = type.GetMethodImplementations().Select(metadata.GetMethodImplementation).Where(it => it.MethodBody == handle).ToList();
        var isVisible = IsVisible((int)method.Attributes);
        // Nothing goes by the long name of an explicit implementation.
        var name = isVisible || overridden.Count == 0 ? metadata.GetString(method.Name) : "";
        var signature = signatures.Of(method.DecodeSignature(signatures, null));
        var rows = new List<Row> { new(TableIndex.MethodDef, 0, 0, (int)(method.Attributes & ~UnusedMethodFlags), name, signature) };
        rows.AddRange(Generics(method.GetGenericParameters(), TableIndex.MethodDef));
        foreach (var it in overridden)
            rows.Add(new(TableIndex.MethodImpl, new Latest(TableIndex.TypeDef), new Latest(TableIndex.MethodDef), signatures.Member(it.MethodDeclaration)));
        if (!isVisible) return rows;

        rows.AddRange(Attributes(method.GetCustomAttributes(), TableIndex.MethodDef));
        foreach (var parameter in method.GetParameters().Select(metadata.GetParameter))
        {
            var attributes = Attributes(parameter.GetCustomAttributes(), TableIndex.Param).ToList();
            if (parameter.SequenceNumber == 0 && attributes.Count == 0) continue;
            var flags = (int)(parameter.Attributes & ~ParameterAttributes.HasFieldMarshal);
            rows.Add(new(TableIndex.Param, flags, parameter.SequenceNumber, metadata.GetString(parameter.Name)));
            rows.AddRange([.. Constant(parameter.GetDefaultValue(), TableIndex.Param), .. attributes]);
        }
        return rows;
    }

    IEnumerable<Row> Generics(GenericParameterHandleCollection parameters, TableIndex owner)
    {
        foreach (var parameter in parameters.Select(metadata.GetGenericParameter))
        {
            yield return new(TableIndex.GenericParam, parameter.Index, (int)parameter.Attributes, new Latest(owner), metadata.GetString(parameter.Name));
            foreach (var constraint in parameter.GetConstraints().Select(metadata.GetGenericParameterConstraint))
                yield return new(TableIndex.GenericParamConstraint, new Latest(TableIndex.GenericParam), signatures.Token(constraint.Type));
            foreach (var row in Attributes(parameter.GetCustomAttributes(), TableIndex.GenericParam)) yield return row;
        }
    }

    IEnumerable<Row> Constant(ConstantHandle handle, TableIndex owner)
    {
        if (handle.IsNil) return [];
        var constant = metadata.GetConstant(handle);
        return [new(TableIndex.Constant, (int)constant.TypeCode, new Latest(owner), Blob.Of(metadata.GetBlobBytes(constant.Value)))];
    }

    IEnumerable<Row> Attributes(CustomAttributeHandleCollection all, TableIndex owner)
    {
        foreach (var handle in all.Where(it => Marks.Contains(MarkOf(it))))
        {
            var attribute = metadata.GetCustomAttribute(handle);
            var constructor = signatures.Member(attribute.Constructor);
            var arguments = Blob.Of(metadata.GetBlobBytes(attribute.Value));
            if (MarkOf(handle) == "Obsolete") (constructor, arguments) = Obsolete(constructor, metadata.GetBlobReader(attribute.Value));
            yield return new(TableIndex.CustomAttribute, new Latest(owner), constructor, arguments);
        }
    }

    /// `[Obsolete(null, isError)]`. The message is a sentence, and no fact.
    static (MemberName, Blob) Obsolete(MemberName constructor, BlobReader arguments)
    {
        var withError = new Blob("\x20\x02\x01\x0E\x02");
        arguments.ReadUInt16();
        var isError = false;
        if (constructor.Signature == withError)
        {
            arguments.ReadSerializedString();
            isError = arguments.ReadBoolean();
        }
        return (constructor with { Signature = withError }, Blob.Of([1, 0, 0xFF, Convert.ToByte(isError), 0, 0]));
    }

    string MarkOf(CustomAttributeHandle handle) =>
        signatures.Member(metadata.GetCustomAttribute(handle).Constructor).Owner is TypeName(var name) && name.EndsWith("Attribute")
            ? name[(name.LastIndexOf('.') + 1)..^"Attribute".Length]
            : "";
}
