// Enum itself was a type argument, and cannot be created.
// expect: binary source
// about: Names.Of
//// old
namespace Lib;
public static class Names { public static string Of<T>() where T : Enum => "x"; }
//// new
namespace Lib;
public static class Names { public static string Of<T>() where T : Enum, new() => "x"; }
//// app
using Lib;
Console.WriteLine(Names.Of<Enum>());
