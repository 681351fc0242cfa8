// With the hiding method gone, compiled calls silently reach the one that it hid.
// expect: binary rebind
// about: Express.Days
//// both
namespace Lib;
public class Shipping { public int Days() => 5; }
//// old
namespace Lib;
public class Express : Shipping { public new int Days() => 1; }
//// new
namespace Lib;
public class Express : Shipping { }
//// app
Console.WriteLine(new Lib.Express().Days());
