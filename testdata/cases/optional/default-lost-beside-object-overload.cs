// The short call goes to the other overload, which takes no collection expression.
// expect: source
// allow: rebind
// about: Sum.Of
//// old
namespace Lib;
public static class Sum { public static int Of(int[] values, int start = 1) => 1; public static int Of(object value) => 1; }
//// new
namespace Lib;
public static class Sum { public static int Of(int[] values, int start) => 1; public static int Of(object value) => 1; }
//// app
using Lib;
Console.WriteLine(Sum.Of([3]));
