// With no arguments the call was ambiguous already, so it cannot rebind.
// expect: rebind
// allow: source
// about: Sum.Of
//// old
namespace Lib;
public static class Sum { public static int Of(params ReadOnlySpan<int> values) => 1; public static int Of(params object[] values) => 2; }
//// new
namespace Lib;
public static class Sum { public static int Of(ReadOnlySpan<int> values) => 1; public static int Of(params object[] values) => 2; }
//// app
using Lib;
Console.WriteLine(Sum.Of(3));
