// The method's new signature is that of a static method of the base class.
// expect: binary source
// allow: rebind
// about: Express.Days
//// both
namespace Lib;
public class Shipping { public static int Days(int distance) => 5; }
//// old
namespace Lib;
public class Express : Shipping { public int Days(short distance) => 1; }
//// new
namespace Lib;
public class Express : Shipping { public new int Days(int distance) => 1; }
//// app
using Lib;
int far = 900;
Console.WriteLine(Express.Days(far) + new Express().Days((short)1));
