// Subclasses fail to load, as they lack the new member.
// expect: binary source
// about: Shape.Size
//// old
namespace Lib;
public abstract class Shape { protected abstract int Size(); }
//// new
namespace Lib;
public abstract class Shape { protected abstract int Size { get; } }
//// app
using Lib;
Console.WriteLine(new Square());
class Square : Shape { protected override int Size() => 4; }
