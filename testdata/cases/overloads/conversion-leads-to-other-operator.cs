// The expression joined texts, and now reaches the operator through the new conversion.
// expect: rebind
// about: Segment
//// both
namespace Lib;
public class Route { public static string operator +(Route route, Segment segment) => "joined"; }
//// old
namespace Lib;
public struct Segment { }
//// new
namespace Lib;
public struct Segment { public static implicit operator Segment(string text) => default; }
//// app
using Lib;
Console.WriteLine(new Route() + "docs");
