// Neither extension is better than the other.
// error: CS0121
//// both
namespace Lib;
public static class Fires { public static IEnumerable<T> DistinctBy<T, K>(this IEnumerable<T> source, Func<T, K> key) => source; }
public static class NearMiss { public static IEnumerable<T> DistinctBy<T, K>(this List<T> source, Func<T, K> key) => source; }
//// app
using Lib;
Console.WriteLine(new List<int>().DistinctBy(x => x).Count() + new int[0].DistinctBy(x => x).Count());
