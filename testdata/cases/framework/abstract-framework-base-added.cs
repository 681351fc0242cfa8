// A class now derives from a framework class, whose abstract property its subclasses lack.
// expect: binary source
// about: Sink
//// old
namespace Lib;
public abstract class Sink { }
//// new
namespace Lib;
public abstract class Sink : System.IO.TextWriter { }
//// app
Console.WriteLine(new Quiet() is Lib.Sink);
class Quiet : Lib.Sink { }
