// An omitted argument was an empty array, and is now null.
// expect: baked
// allow: source
// about: Query.Count
//// old
namespace Lib;
public static class Query { public static int Count(params int[] ids) => ids?.Length ?? -1; }
//// new
namespace Lib;
public static class Query { public static int Count(int[] ids = null) => ids?.Length ?? -1; }
//// app
Console.WriteLine(Lib.Query.Count());
