// That a Func is a Delegate is known with no framework at hand.
// expect: rebind
// about: Sink.Take
//// old
namespace Lib;
public static class Sink
{
    public static string Take(Delegate work) => "old";
}
//// new
namespace Lib;
public static class Sink
{
    public static string Take(Delegate work) => "old";
    public static string Take(Func<int> work) => "new";
}
//// app
Console.WriteLine(Lib.Sink.Take(() => 1));
