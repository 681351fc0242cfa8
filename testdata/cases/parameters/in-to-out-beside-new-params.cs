// A value no longer fits, so the call goes to the new overload.
// expect: rebind
// allow: source
// about: Log.Write
//// old
namespace Lib;
public static class Log { public static int Write(in long value) => 1; }
//// new
namespace Lib;
public static class Log { public static int Write(out long value) { value = 0; return 1; } public static int Write(params object[] values) => 2; }
//// app
using Lib;
Console.WriteLine(Log.Write(3));
