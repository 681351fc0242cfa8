// The static member now hides the instance member of the second base interface.
// expect: source
// about: IShape.Size
//// both
namespace Lib;
public interface ISized { int Size(); }
//// old
namespace Lib;
public interface IBase { protected static int Size() => 0; }
public interface IShape : IBase, ISized { protected new static int Size() => 0; }
//// new
namespace Lib;
public interface IBase { public static int Size() => 0; }
public interface IShape : IBase, ISized { public new static int Size() => 0; }
//// app
using Lib;
IShape shape = new Square();
Console.WriteLine(shape.Size());
class Square : IShape { public int Size() => 4; }
