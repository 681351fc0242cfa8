// An extension that was ambiguous with System.Linq's loses "this". Only static calls ever compiled, and they still do.
// expect: none
//// old
namespace Lib;
public static class Sequences { public static IEnumerable<T> SkipLast<T>(this IEnumerable<T> source, int count) => source; }
//// new
namespace Lib;
public static class Sequences { public static IEnumerable<T> SkipLast<T>(IEnumerable<T> source, int count) => source; }
//// app
Console.WriteLine(Lib.Sequences.SkipLast(new[] { 1, 2 }, 1).Count());
