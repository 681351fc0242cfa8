// Operators are chosen among as methods are.
// expect: rebind
// allow: source
// about: Money.op_Multiply
//// old
namespace Lib;
public struct Money { public static string operator *(Money money, double factor) => "rounded"; }
//// new
namespace Lib;
public struct Money { public static string operator *(Money money, double factor) => "rounded"; public static string operator *(Money money, int factor) => "exact"; }
//// app
Console.WriteLine(new Lib.Money() * 2);
