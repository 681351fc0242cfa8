// The name now belongs to the position that the other argument fills.
// expect: source
// allow: baked rebind
// about: Grid.At
//// old
namespace Lib;
public static class Grid { public static int At(int row, int column) => row * 10 + column; }
//// new
namespace Lib;
public static class Grid { public static int At(int column, int row) => row * 10 + column; }
//// app
Console.WriteLine(Lib.Grid.At(1, column: 1));
