// The override has two protected accessors, and one now narrows access.
// expect: binary source
// about: Shape.Size
//// old
namespace Lib;
public class Shape { protected internal virtual int Size { get; protected set; } }
//// new
namespace Lib;
public class Shape { public virtual int Size { get; protected set; } }
//// app
using Lib;
Console.WriteLine(new Square());
class Square : Shape { protected override int Size { get; set; } }
