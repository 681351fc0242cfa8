// Both base interfaces have Count, and neither hides the other.
// expect: source
// about: IRows
//// both
namespace Lib;
public interface IWritable { int Count { get; } }
public interface IReadable { int Count { get; } }
//// old
namespace Lib;
public interface IRows : IWritable { }
//// new
namespace Lib;
public interface IRows : IWritable, IReadable { int IReadable.Count => ((IWritable)this).Count; }
//// app
using Lib;
IRows rows = new Rows();
Console.WriteLine(rows.Count);
class Rows : IRows { public int Count => 2; }
