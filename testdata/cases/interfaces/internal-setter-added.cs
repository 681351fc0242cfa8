// An explicit implementation would have to list an accessor that it cannot see.
// expect: source
// about: IShape.Size
//// old
namespace Lib;
public interface IShape { int Size { get => 0; } }
//// new
namespace Lib;
public interface IShape { int Size { get => 0; internal set { } } }
//// app
using Lib;
Console.WriteLine(((IShape)new Square()).Size);
class Square : IShape { int IShape.Size => 4; }
