// Callers named the base class itself.
// expect: binary source
// about: Shape.Size
//// both
namespace Lib;
public class Square : Shape { public new int Size() => 1; }
//// old
namespace Lib;
public abstract class Shape { public static int Size() => 1; }
//// new
namespace Lib;
public abstract class Shape { public virtual int Size() => 1; }
//// app
using Lib;
Console.WriteLine(Shape.Size());
