// A static class stands in no signature, so its callers only need its members.
// expect: none
//// old
namespace Lib;
public static class Money { public static int Cents() => 5; }
//// new
namespace Lib;
public struct Money { public static int Cents() => 5; }
//// app
using Lib;
Console.WriteLine(Money.Cents());
