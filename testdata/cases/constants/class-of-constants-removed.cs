// Compiled callers hold the values and never load the class, unless they name it with typeof.
// expect: source
// allow: binary
// about: Ports
//// both
namespace Lib;
public class Server { }
//// old
namespace Lib;
public static class Ports { public const int Web = 80; }
//// app
Console.WriteLine(Lib.Ports.Web);
