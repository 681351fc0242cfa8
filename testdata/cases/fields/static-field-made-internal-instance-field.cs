// The JIT refuses the instruction before it checks access.
// expect: binary source
// about: Counter.Total
//// old
namespace Lib;
public class Counter { public static int Total; }
//// new
namespace Lib;
public class Counter { internal int Total; }
//// app
Console.WriteLine(Lib.Counter.Total);
