// What implements the derived interface now implements this member too.
// expect: binary
// about: ISized.Size
//// both
namespace Lib;
public interface IShape : ISized { new int Size(); }
//// old
namespace Lib;
public interface ISized { sealed int Size() => 0; }
//// new
namespace Lib;
public interface ISized { int Size() => 0; }
//// app
using Lib;
ISized[] shapes = [new Square()];
Console.WriteLine(shapes[0].Size());
class Square : IShape { public int Size() => 4; }
