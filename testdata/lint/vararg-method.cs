// A plain call does not reach a method that takes __arglist.
// error: CS7036
//// both
namespace Lib;
public static class Fires { public static void Write(string format, __arglist) { } }
public static class NearMiss { public static void Write(string format, params object[] values) { } internal static void Log(__arglist) { } }
//// app
Lib.Fires.Write("x");
Lib.NearMiss.Write("x");
