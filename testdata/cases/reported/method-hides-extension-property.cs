// A class gains a method with the name of an extension property, so the name is now a method group.
// expect: source
// about: Order.Total
//// old
namespace Lib;
public class Order { }
public static class Sums { extension(Order order) { public int Total => 1; } }
//// new
namespace Lib;
public class Order { public int Total(bool withTax) => 2; }
public static class Sums { extension(Order order) { public int Total => 1; } }
//// app
using Lib;
int total = new Order().Total;
Console.WriteLine(total);
