// The compiled override takes the nearer slot, and is less accessible than that.
// expect: binary source
// allow: rebind
// about: Express.Days
//// both
namespace Lib;
public class Shipping { protected virtual int Days() => 5; }
//// old
namespace Lib;
public class Express : Shipping { }
//// new
namespace Lib;
public class Express : Shipping { public new virtual int Days() => 5; }
//// app
Console.WriteLine(new Drone());
class Drone : Lib.Express { protected override int Days() => 0; }
