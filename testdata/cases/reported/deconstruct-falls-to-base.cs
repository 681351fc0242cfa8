// A Deconstruct with other types is removed, and the base class's takes its place.
// expect: binary rebind
// allow: source
// about: Deconstruct
//// old
namespace Lib;
public class Point { public void Deconstruct(out long x, out long y) => (x, y) = (1, 2); }
public class Pixel : Point { public void Deconstruct(out int x, out int y) => (x, y) = (3, 4); }
//// new
namespace Lib;
public class Point { public void Deconstruct(out long x, out long y) => (x, y) = (1, 2); }
public class Pixel : Point { }
//// app
var (x, y) = new Lib.Pixel();
Console.WriteLine(x + y);
