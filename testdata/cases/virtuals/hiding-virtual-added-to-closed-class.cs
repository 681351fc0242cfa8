// No outsider derives from the class, so a protected member hides nothing from them.
// expect: none
//// both
namespace Lib;
public class Shipping { protected virtual int Days() => 5; }
//// old
namespace Lib;
public class Express : Shipping { Express() { } public static Express Create() => new(); }
//// new
namespace Lib;
public class Express : Shipping { Express() { } public static Express Create() => new(); public new virtual int Days() => 5; }
//// app
Console.WriteLine(Lib.Express.Create());
