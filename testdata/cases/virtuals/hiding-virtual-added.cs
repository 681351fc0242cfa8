// A compiled override finds its slot by name and signature, and so takes the nearer one.
// expect: binary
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
public class Express : Shipping { public new virtual int Days() => 5; }
//// app
Lib.Shipping shipping = new Drone();
Console.WriteLine(shipping.Days());
class Drone : Lib.Express { public override int Days() => 0; }
