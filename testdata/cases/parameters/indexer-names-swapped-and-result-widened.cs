// A caller that takes any result still compiles, and its argument goes to the other parameter.
// expect: binary rebind
// allow: source
// about: Grid.Item
//// old
namespace Lib;
public class Grid { public int this[int row = 1, int column = 1] => row * 10 + column; }
//// new
namespace Lib;
public class Grid { public long this[int column = 1, int row = 1] => column * 10 + row; }
//// app
Console.WriteLine(new Lib.Grid()[row: 3]);
