// Indexers are chosen among as methods are.
// expect: rebind
// allow: source
// about: Item
//// old
namespace Lib;
public class Row { public string this[object key] => "by key"; }
//// new
namespace Lib;
public class Row { public string this[object key] => "by key"; public string this[int position] => "by position"; }
//// app
Console.WriteLine(new Lib.Row()[1]);
