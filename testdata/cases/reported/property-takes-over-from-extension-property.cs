// A class gains a property with the name of an extension property, which rebuilt callers no longer reach.
// expect: rebind
// about: Order.Total
//// old
namespace Lib;
public class Order { }
public static class Sums { extension(Order order) { public int Total => 1; } }
//// new
namespace Lib;
public class Order { public int Total => 2; }
public static class Sums { extension(Order order) { public int Total => 1; } }
//// app
using Lib;
Console.WriteLine(new Order().Total);
