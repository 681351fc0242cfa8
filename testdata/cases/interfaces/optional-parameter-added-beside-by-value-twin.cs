// A call without `in` goes to the other overload, and an implementer must still supply this one.
// expect: binary source
// about: IShape.Contains
//// old
namespace Lib;
public interface IShape { bool Contains(in long point); bool Contains(long point); }
//// new
namespace Lib;
public interface IShape { bool Contains(in long point, bool edge = false); bool Contains(long point); }
//// app
Console.WriteLine(((Lib.IShape)new Square()).Contains(1));
class Square : Lib.IShape { public bool Contains(in long point) => true; public bool Contains(long point) => true; }
