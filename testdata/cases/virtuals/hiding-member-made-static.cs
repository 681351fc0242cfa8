// Compiled calls pass over the static member, and reach the one that it hid.
// expect: binary source
// allow: rebind
// about: Express.Days
//// both
namespace Lib;
public class Shipping { public int Days() => 5; }
//// old
namespace Lib;
public class Express : Shipping { public new int Days() => 1; }
//// new
namespace Lib;
public class Express : Shipping { public new static int Days() => 1; }
//// app
using Lib;
Console.WriteLine(new Express().Days());
