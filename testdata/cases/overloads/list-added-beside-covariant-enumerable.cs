// That a list of strings is a sequence of objects is known with no framework at hand.
// expect: rebind
// about: Sink.Take
//// old
namespace Lib;
public static class Sink
{
    public static string Take(IEnumerable<object> items) => "old";
}
//// new
namespace Lib;
public static class Sink
{
    public static string Take(IEnumerable<object> items) => "old";
    public static string Take(List<string> items) => "new";
}
//// app
Console.WriteLine(Lib.Sink.Take(new List<string>()));
