// Compiled callers read the base property, and rebuilt ones the new one.
// expect: rebind
// about: Express.Days
//// both
namespace Lib;
public class Shipping { public int Days => 5; }
//// old
namespace Lib;
public class Express : Shipping { }
//// new
namespace Lib;
public class Express : Shipping { public new long Days => 1; }
//// app
Console.WriteLine(new Lib.Express().Days);
