// No call of the inherited method fits the new one.
// expect: none
//// both
namespace Lib;
public class Shipping { public int Days(int distance) => 5; }
//// old
namespace Lib;
public class Express : Shipping { }
//// new
namespace Lib;
public class Express : Shipping { public static int Days(string city) => 1; }
//// app
Console.WriteLine(new Lib.Express().Days(100));
