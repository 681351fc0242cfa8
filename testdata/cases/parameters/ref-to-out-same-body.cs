// With one body for both versions, compiled callers get the same.
// expect: source
// about: Counter.Reset
//// old
namespace Lib;
public static class Counter { public static void Reset(ref int value) => value = 1; }
//// new
namespace Lib;
public static class Counter { public static void Reset(out int value) => value = 1; }
//// app
using Lib;
var value = 7;
Counter.Reset(ref value);
Console.WriteLine(value);
