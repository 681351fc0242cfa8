// A new extension fits a list better than System.Linq's does.
// expect: rebind
// about: Lists.Last
//// old
namespace Lib;
public static class Lists { public static int Size<T>(this List<T> list) => list.Count; }
//// new
namespace Lib;
public static class Lists
{
    public static int Size<T>(this List<T> list) => list.Count;
    public static T Last<T>(this List<T> list) => list[0];
}
//// app
using Lib;
var list = new List<int> { 1, 2 };
Console.WriteLine(list.Last() + list.Size());
