// A derived interface sees both methods.
// expect: source
// about: IRows
//// both
namespace Lib;
public interface IWritable { protected int Count() => 1; }
public interface IReadable { int Count() => 2; }
//// old
namespace Lib;
public interface IRows : IWritable { }
//// new
namespace Lib;
public interface IRows : IWritable, IReadable { }
//// app
using Lib;
Console.WriteLine(((IMine)new Rows()).Go());
interface IMine : IRows { int Go() => Count(); }
class Rows : IMine { }
