// Only the parameters that a call supplies make one generic method more specific than another.
// expect: source
// allow: rebind
// about: Sink.Take
//// old
namespace Lib;
public static class Sink
{
    public static string Take<T>(T item, List<T> rest = null) => "old";
}
//// new
namespace Lib;
public static class Sink
{
    public static string Take<T>(T item, List<T> rest = null) => "old";
    public static string Take<T>(T item, List<char> rest = null) => "new";
}
//// app
Console.WriteLine(Lib.Sink.Take(1));
