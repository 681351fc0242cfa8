// The array overload loses params while a new span overload has it, so loose arguments go to the span when rebuilt.
// expect: rebind
// allow: source
// about: Hasher.Combine
//// old
namespace Lib;
public static class Hasher { public static string Combine(params int[] values) => "array"; }
//// new
namespace Lib;
public static class Hasher { public static string Combine(int[] values) => "array"; public static string Combine(params ReadOnlySpan<int> values) => "span"; }
//// app
Console.WriteLine(Lib.Hasher.Combine(1, 2, 3) + Lib.Hasher.Combine(new[] { 4 }));
