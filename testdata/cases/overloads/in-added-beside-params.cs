// Each is better for one argument, and the elements of params are passed by value.
// expect: none
// allow: rebind
//// old
namespace Lib;
public static class Sink
{
    public static string Take(params double[] all) => "old";
}
//// new
namespace Lib;
public static class Sink
{
    public static string Take(params double[] all) => "old";
    public static string Take(object first, in int second) => "new";
}
//// app
Console.WriteLine(Lib.Sink.Take(1.0, 1));
