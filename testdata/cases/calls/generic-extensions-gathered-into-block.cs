// Generic extension methods with defaults move into an extension block, which emits the same static methods.
// expect: none
//// old
namespace Lib;
public static class Paging
{
    public static IEnumerable<T> Page<T>(this IEnumerable<T> source, int number, int size = 2) => source.Skip(number * size).Take(size);
    public static IEnumerable<TOut> Pluck<T, TOut>(this IEnumerable<T> source, Func<T, TOut> pick) => source.Select(pick);
}
//// new
namespace Lib;
public static class Paging
{
    extension<T>(IEnumerable<T> source)
    {
        public IEnumerable<T> Page(int number, int size = 2) => source.Skip(number * size).Take(size);
        public IEnumerable<TOut> Pluck<TOut>(Func<T, TOut> pick) => source.Select(pick);
        public bool IsEmpty => !source.Any();
    }
}
//// app
using Lib;
int[] numbers = [1, 2, 3, 4, 5];
Console.WriteLine(numbers.Page(1).Pluck<int, long>(n => n).Sum() + Paging.Page(source: numbers, number: 2).Sum());
