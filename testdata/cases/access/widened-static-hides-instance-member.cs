// An instance passed over the protected static members, and now finds them.
// expect: source
// about: Square
//// both
namespace Lib;
public class Shape { public int Size => 1; public int Area() => 1; }
//// old
namespace Lib;
public class Square : Shape { protected new static int Size => 4; protected new static int Area() => 4; }
//// new
namespace Lib;
public class Square : Shape { public new static int Size => 4; public new static int Area() => 4; }
//// app
using Lib;
Console.WriteLine(new Square().Size + new Square().Area());
