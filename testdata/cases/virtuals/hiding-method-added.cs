// Compiled calls name the base method, and rebuilt ones the new method that hides it.
// expect: rebind
// about: Express.Days
//// both
namespace Lib;
public class Shipping { public int Days() => 5; }
//// old
namespace Lib;
public class Express : Shipping { }
//// new
namespace Lib;
public class Express : Shipping { public new int Days() => 1; }
//// app
Console.WriteLine(new Lib.Express().Days());
