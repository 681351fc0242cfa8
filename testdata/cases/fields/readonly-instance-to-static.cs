// Compiled callers still link, and read one value for every instance.
// expect: binary source
// about: Player.Lives
//// old
namespace Lib;
public class Player { public readonly int Lives; public Player(int lives) => Lives = lives; }
//// new
namespace Lib;
public class Player { public static readonly int Lives; public Player(int lives) { } }
//// app
using Lib;
Console.WriteLine(new Player(3).Lives);
