// What implements the base interface now implements this member too.
// expect: binary
// about: IShape.Size
//// both
namespace Lib;
public interface ISized { int Size(); }
//// old
namespace Lib;
public interface IShape : ISized { new sealed int Size() => 0; }
//// new
namespace Lib;
public interface IShape : ISized { new int Size() => 0; }
//// app
using Lib;
IShape[] shapes = [new Square()];
Console.WriteLine(shapes[0].Size());
class Square : IShape { public int Size() => 4; }
