// No sum of two such values compiled before.
// expect: none
//// old
namespace Lib;
public struct Hour { public static explicit operator int(Hour hour) => 1; }
//// new
namespace Lib;
public struct Hour { public static explicit operator int(Hour hour) => 1; public static Hour operator +(Hour a, Hour b) => a; }
//// app
Console.WriteLine((int)new Lib.Hour() + (int)new Lib.Hour());
