// An indexer that can only be written loses its default like any other.
// expect: source
// about: Item
//// old
namespace Lib;
public class Sheet { public string this[int row, int column = 0] { set => Console.WriteLine(value); } }
//// new
namespace Lib;
public class Sheet { public string this[int row, int column] { set => Console.WriteLine(value); } }
//// app
new Lib.Sheet()[1] = "cell";
