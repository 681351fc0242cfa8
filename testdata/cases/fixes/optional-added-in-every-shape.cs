// Each member gains an optional parameter or a wider one, in a place or a shape that its shim must spell right.
// expect: binary source
// allow: rebind
// about: Find
//// old
#nullable enable
namespace Lib.@event;
public class Outer<K> where K : notnull
{
    public readonly struct Inner<V> where V : struct, IComparable<V>
    {
        public Inner(int seed) { }
        public string? Find<T>(K key, ref V value, out T? found, params string?[] rest) where T : class, new() { found = null; return "find"; }
    }
    protected Outer(string name) { }
    protected static string Guard(in DateTime at) => "guard";
}
public class Table
{
    [IndexerName("Cell")] public string this[int row] { get => "cell"; protected set { } }
    public string Count(int number) => "count" + number;
    public string Sum(List<int> items) => "sum" + items.Count();
    public string Name(string Name) => Name;
    public string Late(dynamic value) => "late";
    [Obsolete("Use \"Count\".\n")] public string Size() => "size";
    public bool Try(string text, [System.Diagnostics.CodeAnalysis.NotNullWhen(true)] out string? found) { found = text; return true; }
    public unsafe string Raw(int* pointer) => "raw";
    public string Grid(int[,][] cells, (int Row, string? Text)? at) => "grid";
}
public ref struct Cursor { public readonly string Peek(ReadOnlySpan<char> text) => "peek"; }
public record struct Point(int X, int Y);
public interface IClock { static string Now(int zone) => "now"; }
//// new
#nullable enable
namespace Lib.@event;
public class Outer<K> where K : notnull
{
    public readonly struct Inner<V> where V : struct, IComparable<V>
    {
        public Inner(int seed, V? start = null) { }
        public string? Find<T>(K key, ref V value, out T? found, int depth = -1, params string?[] rest) where T : class, new() { found = null; return "find"; }
    }
    protected Outer(string name, string quote = "\"*/\\\u2028") { }
    protected static string Guard(in DateTime at, in Guid id = default) => "guard";
}
public class Table
{
    [IndexerName("Cell")] public string this[int row, long column = 0] { get => "cell"; protected set { } }
    public string Count(long number) => "count" + number;
    public string Sum(IEnumerable<int> items) => "sum" + items.Count();
    public string Name(string Name, DayOfWeek? day = DayOfWeek.Friday) => Name;
    public string Late(dynamic value, nint size = 3) => "late";
    [Obsolete("Use \"Count\".\n")] public string Size(params int[] axes) => "size";
    public bool Try(string text, [System.Diagnostics.CodeAnalysis.NotNullWhen(true)] out string? found, ulong limit = ulong.MaxValue) { found = text; return true; }
    public unsafe string Raw(int* pointer, void* end = null) => "raw";
    public string Grid(int[,][] cells, (int Row, string? Text)? at, decimal? scale = -1.50m) => "grid";
}
public ref struct Cursor { public readonly string Peek(ReadOnlySpan<char> text, ReadOnlySpan<char> stop = default) => "peek"; }
public record struct Point(int X, int Y, float Z = float.NaN);
public interface IClock { static string Now(int zone, short offset = -60) => "now"; }
//// app
using Lib.@event;
var (table, value) = (new Table(), 1);
var (x, y) = new Point(1, 2);
Console.WriteLine(new Outer<string>.Inner<int>(1).Find<object>("k", ref value, out _, "a", null) + new Mine().Use() + x + y);
Console.WriteLine(table[1] + table.Count(2) + table.Sum(new List<int> { 1 }) + table.Name("n") + table.Late(1) + table.Size());
Console.WriteLine(table.Try("t", out var found) + found + table.Grid(null, null) + new Cursor().Peek("p") + IClock.Now(0));
unsafe { Console.WriteLine(table.Raw(&value)); }
class Mine() : Outer<int>("mine") { public string Use() => Guard(default); }
