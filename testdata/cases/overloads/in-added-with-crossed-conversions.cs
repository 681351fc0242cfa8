// Each is better for one argument, and the compiler then prefers passing by value.
// expect: none
// allow: rebind
//// old
namespace Lib;
public static class Sink
{
    public static string Take(long a, long b) => "old";
}
//// new
namespace Lib;
public static class Sink
{
    public static string Take(long a, long b) => "old";
    public static string Take(double a, in int b) => "new";
}
//// app
Console.WriteLine(Lib.Sink.Take(1L, 1));
