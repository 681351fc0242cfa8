// The runtime finds the instance method, and the compiler the static one between.
// expect: binary source
// about: Express.Days
//// both
namespace Lib;
public class Shipping { public int Days() => 5; }
public class Courier : Shipping { public new static int Days() => 3; }
//// old
namespace Lib;
public class Express : Courier { public new int Days() => 1; }
//// new
namespace Lib;
public class Express : Courier { }
//// app
using Lib;
Console.WriteLine(new Express().Days());
