// A delegate with a result is the better target even for null, so no call becomes ambiguous.
// expect: rebind
// about: Sink.Take
//// old
namespace Lib;
public static class Sink
{
    public static string Take(Action<string> work) => "old";
}
//// new
namespace Lib;
public static class Sink
{
    public static string Take(Action<string> work) => "old";
    public static string Take(Func<int> work) => "new";
}
//// app
Console.WriteLine(Lib.Sink.Take(null));
