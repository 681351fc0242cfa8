// Only a method that is not virtual is left to override.
// expect: binary source
// allow: rebind
// about: Express.Days
//// both
namespace Lib;
public class Shipping { public int Days() => 5; }
//// old
namespace Lib;
public class Express : Shipping { public new virtual int Days() => 5; }
//// new
namespace Lib;
public class Express : Shipping { }
//// app
Lib.Express express = new Drone();
Console.WriteLine(express.Days());
class Drone : Lib.Express { public override int Days() => 0; }
