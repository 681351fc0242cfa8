// A static method is called alike on a class and on an interface.
// expect: none
//// old
namespace Lib;
public static class Money { public static int Cents() => 5; }
//// new
namespace Lib;
public interface Money { public static int Cents() => 5; }
//// app
using Lib;
Console.WriteLine(Money.Cents());
