// A collection gains a method with the name of one in System.Linq, and with no result.
// expect: source
// allow: rebind
// about: Route.Reverse
//// old
namespace Lib;
public class Route : System.Collections.ObjectModel.Collection<string> { }
//// new
namespace Lib;
public class Route : System.Collections.ObjectModel.Collection<string> { public void Reverse() { } }
//// app
Console.WriteLine(new Lib.Route { "a", "b" }.Reverse().First());
