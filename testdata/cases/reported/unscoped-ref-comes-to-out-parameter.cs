// An out parameter may now be referred to by the result, which can no longer leave the caller.
// expect: source
// about: Parser.Read
//// old
namespace Lib;
public static class Parser { public static Span<int> Read(out int length) { length = 0; return default; } }
//// new
namespace Lib;
public static class Parser { public static Span<int> Read([System.Diagnostics.CodeAnalysis.UnscopedRef] out int length) { length = 0; return default; } }
//// app
Console.WriteLine(Next().Length);
static Span<int> Next() => Lib.Parser.Read(out int length);
