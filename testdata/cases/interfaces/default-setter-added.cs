// An explicit implementation must list every accessor, even one with a default.
// expect: source
// about: IShape.Size
//// old
namespace Lib;
public interface IShape { int Size { get => 0; } }
//// new
namespace Lib;
public interface IShape { int Size { get => 0; set { } } }
//// app
using Lib;
Console.WriteLine(((IShape)new Square()).Size);
class Square : IShape { int IShape.Size => 4; }
