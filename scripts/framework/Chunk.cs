// Some types of one assembly, as the stream of rows that `src/metadata/rows.rs` reads.
using System;
using System.Collections.Generic;
using System.Linq;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Text;

/// A cell is a number, a string, a `Blob` or a `Token`. The columns that start a list are left out.
class Row(TableIndex table, params object[] cells)
{
    public TableIndex Table => table;
    public object[] Cells => cells;
    public override string ToString() => $"{table} {string.Join("\t", cells)}";
}

/// One character for each byte, and each type's name between two marks.
record Blob(string Text)
{
    public const char NameMark = '\u0100';
    public static Blob Of(byte[] bytes) => new(Encoding.Latin1.GetString(bytes));
}

abstract record Token;
record Nothing : Token;
record Latest(TableIndex Table) : Token;
record Defined(string Name) : Token;
record AssemblyName(string Name) : Token;
record TypeName(string Name) : Token;
record Instance(Blob Signature) : Token;
record MemberName(Token Owner, string Name, Blob Signature) : Token;

class Chunk(string home, Func<string, string> homeOf)
{
    const byte ProfilesFollow = 0xFE, NoTable = 0xFF;

    // Every profile has these rows, so their numbers hold in each.
    readonly List<byte> references = [];
    readonly Dictionary<Token, (TableIndex Table, int Row)> known = [];
    readonly List<byte> definitions = [];
    uint profiles;

    public string Home => home;
    public bool HoldsRoots { get; init; }
    public int Size => references.Count + definitions.Count;

    public static byte[] Compressed(int value)
    {
        var builder = new BlobBuilder();
        builder.WriteCompressedInteger(value);
        return builder.ToArray();
    }

    public void Add(string type, IEnumerable<(Row[] Rows, uint Profiles)> declarations)
    {
        Number(new Defined(type), TableIndex.TypeDef);
        foreach (var (rows, wanted) in declarations)
        {
            if (wanted != profiles) definitions.AddRange([ProfilesFollow, .. Compressed((int)wanted)]);
            profiles = wanted;
            definitions.AddRange(rows.SelectMany(Encode).ToArray());
        }
    }

    public byte[] ToArray() =>
        [.. Encode(new Row(TableIndex.Assembly, 0, 0, 0, 0, 0, 0, new Blob(""), home, "")), .. references, .. definitions];

    byte[] Encode(Row row) => [(byte)row.Table, .. row.Cells.SelectMany(Encode)];

    byte[] Encode(object cell) => cell switch
    {
        int number => Compressed(number),
        string text => [.. Encoding.UTF8.GetBytes(text), 0],
        Blob blob when Bytes(blob) is var bytes => [.. Compressed(bytes.Length), .. bytes],
        Nothing => [NoTable],
        Latest latest => [(byte)latest.Table, 0],
        _ when Find((Token)cell) is var (table, row) => [(byte)table, .. Compressed(row)],
        _ => throw new ArgumentException($"{cell} is no cell"),
    };

    byte[] Bytes(Blob blob) => [.. blob.Text.Split(Blob.NameMark).SelectMany((part, position) =>
        position % 2 == 0 ? Encoding.Latin1.GetBytes(part) : Compressed(Find(new TypeName(part)).Row << 2 | 1))];

    (TableIndex Table, int Row) Find(Token token)
    {
        if (known.TryGetValue(token, out var found)) return found;
        var row = token switch
        {
            AssemblyName assembly => new Row(TableIndex.AssemblyRef, 0, 0, 0, 0, 0, new Blob(""), assembly.Name, "", new Blob("")),
            TypeName type => Reference(type.Name),
            Instance instance => new Row(TableIndex.TypeSpec, instance.Signature),
            MemberName member => new Row(TableIndex.MemberRef, member.Owner, member.Name, member.Signature),
            _ => throw new ArgumentException($"{token} is not in the chunk"),
        };
        references.AddRange(Encode(row));
        return Number(token, row.Table);
    }

    (TableIndex, int) Number(Token token, TableIndex table) => known[token] = (table, known.Values.Count(it => it.Table == table) + 1);

    Row Reference(string name)
    {
        var (slash, dot) = (name.LastIndexOf('/'), name.LastIndexOf('.'));
        if (slash >= 0) return new Row(TableIndex.TypeRef, new TypeName(name[..slash]), name[(slash + 1)..], "");
        return new Row(TableIndex.TypeRef, new AssemblyName(homeOf(name)), name[(dot + 1)..], name[..dot]);
    }
}
