// Writes the built-in table from reference assemblies. `table.py` runs it, and docs/platforms.md describes the format.
// Each line of the input is: profile, framework, "types" or "names" or "name", and a DLL (or, for "name", NAME=VERSION).
using System;
using System.Collections.Generic;
using System.IO;
using System.IO.Compression;
using System.Linq;
using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;
using System.Text;

// A larger chunk packs better, and takes longer to unpack for the one type that is wanted of it. Nearly every run wants some of these three.
static int ChunkBytes(string home) => home is "System.Runtime" or "System.Collections" or "System.Memory" ? 3_000 : 24_000;

var index = new Dictionary<(string Key, uint Value), uint>();
void Add(string key, uint value, uint profiles) => index[(key, value)] = index.GetValueOrDefault((key, value)) | profiles;

void AddAssembly(string framework, string name, Version version, uint profile)
{
    byte[] parts = [.. new[] { version.Revision, version.Build, version.Minor, version.Major }.Select(it => (byte)Math.Max(it, 0))];
    Add($"{framework}/{name}", BitConverter.ToUInt32(parts), profile);
    // ASP.NET Core's are packages too, and Mono's own are other people's libraries.
    var isPackage = framework == "Mono" || framework == "Microsoft.AspNetCore.App" && !name.StartsWith("System.");
    if (!isPackage && framework != "profile") Add($"assembly/{name}", 0, profile);
}

var types = new SortedDictionary<string, MergedType>(StringComparer.Ordinal);
uint allProfiles = 0;
while (Console.ReadLine()?.Split('\t') is [var number, var framework, var wanted, var input])
{
    var profile = 1u << int.Parse(number);
    allProfiles |= profile;
    if (wanted == "name")
    {
        AddAssembly(framework, input.Split('=')[0], Version.Parse(input.Split('=')[1]), profile);
        continue;
    }
    using var image = new PEReader(File.OpenRead(input));
    if (!image.HasMetadata) continue;
    var metadata = image.GetMetadataReader();
    var assembly = metadata.GetAssemblyDefinition();
    AddAssembly(framework, metadata.GetString(assembly.Name), assembly.Version, profile);
    if (framework == "Microsoft.NETCore.App")
    {
        // Its facades forward to packages too, which so hold types of the framework.
        foreach (var target in metadata.AssemblyReferences.Select(metadata.GetAssemblyReference))
            Add($"assembly/{metadata.GetString(target.Name)}", 0, profile);
    }
    if (wanted != "types") continue;

    foreach (var facts in new Facts(metadata).PublicTypes())
    {
        if (!types.TryGetValue(facts.Name, out var type)) types[facts.Name] = type = new MergedType(facts.Name);
        type.Add(facts, metadata.GetString(assembly.Name), profile);
        if (framework != "Microsoft.AspNetCore.App") type.InBaseLibrary |= profile;
    }
}

var chunks = new List<Chunk>();
string HomeOf(string name) => types.GetValueOrDefault(name.Split('/')[0])?.Home ?? "System.Runtime";
var families = types.Values.GroupBy(type => type.Name.Split('/')[0]).OrderBy(family => HomeOf(family.Key), StringComparer.Ordinal);
foreach (var family in families)
{
    var home = HomeOf(family.Key);
    // Every class stands on these, so most runs need nothing else.
    static bool IsRoot(string name) => name is "System.Object" or "System.ValueType" or "System.Enum";
    var chunk = chunks.LastOrDefault(it => it.Home == home && it.HoldsRoots == IsRoot(family.Key));
    if (chunk is null || chunk.Size > ChunkBytes(home)) chunks.Add(chunk = new Chunk(home, HomeOf) { HoldsRoots = IsRoot(family.Key) });

    var position = (uint)chunks.IndexOf(chunk);
    Add($"type/{family.Key}", position, family.First().InBaseLibrary);
    foreach (var type in family)
    {
        chunk.Add(type.Name, type.Declarations(allProfiles));
        foreach (var (name, profiles) in type.Extensions) Add($"extension/{name}", position, profiles & type.InBaseLibrary);
    }
}

var packed = new MemoryStream();
foreach (var (position, chunk) in chunks.Index())
{
    Add($"chunk/{position}", (uint)packed.Length, 0);
    packed.Write(BitConverter.GetBytes(chunk.ToArray().Length));
    using var deflate = new DeflateStream(packed, CompressionLevel.SmallestSize, leaveOpen: true);
    deflate.Write(chunk.ToArray());
}
Add("chunks/", (uint)chunks.Count, 0);

// FNV-1a, of the key in lower case.
static uint Hash(string key) => Encoding.UTF8.GetBytes(key.ToLowerInvariant()).Aggregate(2166136261, (hash, next) => (hash ^ next) * 16777619);
foreach (var keys in index.Keys.Select(it => it.Key.ToLowerInvariant()).Distinct().GroupBy(Hash).Where(keys => keys.Count() > 1))
{
    // A type is looked up again, by its name, in the chunk.
    if (keys.Any(key => !key.StartsWith("type/"))) throw new InvalidDataException($"one hash for {string.Join(" and ", keys)}");
}

using var output = new BinaryWriter(File.Create(args[0]));
output.Write(index.Count);
foreach (var ((key, value), profiles) in index.OrderBy(it => (Hash(it.Key.Key), it.Key.Value)))
{
    output.Write(Hash(key));
    output.Write(value);
    output.Write(checked((ushort)profiles));
}
output.Write(packed.ToArray());
Console.WriteLine($"{types.Count} types in {chunks.Count} chunks, {output.BaseStream.Length} bytes");

/// One type in all profiles. What they declare alike is kept once.
class MergedType(string name)
{
    readonly Dictionary<string, (Row[] Rows, uint Profiles)> declarations = [];
    uint profiles, newest;

    public string Name => name;
    public string Home { get; private set; }
    public uint InBaseLibrary { get; set; }
    public Dictionary<string, uint> Extensions { get; } = [];

    /// The profiles come oldest first.
    public void Add(TypeFacts facts, string assembly, uint profile)
    {
        if ((profiles & profile) != 0) return;
        (profiles, newest, Home) = (profiles | profile, profile, assembly);
        foreach (var rows in facts.Declarations)
        {
            var text = string.Join("\n", rows.AsEnumerable());
            declarations[text] = (rows, declarations.GetValueOrDefault(text).Profiles | profile);
        }
        foreach (var method in facts.Extensions) Extensions[method] = Extensions.GetValueOrDefault(method) | profile;
    }

    /// A profile that lacks the type gets the newest, as a package may bring it there.
    public IEnumerable<(Row[] Rows, uint Profiles)> Declarations(uint all) => declarations.Values
        .Select(it => (it.Rows, Profiles: (it.Profiles & newest) == 0 ? it.Profiles : it.Profiles | all & ~profiles))
        .OrderBy(it => Facts.Rank(it.Rows[0]));
}
