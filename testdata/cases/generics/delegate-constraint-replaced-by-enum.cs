// Neither class derives from the other, which is known with no framework at hand.
// expect: binary source
// about: Names.Of
//// old
namespace Lib;
public static class Names { public static string Of<T>() where T : Delegate => typeof(T).Name; }
//// new
namespace Lib;
public static class Names { public static string Of<T>() where T : Enum => typeof(T).Name; }
//// app
Console.WriteLine(Lib.Names.Of<Action>());
