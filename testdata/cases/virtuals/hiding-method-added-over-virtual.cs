// The runtime looks past a method that is not virtual, and the compiler does not.
// expect: source
// allow: rebind
// about: Express.Days
//// both
namespace Lib;
public class Shipping { public virtual int Days() => 5; }
//// old
namespace Lib;
public class Express : Shipping { }
//// new
namespace Lib;
public class Express : Shipping { public new int Days() => 5; }
//// app
Lib.Shipping shipping = new Drone();
Console.WriteLine(shipping.Days());
class Drone : Lib.Express { public override int Days() => 0; }
