// Compiled callers read Item1, but source reads the element by name.
// expect: source
// about: Board.Centre
//// old
namespace Lib;
public class Board { public (int X, int Y) Centre() => (4, 4); }
//// new
namespace Lib;
public class Board { public (int Row, int Column) Centre() => (4, 4); }
//// app
Console.WriteLine(new Lib.Board().Centre().X);
