// The name of the type passed over the protected property, and now finds it.
// expect: source
// allow: rebind
// about: Square.Size
//// both
namespace Lib;
public class Shape { public static int Size => 1; }
//// old
namespace Lib;
public class Square : Shape { protected new int Size => 4; }
//// new
namespace Lib;
public class Square : Shape { public new int Size => 4; }
//// app
using Lib;
Console.WriteLine(Square.Size);
