// The compiler drops the base class's method for the new one, and only then sees that the new one is static.
// expect: source
// about: Express.Days
//// both
namespace Lib;
public class Shipping { public int Days(int distance) => 5; }
//// old
namespace Lib;
public class Express : Shipping { }
//// new
namespace Lib;
public class Express : Shipping { public static int Days(long distance) => 1; }
//// app
Console.WriteLine(new Lib.Express().Days(100));
