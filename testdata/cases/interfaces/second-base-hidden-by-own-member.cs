// The interface declares Count itself, which hides both inherited ones.
// expect: none
//// both
namespace Lib;
public interface IWritable { int Count { get; } }
public interface IReadable { int Count { get; } }
//// old
namespace Lib;
public interface IRows : IWritable { new int Count { get; } }
//// new
namespace Lib;
public interface IRows : IWritable, IReadable { new int Count { get; } int IReadable.Count => Count; }
//// app
using Lib;
IRows rows = new Rows();
Console.WriteLine(rows.Count);
class Rows : IRows { public int Count => 2; }
