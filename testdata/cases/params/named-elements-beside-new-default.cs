// A call that names the params parameter leaves out a default of the longer overload, so the shorter one keeps it.
// expect: none
//// old
namespace Lib;
public static class Sum { public static int Of(double scale, params int[] values) => 1; public static int Of(params int[] values) => 2; }
//// new
namespace Lib;
public static class Sum { public static int Of(double scale = 1, params int[] values) => 1; public static int Of(params int[] values) => 2; }
//// app
using Lib;
Console.WriteLine(Sum.Of(values: 3));
