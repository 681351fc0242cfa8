// A subclass left an interface of its own to the property.
// expect: binary source
// allow: rebind
// about: Shape.Size
//// old
namespace Lib;
public class Shape { public int Size { get; set; } }
//// new
namespace Lib;
public class Shape { public int Size; }
//// app
using Lib;
Console.WriteLine(((ISized)new Square()).Size);
interface ISized { int Size { get; } }
class Square : Shape, ISized { }
